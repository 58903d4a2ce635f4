"""The links that narrow a search, and those that widen it again."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote_plus

from zakros.analysis.words import key_of
from zakros.config.marc_rules import COPY_FIELDS
from zakros.gateway.results.filters import ALL, ANY, FILTERS, NOT, YEAR_BOUNDS, Filter, Pair, filter_key
from zakros.gateway.results.request import SearchRequest, access_point
from zakros.gateway.results.typed_years import TypedYears, typed_years, year_text
from zakros.gateway.site.heading_links import filed_form
from zakros.gateway.site.page import Page
from zakros.model.facets import COLLECTION, ONLINE, PERIODS, TYPE, YEAR, YES, facet_point
from zakros.model.metadata.resource_types import resource_types, type_label
from zakros.model.refusal import N_
from zakros.model.results import Heading, ResultSet
from zakros.model.text import Text
from zakros.thesaurus.tables import Concepts

VALUES = 15  # of each facet, for a program
_UNFOLDED = 6
_COLLECTION = N_("Collection")


class FacetValue(NamedTuple):
    value: str  # as a filter takes it
    text: Text
    records: int


class Choice(NamedTuple):
    text: Text
    records: int
    link: str | None  # None where it is chosen already
    without: str | None = None  # the address of the search with these records left out


class Bar(NamedTuple):
    years: TypedYears
    records: int
    height: int  # in hundredths of the highest
    link: str


class Facet(NamedTuple):
    name: str
    label: str
    choices: list[Choice]
    more: list[Choice]  # the less common ones; a library's own template may show them all
    page: str | None  # the address at which its values can be searched and combined
    bars: Sequence[Bar] = ()


class Constraint(NamedTuple):
    label: str
    text: Text
    without: str  # the address of the search without it
    excludes: bool = False


def offered_facets(page: Page, asked: SearchRequest) -> list[str]:
    """Those that the searched collections name and have a field for, after `collection`."""
    searched = [page.collections[name] for name in asked.collections or page.collections]
    named = dict.fromkeys(name for one in searched for name in one.facets if name != COLLECTION)
    return [COLLECTION, *(name for name in named if any(facet_point(name) in one.points for one in searched))]


async def counted_values(
    page: Page, results: ResultSet, names: Sequence[str], limit: int
) -> dict[str, list[FacetValue]]:
    counted = await results.facets([*map(facet_point, names)], limit, page.lang)
    return {name: facet_values(page, name, counted[facet_point(name)]) for name in names}


def facet_values(page: Page, name: str, headings: Sequence[Heading]) -> list[FacetValue]:
    """The commonest first."""
    values = []
    is_code = name in (COLLECTION, TYPE) or access_point(page, name).kind == "language"
    for heading in sorted(headings, key=lambda heading: (-heading.records, heading.term)):
        value = heading.term if is_code else _filed(heading.term, heading.display)
        text = _named(page, name, value) or Text(heading.display, heading.lang)
        values.append(FacetValue(value, text, heading.records))
    return values


@lru_cache(maxsize=4096)
def _filed(term: str, display: str) -> str:
    return filed_form(Heading(term, display, 0))


_in_address = lru_cache(maxsize=4096)(quote_plus)


async def facets_for(page: Page, asked: SearchRequest, results: ResultSet, with_collections: bool) -> list[Facet]:
    names = offered_facets(page, asked)[0 if with_collections else 1 :]
    # The built-in template draws the years as bars, and needs only to know whether a facet has more values.
    is_built_in = not (page.config.root / "templates/facets.html").exists()
    points = {name: PERIODS if name == YEAR and is_built_in else facet_point(name) for name in names}
    counted = await results.facets([*points.values()], _UNFOLDED + 1 if is_built_in else VALUES, page.lang)
    facets, base = [], asked.link(page)
    for name in (name for name in names if counted[points[name]]):
        label, own_page = facet_label(page, name), f"{base}&facet={_in_address(name)}"
        if points[name] == PERIODS:
            facets.append(Facet(name, label, [], [], own_page, _bars(page, asked, counted[PERIODS])))
            continue
        choices = _choices(page, asked, name, facet_values(page, name, counted[points[name]]), results.count)
        has_page = len(choices) > 1 or any(key == filter_key(ANY, name) for key, _ in asked.filters)
        facets.append(Facet(name, label, choices[:_UNFOLDED], choices[_UNFOLDED:], own_page if has_page else None))
    return facets


def facet_label(page: Page, name: str) -> str:
    if name == COLLECTION or name in FILTERS:
        return page.gettext(FILTERS.get(name, _COLLECTION))
    return page.pick(page.field_label(access_point(page, name))).text


def _choices(page: Page, asked: SearchRequest, name: str, values: list[FacetValue], hits: int) -> list[Choice]:
    # The collections chosen so far give way to the one clicked; any other filter is added.
    base, key = asked.link(page), filter_key(ALL, name)
    keep = (
        f"{replace(asked, collections=()).link(page)}&{name}=" if name == COLLECTION else f"{base}&{_in_address(key)}="
    )
    drop = f"{base}&{_in_address(filter_key(NOT, name))}="
    chosen = {key_of(value) for filtered, value in asked.filters if filtered == key}
    return [
        Choice(
            text,
            records,
            None if chosen and key_of(value) in chosen else keep + _in_address(value),
            drop + _in_address(value) if records < hits else None,
        )
        for value, text, records in values
    ]


def _bars(page: Page, asked: SearchRequest, periods: list[Heading]) -> list[Bar]:
    base = asked.without(*(pair for pair in asked.filters if pair[0] in YEAR_BOUNDS)).link(page)
    highest, bars = max(period.records for period in periods), []
    for period in periods:
        first, last = map(int, period.term.split("/"))
        since, until = _in_address(year_text(first)), _in_address(year_text(last))
        link = f"{base}&year={since}" if first == last else f"{base}&from={since}&to={until}"
        height = period.records and max(3, round(100 * period.records / highest))
        bars.append(Bar(TypedYears(first, last), period.records, height, link))
    return bars


def _named(page: Page, name: str, value: str) -> Text | None:
    """A value that is a code, by its name in the reader's language."""
    if name == COLLECTION:
        return page.pick(page.collection_label(value))
    if name == TYPE and value in resource_types():
        return page.pick(type_label(value))
    if name == ONLINE and value == YES:
        return Text(page.gettext("Online"), page.interface_lang)
    if name in COPY_FIELDS:
        return next(filter(None, (page.code_label(collection, name, value) for collection in page.collections)), None)
    if len(value) <= 3 and value.isascii() and value.isalpha() and access_point(page, name).kind == "language":
        return Text(page.language_name(value), page.interface_lang)
    return None


def constraints(page: Page, asked: SearchRequest) -> list[Constraint]:
    found = []
    for name, typed in asked.fielded:
        field = access_point(page, name)
        rest = replace(asked, fielded=tuple(other for other in asked.fielded if other != (name, typed)))
        text = _with_years(typed) if field.kind == "date" else typed
        found.append(Constraint(page.pick(page.field_label(field)).text, Text(text), rest.link(page)))
    if asked.concept:
        concept = Concepts(page.service.store).get(asked.concept)
        title = page.pick(concept.title) if concept else Text(asked.concept)
        found.append(Constraint(page.gettext(FILTERS["subject"]), title, replace(asked, concept="").link(page)))
    for name in asked.collections:
        rest = replace(asked, collections=tuple(other for other in asked.collections if other != name))
        found.append(Constraint(page.gettext(_COLLECTION), page.pick(page.collection_label(name)), rest.link(page)))
    return found + [_filter_constraint(page, asked, pairs) for pairs in _as_shown(asked)]


def _with_years(typed: str) -> str:
    """Tells how a date was read, where that is not plain."""
    years = typed_years(typed)
    return f"{typed} ({years})" if years and str(years) != typed.replace("-", "–") else typed


def _as_shown(asked: SearchRequest) -> list[list[Pair]]:
    """The filters one by one, but for the values of which one is enough."""
    groups: dict[object, list[Pair]] = {}
    for pair in asked.filters:
        groups.setdefault(pair[0] if Filter.of(pair).how == ANY else pair, []).append(pair)
    return list(groups.values())


def _filter_constraint(page: Page, asked: SearchRequest, pairs: list[Pair]) -> Constraint:
    how, name, _ = Filter.of(pairs[0])
    texts = [_named(page, name, value) or Text(value) for _, value in pairs]
    either = page.gettext("or")
    text = texts[0] if len(texts) == 1 else Text(f" {either} ".join(text.text for text in texts))
    return Constraint(facet_label(page, name), text, asked.without(*pairs).link(page), how == NOT)
