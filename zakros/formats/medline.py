"""Reads PubMed's MEDLINE text, which is often saved as `.nbib` or `.ris`."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.charsets.encodings import TextFile, head_text
from zakros.formats.field_building import FieldBuilder, name_language, split_lines, tidy
from zakros.formats.text_records import BadRecord, cut, parse_each, unless_ended
from zakros.formats.written_dates import iso_date, month_number
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "medline"
_TAG = re.compile(r"(?=.{4}[-–])([A-Za-z]{2,4})\s*[-–](.*)")
_FIRST = re.compile(r"PMID ?-", re.I)
# The tags left out record the National Library of Medicine's handling of a citation, or repeat another.
_FIELDS = {
    "TI": "title", "TT": "alt-title", "FAU": "author", "CN": "corp-author", "FED": "editor", "FIR": "contributor",
    "AB": "abstract", "OAB": "abstract", "JT": "journal", "BTI": "journal", "CTI": "series", "VI": "volume",
    "IP": "issue", "PG": "pages", "EN": "edition", "PB": "publisher", "PL": "place", "LA": "language", "PT": "type",
    "MH": "subject", "FPS": "name-subject", "OT": "keyword", "RN": "keyword", "AD": "contact", "GR": "grant",
    "CI": "copyright", "GN": "notes", "IS": "issn", "ISBN": "isbn", "PMID": "identifier", "PMC": "identifier",
}  # fmt: skip
_FALLBACKS = {"AU": "FAU", "ED": "FED", "TA": "JT", "BTI": "TI"}  # each stands in where the other is missing


def recognises(head: bytes) -> bool:
    text = head_text(head)
    first = re.search(r"(?im)^(PMID ?- *\d|TY {1,2}- )", text)  # some tools write a PMID line in RIS
    return bool(first and _FIRST.match(first[0]))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    yield from parse_each(file, cut(file, _FIRST.match, lambda line: False, _TAG.match), _record)
    yield from unless_ended(file)


def _record(text: str, remarks: list[str]) -> Record:
    lines: list[tuple[str, list[str]]] = []
    for line in split_lines(text):
        if found := _TAG.match(line):
            lines.append((found[1].upper(), [found[2]]))
        elif lines:
            lines[-1][1].append(line)
    entries = [(tag, tidy(" ".join(parts))) for tag, parts in lines]
    tags = dict(entries)
    if not tags.get("PMID"):
        raise BadRecord("the record has no PMID")
    if not tags.keys() & {"TI", "BTI", "TT"}:
        raise BadRecord(f"record {tags['PMID'][:20]} has no title, so it may have been cut short")
    stand_ins = {tag: other for tag, other in _FALLBACKS.items() if other not in tags}
    described = (_described(stand_ins.get(tag, tag), text) for tag, text in entries)
    builder, seen = FieldBuilder(), set()
    for entry in filter(None, described):
        if entry[0] == "author" or entry not in seen:
            builder.add(*entry)
        seen.add(entry)
    fields = builder.fields()
    # PubMed gives a foreign article's title and abstract in English.
    return Record(tags["PMID"], name_language(fields) if tags.get("LA") == "eng" else fields, format=FORMAT)


def _described(tag: str, text: str) -> tuple[str, str] | None:
    if tag == "DP":
        found = re.fullmatch(r"(\d{4}) ([A-Za-z]{3})(?: (\d\d?))?", text)
        month = found and month_number(found[2])
        return "date", iso_date(found[1], month, found[3] or "") if found and month else text
    if tag in ("LID", "AID"):
        return ("doi", text.removesuffix(" [doi]")) if text.endswith(" [doi]") else None
    if tag == "IS":
        return "issn", text.partition(" ")[0]
    if tag == "MH":
        return "subject", text.replace("*", "")
    return (_FIELDS[tag], text) if tag in _FIELDS else None
