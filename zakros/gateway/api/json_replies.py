"""`format=json` for a search and for a record. `openapi.json` describes both."""

from collections.abc import Sequence

from aiohttp import web

from zakros.deposit.addresses import attachment_link
from zakros.gateway.api.serving import failure_json
from zakros.gateway.records.copies import copies_json
from zakros.gateway.records.record_page import asked_record
from zakros.gateway.results.facet_page import asked_facet, listed_values
from zakros.gateway.results.facets import VALUES, FacetValue, counted_values, offered_facets
from zakros.gateway.results.request import read_asked
from zakros.gateway.results.running import PAGE_SIZE, editions_on_page, find, page_number
from zakros.gateway.site.page import Page
from zakros.model.metadata.access import embargo_of
from zakros.model.metadata.links import links_of
from zakros.model.metadata.resource_types import types_of
from zakros.model.record import Attachment, Record
from zakros.model.results import Edition, Failure, Hit
from zakros.model.urls import record_path
from zakros.search.forgiving.ladder import reading_of

Json = dict[str, object]


async def record_json(page: Page) -> web.Response:
    return page.respond_json(_record(page, *await asked_record(page)))


async def search_json(page: Page) -> web.Response:
    """Past the last page there are no records, so that a program can read on until it gets none."""
    asked, number = read_asked(page), page_number(page)
    results, ungrouped, *_ = await find(page, asked, number)
    if "facet" in page.request.query:
        editions, name = [], asked_facet(page, asked)
        facets = {name: (await listed_values(page, results, name)).values}
    else:
        editions = await editions_on_page(page, asked, results, (number - 1) * PAGE_SIZE)
        facets = await counted_values(page, results, offered_facets(page, asked), VALUES)
    unread = [Failure(name, fault) for _, (name, fault), _ in editions if not isinstance(fault, Record)]
    failures = {(one.collection, one.diagnostic.kind): one for one in (*unread, *results.failures)}
    return page.respond_json(
        {
            "count": results.count,
            "records": _listed(page, editions),
            "facets": {name: [*map(_facet_value, values)] for name, values in facets.items()},
            "failures": [failure_json(page, failure) for failure in failures.values()],
            "match": reading_of(ungrouped).match,
        }
    )


def _listed(page: Page, editions: Sequence[Edition]) -> list[Json]:
    def named(hits: Sequence[Hit]) -> list[Json]:
        return [{"collection": name, "id": other.id} for name, other in hits if isinstance(other, Record)]

    return [
        _record(page, collection, record, named(elsewhere))
        for _, (collection, record), elsewhere in editions
        if isinstance(record, Record)
    ]


def _facet_value(one: FacetValue) -> Json:
    return {"value": one.value, "label": one.text.text, "count": one.records}


def _record(page: Page, collection: str, record: Record, also_in: Sequence[Json] = ()) -> Json:
    fields = {
        name: [[{"text": text.text, "language": text.lang} for text in value] for value in values]
        for name, values in record.fields.items()
    }
    return {
        "collection": collection,
        "id": record.id,
        "fields": fields,
        "url": page.url(record_path(collection, record.id)),
        "types": types_of(record),
        "copies": copies_json(page, collection, record),
        "links": [link._asdict() for link in links_of(record)],
        "files": [
            _file(page, collection, record, one) for one in record.attachments if collection in page.config.collections
        ],
        "also_in": also_in,
    }


def _file(page: Page, collection: str, record: Record, attachment: Attachment) -> Json:
    path, _ = attachment_link(collection, record, attachment)
    embargo = day.isoformat() if (day := embargo_of(attachment)) else None
    return {"name": attachment.name, "url": page.url(path), "access": attachment.access, "embargo": embargo}
