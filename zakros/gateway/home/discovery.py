"""What crawlers, feed readers and browsers ask for: sitemap, robots.txt, feed and OpenSearch description."""

import asyncio
from collections.abc import Sequence
from datetime import UTC, datetime

from aiohttp import web

from zakros.gateway.results.request import chosen_collections
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import creators, first_value, title_of
from zakros.marc.mapping.mapping import public_view
from zakros.model.urls import record_path
from zakros.model.xml_text import allowed
from zakros.store.store import Change

SITEMAP_CHANGES = 10_000  # a part covers this many numbers of the change log, so its address stays good
_FEED_ENTRIES = 30


async def sitemap(page: Page) -> web.Response:
    """The records' pages or, for a larger library, an index of parts that list them."""
    return await asyncio.to_thread(_sitemap, page, page.local_collections())


def _sitemap(page: Page, names: Sequence[str]) -> web.Response:
    store, part = page.service.store, page.request.query.get("part")
    if part is None and len(parts := _sitemap_parts(page, names)) > 1:
        return _xml(page, "sitemap.xml", "application/xml", parts=parts)
    if part is not None and not (part.isdecimal() and len(part) < 10):
        raise PageError(404)
    after = (int(part) if part else next(iter(parts), 0)) * SITEMAP_CHANGES
    changes = store.changes(names, after, after + SITEMAP_CHANGES, SITEMAP_CHANGES)
    pages = [(_address(page, change), _stamp(change.time)) for change in changes if not change.record.withdrawn]
    return _xml(page, "sitemap.xml", "application/xml", pages=pages)


def _sitemap_parts(page: Page, names: Sequence[str]) -> list[int]:
    parts: list[int] = []
    while found := page.service.store.changes(names, (parts[-1] + 1) * SITEMAP_CHANGES if parts else 0, limit=1):
        parts.append((found[0].seq - 1) // SITEMAP_CHANGES)
    return parts


async def robots(page: Page) -> web.Response:
    """Facets combine without end, so crawlers are sent to the sitemap instead."""
    barred = "".join(
        f"Disallow: {page.link(path)}\n"
        for path in ("/search", "/browse", "/suggest", "/marked", "/deposit", "/review", "/sign-in")
    )
    return page.respond(f"User-agent: *\n{barred}Sitemap: {page.url('/sitemap.xml')}\n", "text/plain")


async def feed(page: Page) -> web.Response:
    chosen = chosen_collections(page)
    changes = await asyncio.to_thread(page.service.store.newest, page.local_collections(chosen), _FEED_ENTRIES)
    public = (one._replace(record=public_view(one.record, page.config.collections[one.collection])) for one in changes)
    return atom_feed(page, [one for one in public if not one.record.withdrawn], page.url("/feed", collection=chosen))


def atom_feed(page: Page, changes: Sequence[Change], address: str, **context: object) -> web.Response:
    """Of records as the public may see them."""
    entries = [
        {
            "address": _address(page, change),
            "updated": _stamp(change.time),
            "collection": change.collection,
            "title": page.pick(title_of(change.record)),
            "authors": [page.pick(name).text for name in creators(change.record)],
            "summary": page.pick(first_value(change.record, "abstract")),
        }
        for change in changes
    ]
    updated = _stamp(max((change.time for change in changes), default=0))
    return _xml(page, "feed.xml", "application/atom+xml", entries=entries, updated=updated, address=address, **context)


async def opensearch(page: Page) -> web.Response:
    return _xml(page, "opensearch.xml", "application/opensearchdescription+xml")


def _address(page: Page, change: Change) -> str:
    return page.url(record_path(change.collection, change.record.id))


def _stamp(seconds: int) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _xml(page: Page, template: str, media_type: str, **context: object) -> web.Response:
    return page.respond(allowed(page.fill(template, **context)), media_type)
