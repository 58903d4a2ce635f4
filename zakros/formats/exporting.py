"""Many records as one file, for `zakros export` and the web pages' downloads."""

from collections.abc import Iterable, Iterator, Sequence

from zakros.formats.registry import DOWNLOADS, EXPORTS, Item
from zakros.model.presentation import Presentation
from zakros.model.record import Record


def export(records: Iterable[Record], presentation: Presentation, format: str) -> Iterator[bytes]:
    return _file(((record, presentation) for record in records), format)


def download(items: Sequence[Item], format: str) -> str:
    """The records may come from several collections, so each has its own presentation."""
    write = DOWNLOADS[format].write
    return write(items) if write else b"".join(_file(items, format)).decode()


def _file(items: Iterable[Item], format: str) -> Iterator[bytes]:
    write, start, between, end = EXPORTS[format]
    yield start.encode()
    for number, item in enumerate(items):
        written = write(*item)
        yield written if isinstance(written, bytes) else (between * bool(number) + written).encode(errors="replace")
    yield end.encode()
