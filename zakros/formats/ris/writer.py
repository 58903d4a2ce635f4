"""Records as RIS, for reference managers."""

import re
from collections.abc import Iterator

from zakros.formats.citations.kinds import BY_RIS, kind_of
from zakros.formats.field_building import tidy
from zakros.formats.field_writing import bare_url, shown_fields
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import year_of
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Value, pick

# Each field's tags. The first is the one written; of the tags for a title or a journal, the first present is read.
TAGS = {
    "title": ("TI", "T1", "CT"), "author": ("AU", "A1"), "editor": ("ED", "A2"), "contributor": ("A4", "A3"),
    "alt-title": ("ST",), "journal": ("T2", "JF", "BT", "JO", "JA", "J2", "J1"), "series": ("T3",), "volume": ("VL",),
    "issue": ("IS",), "edition": ("ET",), "publisher": ("PB",), "place": ("CY", "PP"), "abstract": ("AB", "N2"),
    "keyword": ("KW", "K1"), "language": ("LA",), "notes": ("N1",), "contact": ("AD",), "class": ("CN",),
    "doi": ("DO", "DI"), "url": ("UR", "L1", "L2", "L3", "LK"), "identifier": ("AN",), "isbn": ("SN",), "issn": ("SN",),
    "type": ("M3",), "source": ("DB",), "retrieval": ("AV",),
}  # fmt: skip
KNOWN_TAGS = {tag for tags in TAGS.values() for tag in tags} | {"TY", "ER", "ID", "TT", "SP", "EP", "PY", "Y1", "DA"}
_NEAREST = {
    "corp-author": "author", "organization": "publisher", "other_access": "url", "subject": "keyword",
    "name-subject": "keyword", "geographic": "keyword", "cr-category": "keyword",
}  # fmt: skip
_BOOKKEEPING = ("entry", "revision")
_IN_EVERY_LANGUAGE = ("KW", "AB", "N1")
_KEPT_TAG = re.compile(r"([A-Z][A-Z0-9]): (.+)", re.S)


def write(record: Record, presentation: Presentation) -> str:
    kind = kind_of(record.fields)
    lines = [("TY", kind.ris[0]), ("ID", record.id)]
    for info, values in shown_fields(record, presentation):
        if info.name in _BOOKKEEPING or (info.name == "type" and _says_no_more(values, kind.ris[0])):
            continue
        label = pick(info.label, presentation.language, presentation.languages).text
        for index, value in enumerate(values):
            shown = pick(value, presentation.language, presentation.languages).text
            others = [text.text for text in value if text.text != shown]
            lines += _lines(_NEAREST.get(info.name, info.name), label, shown, others, index)
    if page := presentation.page_url(record):
        lines.append(("UR", page))
    return "".join(f"{tag}  - {_continued(text)}\r\n" for tag, text in lines) + "ER  - \r\n\r\n"


def _says_no_more(types: list[Value], code: str) -> bool:
    return [text.text for value in types for text in value] == [BY_RIS[code].label]


def _lines(name: str, label: str, shown: str, others: list[str], index: int) -> Iterator[tuple[str, str]]:
    if name == "date" and not index:
        yield from _date(shown)
    elif name == "pages" and not index:
        span = re.fullmatch(r"(\w+)-(\w+)", shown)
        yield from zip(("SP", "EP"), span.groups() if span else [shown], strict=False)
    elif name == "other" and (kept := _KEPT_TAG.fullmatch(shown)) and kept[1] not in KNOWN_TAGS:
        yield kept[1], kept[2]
    elif name in TAGS:
        tag = TAGS[name][0]
        yield tag, bare_url(shown) if tag == "UR" else shown
        if tag == "TI" or tag in _IN_EVERY_LANGUAGE:
            yield from (("TT" if tag == "TI" else tag, text) for text in others)
    else:
        yield "N1", f"{label}: {' = '.join([shown, *others])}"


def _date(date: str) -> Iterator[tuple[str, str]]:
    year = str(year_of(date) or "")
    if year:
        yield "PY", year
    if date != year:
        parts = iso_parts(date)
        yield "DA", "/".join(parts) + "/" if parts else date


def _continued(text: str) -> str:
    """A paragraph that could pass for a tag joins the one before."""
    text = re.sub("[\x85\u2028\u2029]", " ", tidy(text))
    return re.sub(r"\n\n(?=\w\w ?[-–]|ER\b)", " ", text).replace("\n", "\r\n")
