"""What each step of the ladder is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from zakros.analysis.words import key_of
from zakros.indexer.engine import AllOf, AnyOf, Every, Node
from zakros.indexer.searching.lookup import Lookup
from zakros.indexer.searching.ranking import in_title_or_author, whole_title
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
    forms: tuple[str, ...] = ()  # the words as the first of those hits write them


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
        self.plain = together([*self.clauses, *self.constraints])  # also without what the thesaurus added

    @cached_property
    def title(self) -> str:
        """The key of the words that may be a title."""
        return next((key_of(clause.term) for clause in self.clauses if clause.field in (ANYTHING, "title")), "")


@dataclass(frozen=True)
class Attempt:
    typed: TypedQuery
    lookups: Mapping[str, Lookup]  # by collection
    hits: int  # as typed, in all the collections

    def count(self, query: Query) -> int:
        return sum(lookup.count(lookup.node(query)) for lookup in self.lookups.values())

    def records(self, field: str, word: str, stem: bool = False) -> int:
        """How many have a word, or with `stem` any form of it."""
        clause = Clause(field, word, stem=stem, fuzzy=stem)
        return sum(lookup.records(clause) for lookup in self.lookups.values())

    def has_word(self, token: str) -> bool:
        return any(lookup.has_word(token) for lookup in self.lookups.values())

    def has_stem(self, token: str) -> bool:
        return any(lookup.has_stem(token) for lookup in self.lookups.values())

    def written(self, token: str) -> str:
        """A word in small letters, with the accents that the records give it."""
        return next(filter(None, (lookup.written(token) for lookup in self.lookups.values())), token).lower()

    @cached_property
    def size(self) -> int:
        return sum(lookup.size for lookup in self.lookups.values())

    @property
    def few(self) -> int:
        """So many records may have a slip, or a query's words by chance."""
        return max(10, self.size // 2000)

    @cached_property
    def titled(self) -> bool:
        return self.hits > 0 and self.is_titled(self.typed)

    @cached_property
    def named(self) -> bool:
        return self.hits > 0 and (self.titled or self.is_named(self.typed))

    @cached_property
    def title_elsewhere(self) -> bool:
        """Whether a record that is no hit has this title but for its blanks or its article."""
        return not self.titled and self.has_title(self.typed.title.split())

    def has_title(self, *titles: Sequence[str]) -> bool:
        node = AnyOf(tuple(whole_title(tokens) for tokens in titles if tokens))
        return any(lookup.count(node) for lookup in self.lookups.values())

    def is_titled(self, typed: TypedQuery) -> bool:
        """Whether the words are the title of one of their hits."""
        tokens = typed.title.split()
        return self.has_title(tokens) and self._has_hit(typed.plain, whole_title(tokens))

    def is_named(self, typed: TypedQuery) -> bool:
        """Whether a hit has each word in a title or an author's name, or else in the field that it was typed in."""
        anywhere = [clause for clause in typed.clauses if clause.field == ANYTHING]
        tokens = [token for clause in anywhere for token in key_of(clause.term).split()]
        others = together([*(clause for clause in typed.clauses if clause not in anywhere), *typed.constraints])
        return self._has_hit(others, in_title_or_author(tokens) if tokens else Every())

    def _has_hit(self, query: Query, node: Node) -> bool:
        return any(
            lookup.count(node if query == Everything() else AllOf((node, lookup.node(query))))
            for lookup in self.lookups.values()
        )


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
