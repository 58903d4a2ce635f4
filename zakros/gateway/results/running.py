"""Runs the search that an address states, for a page of results or for any other view of them."""

from dataclasses import replace
from typing import NamedTuple

from zakros.gateway.results.request import ORDERS, SearchRequest
from zakros.gateway.results.widening import Widening, widen
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import Edition, Failure
from zakros.model.source import Search
from zakros.search.merged_results import MergedResults
from zakros.search.merged_source import MergedSource
from zakros.server.http_note import note_of

PAGE_SIZE = 20
PATIENCE_SECONDS = 2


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


class Found(NamedTuple):
    results: MergedResults  # as they are listed
    ungrouped: MergedResults
    paging: Paging  # past the end, it is at the last page
    search: Search
    widening: Widening


def page_number(page: Page) -> int:
    number = page.request.query.get("page", "")
    return max(1, int(number)) if number.isdecimal() and len(number) < 10 else 1


def _patience(page: Page, asked: SearchRequest) -> float | None:
    """A page goes out without the slow servers' hits, if there are others to show. A file or a program wants all."""
    given = page.request.query
    waits = "format" in given or given.get("wait") == "1" or len(asked.collections or page.collections) < 2
    return None if waits else PATIENCE_SECONDS


async def find(page: Page, asked: SearchRequest, number: int = 0) -> Found:
    """For the page of this `number`, if any.

    Each next page sees the index as the first did, so that a load neither repeats nor skips a record.
    """
    source = page.service.directory.open(asked.collections, page.reader)
    widening = await widen(page, asked)
    query, order = asked.filtered(page, widening.query), ORDERS[asked.sort].keys
    search = Search(
        query,
        ranked=True,
        sort=order,
        language=page.lang,
        in_documents=asked.in_documents,
        as_typed=asked.exact,
        by_reader=True,
        patience=_patience(page, asked),
    )
    run = (page.request.remote, page.reader.name, page.lang, asked)
    as_of = page.service.pins.recall((run, number)) if number else None
    assert isinstance(source, MergedSource)
    results = ungrouped = await source.search(replace(search, as_of=as_of))
    if "format" in page.request.query:  # a page has a notice of its own for these
        unable = Diagnostic("unsupported-index", "it cannot apply every filter")
        results.failures += (Failure(name, unable) for name in asked.unable_to_filter(page))
    if asked.grouped and len(results.parts) > 1 and len((indexed := source.indexed()).keys() & results.parts) > 1:
        from zakros.search.editions import by_edition

        results = await by_edition(results, indexed, as_of)
    if page.request.path == "/search" and note_of(page.request).hits is None:  # a page may go on to other searches
        note_of(page.request).hits = results.count
    last = max(1, -(-results.count // PAGE_SIZE))
    if as_of and number < last:
        page.service.pins.remember((run, number + 1), as_of)
    return Found(results, ungrouped, Paging(min(number or 1, last), last), search, widening)


async def editions_on_page(page: Page, asked: SearchRequest, results: MergedResults, start: int) -> list[Edition]:
    """Only a page of another server's hits is at hand, so those are grouped here, and the count includes them all."""
    editions = await results.editions(start, PAGE_SIZE)
    remote = [one.hit.collection in results.queries for one in editions]
    if asked.grouped and any(remote) and len(results.parts) > 1:
        from zakros.search.editions import with_remote_hits

        return with_remote_hits(editions, remote)
    return editions
