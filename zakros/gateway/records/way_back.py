"""The way from a record back to the results that led to it, and to the hits before and after it.

A hit's link carries its search and its position, so this needs no session and is right in every tab.
"""

from typing import NamedTuple
from urllib.parse import parse_qsl

from zakros.gateway.results.request import read_asked
from zakros.gateway.results.running import PAGE_SIZE, find
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.record import Record
from zakros.model.results import Hit, ResultSet


class WayBack(NamedTuple):
    results: str  # the address of the page that lists the record
    position: int = 0  # from 1; 0 where the record is no longer found near its place
    hits: int = 0
    earlier: str | None = None
    later: str | None = None


async def way_back(page: Page, collection: str, record: Record) -> WayBack | None:
    """It is an extra: if the search fails now, the record is shown all the same."""
    search, at = page.request.query.get("search", ""), page.request.query.get("at", "")
    if not (search and at.isdecimal() and len(at) < 10):
        return None
    try:
        asked = read_asked(page, parse_qsl(search))
    except (Diagnostic, PageError):
        return None

    def results_link(position: int) -> str:
        number = (position - 1) // PAGE_SIZE + 1
        return f"{asked.link(page, page=number if number > 1 else None)}#hit-{position}"

    try:
        results = (await find(page, asked)).results
        position, near = await _near(results, int(at), collection, record.id)
    except (Diagnostic, PageError):
        position = 0
    if not position:
        return WayBack(results_link(int(at)))

    def first_link(positions: range) -> str | None:
        for other in positions:
            if other in near and isinstance(found := near[other].record, Record):
                return page.record_link(near[other].collection, found.id, search=search, at=other)
        return None

    earlier, later = range(position - 1, min(near) - 1, -1), range(position + 1, max(near) + 1)
    return WayBack(results_link(position), position, results.count, first_link(earlier), first_link(later))


async def _near(results: ResultSet, at: int, collection: str, record_id: str) -> tuple[int, dict[int, Hit]]:
    """The record's position, and the hits around it by theirs. A load may have moved it since the list was shown."""
    for reach in (2, PAGE_SIZE):
        start = max(0, at - 1 - reach)
        near = dict(enumerate(await results.fetch(start, at + reach - start), start + 1))
        for position, (name, record) in near.items():
            if (
                name == collection
                and isinstance(record, Record)
                and record.id == record_id
                and abs(position - at) < reach
            ):
                return position, near
    return 0, {}
