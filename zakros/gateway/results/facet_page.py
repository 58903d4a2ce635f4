"""`/search?facet=NAME`: all the values of one facet, to be searched, combined and left out."""

from dataclasses import replace
from typing import NamedTuple

from aiohttp import web

from zakros.analysis.words import key_of
from zakros.gateway.results.facets import FacetValue, constraints, facet_label, facet_values, offered_facets
from zakros.gateway.results.filters import ALL, ANY, NOT, filter_key
from zakros.gateway.results.request import SearchRequest, access_point, read_asked
from zakros.gateway.results.running import find, page_number
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.facets import COLLECTION, ONLINE, TYPE, facet_point
from zakros.model.refusal import N_
from zakros.model.results import Heading, ResultSet
from zakros.search.merged_results import MergedResults

VALUES_A_PAGE = 40
_LAST_PAGE = 50  # further values are reached by searching for them
_MOST_CODES = 1000


class Listed(NamedTuple):
    values: list[FacetValue]
    number: int
    has_more: bool


async def facet_page(page: Page, asked: SearchRequest) -> web.Response:
    given, name = page.request.query, asked_facet(page, asked)
    either = filter_key(ANY, name)
    ticked = list(asked.collections) if name == COLLECTION else [value for key, value in asked.filters if key == either]
    # The values are counted without those ticked, so that more can be.
    rest = replace(asked, collections=()) if name == COLLECTION else asked.without(*((either, one) for one in ticked))
    if (how := given.get("choose")) in (ANY, NOT):
        pairs = (*rest.parameters(), *((filter_key(how, name), value) for value in ticked))
        return page.redirect(read_asked(page, pairs).path)
    results = (await find(page, rest)).results
    listed = await listed_values(page, results, name)
    shown, ticked_keys = {key_of(one.value) for one in listed.values}, set(map(key_of, ticked))
    return page.render(
        "facet.html",
        asked=asked,
        rest=rest,
        name=name,
        label=facet_label(page, name),
        listed=listed,
        failures=results.failures,
        sought=given.get("find", ""),
        box_name=COLLECTION if name == COLLECTION else either,
        link_name=filter_key(ALL, name) if name != COLLECTION else name,
        is_ticked=lambda value: key_of(value) in ticked_keys,
        ticked_elsewhere=facet_values(page, name, [Heading(one, one, 0) for one in ticked if key_of(one) not in shown]),
        constraints=constraints(page, rest),
    )


def asked_facet(page: Page, asked: SearchRequest) -> str:
    name, offered = page.request.query.get("facet", "").lower(), offered_facets(page, asked)
    if name not in offered:
        raise PageError(400, N_("These results have no such facet."), f"facet={'|'.join(offered)}")
    return name


async def listed_values(page: Page, results: ResultSet, name: str) -> Listed:
    """The page that is asked for, of the values that have words beginning as those of `find` do."""
    sought, point = page.request.query.get("find", "")[:200], facet_point(name)
    number = min(page_number(page), _LAST_PAGE)
    start, end = (number - 1) * VALUES_A_PAGE, number * VALUES_A_PAGE
    if name in (COLLECTION, TYPE, ONLINE, "library") or access_point(page, name).kind == "language":
        # These are codes, and a reader searches for their names.
        values = facet_values(page, name, (await results.facets([point], _MOST_CODES, page.lang))[point])
        beginnings = [f" {word}" for word in key_of(sought).split()]
        values = [one for one in values if all(map(f" {key_of(one.text.text)}".__contains__, beginnings))]
        return Listed(values[start:end], number, len(values) > end)
    assert isinstance(results, MergedResults)
    # The page is cut out before its ties are put in order, or one would show twice and another never.
    headings = (await results.facets([point], end + 1, page.lang, sought))[point]
    return Listed(facet_values(page, name, headings[start:end]), number, len(headings) > end and number < _LAST_PAGE)
