"""A search as its address states it, and the query that it stands for."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlencode

from zakros.gateway.results.filters import ALL, ANY, NOT, YEAR_BOUNDS, Filter, Pair, Pairs, filter_queries, read_filters
from zakros.gateway.results.simple_query import parse_words
from zakros.gateway.results.typed_years import TypedYears, typed_years
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.facets import COLLECTION, YEAR, facet_point
from zakros.model.fields import SHELF_FIELDS, FieldInfo, default_field
from zakros.model.query import (
    ANYTHING,
    FULLTEXT,
    MASK_MANY,
    RECORD_ID,
    Clause,
    Everything,
    Query,
    Years,
    all_of,
    any_of,
    literal,
)
from zakros.model.refusal import N_
from zakros.model.results import SortKey

FIELD_PREFIX = "f."
LONGEST_INPUT = 2000  # characters; the message that refuses more names the number too
_YEARS_AS_WORDS = re.compile(r"\d{4}(?: (?:OR|AND|NOT) \d{4})+")


class Order(NamedTuple):
    label: str
    keys: tuple[SortKey, ...]


ORDERS = {
    "": Order(N_("Relevance"), ()),
    "newest": Order(N_("Newest"), (SortKey("date", descending=True),)),
    "oldest": Order(N_("Oldest"), (SortKey("date"),)),
    "title": Order(N_("Title"), (SortKey("title"),)),
    "author": Order(N_("Author"), (SortKey("author"),)),
}


@dataclass(frozen=True)
class SearchRequest:
    words: str = ""
    fielded: Pairs = ()  # field name and what was typed for it
    any_field: bool = False  # one of the fielded inputs is enough
    collections: tuple[str, ...] = ()  # none is all
    filters: Pairs = ()  # see `filters`
    sort: str = ""
    concept: str = ""  # the URI of one that the records have as a subject
    expand: str = ""  # "off", or how far the thesaurus widens the search
    exact: bool = False  # no slip is forgiven and no word left out
    grouped: bool = True  # an edition that several collections have is one hit

    @property
    def in_documents(self) -> bool:
        """The box covers the full text too. The form's `anything` does not."""
        return bool(self.words) and ANYTHING not in dict(self.fielded)

    @property
    def text_words(self) -> str:
        """What was typed to be found in the full text."""
        in_field = (typed for name, typed in self.fielded if name == FULLTEXT)
        return " ".join((self.words if self.in_documents else "", *in_field)).strip()

    def parameters(self) -> Pairs:
        return (
            ("q", self.words),
            *((FIELD_PREFIX + name, typed) for name, typed in self.fielded),
            ("match", "any" if self.any_field else ""),
            *(("collection", name) for name in self.collections),
            *self.filters,
            ("concept", self.concept),
            ("expand", self.expand),
            ("exact", "1" if self.exact else ""),
            ("group", "" if self.grouped else "0"),
            ("sort", self.sort),
        )

    @cached_property
    def query_string(self) -> str:
        """With nothing asked, `*` keeps it from being the form's."""
        narrowed = self.words or self.fielded or self.collections or self.filters or self.concept
        given = [pair for pair in self.parameters() if pair[1]]
        return urlencode(given if narrowed else [*given, ("q", "*")], errors="replace")

    @property
    def path(self) -> str:
        return f"/search?{self.query_string}"

    def link(self, page: Page, /, **more: object) -> str:
        """The address of its results."""
        given = {key: value for key, value in more.items() if value not in (None, "")}
        return page.prefix + self.path + (f"&{urlencode(given)}" if given else "")

    def typed_query(self, page: Page) -> Query:
        """What the reader typed, without the filters: this is what is highlighted."""
        if max(map(len, (self.words, *(typed for _, typed in self.fielded)))) > LONGEST_INPUT:
            raise PageError(400, N_("A search can be at most 2,000 characters long. Leave out a part of the text."))
        inputs = [_fielded_query(access_point(page, name), typed) for name, typed in self.fielded]
        parts = [any_of(inputs)] if self.any_field and inputs else inputs
        return _together([parse_words(self.words, stem=True, fuzzy=True), *parts])

    def filtered(self, page: Page, query: Query) -> Query:
        def field_of(point: str) -> FieldInfo | None:
            # A filter may outlive the choice of the only collection that has its field.
            is_elsewhere = not _have(page, self.collections, point) and _have(page, (), point)
            return None if is_elsewhere else access_point(page, point)

        return _together([query, *filter_queries(self.filters, field_of)])

    def without(self, *filters: Pair) -> "SearchRequest":
        return replace(self, filters=tuple(pair for pair in self.filters if pair not in filters))

    def unread_dates(self, page: Page) -> list[tuple[str, TypedYears | None]]:
        """What was typed for a date and not wholly understood, each with the years that were made out in it."""
        dates = (typed for name, typed in self.fielded if access_point(page, name).kind == "date")
        read = ((typed, typed_years(typed)) for typed in dates if not _YEARS_AS_WORDS.fullmatch(typed))
        return [(typed, years) for typed, years in read if not (years and years.whole)]

    def unable_to_filter(self, page: Page) -> list[str]:
        """The searched collections on other servers that lack a field which is filtered by."""
        facets = (Filter.of(pair).facet for pair in self.filters)
        points = {facet_point(YEAR if facet in YEAR_BOUNDS else facet) for facet in facets}
        searched = (page.collections[name] for name in self.collections or page.collections) if points else ()
        return [one.name for one in searched if one.remote and not points <= one.points.keys()]


def read_asked(page: Page, pairs: Iterable[Pair] | None = None) -> SearchRequest:
    """From these parameters, or else from the request's own."""
    pairs = list(page.request.query.items() if pairs is None else pairs)
    given = dict(reversed(pairs))
    filled = dict.fromkeys((key, value.strip()) for key, value in pairs if value.strip())
    by_collection = {pair: one for pair in filled if (one := Filter.of(pair)).facet == COLLECTION and one.how != "f"}
    return SearchRequest(
        given.get("q", "").strip(),
        tuple((key.removeprefix(FIELD_PREFIX).lower(), text) for key, text in filled if key.startswith(FIELD_PREFIX)),
        given.get("match") == "any",
        _collections(page, by_collection.values()),
        read_filters(pair for pair in filled if pair not in by_collection),
        sort if (sort := given.get("sort", "")) in ORDERS else "",
        given.get("concept", "").encode(errors="replace").decode(),
        expand if (expand := given.get("expand", "")) in ("off", "narrower", "broader", "related") else "",
        exact=given.get("exact", "") not in ("", "0"),
        grouped=given.get("group") != "0",
    )


def _collections(page: Page, filters: Collection[Filter]) -> tuple[str, ...]:
    """Leaving some out is choosing the rest."""
    chosen = dict.fromkeys(page.collection_named(one.value) for one in filters if one.how in (ALL, ANY))
    if not (unwanted := {page.collection_named(one.value) for one in filters if one.how == NOT}):
        return tuple(chosen)
    if not (rest := tuple(name for name in chosen or page.collections if name not in unwanted)):
        raise PageError(400, N_("Every collection is left out."))
    return rest


def _have(page: Page, collections: Sequence[str], point: str) -> bool:
    return any(point in page.collections[name].points for name in collections or page.collections)


def chosen_collections(page: Page) -> tuple[str, ...]:
    names = page.request.query.getall("collection", ())
    return tuple(dict.fromkeys(page.collection_named(name) for name in names if name))


def access_point(page: Page, name: str) -> FieldInfo:
    """As the first chosen collection that has it describes it."""
    described = (page.collections[one] for one in (*chosen_collections(page), *page.collections))
    return next((one.points[name] for one in described if name in one.points), None) or default_field(name)


def _together(parts: list[Query]) -> Query:
    narrowing = [part for part in parts if not isinstance(part, Everything)]
    return all_of(narrowing) if narrowing else Everything()


def _fielded_query(field: FieldInfo, typed: str) -> Query:
    if field.kind == "date" and (years := typed_years(typed)):
        return Years(field.name, years.first, years.last)
    if field.name in SHELF_FIELDS:  # its parts are no words, and a hyphen or an OR in it is no operator
        number = literal(typed)
        return Clause(field.name, number.rstrip("*") + MASK_MANY * number.endswith("*"))
    is_text = field.kind == "text" and field.name != RECORD_ID
    return parse_words(typed, field.name, stem=is_text and field.name != "author", fuzzy=is_text)
