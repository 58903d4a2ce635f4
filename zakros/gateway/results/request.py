"""A search as its address states it, and the query that it stands for."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from zakros.gateway.results.simple_query import parse_words
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.dates import year_of
from zakros.model.fields import FieldInfo, default_field
from zakros.model.query import ANYTHING, FULLTEXT, Clause, Everything, Match, Query, Years, all_of, any_of, literal
from zakros.model.refusal import N_
from zakros.model.results import SortKey

FIELD_PREFIX = "f."
FILTERS = {
    "author": N_("Author"),
    "subject": N_("Subject"),
    "title": N_("Title"),
    "language": N_("Language"),
    "year": N_("Year"),
    "from": N_("From year"),
    "to": N_("To year"),
}
_YEAR_RANGE = re.compile(r"(\d{1,4})?\s*(?:[-‐–—/]|\.\.+)\s*(\d{1,4})?")

Pairs = tuple[tuple[str, str], ...]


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
    filters: Pairs = ()  # a key of FILTERS and its value
    sort: str = ""
    concept: str = ""  # the URI of one that the records have as a subject
    expand: str = ""  # "off", or how far the thesaurus widens the search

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
            ("sort", self.sort),
        )

    def link(self, page: Page, /, **more: object) -> str:
        """The address of its results. With nothing asked, `*` keeps it from being the form's."""
        narrowed = self.words or self.fielded or self.collections or self.filters or self.concept
        return page.link("/search", self.parameters(), q=None if narrowed else "*", **more)

    def typed_query(self, page: Page) -> Query:
        """What the reader typed, without the filters: this is what is highlighted."""
        inputs = [_fielded_query(access_point(page, name), typed) for name, typed in self.fielded]
        parts = [any_of(inputs)] if self.any_field and inputs else inputs
        return _together([parse_words(self.words, stem=True), *parts])

    def filtered(self, query: Query) -> Query:
        return _together([query, *(_filter_query(name, value) for name, value in self.filters)])


def read_asked(page: Page) -> SearchRequest:
    given = page.request.query
    filled = dict.fromkeys((key, value.strip()) for key, value in given.items() if value.strip())
    return SearchRequest(
        given.get("q", "").strip(),
        tuple((key.removeprefix(FIELD_PREFIX).lower(), text) for key, text in filled if key.startswith(FIELD_PREFIX)),
        given.get("match") == "any",
        chosen_collections(page),
        tuple(pair for pair in filled if pair[0] in FILTERS),
        sort if (sort := given.get("sort", "")) in ORDERS else "",
        given.get("concept", "").encode(errors="replace").decode(),
        expand if (expand := given.get("expand", "")) in ("off", "narrower", "broader", "related") else "",
    )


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
    if field.kind == "date" and (years := _years(typed)):
        return Years(field.name, *years)
    return parse_words(typed, field.name)


def _years(typed: str) -> tuple[int | None, int | None] | None:
    """`1999`, `March 1999`, `1990-2000`, `1990-` or `-2000`."""
    if typed.isdecimal() and len(typed) <= 4:
        return int(typed), int(typed)
    if (span := _YEAR_RANGE.fullmatch(typed)) and any(span.groups()):
        first, last = (int(end) if end else None for end in span.groups())
        if first is None or last is None or first <= last:
            return first, last
        if len(span[1]) == len(span[2]):
            return last, first
    # `1999-03` is a month, and `1999 OR 2003` is left to the word parser.
    year = year_of(typed) if len(re.findall(r"\d{4}", typed)) == 1 else None
    return (year, year) if year else None


def _filter_query(name: str, value: str) -> Query:
    if name == "language":
        return Clause(name, literal(value))
    if name not in ("year", "from", "to"):
        return Clause(name, literal(value), Match.EXACT)
    if not (value.isdecimal() and len(value) <= 4):
        raise PageError(400, N_("A year is a number, such as 1990."), value[:40])
    return Years("date", None if name == "to" else int(value), None if name == "from" else int(value))
