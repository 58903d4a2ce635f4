"""Many records as one file, in each format that `zakros export` offers."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from zakros.formats.bibtex import writer as bibtex
from zakros.formats.dublin_core import writer as dc_output
from zakros.formats.jsonl import writer as jsonl_output
from zakros.formats.mods import writer as mods
from zakros.formats.rfc1807 import writer as rfc1807_output
from zakros.formats.ris import writer as ris
from zakros.marc import output, xml_output
from zakros.model.presentation import Presentation
from zakros.model.record import Record


class _Writer(NamedTuple):
    write: Callable[[Record, Presentation], str | bytes]
    root: str = ""  # of an XML file
    namespace: str = ""


_WRITERS = {
    "rfc1807": _Writer(rfc1807_output.write),
    "marc": _Writer(output.to_marc21),
    "marcxml": _Writer(output.to_marcxml, "collection", xml_output.NAMESPACE),
    "dc": _Writer(dc_output.write, "records"),
    "mods": _Writer(mods.write, "modsCollection", mods.NAMESPACE),
    "bibtex": _Writer(bibtex.write),
    "ris": _Writer(ris.write),
    "jsonl": _Writer(jsonl_output.write),
}


def export(records: Iterable[Record], presentation: Presentation, format: str) -> Iterator[bytes]:
    write, root, namespace = _WRITERS[format]
    if root:
        declaration = f' xmlns="{namespace}"' if namespace else ""
        yield f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}{declaration}>\n'.encode()
    for record in records:
        written = write(record, presentation)
        yield written if isinstance(written, bytes) else (written + "\n" * bool(root)).encode(errors="replace")
    if root:
        yield f"</{root}>\n".encode()
