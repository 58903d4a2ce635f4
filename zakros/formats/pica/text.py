"""PICA+ as text: plain (`021A $aTitle`), as WinIBW downloads it (with ƒ), normalised, or binary."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from zakros.charsets.encodings import LONGEST_RECORD, TextFile, head_text
from zakros.formats.pica.fields import Field, record_from_fields
from zakros.formats.text_records import BadRecord, Chunk, last_characters, parse_each
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Notice, ReadOptions
from zakros.model.record import Record

FORMAT = "pica"
_BLOCK = 1 << 18
# The mark before a subfield's code is $, 1F or ƒ, which looks like another letter in a misjudged encoding.
_FIELD = re.compile(r"[ \t\ufeff]*([012]\d\d[A-Z@])(?:/\d{2,3})?[ \t\xa0]*([$\x1f]|[^\x00-\x7f\xa0](?=\w))(.*)", re.S)
_WINDOWS_MARK = re.compile(rb"\d[A-Z@] [\x83\x9f]\w")  # so many of these would mislead a guess at the encoding
_PIECE = re.compile(r"[^\r\n\x1d\x1e]*+(?:\r*\n|\r(?!\r*\Z)|[\x1d\x1e])")
_DOWNLOAD_HEADING = re.compile(r"\s*(?:SET|Eingabe|Ingevoerd|Warnung):")


def recognises(head: bytes) -> bool:
    fields = map(_FIELD.match, re.split(r"[\r\n\x1d\x1e]+", head_text(head[:8192]))[:40])
    return len({found[1] for found in fields if found}) > 1


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    if not options.encoding and _WINDOWS_MARK.search(stream.read(4096)):
        options = replace(options, encoding="cp1252")
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    yield from parse_each(file, _records(file), _record)
    if not last_characters(file).endswith(("\n", "\r", "\x1d")):
        yield Notice("", "", cut=True)


def _pieces(file: TextFile) -> Iterator[str]:
    """Up to each line end or field end. A binary file has no lines."""
    rest = ""
    while block := file.read(max(_BLOCK, len(rest))):
        rest, place = rest + block, 0
        while found := _PIECE.match(rest, place):
            yield found[0]
            place = found.end()
        if len(rest := rest[place:]) > LONGEST_RECORD:
            raise ZakrosError(f"a field is longer than {LONGEST_RECORD >> 20} MB")
    yield rest


def _records(file: TextFile) -> Iterator[Chunk]:
    """The forms part their records in different ways, and editors add or drop empty lines, so the tags decide.

    A record starts at a second PPN or a field that only comes before one, or at a lower tag after an empty line.
    """
    pieces: list[str] = []
    first = line = 1
    size, last_tag, has_ppn, after_gap = 0, "", False, False
    for piece in _pieces(file):
        if found := _FIELD.match(piece):
            tag = found[1]
            starts_over = (has_ppn and tag <= "003@" and tag <= last_tag) or (after_gap and "1" > tag < last_tag)
            if pieces and starts_over:
                yield first, "".join(pieces)
                pieces, has_ppn = [], False
            if not pieces:
                first, size = line, 0
            last_tag, has_ppn, after_gap = tag, has_ppn or tag == "003@", False
        else:
            after_gap = after_gap or not piece.strip()
        if found or pieces:
            pieces.append(piece)
        if (size := size + len(piece)) > LONGEST_RECORD:
            raise ZakrosError(f"line {first}: a record is longer than {LONGEST_RECORD >> 20} MB")
        line += piece.endswith(("\n", "\r"))
    if pieces:
        yield first, "".join(pieces)


def _record(text: str, remarks: list[str]) -> Record:
    written: list[list[str]] = []
    may_continue = False
    for line in re.split(r"\r*\n|[\r\x1d\x1e]", text):
        if found := _FIELD.match(line):
            written.append([found[1], found[2], found[3]])
        elif may_continue and line.strip() and not _DOWNLOAD_HEADING.match(line):
            written[-1][2] += " " + line.strip()
            remarks.append(f"a line with no tag was joined to field {written[-1][0]}")
            continue
        may_continue = bool(found)
    record = record_from_fields([Field(tag, _subfields(mark, content)) for tag, mark, content in written], FORMAT)
    if not record.fields:
        raise BadRecord(f"record {record.id[:20] or 'without a PPN'} describes no publication")
    return record


def _subfields(mark: str, content: str) -> list[tuple[str, str]]:
    """In the plain form, `$$` is a dollar sign."""
    if mark == "$":
        content, mark = re.sub(r"\$\$?", lambda sign: "\x1f" if sign[0] == "$" else "$", content), "\x1f"
    return [(part[0], part[1:]) for part in content.split(mark) if part]
