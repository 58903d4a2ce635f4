"""The web's search with what the thesaurus and the authority records add to it."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from zakros.gateway.results.request import SearchRequest
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import (
    ANYTHING,
    FULLTEXT,
    And,
    AndNot,
    Clause,
    Everything,
    Expansion,
    Match,
    Or,
    Query,
    all_of,
    any_of,
)
from zakros.search.checking import check_query
from zakros.search.merged_source import MergedSource
from zakros.thesaurus.expansion import Addition, concept_query, expand
from zakros.thesaurus.references import Followed, follow_references

_POINTS = (ANYTHING, FULLTEXT, "title", "subject", "keyword", "abstract")  # a name is not to be translated
_KINDS: dict[str, tuple[Expansion, ...]] = {
    "narrower": ("synonyms", "narrower"),
    "broader": ("synonyms", "narrower", "broader"),
    "related": ("synonyms", "narrower", "related"),
}


@dataclass
class Widening:
    query: Query  # without the filters
    additions: list[Addition] = field(default_factory=list)  # with `expand=off`, what would be added
    too_large: bool = False  # what was asked for passes a limit, so `query` holds less
    followed: list[Followed] = field(default_factory=list)  # references of authority records


async def widen(page: Page, asked: SearchRequest) -> Widening:
    widening = await _with_concepts(page, asked)
    source = page.service.directory.open(asked.collections, page.reader)
    if asked.expand == "off" or asked.exact or not (isinstance(source, MergedSource) and source.authorities):
        return widening
    with suppress(Diagnostic):  # the reader's own words are searched all the same
        check_query(widening.query, source.describe(), page.config.limits)
        query, followed = await follow_references(widening.query, source.authorities, source.local_part())
        check_query(asked.filtered(page, query), source.describe(), page.config.limits)
        return replace(widening, query=query, followed=followed)
    return widening


async def _with_concepts(page: Page, asked: SearchRequest) -> Widening:
    typed = asked.typed_query(page)
    if not page.has_thesaurus:
        return Widening(any_of([]) if asked.concept else typed)
    store, limits = page.service.store, page.config.limits
    source = page.service.directory.open(asked.collections, page.reader)
    described, languages = source.describe(), (page.lang, *page.config.languages)
    catalogue = source.local_part() if isinstance(source, MergedSource) else None
    check_query(asked.filtered(page, typed), described, limits)
    too_large = False
    for kinds in dict.fromkeys([_KINDS.get(asked.expand, ("synonyms",)), ("synonyms",)]):
        try:
            marked = _marked(typed, frozenset(kinds))
            query, additions = await expand(store, marked, limits, languages, catalogue, inflected=True)
            query = typed if asked.expand == "off" else query
            if asked.concept:
                about = await concept_query(store, asked.concept, frozenset(kinds), limits, page.config.languages)
                query = about.query if isinstance(query, Everything) else all_of([query, about.query])
                additions = [*about.additions, *additions]
            check_query(asked.filtered(page, query), described, limits)
        except Diagnostic:
            if asked.concept and len(kinds) == 1:
                raise
            too_large = asked.expand != "off"
            continue
        return Widening(query, additions, too_large)
    return Widening(typed, too_large=too_large)


def _marked(query: Query, kinds: frozenset[Expansion]) -> Query:
    """Quoted and excluded words stay as typed."""
    match query:
        case Clause(match=Match.ALL) if query.field in _POINTS:
            return replace(query, expand=kinds)
        case And(operands):
            return all_of([_marked(operand, kinds) for operand in operands])
        case Or(operands):
            return any_of([_marked(operand, kinds) for operand in operands])
        case AndNot(keep, drop):
            return AndNot(_marked(keep, kinds), drop)
    return query
