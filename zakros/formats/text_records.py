"""What the readers of line-based formats share: cutting a file into records and reporting on each."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, cast

from zakros.charsets.encodings import LONGEST_RECORD, TextFile
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, Reject
from zakros.model.record import Record

_TAIL_BYTES = 4096
Chunk = tuple[int, str]  # the number of its first line, and its text
Parser = Callable[[str, list[str]], Record | None]  # may add remarks to the list; None for what is no record


class BadRecord(Exception):
    """Its message says why one record cannot be read."""


def cut(
    file: TextFile, starts: Callable[[str], object], ends: Callable[[str], object], opens: Callable[[str], object]
) -> Iterator[Chunk]:
    """A line that `starts` always begins a record; one that `opens` does so only between records."""
    first, size = 0, 0
    lines: list[str] = []
    for number, line in enumerate(file.lines(), 1):
        bare = line.lstrip("\ufeff")  # files joined end to end keep their marks
        if lines and starts(bare):
            yield first, "".join(lines)
            lines = []
        if not lines:
            if not (starts(bare) or opens(bare)):
                continue
            first, size = number, 0
        lines.append(line)
        size += len(line)
        if size > LONGEST_RECORD:
            raise ZakrosError(f"line {first}: a record is longer than {LONGEST_RECORD >> 20} MB")
        if ends(bare):
            yield first, "".join(lines)
            lines = []
    if lines:
        yield first, "".join(lines)


def parse_each(file: TextFile, chunks: Iterable[Chunk], parse: Parser) -> Iterator[Event]:
    for line, written in chunks:
        position, raw = f"line {line}", file.original(written)
        text, notices = file.mend(written, position)
        remarks: list[str] = []
        try:
            record = parse(text.replace("\x1a", ""), remarks)  # DOS ends a file with Ctrl-Z
        except BadRecord as error:
            yield Reject(position, str(error), raw)
            continue
        yield from notices
        yield from (Notice(position, remark) for remark in remarks)
        if record:
            record.original = record.original or (None if record.marc else raw)
            yield Found(position, record)


def last_characters(file: TextFile) -> str:
    """The end of a file that has been read, without the padding that may follow its text."""
    stream = cast(BinaryIO, file.buffer)
    size = stream.seek(0, io.SEEK_END)
    stream.seek(max(size - _TAIL_BYTES, 0) // 4 * 4)  # so that a wide character is not split
    return stream.read().decode(file.encoding, "replace").rstrip("\0\x1a \t")


def unless_ended(file: TextFile, end_mark: Callable[[str], object] = lambda line: False) -> Iterator[Notice]:
    """Marks a file as cut if it stops inside a line, unless that line ends a record.

    The notice has no message, since some editors save whole files in this way.
    """
    line = re.split("[\r\n]", last_characters(file))[-1]
    if line and not end_mark(line):
        yield Notice("", "", cut=True)
