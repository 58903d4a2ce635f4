"""`/record/NAME/ID`: how to get a work and its description, its MARC view, or its citation as a file."""

from urllib.parse import urlsplit

from aiohttp import web

from zakros.formats.citations.formatting import references
from zakros.gateway.browsing.shelf import neighbours
from zakros.gateway.depositing.admission import moved_or_missing
from zakros.gateway.depositing.record_extras import record_extras
from zakros.gateway.records.citation_tags import citation_tags
from zakros.gateway.records.copies import IN_THE_TABLE, CopiesTable, copies_table
from zakros.gateway.records.description import Row, description_rows, translations
from zakros.gateway.records.iiif import manifest
from zakros.gateway.records.json_ld import json_ld
from zakros.gateway.records.other_editions import other_editions
from zakros.gateway.records.signposting import link_header, linkset
from zakros.gateway.records.way_back import way_back
from zakros.gateway.results import downloads
from zakros.gateway.site.marked_list import mark_of
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import creators, first_value, title_of, translated_date, types_shown
from zakros.marc.output import marc_fields
from zakros.model.fields import CALL_NUMBER, CLASS_FIELDS, default_field
from zakros.model.metadata.authority import HEADING_FIELDS
from zakros.model.metadata.links import copies_elsewhere
from zakros.model.query import RECORD_ID
from zakros.model.record import Record
from zakros.model.urls import ids_in_path

_FOR_PROGRAMS = {"iiif": manifest, "linkset": linkset}


async def record_page(page: Page) -> web.Response:
    collection, record = await asked_record(page)
    given = page.request.query
    if write := _FOR_PROGRAMS.get(given.get("format", "")):
        return await write(page, collection, record)
    if "format" in given:
        return await downloads.record_download(page, collection, record, given["format"])
    presentation, title = page.presentation(collection), title_of(record)
    rows = await description_rows(page, collection, record, title)
    extras = await record_extras(page, collection, record)
    copies = copies_table(page, collection, record)
    online = copies_elsewhere(record)
    return page.render(
        "record.html",
        headers={"Link": link_header(page, collection, record)},
        **extras,
        has_extras=bool(extras),
        record=record,
        collection=collection,
        way_back=await way_back(page, collection, record),
        heading=translations(page, title),
        creators=creators(record),
        date=translated_date(page, first_value(record, "date")),
        types=types_shown(page, record),
        is_work=record.fields.keys().isdisjoint(HEADING_FIELDS),
        online=online[0].url if online else None,
        online_links=[(link, _host(link.url)) for link in online],
        copies=copies,
        shelf_mark=first_value(record, CALL_NUMBER, *CLASS_FIELDS),
        rows=rows,
        shown_above={row.field.name for row in rows if _is_shown_above(row, copies)},
        id_field=default_field(RECORD_ID),
        editions=await other_editions(page, collection, record),
        neighbours=await neighbours(page, collection, record),
        marc=marc_fields(record, presentation) if given.get("view") == "marc" else None,
        citation_tags=citation_tags(record, presentation, extras.get("pdf_url")),
        references=references(record, presentation),
        json_ld=json_ld(page, collection, record),
        address=presentation.page_url(record),
        mark=mark_of(collection, record.id),
        downloads=downloads.FOR_RECORDS,
    )


async def asked_record(page: Page) -> tuple[str, Record]:
    """The collection and the record that the address names."""
    collection = page.collection_named(page.request.match_info["collection"])
    for record_id in ids_in_path(page.request.match_info["id"]):
        if record := await page.service.directory.record(collection, record_id, page.reader):
            return collection, record
    raise moved_or_missing(page, collection)


def _is_shown_above(row: Row, copies: CopiesTable) -> bool:
    """Whether "How to get it" has said all that a row of the description would."""
    if row.field.name in ("url", "other_access"):
        return all(value.external for value in row.values)
    return bool(copies.rows) and row.field.name in IN_THE_TABLE


def _host(address: str) -> str:
    try:
        return (urlsplit(address).hostname or "").removeprefix("www.")
    except ValueError:
        return ""
