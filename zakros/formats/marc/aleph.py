"""Aleph sequential, a field to a line: `000000002 24510 L $$aTitle`."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.charsets.encodings import TextFile, head_text
from zakros.formats.field_building import split_lines
from zakros.formats.text_records import BadRecord, Chunk, cut, parse_each, unless_ended
from zakros.marc.records import notices_on, record_from_fields
from zakros.marc.structure import DEFAULT_LEADER, SUBFIELD, Field
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "aleph"
# The system number, the tag, the indicators, a letter for the script, and the content.
_LINE = re.compile(r"[ \t\ufeff]*(\d{9})[ \t\xa0]+([0-9A-Za-z]{3})(.{0,2}?)[ \t\xa0]+[A-Z](?:[ \t\xa0](.*)|$)")
# Aleph splits a long field. `$$9^` goes on with the next subfield, and `$$9^^` with the rest of the last one.
_CONTINUED = re.compile(r"\$\$9\^(\^\$\$.)?")
_FIXED_LENGTHS = {"006": 18, "008": 40}


def recognises(head: bytes) -> bool:
    lines = (_LINE.match(line) for line in split_lines(head_text(head).lstrip())[:30])
    return any(line and (line[2] in ("FMT", "LDR") or (line[4] or "").startswith("$$")) for line in lines)


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    yield from parse_each(file, _records(file), _record)
    yield from unless_ended(file)


def _records(file: TextFile) -> Iterator[Chunk]:
    """A record ends where the system number changes, or where a second leader starts its next version."""
    number, has_leader = "", False

    def starts(line: str) -> bool:
        nonlocal number, has_leader
        if not (found := _LINE.match(line.rstrip("\r\n"))):
            return False
        is_new = found[1] != number or (has_leader and found[2] == "LDR")
        number, has_leader = found[1], found[2] == "LDR" or (has_leader and not is_new)
        return is_new

    return cut(file, starts, lambda line: False, lambda line: _LINE.match(line.rstrip("\r\n")))


def _record(text: str, remarks: list[str]) -> Record:
    number, written = _entries(text, remarks)
    leader = next((content for tag, _, content in written if tag == "LDR"), "")
    fields = [_field(*entry) for entry in written if entry[0] not in ("FMT", "LDR")]
    if not fields:
        raise BadRecord(f"record {number} has no fields")
    leader = re.sub("[-^]", " ", leader).rstrip() or DEFAULT_LEADER
    deleted = any(field.tag == "DEL" or (field.tag == "STA" and field.first("a") == "DELETED") for field in fields)
    record = record_from_fields(f"{leader[:5]:5}d{leader[6:]}" if deleted else leader, fields, FORMAT)
    record.id, record.withdrawn = record.id or number, deleted
    remarks += notices_on(record)
    return record


def _entries(text: str, remarks: list[str]) -> tuple[str, list[tuple[str, str, str]]]:
    """The system number, and each field's tag, indicators and content."""
    number = ""
    entries: list[tuple[str, str, str]] = []
    for line in split_lines(text):
        found = _LINE.match(line)
        content = ((found[4] or "") if found else line).rstrip(" \t")
        continued = _CONTINUED.match(content)
        if found and not (continued and entries and entries[-1][0] == found[2]):
            number = found[1]
            entries.append((found[2].upper(), found[3], content))
        elif entries and content.strip():
            rest = " " * bool(continued[1]) + content[continued.end() :] if continued else " " + content.strip()
            if continued or not re.match(r"\s*\d{1,9}(?: \w{0,5} *)?$|\s*\d{9} ", line):
                entries[-1] = (*entries[-1][:2], entries[-1][2] + rest)
                remarks += [] if continued else [f"a line with no tag was joined to field {entries[-1][0]}"]
            else:
                remarks.append(f"skipped a line that is no field: {line.strip()[:40]}")
    return number, entries


def _field(tag: str, indicators: str, content: str) -> Field:
    if tag.startswith("00") and not content.startswith("$$"):
        return Field(tag, content.replace("^", " ").ljust(_FIXED_LENGTHS.get(tag, 0)))
    subfields = content if content.startswith("$$") else f"$$a{content}"
    return Field(tag, re.sub("[^0-9a-z]", " ", indicators).ljust(2) + re.sub(r"\$\$(?=\w)", SUBFIELD, subfields))
