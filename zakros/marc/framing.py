"""Finding the records in an ISO 2709 file, and the fields in a record whose numbers are wrong."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise, repeat
from typing import BinaryIO, NamedTuple

from zakros.marc.structure import ENTRY_SIZE, FIELD_END, LEADER_SIZE, RECORD_END, is_sound
from zakros.model.errors import ZakrosError

RawFields = list[tuple[str, bytes]]

_BLOCK = 1 << 20
_MANY = 150  # records that repay the import of NumPy
_LONGEST = 8 << 20  # of a stretch with no record terminator
_FILLER = re.compile(rb"(?:[\s\0\x1a\x1d]|\xef\xbb\xbf)*")
# The directory is what gives a record away. Bounded, so that a file of digits is not scanned again and again.
# Koha may leave the type of record blank.
RECORD_START = re.compile(
    rb"[ -~]{5}[A-Za-z ](?:[A-Za-z]|(?=   .22\d{5}) )[ -~]{17}(?:[0-9A-Za-z]{3}\d{9}){1,9000}+\x1e"
)
_LOOSE_START = re.compile(rb"[^\x1e\x1f\r\n]{24}(?:[0-9A-Za-z ]{3}[ -~]{9})+\x1e")


class Frame(NamedTuple):
    offset: int
    raw: bytes
    sound: bool


class BrokenRecord(ZakrosError):
    """Its message says what is wrong."""


def frames(stream: BinaryIO) -> Iterator[Frame]:
    """Terminators and leaders delimit the records. Lengths are not trusted, so one lie costs no neighbour."""
    held: Frame | None = None  # a damaged stretch, which the next may continue
    for frame in _pieces(stream):
        if frame.sound:
            if held:
                yield from _records_in(held)
                held = None
            yield frame
        elif held and _continues(held.raw, frame.raw):
            held = held._replace(raw=held.raw[:-1] + b" " + frame.raw)
        else:
            if held:
                yield from _records_in(held)
            held = frame
    if held:
        yield from _records_in(held)


def _pieces(stream: BinaryIO) -> Iterator[Frame]:
    """What lies between record terminators."""
    rest, offset = b"", 0
    while block := stream.read(_BLOCK):
        block, start, pieces = rest + block, 0, []
        while end := block.find(RECORD_END, start) + 1:  # many times faster than `split`
            pieces.append(block[start:end])
            start = end
        offsets = accumulate(map(len, pieces), initial=offset)
        yield from map(Frame._make, zip(offsets, pieces, _soundness(pieces), strict=False))
        rest, offset = block[start:], offset + start
        if len(rest) > _LONGEST:
            cut = max((found.start() for found in RECORD_START.finditer(rest)), default=0) or len(rest)
            yield Frame(offset, rest[:cut], False)
            rest, offset = rest[cut:], offset + cut
    if rest:
        yield Frame(offset, rest, False)


def _soundness(pieces: list[bytes]) -> Iterable[bool]:
    if len(pieces) >= _MANY:
        from zakros.marc.bulk_check import all_sound

        if all_sound(pieces):
            return repeat(True)
    return map(is_sound, pieces)


def _continues(before: bytes, piece: bytes) -> bool:
    """Whether the terminator between them is a stray byte inside a field."""
    unfinished = before.endswith(RECORD_END) and not before.endswith(FIELD_END + RECORD_END)
    return unfinished and len(before) < _LONGEST and FIELD_END in piece and not _starts(piece)


def _starts(piece: bytes) -> list[int]:
    starts = [found.start() for found in RECORD_START.finditer(piece)]
    first = _after_filler(piece)
    if (not starts or starts[0] > first + LEADER_SIZE) and _LOOSE_START.match(piece, first):
        starts.insert(0, first)
    return starts


def _after_filler(piece: bytes) -> int:
    filler = _FILLER.match(piece)
    return filler.end() if filler else 0


def _records_in(stretch: Frame) -> Iterator[Frame]:
    first = _after_filler(stretch.raw)
    # Line ends between records, or all through a file that was wrapped for mail.
    for raw in (stretch.raw[first:], stretch.raw[first:].translate(None, b"\r\n")):
        if is_sound(raw):
            yield Frame(stretch.offset + first, raw, True)
            return
    for start, end in pairwise(sorted({0, *_starts(stretch.raw), len(stretch.raw)})):
        raw = stretch.raw[start:end]
        if _after_filler(raw) < len(raw):
            yield Frame(stretch.offset + start, raw, is_sound(raw))


def split_record(raw: bytes) -> tuple[str, RawFields]:
    """The leader and the fields, by terminators where they match the directory and else by its numbers."""
    head = _LOOSE_START.match(raw)
    if not head:
        raise BrokenRecord("there is no MARC leader and directory here")
    entries = [raw[at : at + ENTRY_SIZE] for at in range(LEADER_SIZE, head.end() - 1, ENTRY_SIZE)]
    body = raw[head.end() :]
    contents = _by_terminators(entries, body) or _by_directory(entries, body)
    if not contents:
        found = body.count(FIELD_END)
        if found < len(entries):
            raise BrokenRecord(f"the record is cut short: it has {found} of its {len(entries)} fields")
        raise BrokenRecord(f"the directory lists {len(entries)} fields, but the record has {found}")
    tags = [entry[:3].decode().replace(" ", "0") for entry in entries]
    return raw[:LEADER_SIZE].decode("latin-1"), list(zip(tags, contents, strict=True))


def _numbers(entries: list[bytes]) -> list[tuple[int, int]]:
    """Each field's start and length; none if the directory is not all numbers."""
    if not all(entry[3:].isdigit() for entry in entries):
        return []
    return [(int(entry[7:]), int(entry[3:7])) for entry in entries]


def _by_terminators(entries: list[bytes], body: bytes) -> list[bytes]:
    *contents, tail = body.split(FIELD_END)
    if len(contents) == len(entries) - 1 and tail.endswith(RECORD_END) and len(tail) > 1:
        contents.append(tail[:-1])  # the record's terminator ends the last field too
    if len(contents) != len(entries):
        return []
    # The fields may lie in another order than the directory's. That shows only if its numbers are right.
    numbers = _numbers(entries)
    starts = list(accumulate((len(content) + 1 for content in contents[:-1]), initial=0))
    if sorted(start for start, _ in numbers) == starts:
        by_start = dict(zip(starts, contents, strict=True))
        return [by_start[start] for start, _ in numbers]
    return contents


def _by_directory(entries: list[bytes], body: bytes) -> list[bytes]:
    spans = [(body[start : start + length], length) for start, length in _numbers(entries)]
    if any(len(content) < length for content, length in spans):
        return []
    if sum(content.endswith(FIELD_END) for content, _ in spans) * 4 < len(spans) * 3:
        return []
    return [content.removesuffix(FIELD_END).replace(FIELD_END, b" ") for content, _ in spans]
