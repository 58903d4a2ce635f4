"""`/record/NAME/ID`: a record's fields, its MARC view, or its citation as a file."""

from collections.abc import Iterator
from typing import NamedTuple

from aiohttp import web

from zakros.formats.field_writing import bare_url, shown_fields
from zakros.gateway.depositing.admission import moved_or_missing
from zakros.gateway.depositing.record_extras import record_extras
from zakros.gateway.records.citation_tags import citation_tags
from zakros.gateway.results import downloads
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import live_link, title_of, translated_date, translated_type, viewed_fields
from zakros.marc.output import marc_fields
from zakros.model.fields import FieldInfo, default_field
from zakros.model.languages import language_code
from zakros.model.query import RECORD_ID
from zakros.model.record import Record
from zakros.model.text import Text, Value, plain
from zakros.model.urls import ids_in_path


class Shown(NamedTuple):
    text: Text
    others: list[Text]  # its other translations
    link: str | None = None
    external: bool = False


class Row(NamedTuple):
    field: FieldInfo
    values: list[Shown]


async def record_page(page: Page) -> web.Response:
    collection = page.collection_named(page.request.match_info["collection"])
    record = await _record_at(page, collection, page.request.match_info["id"])
    given = page.request.query
    if "format" in given:
        return await downloads.record_download(page, collection, record, given["format"])
    presentation = page.presentation(collection)
    title = title_of(record)
    rows = list(_rows(page, collection, record, title))
    extras = await record_extras(page, collection, record)
    return page.render(
        "record.html",
        **extras,
        has_extras=bool(extras),
        record=record,
        collection=collection,
        heading=_translations(page, title),
        rows=rows,
        id_field=default_field(RECORD_ID),
        online=next(
            (value.link for row in rows if row.field.kind == "url" for value in row.values if value.link), None
        ),
        marc=marc_fields(record, presentation) if given.get("view") == "marc" else None,
        citation_tags=citation_tags(page, record, presentation, extras.get("pdf_url")),
        address=presentation.page_url(record),
        downloads=downloads.FOR_RECORDS,
    )


async def _record_at(page: Page, collection: str, segment: str) -> Record:
    for record_id in ids_in_path(segment):
        if record := await page.service.directory.record(collection, record_id, page.reader):
            return record
    raise moved_or_missing(page, collection)


def _rows(page: Page, collection: str, record: Record, title: Value) -> Iterator[Row]:
    for field, values in viewed_fields(page, collection, record, "full") or shown_fields(
        record, page.presentation(collection)
    ):
        if shown := [_shown(page, collection, field, value) for value in values if value and value is not title]:
            yield Row(field, shown)


def _translations(page: Page, value: Value) -> Shown:
    text = page.pick(value)
    return Shown(text, [other for other in value if other.text != text.text])


def _shown(page: Page, collection: str, field: FieldInfo, value: Value) -> Shown:
    if field.kind == "language" and (code := language_code(value[0].text)):
        value = plain(page.language_name(code), page.interface_lang)
    elif field.kind == "date":
        value = translated_date(page, value)
    elif field.name == "type":
        value = translated_type(page, value)
    elif field.kind == "text" and len(value) == 1 and value[0].lang is None and field.translatable:
        settings = page.config.collections.get(collection)
        value = plain(value[0].text, settings.settings.language or None) if settings else value
    shown = _translations(page, value)
    if address := live_link(field, shown.text.text):
        return shown._replace(text=Text(bare_url(shown.text.text)), link=address, external=True)
    # A statement of responsibility is searched as `author`, but is prose and no heading.
    if field.searchable and field.name != "responsibility":
        for heading in ("author", "subject"):
            if heading in (field.name, *field.within):
                return shown._replace(link=page.link("/search", [(heading, shown.text.text)]))
    return shown
