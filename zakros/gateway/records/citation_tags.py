"""The `<meta>` tags that Zotero and Google Scholar read from a record's page."""

import re
from collections.abc import Iterator

from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import creators, first_value, title_of
from zakros.model.dates import year_of
from zakros.model.languages import language_code
from zakros.model.presentation import Presentation
from zakros.model.record import Record

_TAGS = {
    "publisher": "citation_publisher",
    "journal": "citation_journal_title",
    "conference": "citation_conference_title",
    "volume": "citation_volume",
    "issue": "citation_issue",
    "isbn": "citation_isbn",
    "issn": "citation_issn",
    "doi": "citation_doi",
    "abstract": "citation_abstract",
    "report-number": "citation_technical_report_number",
    "type": "DC.type",
}
_THESIS = re.compile(r"thesis|dissertation|διατριβ", re.IGNORECASE)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PAGE_RANGE = re.compile(r"(\w+)\s*[-–]+\s*(\w+)")


def citation_tags(page: Page, record: Record, presentation: Presentation, pdf: str | None) -> list[tuple[str, str]]:
    tags = (*_from_fields(page, record), ("citation_public_url", presentation.page_url(record)))
    return [(name, content) for name, content in (*tags, ("citation_pdf_url", pdf)) if content]


def _from_fields(page: Page, record: Record) -> Iterator[tuple[str, str | None]]:
    def text(name: str) -> str:
        return page.pick(first_value(record, name)).text

    yield "citation_title", page.pick(title_of(record)).text
    yield from (("citation_author", page.pick(name).text) for name in creators(record))
    if _ISO_DATE.fullmatch(date := text("date")):
        yield "citation_publication_date", date.replace("-", "/")
    elif year := year_of(date):
        yield "citation_publication_date", str(year)
    yield from ((tag, text(name)) for name, tag in _TAGS.items())
    if "supervisor" in record.fields or any(_THESIS.search(kind.text) for kind in first_value(record, "type")):
        yield "citation_dissertation_institution", text("organization") or text("publisher")
    else:
        yield "citation_technical_report_institution", text("organization")
    if pages := _PAGE_RANGE.fullmatch(text("pages")):
        yield from (("citation_firstpage", pages[1]), ("citation_lastpage", pages[2]))
    yield "citation_language", language_code(text("language"))
    subjects = (value for name in ("subject", "keyword") for value in record.fields.get(name, ()))
    yield "citation_keywords", "; ".join(page.pick(value).text for value in subjects)
