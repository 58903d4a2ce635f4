"""Concepts as lines of a list, in the reader's language and with their numbers of records."""

import asyncio
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from zakros.analysis.ordering import filing_key
from zakros.gateway.results.request import SearchRequest
from zakros.gateway.results.widening import widen
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.source import Search
from zakros.model.text import Text
from zakros.thesaurus.concept import OWN_THESAURUS, Concept, Thesaurus
from zakros.thesaurus.tables import Concepts

_SEARCHES_AT_ONCE = 4


class Records(NamedTuple):
    number: int | None  # None where they cannot be counted
    link: str


class Line(NamedTuple):
    concept: Concept
    records: Records
    narrower: int


def in_order(page: Page, concepts: Iterable[Concept]) -> list[Concept]:
    return sorted(concepts, key=lambda concept: (filing_key(page.pick(concept.title).text, 0, page.lang), concept.uri))


def titles(page: Page, thesauri: Iterable[Thesaurus]) -> dict[str, Text]:
    own = Text(page.gettext("The library's own concepts"), page.interface_lang)
    return {one.uri: own if one.uri == OWN_THESAURUS else page.pick(one.title) for one in thesauri}


async def lines(page: Page, concepts: Sequence[Concept]) -> list[Line]:
    counted: list[Records] = []
    for at in range(0, len(concepts), _SEARCHES_AT_ONCE):
        counted += await asyncio.gather(*(records_of(page, one) for one in concepts[at : at + _SEARCHES_AT_ONCE]))
    above = [broader for broader, _ in Concepts(page.service.store).narrower(one.uri for one in concepts)]
    return [Line(one, records, above.count(one.uri)) for one, records in zip(concepts, counted, strict=True)]


async def records_of(page: Page, concept: Concept, expand: str = "") -> Records:
    """Counted by the very search that the link makes. A page of counts is not worth asking other institutions."""
    local = page.local_collections()
    asked = SearchRequest(
        concept=concept.uri, collections=local if len(local) < len(page.collections) else (), expand=expand
    )
    if not local:
        return Records(None, asked.link(page))
    try:
        widening = await widen(page, asked)
        results = await page.service.directory.open(local, page.reader).search(Search(widening.query))
    except Diagnostic:
        return Records(None, asked.link(page))
    if not results.count and asked.collections:  # the connected servers may have some
        return Records(None, replace(asked, collections=()).link(page))
    return Records(None if widening.too_large else results.count, asked.link(page))
