"""The `<meta>` tags that Zotero and Google Scholar read from a record's page."""

import re
from collections.abc import Iterator

from zakros.formats.citations.work import CitedWork
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import year_of
from zakros.model.languages import language_code
from zakros.model.metadata.licences import licence_of
from zakros.model.presentation import Presentation
from zakros.model.record import Record

_TAGS = {
    "conference": "citation_conference_title",
    "volume": "citation_volume",
    "issue": "citation_issue",
    "abstract": "citation_abstract",
    "report-number": "citation_technical_report_number",
    "type": "DC.type",
}
_CONTRIBUTORS = ("translator", "illustrator", "supervisor", "contributor")
_PAGE_RANGE = re.compile(r"(\w+)\s*[-–]+\s*(\w+)")


def citation_tags(record: Record, presentation: Presentation, pdf: str | None) -> list[tuple[str, str]]:
    work = CitedWork(record, presentation)
    tags = [*_names(work), *_publication(work), ("citation_public_url", presentation.page_url(record))]
    if licence := licence_of(record):
        tags.append(("DC.rights", licence.url or licence.label[0].text))
    return [(name, content) for name, content in (*tags, ("citation_pdf_url", pdf)) if content]


def _names(work: CitedWork) -> Iterator[tuple[str, str]]:
    yield "citation_title", work.title() or work.record.id
    for name in work.authors:
        yield from (("citation_author", work.name_text(name)), ("citation_author_orcid", name.orcid or ""))
    yield from (("citation_editor", work.name_text(name)) for name in work.others("editor"))
    yield from (("DC.contributor", work.name_text(name)) for field in _CONTRIBUTORS for name in work.others(field))


def _publication(work: CitedWork) -> Iterator[tuple[str, str | None]]:
    date = work.text("date", "copyright-date")
    parts = iso_parts(date)
    yield "citation_publication_date", "/".join(parts) if parts and all(parts) else str(year_of(date) or "")
    yield "citation_publisher", work.imprint("publisher")
    yield "citation_inbook_title" if work.kind.csl == "chapter" else "citation_journal_title", work.text("journal")
    yield from ((tag, work.text(name)) for name, tag in _TAGS.items())
    yield from ((f"citation_{kind}", work.number(kind)) for kind in ("isbn", "issn"))
    yield "citation_doi", work.doi()
    if work.kind.csl == "thesis":
        yield "citation_dissertation_institution", work.institution()
        yield "citation_dissertation_name", work.text("degree")
    else:
        is_report = work.kind.csl == "report"
        yield "citation_technical_report_institution", work.institution() if is_report else work.text("organization")
    if pages := _PAGE_RANGE.fullmatch(work.text("pages")):
        yield from (("citation_firstpage", pages[1]), ("citation_lastpage", pages[2]))
    yield "citation_language", language_code(work.text("language"))
    yield "citation_keywords", "; ".join(work.texts("subject", "keyword"))
