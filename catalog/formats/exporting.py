"""Many records as one file, in each format that `zakros export` offers."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from catalog.formats import bibtex, dc_output, jsonl_output, mods, rfc1807_output, ris
from catalog.formats.presentation import Presentation
from catalog.marc import output, xml_output
from catalog.record import Record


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
