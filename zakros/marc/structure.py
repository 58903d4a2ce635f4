"""The ISO 2709 layout of `Record.marc`: leader, directory and fields.

A record past the limits of ISO 2709 keeps the layout with a record length of 00000. Its directory's
numbers then mean nothing, and its fields are found by their terminators.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import accumulate
from struct import Struct
from typing import NamedTuple

RECORD_END = b"\x1d"
FIELD_END = b"\x1e"
SUBFIELD = "\x1f"
LEADER_SIZE = 24
ENTRY_SIZE = 12
MAX_RECORD = 99_999
MAX_FIELD = 9_999
OVERSIZE = b"00000"
DEFAULT_LEADER = "00000nam a2200000   4500"


class Field(NamedTuple):
    tag: str
    content: str  # of a data field: two indicators, then each subfield after its delimiter

    @property
    def is_control(self) -> bool:
        return self.tag.startswith("00")

    @property
    def indicators(self) -> str:
        return "" if self.is_control else self.content.partition(SUBFIELD)[0][:2].ljust(2)

    @property
    def subfields(self) -> list[tuple[str, str]]:
        return [(part[0], part[1:]) for part in self.content.split(SUBFIELD)[1:] if part]

    def first(self, code: str) -> str:
        return self.content.partition(SUBFIELD + code)[2].partition(SUBFIELD)[0]


def data_field(tag: str, indicators: str, subfields: Iterable[tuple[str, str]]) -> Field:
    return Field(tag, indicators + "".join(SUBFIELD + code + text for code, text in subfields))


@lru_cache(maxsize=512)
def _columns(layout: str, count: int) -> Struct:
    return Struct(layout * count)


class _Numerals(dict[int, bytes]):
    """Numbers as a directory writes them. Looking one up is several times faster than formatting it."""

    def __init__(self, width: int, plus: int) -> None:
        self.width, self.plus = width, plus

    def __missing__(self, number: int) -> bytes:
        self[number] = b"%0*d" % (self.width, number + self.plus)
        return self[number]


class _Tags(dict[bytes, str]):
    def __missing__(self, tag: bytes) -> str:
        self[tag] = tag.decode("latin-1")
        return self[tag]


_length_numeral = _Numerals(4, plus=1).__getitem__  # a field's length counts its terminator
_start_numeral = _Numerals(5, plus=0).__getitem__
_tag_text = _Tags().__getitem__


def raw_tags(marc: bytes) -> tuple[bytes, ...]:
    return _columns("3s9x", marc.index(FIELD_END) // ENTRY_SIZE - 2).unpack_from(marc, LEADER_SIZE)


def tags_of(marc: bytes) -> list[str]:
    return list(map(_tag_text, raw_tags(marc)))


def _starts(marc: bytes, count: int) -> list[bytes]:
    return list(_columns("7x5s", count).unpack_from(marc, LEADER_SIZE))


def tags_and_body(marc: bytes) -> tuple[list[str], str]:
    """The tags, and their fields in the same order as one text, each with its terminator."""
    tags = tags_of(marc)
    body = marc[LEADER_SIZE + ENTRY_SIZE * len(tags) + 1 : -1]
    starts = _starts(marc, len(tags))
    if starts != sorted(starts):  # ISO 2709 lets the fields lie in another order than the directory's
        by_start = dict(zip(sorted(starts), body.split(FIELD_END), strict=False))
        body = b"".join(by_start[start] + FIELD_END for start in starts)
    return tags, body.decode()


def parse(marc: bytes) -> tuple[str, list[Field]]:
    tags, body = tags_and_body(marc)
    return marc[:LEADER_SIZE].decode(), list(map(Field, tags, body.split("\x1e")))


def is_sound(raw: bytes) -> bool:
    """Whether the leader's lengths and every directory entry agree with the terminators."""
    base = raw.find(FIELD_END) + 1
    count, spare = divmod(base - 1 - LEADER_SIZE, ENTRY_SIZE)
    if spare or count < 1 or len(raw) > MAX_RECORD or not raw[:base].isascii():
        return False
    if raw[:5] != _start_numeral(len(raw)) or raw[12:17] != _start_numeral(base):
        return False
    contents = raw[base:].split(FIELD_END)
    if contents.pop() != RECORD_END or len(contents) != count:
        return False
    sizes = list(map(len, contents))
    offsets = map(int.__add__, accumulate(sizes, initial=0), range(count))
    lengths, starts = list(map(_length_numeral, sizes)), list(map(_start_numeral, offsets))
    given = _columns("3x4s5s", count).unpack_from(raw, LEADER_SIZE)
    if list(given[::2]) == lengths and list(given[1::2]) == starts:
        return True
    return sorted(zip(given[1::2], given[::2], strict=True)) == list(zip(starts, lengths, strict=True))


def entry_at(marc: bytes, tag: bytes) -> int:
    """Where the directory first names a tag, or 0."""
    base = marc.index(FIELD_END)
    at = marc.find(tag, LEADER_SIZE, base)
    while at > 0 and at % ENTRY_SIZE:
        at = marc.find(tag, at + 1, base)
    return max(at, 0)


def control_field(marc: bytes, tag: bytes) -> str:
    """One field of a record, without parsing the rest. Empty if there is none."""
    if not (at := entry_at(marc, tag)):
        return ""
    if marc.startswith(OVERSIZE):
        return parse(marc)[1][at // ENTRY_SIZE - 2].content
    start = int(marc[12:17]) + int(marc[at + 7 : at + 12])
    return marc[start : marc.index(FIELD_END, start)].decode()


def assemble(leader: str, fields: Iterable[tuple[str, bytes]]) -> bytes:
    """A record of encoded fields, with true lengths in its leader."""
    entries, contents, start, fits = [], [], 0, True
    for tag, content in fields:
        length = len(content) + 1
        fits = fits and length <= MAX_FIELD
        entries.append(f"{tag}{min(length, MAX_FIELD):04}{min(start, MAX_RECORD):05}")
        contents.append(content + FIELD_END)
        start += length
    base = LEADER_SIZE + ENTRY_SIZE * len(entries) + 1
    total = base + start + 1
    if total > MAX_RECORD or not fits:
        total = base = 0
    head = f"{total:05}{leader[5:10]}22{base:05}{leader[17:24]}{''.join(entries)}"
    return b"".join((head.encode("ascii", "replace"), FIELD_END, *contents, RECORD_END))


def with_contents(marc: bytes, changed: Mapping[int, bytes]) -> bytes:
    """The record with other contents in some fields, which are given by their numbers. An empty one goes."""
    tags, is_oversize = [*raw_tags(marc)], marc.startswith(OVERSIZE)
    contents = marc[LEADER_SIZE + ENTRY_SIZE * len(tags) + 1 : -1].split(FIELD_END)[: len(tags)]
    if (starts := _starts(marc, len(tags))) != (in_order := sorted(starts)):
        contents = [*map(dict(zip(in_order, contents, strict=True)).__getitem__, starts)]
    for number in sorted(changed, reverse=True):
        if changed[number]:
            contents[number] = changed[number]
        else:
            del tags[number], contents[number]
    if is_oversize:
        return assemble(marc[:LEADER_SIZE].decode(), zip(map(_tag_text, tags), contents, strict=True))
    sizes = [*map(len, contents)]
    offsets = map(int.__add__, accumulate(sizes, initial=0), range(len(tags)))
    entries = tags * 3
    entries[::3], entries[1::3], entries[2::3] = tags, map(_length_numeral, sizes), map(_start_numeral, offsets)
    base, body = LEADER_SIZE + ENTRY_SIZE * len(tags) + 1, FIELD_END.join([b"", *contents, RECORD_END])
    return b"".join((b"%05d" % (base + len(body) - 1), marc[5:12], b"%05d" % base, marc[17:24], *entries, body))


def true_leader(leader: str, coding: str = "a") -> str:
    """A leader that MARC 21 and MARCXML both accept. `coding` is "a" for UTF-8 and a blank for MARC-8."""
    codes = "".join(char if char.isascii() and char.isalnum() else " " for char in leader.ljust(20)[:20])
    length, base = (digits if digits.isdigit() else "00000" for digits in (codes[:5], codes[12:17]))
    return f"{length}{codes[5]}{codes[6].strip() or 'a'}{codes[7:9]}{coding}22{base}{codes[17:]}4500"


def build(leader: str, fields: Iterable[Field]) -> bytes:
    """A MARC 21 record in UTF-8."""
    return assemble(true_leader(leader), ((tag, content.encode(errors="replace")) for tag, content in fields))


def with_field(fields: list[Field], new: Field) -> list[Field]:
    """The fields with one more, before the first that has a higher tag."""
    at = next((at for at, field in enumerate(fields) if field.tag > new.tag), len(fields))
    return [*fields[:at], new, *fields[at:]]
