"""Records as CSL-JSON, which Zotero, pandoc and every citation processor read."""

import json
import re
from collections.abc import Iterator

from zakros.formats.citations.names import CitedName
from zakros.formats.citations.work import CitedWork
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import years_of
from zakros.model.languages import language_code
from zakros.model.presentation import Presentation
from zakros.model.record import Record

Item = dict[str, object]

_ROLES = {
    "editor": "editor", "translator": "translator", "illustrator": "illustrator", "supervisor": "contributor",
    "contributor": "contributor",
}  # fmt: skip
_PLAIN = {
    "volume": "volume", "issue": "issue", "abstract": "abstract", "scale": "scale", "call-number": "call-number",
}  # fmt: skip
_NUMBERED_EDITION = re.compile(r"(?i)\[?(\d{1,3})(?:st|nd|rd|th|d)? ed(?:\.|ition)?\]?\.?")


def write(record: Record, presentation: Presentation) -> str:
    """One item. A file is an array of them."""
    return json.dumps(item_of(record, presentation), ensure_ascii=False, indent=2)


def item_of(record: Record, presentation: Presentation) -> Item:
    work = CitedWork(record, presentation)
    names = {"author": [_name(work.cited(name)) for name in work.authors]}
    for field, variable in _ROLES.items():
        names.setdefault(variable, []).extend(_name(work.cited(name)) for name in work.others(field))
    variables = {"title": work.title(), **names, **dict(_publication(work)), **dict(_numbers_and_terms(work))}
    return {"id": record.id, "type": work.kind.csl} | {name: value for name, value in variables.items() if value}


def _name(name: CitedName) -> dict[str, str]:
    parts = {"family": name.family, "given": name.given, "suffix": name.suffix}
    return {"literal": name.family} if name.is_body else {part: text for part, text in parts.items() if text}


def _publication(work: CitedWork) -> Iterator[tuple[str, object]]:
    is_thesis = work.kind.csl == "thesis"
    yield "issued", _date(work.text("date", "copyright-date"))
    yield "original-date", _date(work.text("original-date"))
    edition = work.text("edition")
    yield "edition", numbered[1] if (numbered := _NUMBERED_EDITION.fullmatch(edition)) else edition
    yield "publisher", work.institution() if is_thesis else work.imprint("publisher", "organization")
    yield "publisher-place", work.imprint("place")
    yield "genre", work.kind.label if is_thesis else ""
    yield "container-title", work.punctuated(work.text("journal"))
    if not any(name.field == "conference" for name in work.authors):
        yield "event-title", work.text("conference")
    series, _, number = work.text("series").partition(" ; ")
    yield from (("collection-title", series), ("collection-number", number))
    # A whole work's `pages` says how many it has.
    pages = work.text("pages")
    yield "number-of-pages" if pages.isdecimal() and "journal" not in work.fields else "page", pages


def _numbers_and_terms(work: CitedWork) -> Iterator[tuple[str, object]]:
    yield from ((variable, work.text(field)) for field, variable in _PLAIN.items())
    yield "number", work.text("report-number")
    yield from (("ISBN", work.number("isbn")), ("ISSN", work.number("issn")), ("DOI", work.doi()))
    yield "URL", work.address()
    yield "language", language_code(work.text("language"))
    yield "keyword", ", ".join(work.texts("keyword", "subject"))


def _date(written: str) -> Item | None:
    if parts := iso_parts(written):
        return {"date-parts": [[int(part) for part in parts if part]]}
    if not (years := years_of(written)):
        return None
    ends = dict.fromkeys(year for year in (years.first, years.last) if year)
    return {"date-parts": [[year] for year in ends], **({"circa": True} if years.uncertain else {})}
