"""Records as RIS, for reference managers."""

import re
from collections.abc import Iterator

from zakros.formats.citations.kinds import BY_RIS
from zakros.formats.citations.work import CitedWork
from zakros.formats.field_building import tidy
from zakros.formats.field_writing import address_in
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import year_of
from zakros.model.metadata.roles import ROLE_OF_FIELD, Name, role_label
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Value, pick

# Each field's tags. The first is the one written; of the tags for a title or a journal, the first present is read.
TAGS = {
    "title": ("TI", "T1", "CT"), "author": ("AU", "A1"), "editor": ("ED", "A2"), "translator": ("A4",),
    "contributor": ("A3",),
    "alt-title": ("ST",), "journal": ("T2", "JF", "BT", "JO", "JA", "J2", "J1"), "series": ("T3",), "volume": ("VL",),
    "issue": ("IS",), "edition": ("ET",), "publisher": ("PB",), "place": ("CY", "PP"), "abstract": ("AB", "N2"),
    "keyword": ("KW", "K1"), "language": ("LA",), "notes": ("N1",), "contact": ("AD",), "call-number": ("CN",),
    "doi": ("DO", "DI"), "url": ("UR", "L1", "L2", "L3", "LK"), "identifier": ("AN",), "isbn": ("SN",), "issn": ("SN",),
    "type": ("M3",), "source": ("DB",), "retrieval": ("AV",),
}  # fmt: skip
KNOWN_TAGS = {tag for tags in TAGS.values() for tag in tags} | {"TY", "ER", "ID", "TT", "SP", "EP", "PY", "Y1", "DA"}
_NEAREST = {
    "organization": "publisher", "other_access": "url", "subject": "keyword",
    "name-subject": "keyword", "geographic": "keyword", "cr-category": "keyword", "class": "call-number",
}  # fmt: skip
_BOOKKEEPING = ("entry", "revision")
_IN_EVERY_LANGUAGE = ("KW", "AB", "N1")
_KEPT_TAG = re.compile(r"([A-Z][A-Z0-9]): (.+)", re.S)


def write(record: Record, presentation: Presentation) -> str:
    work = CitedWork(record, presentation)
    code = work.kind.ris[0]
    lines = [("TY", code), ("ID", record.id), *_names(work)]
    for name, values in work.fields.items():
        is_credited = name in ROLE_OF_FIELD and (record.marc or name != "conference")
        if is_credited or name in _BOOKKEEPING or (name == "type" and _says_no_more(values, code)):
            continue
        label = work.shown(presentation.field_info(name).label)
        for index, value in enumerate(values):
            shown = pick(value, presentation.language, presentation.languages).text
            others = [text.text for text in value if text.text != shown]
            shown = work.punctuated(shown) if name == "title" else shown
            lines += _lines(_NEAREST.get(name, name), label, shown, others, index)
    if page := presentation.page_url(record):
        lines.append(("UR", page))
    return "".join(f"{tag}  - {_continued(text)}\r\n" for tag, text in lines) + "ER  - \r\n\r\n"


def _names(work: CitedWork) -> Iterator[tuple[str, str]]:
    """RIS has no tag for most roles, so those names go in notes."""

    def written(name: Name) -> str:
        text = work.name_text(name)
        is_whole = (work.record.marc or name.corporate) and " " in text and not work.cited(name).given
        # Without a comma at its end, reference managers take a name's last word for a family name.
        return f"{text}," if is_whole else text

    yield from (("AU", written(name)) for name in work.authors)
    tags = {"editor": "ED", "translator": "A4"} | ({"supervisor": "A3"} if work.kind.csl == "thesis" else {})
    for field in ROLE_OF_FIELD:
        for name in work.others(field):
            role = work.shown(role_label(next(iter(name.roles), "ctb")))
            note = f"{role[:1].upper()}{role[1:]}: {written(name).rstrip(',')}"
            yield (tags[field], written(name)) if field in tags else ("N1", note)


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
        yield tag, address_in(name, shown) if tag == "UR" else shown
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
