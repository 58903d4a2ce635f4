"""What each step of the ladder is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from zakros.indexer.searching.lookup import Lookup
from zakros.model.query import (
    ANYTHING,
    MASK_MANY,
    And,
    AndNot,
    Clause,
    Everything,
    Match,
    Or,
    Query,
    all_of,
    walk,
)

Step = Literal["all", "spelling", "script", "most"]
Picks = Mapping[str, Mapping[int, float]]  # by collection: versions, with their scores


@dataclass(frozen=True)
class Reading:
    """How a search was understood. This is what a page says of it."""

    match: Step = "all"
    query: Query | None = None  # what to highlight, where that is more than what was typed
    changed: tuple[tuple[str, str], ...] = ()  # words as typed, and as they were searched
    left_out: tuple[str, ...] = ()  # words that the best hit lacks
    suggested: tuple[tuple[str, str], ...] = ()  # as `changed`, for a spelling that has hits but was not searched
    other_script: bool = False  # some of the hits have the words in another script


@dataclass(frozen=True)
class Answer:
    reading: Reading
    sure: bool  # it is good, so no later step is tried
    query: Query | None = None  # to search in place of what was typed
    picks: Picks = field(default_factory=dict)  # more hits, which must already meet `Attempt.constraints`


class TypedQuery:
    """A query in its three parts: what may be forgiven, what else the reader typed, and the filters.

    A reading is chosen without the filters, so that a facet's link finds as many records as its count says.
    """

    def __init__(self, query: Query) -> None:
        self.loose: list[Query] = []
        self.constraints: list[Query] = []  # quotes, truncation, exclusions and alternatives
        self.filters: list[Query] = []
        self.clauses: list[Clause] = []  # for each of `loose`, the words as typed
        for part in _conjuncts(query):
            if clause := _typed_clause(part):
                self.loose.append(part)
                self.clauses.append(clause)
            else:
                (self.constraints if any(_is_typed(node) for node, _ in walk(part)) else self.filters).append(part)
        self.unfiltered = together([*self.loose, *self.constraints])


@dataclass(frozen=True)
class Attempt:
    typed: TypedQuery
    lookups: Mapping[str, Lookup]  # by collection
    hits: int  # as typed, in all the collections

    def count(self, query: Query) -> int:
        return sum(lookup.count(lookup.node(query)) for lookup in self.lookups.values())


def is_loose(query: Query) -> bool:
    """Whether it is a clause whose words may be changed or left out."""
    return (
        isinstance(query, Clause)
        and query.fuzzy
        and query.match is Match.ALL
        and not (query.at_start or query.at_end or MASK_MANY in query.term)
    )


def together(parts: list[Query]) -> Query:
    """And, with the exclusions last, where another server can honour them."""
    excluded = [part.drop for part in parts if isinstance(part, AndNot) and part.keep == Everything()]
    kept = [part for part in parts if not (isinstance(part, AndNot) and part.keep == Everything())]
    query = all_of(kept) if kept else Everything()
    for drop in excluded:
        query = AndNot(query, drop)
    return query


def _conjuncts(query: Query) -> list[Query]:
    match query:
        case And(operands):
            return [part for operand in operands for part in _conjuncts(operand)]
        case AndNot(keep, drop):
            return [*_conjuncts(keep), AndNot(Everything(), drop)]
    return [] if query == Everything() else [query]


def _typed_clause(part: Query) -> Clause | None:
    """The part itself, or its first alternative where the others are the thesaurus's, which weigh less."""
    first, *others = part.operands if isinstance(part, Or) and part.operands else (part,)
    added = (node for other in others for node, _ in walk(other) if isinstance(node, Clause))
    return first if isinstance(first, Clause) and is_loose(first) and all(one.boost < 1 for one in added) else None


def _is_typed(node: Query) -> bool:
    return isinstance(node, Clause) and (
        node.fuzzy or node.field == ANYTHING or node.match is Match.PHRASE or MASK_MANY in node.term
    )
