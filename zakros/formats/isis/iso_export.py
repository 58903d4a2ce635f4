"""CDS/ISIS exports: ISO 2709 with no indicators, usually with `#` for separators and in lines of 80 bytes."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from zakros.charsets.encodings import wide_encoding
from zakros.formats.isis.database import field_table_of
from zakros.formats.isis.entry import Entry
from zakros.formats.isis.records import read_entries
from zakros.model.read_events import Event, ReadOptions, Reject

FORMAT = "isis-iso"
_LINE = 80
_WINDOW = 1 << 18  # holds the longest record, 99,999 bytes, with its line ends
_LEADER = re.compile(rb"(\d{5})[ -~]{7}(\d{5})[ -~]{3}45[0 ]{2}")
_NEXT_LEADER = re.compile(rb"(?:(?<=[#\x1d\r\n])|(?<=\xef\xbb\xbf))\d{5}[0a-z #]{5}[02 ]{2}(\d{5})[ -~]{3}45[0 ]{2}")
_BETWEEN = re.compile(rb"(?:[\s\0\x1a]|\xef\xbb\xbf)*")
_LINE_END = re.compile(rb"\r*\n|\r")
_PADDED_LINE_END = re.compile(rb"(?:(?<=\d)[ \t]+)?[\r\n]+")  # within a directory
_TEXT_LINE = re.compile(rb"[^\r\n]+")
_START = re.compile(_LEADER.pattern + rb"(?:\d{12})*([^\d\s])")


def recognises(head: bytes) -> bool:
    if encoding := wide_encoding(head):
        head = head.decode(encoding, "ignore").encode()
    # The second place is tried too, so that a damaged first record does not hide the format.
    places = [_skip(_BETWEEN, head, 0), _next_leader(head[:8192], 1)]
    start = next(filter(None, (_START.match(_PADDED_LINE_END.sub(b"", head[place:])) for place in places)), None)
    if start is None:
        return False
    # MARC and UNIMARC give the record's type in the leader, and have subfield marks unless they are deletions.
    return start[0][5:12] == b"0000000" or (b"\x1f" not in head and (start[0][5:6], start[3]) != (b"d", b"\x1e"))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    table = field_table_of(Path(name), options.languages) if Path(name).is_file() else None
    yield from read_entries(lambda: _entries(stream), name, FORMAT, options, table.read_bytes() if table else b"")


def _entries(stream: BinaryIO) -> Iterator[Entry | Reject]:
    """Numbered in order, as CDS/ISIS numbers them when it imports the file into an empty database."""
    chunks = _chunks(stream)
    buffer, place, passed, number = b"", 0, 0, 0
    while True:
        while len(buffer) - place < _WINDOW and (more := next(chunks, b"")):
            buffer, passed, place = buffer[place:] + more, passed + place, 0
        if place == len(buffer):
            return
        if (start := _skip(_BETWEEN, buffer, place)) > place:
            place = start
            continue
        end, fields = _sound_record(buffer, start) or (_next_leader(buffer, start + 1), None)
        raw, place = buffer[start:end], end
        if fields is not None or re.search(rb"\d{12}", raw):
            number += 1
        position = f"record {number}, byte {passed + start}"
        if fields is not None:
            yield Entry(number, position, fields, raw, leader=raw[:24])
        elif fields := _fields_by_separator(_unwrapped(raw).rstrip(b"\x1a\0 \t")):
            mended = "its lengths are wrong; the fields were told apart by their separators"
            yield Entry(number, position, fields, raw, leader=raw[:24], mended=mended)
        else:
            yield Reject(position, "the record is cut short, or its leader or directory is damaged", raw)


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    stream.seek(0)
    chunk = stream.read(_WINDOW)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if (encoding := wide_encoding(chunk)) else None
    while chunk:
        yield decoder.decode(chunk).encode() if decoder else chunk
        chunk = stream.read(_WINDOW)


def _sound_record(buffer: bytes, start: int) -> tuple[int, list[tuple[int, bytes]]] | None:
    """Where it ends, and its fields."""
    leader = _LEADER.match(_unwrapped(buffer[start : start + 32]))
    if leader is None:
        return None
    length = int(leader[1])
    for unwrap in (_as_it_is, _by_width, _by_line_ends, _by_padded_lines):
        record, end = unwrap(buffer, start, length)
        if (fields := _fields(record, length)) is not None:
            return end, fields
    return None


def _as_it_is(buffer: bytes, start: int, length: int) -> tuple[bytes, int]:
    return buffer[start : start + length], start + length


def _by_width(buffer: bytes, start: int, length: int) -> tuple[bytes, int]:
    """A field may hold line ends of its own, so only those after each 80 bytes go."""
    lines, end = [], start
    for left in range(length, 0, -_LINE):
        lines.append(buffer[end : end + min(left, _LINE)])
        end = _skip(_LINE_END, buffer, end + len(lines[-1]))
    return b"".join(lines), end


def _by_line_ends(buffer: bytes, start: int, length: int) -> tuple[bytes, int]:
    record, end = b"", start
    while len(record) < length and end < len(buffer):
        more = buffer[end : end + length - len(record)]
        record, end = record + _unwrapped(more), end + len(more)
    return record, end


def _by_padded_lines(buffer: bytes, start: int, length: int) -> tuple[bytes, int]:
    """Editors and mail programs add or trim blanks at the ends of lines."""
    lines = list(islice(_TEXT_LINE.finditer(buffer, start), -(-length // _LINE)))
    if all(len(line[0].decode(errors="replace")) == _LINE for line in lines[:-1]) and len(lines) > 1:
        # Not padded but recoded: a blank trimmed here could make up for a letter that grew, and be lost.
        return b"", start
    return b"".join(line[0].rstrip().ljust(_LINE) for line in lines)[:length], lines[-1].end() if lines else start


def _fields(record: bytes, length: int) -> list[tuple[int, bytes]] | None:
    start = _START.match(record)
    if start is None or len(record) != length or start.end() != int(start[2]):
        return None
    base, separator = start.end(), start[3]
    fields, used = [], base
    for place in range(24, base - 1, 12):
        first = base + int(record[place + 7 : place + 12])
        text = record[first : first + int(record[place + 3 : place + 7])]
        used += len(text)
        if not text.endswith(separator) or used > length:
            return None
        fields.append((int(record[place : place + 3]), text[:-1]))
    return fields if used == length - 1 else None


def _fields_by_separator(record: bytes) -> list[tuple[int, bytes]] | None:
    """For a file that an editor saved in another encoding, which changed the lengths."""
    start = _START.match(record)
    if start is None or not record.endswith((start[3] * 2, start[3] + b"\x1d")):
        return None
    data, separator = record[start.end() : -1], start[3]
    fields, first = [], 0
    rows = [record[place : place + 12] for place in range(24, start.end() - 1, 12)]
    spare = data.count(separator) - len(rows)
    for row in rows:
        # Where the text holds the separator too, the stated length says which one ends the field.
        end = data.find(separator, first + (int(row[3:7]) - 1 if spare else 0))
        if end < 0:
            return None
        fields.append((int(row[:3]), data[first:end]))
        first = end + 1
    return fields if first == len(data) else None


def _next_leader(buffer: bytes, start: int) -> int:
    leaders = _NEXT_LEADER.finditer(buffer, start)
    return next((leader.start() for leader in leaders if int(leader[1]) % 12 == 1), len(buffer))


def _skip(pattern: re.Pattern[bytes], buffer: bytes, place: int) -> int:
    found = pattern.match(buffer, place)
    return found.end() if found else place


def _unwrapped(raw: bytes) -> bytes:
    return raw.translate(None, b"\r\n")
