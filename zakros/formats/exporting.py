"""Many records as one file, for `zakros export` and the web pages' downloads."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from zakros.formats.registry import DOWNLOADS, EXPORTS, Item
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record

LeftOut = Callable[[Record, Diagnostic], object]


def export(
    records: Iterable[Record], presentation: Presentation, format: str, left_out: LeftOut | None = None
) -> Iterator[bytes]:
    """A record that the format cannot hold goes to `left_out`, and the rest are written. Without that, it raises."""
    return _file(((record, presentation) for record in records), format, left_out)


def download(items: Sequence[Item], format: str) -> str:
    """The records may come from several collections, so each has its own presentation."""
    write = DOWNLOADS[format].write
    return write(items) if write else b"".join(_file(items, format)).decode()


def _file(items: Iterable[Item], format: str, left_out: LeftOut | None = None) -> Iterator[bytes]:
    write, start, between, end = EXPORTS[format]
    yield start.encode()
    before = ""
    for record, presentation in items:
        try:
            written = write(record, presentation)
        except Diagnostic as fault:
            if left_out is None:
                raise
            left_out(record, fault)
            continue
        yield written if isinstance(written, bytes) else (before + written).encode(errors="replace")
        before = between
    yield end.encode()
