"""`/search?format=atom`: a search as a feed."""

import time
from dataclasses import replace

from aiohttp import web

from zakros.gateway.home.discovery import atom_feed
from zakros.gateway.results.downloads import incompleteness
from zakros.gateway.results.facets import constraints
from zakros.gateway.results.request import read_asked
from zakros.gateway.results.running import PAGE_SIZE, find, page_number
from zakros.gateway.site.page import Page
from zakros.model.record import Record
from zakros.store.store import Change

_DAY_SECONDS = 24 * 3600


async def search_feed(page: Page) -> web.Response:
    """Unless a `sort` is asked for, the records that were added or changed last come first, as a subscriber needs."""
    asked, number = read_asked(page), page_number(page)
    results, start = (await find(page, replace(asked, grouped=False))).results, (number - 1) * PAGE_SIZE
    hits = await (results.fetch if asked.sort else results.latest)(start, PAGE_SIZE)
    today = int(time.time()) // _DAY_SECONDS * _DAY_SECONDS  # another server does not say when its records changed

    def changed(collection: str, record: Record) -> Change:
        stored = page.service.store.latest(collection, record.id)
        return Change(0, collection, stored.time if stored else today, record)

    address = f"{page.base_url}{asked.path}"
    named = (f"{one.label}: {'−' * one.excludes}{one.text.text}" for one in constraints(page, asked))
    return atom_feed(
        page,
        [changed(collection, record) for collection, record in hits if isinstance(record, Record)],
        f"{address}&format=atom",
        title=" · ".join(filter(None, (asked.words, *named))),
        alternate=address,
        following=f"{address}&format=atom&page={number + 1}" if start + PAGE_SIZE < results.count else None,
        results={"totalResults": results.count, "startIndex": start + 1, "itemsPerPage": PAGE_SIZE},
        warning=incompleteness(page, results.failures, hits),
    )
