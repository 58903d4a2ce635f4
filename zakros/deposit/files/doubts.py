"""What may be wrong with a file that was taken, for a person to check."""

import os
from pathlib import Path
from typing import NamedTuple

from zakros.deposit.addresses import is_paged, originals
from zakros.deposit.files.intake import PAGE_OF_TIFF
from zakros.deposit.files.page_order import is_guessed
from zakros.model.record import Attachment
from zakros.model.refusal import N_

_TAIL_BYTES = 1 << 16  # some programs pad a PDF after its end mark


class Doubt(NamedTuple):
    attachment: Attachment
    message: str  # with a place for the attachment's name
    order: list[str]  # the scans' names, if it is their order that is in doubt


def doubt_about(attachment: Attachment, path: Path) -> Doubt | None:
    """`path` is that of its first file."""
    if is_paged(attachment):
        names = list(dict.fromkeys(file.name.partition(PAGE_OF_TIFF)[0] for file in originals(attachment)))
        if is_guessed(names):
            return Doubt(attachment, N_("The order of the pages in %(name)s was guessed. Check it."), names)
    elif attachment.files[0].media_type == "application/pdf" and _is_cut(path):
        return Doubt(attachment, N_("%(name)s seems to be cut short. Check that it opens."), [])
    return None


def _is_cut(path: Path) -> bool:
    """A whole PDF ends with %%EOF. One that is made for quick display also has that mark near its start."""
    with path.open("rb") as file:
        file.seek(max(0, os.fstat(file.fileno()).st_size - _TAIL_BYTES))
        _, mark, rest = file.read().rpartition(b"%%EOF")
    return not mark or b" obj" in rest
