"""MARCMaker text, as MarcEdit writes it: `=245  10$aTitle`."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.charsets.encodings import LONGEST_RECORD, TextFile, head_text
from zakros.formats.text_records import unless_ended
from zakros.marc.charsets import mnemonics
from zakros.marc.framing import BrokenRecord
from zakros.marc.records import notices_on, record_from_fields
from zakros.marc.structure import SUBFIELD, Field
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, ReadOptions, Reject

FORMAT = "mrk"
# Someone who types a data field may forget its "=".
_FIELD = re.compile(r"[ \t\ufeff]*(?:=|(?=\d{3}  ..\$\w))([0-9A-Za-z]{3})(?:[ \xa0]{1,2}|\t|$)(.*)")
_SIGN = re.compile(r"^[ \t]*=(?:LDR\s|\d{3}\s.{0,3}\$\w)", re.I | re.M)
_LEADER_TAGS = ("LDR", "000")
_FIXED_LENGTHS = {"006": 18, "008": 40}


def recognises(head: bytes) -> bool:
    return bool(_SIGN.search("\n".join(head_text(head).lstrip().splitlines()[:20])))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    for number, written in _records(file):
        position = f"line {number}"
        text, notices = file.mend(written, position)
        try:
            leader, fields, damaged = _parse(text)
            record = record_from_fields(leader, fields, FORMAT)
        except BrokenRecord as error:
            yield Reject(position, str(error), file.original(written))
            continue
        yield from notices
        yield from (Notice(position, note) for note in notices_on(record, damaged=damaged))
        yield Found(position, record)
    yield from unless_ended(file)


def _records(file: TextFile) -> Iterator[tuple[int, str]]:
    """A leader starts a record. Where it is missing, so does a 001 or a lower tag after a blank line."""
    lines: list[str] = []
    tags: list[str] = []
    start, size, after_blank = 1, 0, False
    for number, line in enumerate(file.lines(), 1):
        found = _FIELD.match(line.rstrip("\r\n"))
        tag = found[1].upper() if found else ""
        if tags and size > LONGEST_RECORD:
            raise ZakrosError(f"line {start}: a record is longer than {LONGEST_RECORD >> 20} MB")
        if (tag and (not tags or _starts_record(tag, tags, after_blank))) or size > LONGEST_RECORD:
            if tags:
                yield start, "".join(lines)
            lines, tags, start, size = [], [], number, 0
        lines.append(line)
        size += len(line)
        if tag:
            tags.append(tag)
        after_blank = not line.strip()
    if tags:
        yield start, "".join(lines)


def _starts_record(tag: str, before: list[str], after_blank: bool) -> bool:
    if tag in _LEADER_TAGS:
        return True
    if not after_blank:
        return False
    return (tag in ("001", "245") and tag in before) or (before[0] not in _LEADER_TAGS and tag < before[-1])


def _parse(text: str) -> tuple[str, list[Field], list[str]]:
    """The leader, the fields, and the tags of those with damaged text."""
    written: list[list[str]] = []
    for line in re.split(r"[\r\n]+", text):
        if found := _FIELD.match(line):
            written.append([found[1].upper(), found[2]])
        elif written and (rest := line.strip(" \t\x1a")):
            written[-1][1] = written[-1][1].rstrip() + ("" if rest.startswith("$") else " ") + rest
    leader, fields, damaged = "", [], []
    for tag, content in written:
        if tag in _LEADER_TAGS:
            leader = content.rstrip().replace("\\", " ")
            continue
        content, damage = mnemonics.expand(_delimited(tag, content.rstrip(" \t")))
        fields.append(Field(tag, content))
        damaged += [tag] * damage
    return leader, fields, damaged


def _delimited(tag: str, content: str) -> str:
    """A backslash is a blank in the fixed positions, and `$` starts a subfield."""
    if tag.startswith("00"):
        return content.replace("\\", " ").ljust(_FIXED_LENGTHS.get(tag, 0))
    indicators, dollar, subfields = content.partition("$")
    if not dollar:
        return content
    indicators = re.sub(r"[\\#_]", " ", indicators[:2]).rjust(2) + indicators[2:].strip()
    return indicators + SUBFIELD + subfields.replace("$", SUBFIELD)
