"""Reads EndNote XML, which Zotero, Mendeley and JabRef write too."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.formats.citations.kinds import BY_RIS
from zakros.formats.field_building import FieldBuilder, name_language, split_lines
from zakros.formats.written_dates import iso_date, month_number
from zakros.formats.written_identifiers import identifier_field, standard_numbers
from zakros.formats.xml.parsing import Element, head_tags
from zakros.formats.xml.values import text_of
from zakros.formats.xml_records import read_each
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "endnote"
# EndNote's reference types by number, each with its name and its code in RIS.
_TYPES = {
    "2": ("Artwork", ""), "3": ("Audiovisual Material", "VIDEO"), "5": ("Book Section", "CHAP"), "6": ("Book", "BOOK"),
    "9": ("Computer Program", "COMP"), "10": ("Conference Proceedings", "CONF"), "12": ("Web Page", "ELEC"),
    "13": ("Generic", "GEN"), "17": ("Journal Article", "JOUR"), "19": ("Magazine Article", "MGZN"),
    "20": ("Map", "MAP"), "21": ("Film or Broadcast", "MPCT"), "23": ("Newspaper Article", "NEWS"),
    "25": ("Patent", "PAT"), "27": ("Report", "RPRT"), "28": ("Edited Book", "EDBOOK"), "32": ("Thesis", "THES"),
    "34": ("Unpublished Work", "UNPB"), "36": ("Manuscript", "MANSCPT"), "43": ("Electronic Article", "EJOUR"),
    "44": ("Electronic Book", "EBOOK"), "47": ("Conference Paper", "CPAPER"), "59": ("Dataset", "DATA"),
}  # fmt: skip
_CODES = {name.lower(): code for name, code in _TYPES.values()}
# The owner's own notes, labels and attached files are left out.
_FIELDS = {
    "titles/title": "title", "titles/translated-title": "alt-title", "titles/tertiary-title": "series",
    "contributors/authors/author": "author", "contributors/secondary-authors/author": "editor",
    "contributors/tertiary-authors/author": "contributor", "contributors/subsidiary-authors/author": "translator",
    "titles/secondary-title": "journal", "volume": "volume", "number": "issue", "issue": "issue", "pages": "pages",
    "edition": "edition", "publisher": "publisher", "pub-location": "place", "abstract": "abstract",
    "keywords/keyword": "keyword", "language": "language", "notes": "notes", "auth-address": "contact",
    "call-num": "call-number", "accession-num": "identifier", "report-id": "report-number", "work-type": "type",
    "remote-database-name": "source",
}  # fmt: skip
_BOOK = {"titles/secondary-title": "series", "pages": "extent", "contributors/tertiary-authors/author": "editor"}
# What a type uses an element for, where that differs.
_FIELDS_OF_TYPE = {
    "BOOK": _BOOK,
    "EBOOK": _BOOK,
    "EDBOOK": _BOOK | {"contributors/authors/author": "editor", "contributors/secondary-authors/author": "contributor"},
    "THES": {
        "titles/secondary-title": "organization", "contributors/tertiary-authors/author": "supervisor",
        "pages": "extent", "volume": "thesis",
    },
    "RPRT": {"titles/secondary-title": "series", "number": "report-number"},
    "CONF": {"contributors/subsidiary-authors/author": "contributor"},
    "DATA": {"contributors/subsidiary-authors/author": "funding"},
}  # fmt: skip


def recognises(head: bytes) -> bool:
    tags = set(head_tags(head))
    return "record" in tags and ("ref-type" in tags or {"records", "titles", "contributors"} <= tags)


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    return read_each(stream, name, options, FORMAT, ("record",), lambda element, remarks: [_record(element)])


def _record(element: Element) -> Record:
    builder = FieldBuilder()
    seen = set()
    for entry in _described(element):
        if entry[0] == "author" or entry not in seen:  # two authors may share a name
            builder.add(*entry)
        seen.add(entry)
    fields = builder.fields()
    record_id = text_of(element.find("rec-number"))
    return Record(record_id, name_language(fields) if fields.keys() - {"type"} else {}, format=FORMAT)


def _described(element: Element) -> Iterator[tuple[str, str]]:
    stated = element.find("ref-type")
    type_name = "" if stated is None else stated.get("name") or _TYPES.get(text_of(stated), ("", ""))[0]
    code = _CODES.get(type_name.lower(), "")
    yield "type", BY_RIS[code].label if code else type_name
    for path, name in (_FIELDS | _FIELDS_OF_TYPE.get(code, {})).items():
        for text in map(text_of, element.iterfind(path)):
            if path.endswith("author") and text.endswith(","):  # so EndNote marks a corporate name
                yield "corp-author" if name == "author" else name, text[:-1].replace(",,", ",")
            else:
                yield name, text
    if not text_of(element.find("titles/secondary-title")):
        yield "journal", text_of(element.find("periodical/full-title"))
    yield "date", _date(text_of(element.find("dates/year")), text_of(element.find("dates/pub-dates/date")))
    for line in _lines(element, "isbn"):
        yield from standard_numbers(line)
    for line in _lines(element, "electronic-resource-num"):
        yield identifier_field(line.removesuffix(" [doi]"))
    for path in ("urls/related-urls/url", "urls/web-urls/url", "urls/pdf-urls/url"):
        yield from (("url", line) for line in _lines(element, path) if re.match(r"(?i)(?:https?|ftp)://", line))


def _lines(element: Element, path: str) -> Iterator[str]:
    """EndNote puts several numbers or addresses in one element, a line each."""
    for found in element.iterfind(path):
        yield from filter(None, map(str.strip, split_lines("".join(found.itertext()))))


def _date(year: str, day: str) -> str:
    """`day` is such as `Mar 5`, or a whole date."""
    if re.fullmatch(rf"{re.escape(year) or '[0-9]{4}'}-\d\d(?:-\d\d)?", day):
        return day
    found = re.fullmatch(r"([A-Za-z]+)\.?(?: (\d\d?))?", day)
    if found and re.fullmatch(r"\d{4}", year):
        return iso_date(year, month_number(found[1]), found[2] or "")
    return year or day
