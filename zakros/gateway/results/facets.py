"""The links that narrow a search, and those that widen it again."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote_plus

from zakros.analysis.words import key_of
from zakros.gateway.results.request import FILTERS, SearchRequest, access_point
from zakros.gateway.site.heading_links import filed_form
from zakros.gateway.site.page import Page
from zakros.model.dates import year_of
from zakros.model.refusal import N_
from zakros.model.results import Heading, ResultSet
from zakros.model.text import Text
from zakros.thesaurus.tables import Concepts

_VALUES = 15
_UNFOLDED = 6
_COLLECTION = N_("Collection")


class Choice(NamedTuple):
    text: Text
    records: int
    link: str | None  # None where it is chosen already


class Facet(NamedTuple):
    name: str
    label: str
    choices: list[Choice]
    more: list[Choice]  # the less common ones


class Constraint(NamedTuple):
    label: str
    text: Text
    without: str  # the address of the search without it


async def facets_for(page: Page, asked: SearchRequest, results: ResultSet, with_collections: bool) -> list[Facet]:
    names = [
        name
        for name in ("collection", "year", "author", "subject", "language")
        if with_collections or name != "collection"
    ]
    counted = await results.facets(names, _VALUES, page.lang)
    return [_facet(page, asked, name, counted[name]) for name in names if counted.get(name)]


def _facet(page: Page, asked: SearchRequest, name: str, headings: list[Heading]) -> Facet:
    ranked = sorted(headings, key=lambda heading: (-heading.records, heading.term))
    parts = [ranked[:_UNFOLDED], ranked[_UNFOLDED:]]
    if name == "year":
        parts = [sorted(part, key=lambda heading: -(year_of(heading.term) or 0)) for part in parts]
    commonest, others = (_choices(page, asked, name, part) for part in parts)
    return Facet(name, page.gettext(FILTERS.get(name, _COLLECTION)), commonest, others)


def _choices(page: Page, asked: SearchRequest, name: str, headings: list[Heading]) -> list[Choice]:
    # The collections chosen so far give way to the one clicked; any other filter is added.
    base = (replace(asked, collections=()) if name == "collection" else asked).link(page)
    chosen = {key_of(value) for filtered, value in asked.filters if filtered == name}
    choices = []
    for heading in headings:
        named = _named(page, name, heading.term)
        link = f"{base}&{name}={quote_plus(heading.term) if named else _in_address(heading.term, heading.display)}"
        text = named or Text(heading.display, heading.lang)
        choices.append(Choice(text, heading.records, None if chosen and key_of(heading.term) in chosen else link))
    return choices


@lru_cache(maxsize=4096)
def _in_address(term: str, display: str) -> str:
    return quote_plus(filed_form(Heading(term, display, 0)))


def _named(page: Page, name: str, term: str) -> Text | None:
    """A collection or a language, by its name in the reader's language."""
    if name == "collection":
        return page.pick(page.collection_label(term))
    if name == "language" and term.isascii() and term.isalpha() and len(term) <= 3:
        return Text(page.language_name(term), page.interface_lang)
    return None


def constraints(page: Page, asked: SearchRequest) -> list[Constraint]:
    found = []
    for pair in asked.fielded:
        label = page.pick(page.field_label(access_point(page, pair[0]))).text
        rest = replace(asked, fielded=tuple(other for other in asked.fielded if other != pair))
        found.append(Constraint(label, Text(pair[1]), rest.link(page)))
    if asked.concept:
        concept = Concepts(page.service.store).get(asked.concept)
        title = page.pick(concept.title) if concept else Text(asked.concept)
        found.append(Constraint(page.gettext(FILTERS["subject"]), title, replace(asked, concept="").link(page)))
    for name in asked.collections:
        rest = replace(asked, collections=tuple(other for other in asked.collections if other != name))
        found.append(Constraint(page.gettext(_COLLECTION), page.pick(page.collection_label(name)), rest.link(page)))
    for pair in asked.filters:
        rest = replace(asked, filters=tuple(other for other in asked.filters if other != pair))
        found.append(Constraint(page.gettext(FILTERS[pair[0]]), _named(page, *pair) or Text(pair[1]), rest.link(page)))
    return found
