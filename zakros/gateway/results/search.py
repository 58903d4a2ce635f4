"""`/search`: the form, a page of results, or the results as a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from aiohttp import web

from zakros.gateway.results import downloads
from zakros.gateway.results.entries import entries_for
from zakros.gateway.results.facets import constraints, facets_for
from zakros.gateway.results.passages import passages_for
from zakros.gateway.results.request import FIELD_PREFIX, FILTERS, ORDERS, SearchRequest, read_asked
from zakros.gateway.results.search_form import change_link, fielded_form
from zakros.gateway.results.widening import widen
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Query
from zakros.model.results import Heading, ResultSet
from zakros.model.source import Search, Source
from zakros.search.spelling import closer_spelling

PAGE_SIZE = 20


class Paging(NamedTuple):
    number: int
    last: int

    @property
    def start(self) -> int:
        return (self.number - 1) * PAGE_SIZE

    @property
    def offered(self) -> list[int]:
        near = range(max(1, self.number - 2), min(self.last, self.number + 2) + 1)
        return sorted({1, *near, self.last})


def asks_for_results(page: Page) -> bool:
    return any(
        key in ("q", "collection", "concept", *FILTERS) or key.startswith(FIELD_PREFIX) for key in page.request.query
    )


async def search(page: Page) -> web.Response:
    given = page.request.query
    asked = read_asked(page)
    if "show" in given or not asks_for_results(page):
        return fielded_form(page, asked)
    source = page.service.directory.open(asked.collections, page.reader)
    widening = await widen(page, asked)
    typed = widening.query
    order = ORDERS[asked.sort].keys
    wanted = Search(asked.filtered(typed), ranked=True, sort=order, language=page.lang, in_documents=asked.in_documents)
    if "format" in given:
        return await downloads.list_download(page, await source.search(wanted), given["format"])
    results, paging = await _search_for_page(page, asked, source, wanted)
    if results.count:
        context = await _listing(page, asked, typed, results, paging)
    else:
        context = await _ways_out(page, asked, wanted)
    return page.render(
        "results.html",
        asked=asked,
        widening=widening,
        results=results,
        constraints=constraints(page, asked),
        change_link=change_link(page, asked),
        replace=replace,
        **context,
    )


async def _search_for_page(
    page: Page, asked: SearchRequest, source: Source, wanted: Search
) -> tuple[ResultSet, Paging]:
    """Each next page sees the index as the first did, so that a load neither repeats nor skips a record."""
    number = page.request.query.get("page", "")
    asked_page = max(1, int(number)) if number.isdecimal() and len(number) < 10 else 1
    run = (page.request.remote, page.reader.name, page.lang, asked)
    as_of = page.service.pins.recall((run, asked_page))
    results = await source.search(replace(wanted, as_of=as_of))
    last = max(1, -(-results.count // PAGE_SIZE))
    if asked_page < last:
        page.service.pins.remember((run, asked_page + 1), as_of)
    return results, Paging(min(asked_page, last), last)


async def _listing(
    page: Page, asked: SearchRequest, typed: Query, results: ResultSet, paging: Paging
) -> dict[str, Any]:
    hits = await results.fetch(paging.start, PAGE_SIZE)
    several = len(asked.collections or page.collections) > 1
    return {
        "entries": entries_for(page, hits, typed, paging.start + 1),
        "passages": await passages_for(page, hits, typed, paging.start + 1, asked.text_words),
        "facets": await facets_for(page, asked, results, several),
        "names_sources": several or any(one.remote for one in page.collections.values()),
        "paging": paging,
        "orders": ORDERS,
        "downloads": downloads.FOR_LISTS,
    }


async def _ways_out(page: Page, asked: SearchRequest, wanted: Search) -> dict[str, Any]:
    """What to offer for no hits. These are extras: no other server is asked, and their failure is not the page's."""
    ways: dict[str, Any] = {}
    try:
        searched = page.local_collections(asked.collections)
        if asked.words and searched:
            ways["spelling"] = await closer_spelling(page.service.directory.open(searched, page.reader), asked.words)
        if others := [name for name in page.local_collections() if name not in searched]:
            ways["elsewhere"] = await _hits_by_collection(page, others, wanted)
    except Diagnostic:
        pass
    return ways


async def _hits_by_collection(page: Page, names: Sequence[str], wanted: Search) -> list[Heading]:
    results = await page.service.directory.open(names, page.reader).search(
        Search(wanted.query, in_documents=wanted.in_documents)
    )
    if not results.count:
        return []
    return (await results.facets(["collection"], len(names))).get("collection", [])
