"""`/search`: the form, a page of results, or the results as a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from aiohttp import web

from zakros.gateway.results import downloads
from zakros.gateway.results.entries import entries_for
from zakros.gateway.results.facet_page import facet_page
from zakros.gateway.results.facets import constraints, facets_for
from zakros.gateway.results.filters import BadFilter, is_filter
from zakros.gateway.results.forgiving import notice_for
from zakros.gateway.results.passages import passages_for
from zakros.gateway.results.request import FIELD_PREFIX, ORDERS, SearchRequest, read_asked
from zakros.gateway.results.running import Found, editions_on_page, find, page_number
from zakros.gateway.results.search_form import change_link, fielded_form
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import Heading
from zakros.model.source import Search
from zakros.search.forgiving.ladder import reading_of
from zakros.search.merged_source import NoneAnswered
from zakros.search.remote.availability import STILL_SEARCHING


def asks_for_results(page: Page) -> bool:
    return any(
        key in ("q", "collection", "concept", "format", "facet") or key.startswith(FIELD_PREFIX) or is_filter(key)
        for key in page.request.query
    )


async def search(page: Page) -> web.Response:
    given = page.request.query
    asked = read_asked(page)
    if "show" in given or not asks_for_results(page):
        return fielded_form(page, asked)
    try:
        if "format" in given:
            found = await find(page, replace(asked, grouped=False))
            return await downloads.list_download(page, found.results, given["format"])
        return await (facet_page(page, asked) if "facet" in given else _results_page(page, asked))
    except BadFilter as error:
        return page.render("bad_filter.html", status=error.status, error=error, asked=asked.without(error.pair))
    except Diagnostic as failure:
        causes = [why for _, why in failure.failures] if isinstance(failure, NoneAnswered) else [failure]
        if given.get("wait") == "1" or all(why.kind != STILL_SEARCHING for why in causes):
            raise
        return page.redirect(page.here(wait=1))  # there is nothing to show meanwhile


async def _results_page(page: Page, asked: SearchRequest) -> web.Response:
    found = await find(page, asked, page_number(page))
    context = await (_listing(page, asked, found) if found.results.count else _ways_out(page, asked, found))
    return page.render(
        "results.html",
        asked=asked,
        widening=found.widening,
        results=found.results,
        constraints=constraints(page, asked),
        change_link=change_link(page, asked),
        replace=replace,
        **notice_for(page, asked, found.ungrouped),
        **context,
    )


async def _listing(page: Page, asked: SearchRequest, found: Found) -> dict[str, Any]:
    results, paging, typed = found.results, found.paging, reading_of(found.ungrouped).query or found.widening.query
    editions = await editions_on_page(page, asked, results, paging.start)
    several = len(asked.collections or page.collections) > 1
    return {
        "entries": entries_for(page, editions, typed, paging.start + 1, asked),
        "passages": await passages_for(page, editions, typed, paging.start + 1, asked.text_words),
        "facets": await facets_for(page, asked, results, several),
        "names_sources": several or any(one.remote for one in page.collections.values()),
        "records": found.ungrouped.count,
        "paging": paging,
        "orders": ORDERS,
        "downloads": downloads.FOR_LISTS,
    }


async def _ways_out(page: Page, asked: SearchRequest, found: Found) -> dict[str, Any]:
    """What to offer for no hits. These are extras: no other server is asked, and their failure is not the page's."""
    ways: dict[str, Any] = {}
    try:
        searched = page.local_collections(asked.collections)
        if others := [name for name in page.local_collections() if name not in searched]:
            ways["elsewhere"] = await _hits_by_collection(page, others, found.search)
        if asked.filters and searched and (asked.words or asked.fielded):
            ways["unfiltered"] = (await find(page, replace(asked, filters=(), collections=searched))).results.count
    except Diagnostic:
        pass
    return ways


async def _hits_by_collection(page: Page, names: Sequence[str], wanted: Search) -> list[Heading]:
    results = await page.service.directory.open(names, page.reader).search(
        Search(wanted.query, in_documents=wanted.in_documents, as_typed=wanted.as_typed)
    )
    if not results.count:
        return []
    return (await results.facets(["collection"], len(names))).get("collection", [])
