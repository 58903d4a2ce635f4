"""The filters in a search's address, and the queries that they stand for.

A filter is a parameter's name and its value. `filter.FIELD` keeps the records that have the value, `not.FIELD` leaves
them out, and of the values of `any.FIELD` one is enough. The usual facets also go by their bare names.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from zakros.analysis.words import closed, key_of, term_of
from zakros.gateway.results.typed_years import TypedYears, typed_years
from zakros.gateway.site.failures import PageError
from zakros.model.facets import ONLINE, TYPE, YEAR, YES, facet_point
from zakros.model.fields import FieldInfo
from zakros.model.metadata.resource_types import resource_types, type_code
from zakros.model.query import AndNot, Clause, Everything, Match, Query, Years, any_of, literal
from zakros.model.refusal import N_

Pair = tuple[str, str]
Pairs = tuple[Pair, ...]

ALL, ANY, NOT = "filter", "any", "not"
FILTERS = {
    "author": N_("Author"),
    "subject": N_("Subject"),
    "title": N_("Title"),
    "language": N_("Language"),
    YEAR: N_("Year"),
    "from": N_("From year"),
    "to": N_("To year"),
    TYPE: N_("Type"),
    ONLINE: N_("Access"),
    "library": N_("Library"),
}
YEAR_BOUNDS = ("from", "to")
_SAYS_ONLINE = {YES: True, "true": True, "yes": True, "on": True, "0": False, "false": False, "no": False}


class Filter(NamedTuple):
    how: str  # ALL, ANY or NOT
    facet: str
    value: str

    @classmethod
    def of(cls, pair: Pair) -> "Filter":
        how, dot, facet = pair[0].partition(".")
        return cls(how, facet, pair[1]) if dot else cls(ALL, how, pair[1])

    @property
    def pair(self) -> Pair:
        return filter_key(self.how, self.facet), self.value


class BadFilter(PageError):
    def __init__(self, pair: Pair, message: str, detail: str = "") -> None:
        super().__init__(400, message, detail or pair[1][:40])
        self.pair = pair


def is_filter(key: str) -> bool:
    how, _, facet = key.partition(".")
    return key in FILTERS or (how in (ALL, ANY, NOT) and bool(facet))


def filter_key(how: str, facet: str) -> str:
    return facet if how == ALL and facet in FILTERS else f"{how}.{facet}"


def read_filters(given: Iterable[Pair]) -> Pairs:
    """Each once, and written in one way. A first year that is after the last changes places with it."""
    filters = dict.fromkeys(_tidied(Filter.of((key.lower(), value))).pair for key, value in given if is_filter(key))
    bounds = {key: value for key, value in filters if key in YEAR_BOUNDS}
    first, last = (typed_years(bounds[key]) if key in bounds else None for key in YEAR_BOUNDS)
    if first and last and first.first and last.last and first.first > last.last:
        return tuple(({"from": "to", "to": "from"}.get(key, key), value) for key, value in filters)
    return tuple(filters)


def _tidied(one: Filter) -> Filter:
    if one.facet == TYPE:
        return one._replace(value=type_code(one.value) or one.value)
    if one.facet == ONLINE and (says := _SAYS_ONLINE.get(one.value.lower())) is not None:
        return Filter(one.how if says else ALL if one.how == NOT else NOT, ONLINE, YES)
    return one


def filter_queries(filters: Pairs, field_of: Callable[[str], FieldInfo | None]) -> list[Query]:
    """A hit matches them all. `field_of` gives None for an access point that no searched record can have."""

    def query(one: Filter) -> Query:
        field = field_of("date" if one.facet in YEAR_BOUNDS else facet_point(one.facet))
        return _having(one, field) if field else any_of([])

    queries: list[Query] = []
    alternatives: dict[str, list[Query]] = defaultdict(list)
    unwanted: list[Query] = []
    bounds: list[Years] = []
    for one in map(Filter.of, filters):
        found = query(one)
        if one.how == ALL and one.facet in YEAR_BOUNDS and isinstance(found, Years):
            bounds.append(found)
        else:
            (unwanted if one.how == NOT else alternatives[one.facet] if one.how == ANY else queries).append(found)
    if bounds:  # as one range, or a record of 1980 and 2000 would pass for one of the 1990s
        first = max((bound.first for bound in bounds if bound.first is not None), default=None)
        last = min((bound.last for bound in bounds if bound.last is not None), default=None)
        queries.append(Years("date", first, last))
    queries += map(any_of, alternatives.values())
    return [*queries, AndNot(Everything(), any_of(unwanted))] if unwanted else queries


def _having(one: Filter, field: FieldInfo) -> Query:
    if field.kind == "date":
        first, last, _ = _years(one)
        return Years(field.name, None if one.facet == "to" else first, None if one.facet == "from" else last)
    if one.facet == TYPE and one.value not in resource_types():
        raise BadFilter(one.pair, N_("There is no such type."), f"type={'|'.join(resource_types())}")
    if one.facet == ONLINE and one.value != YES:
        raise BadFilter(one.pair, N_("This request cannot be answered."), "online=1|0")
    value = literal(one.value)
    if field.kind == "text" and closed(value) != value:
        value = term_of(key_of(value))  # "Ground-water" was counted without the records that have "Groundwater"
    return Clause(field.name, value, Match.ALL if field.kind == "language" else Match.EXACT)


def _years(one: Filter) -> TypedYears:
    years = typed_years(one.value)
    if not (years and years.whole) or {"from": years.first, "to": years.last}.get(one.facet, 0) is None:
        raise BadFilter(one.pair, N_("A year is a number, such as 1990."))
    return years
