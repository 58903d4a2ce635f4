"""The query tree that every protocol builds and every source answers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from zakros.model.results import ResultSet

ANYTHING = "anything"
RECORD_ID = "id"
FULLTEXT = "fulltext"
UNKNOWN_LANGUAGE = ""  # among a clause's languages: a text counts too if nothing hints at its language

# Masks inside a term. They are Unicode noncharacters, so a typed "*" or "?" is never taken for one.
MASK_MANY = "\ufdd0"  # any run of characters within a word, or none
MASK_ONE = "\ufdd1"


def literal(typed: str) -> str:
    """Users' text, with nothing in it that acts as a mask."""
    return typed.replace(MASK_MANY, " ").replace(MASK_ONE, " ")


class Match(Enum):
    ALL = "all"
    ANY = "any"
    PHRASE = "phrase"
    EXACT = "exact"  # one whole value or translation


Expansion = Literal["synonyms", "narrower", "broader", "related"]


@dataclass(frozen=True, slots=True)
class Clause:
    field: str  # an access point's name
    term: str  # as typed, not analysed; may hold masks
    match: Match = Match.ALL
    at_start: bool = False  # the value starts with the term; with ALL, the words count as a phrase
    at_end: bool = False
    stem: bool = False
    expand: frozenset[Expansion] = frozenset()  # the broker rewrites these away; "synonyms" includes translations
    boost: float = 1.0
    fuzzy: bool = False  # a reader typed it, and may have meant something else; see `zakros.search.forgiving`
    languages: frozenset[str] = frozenset()  # if any: only in text that could be in one. Other servers ignore it.


@dataclass(frozen=True, slots=True)
class Years:
    """Both bounds count; None leaves that end open. For `record_dates.RECORD_DATES` they are moments, not years."""

    field: str
    first: int | None
    last: int | None


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Query, ...]


@dataclass(frozen=True, slots=True)
class Or:
    """With no operands, it finds nothing."""

    operands: tuple[Query, ...]


@dataclass(frozen=True, slots=True)
class AndNot:
    keep: Query
    drop: Query


@dataclass(frozen=True, slots=True)
class Near:
    """Two operands in one value. Neighbouring words are at distance 1.

    An operand is a Clause, a Near or an Or of those; a source refuses others.
    """

    left: Query
    right: Query
    distance: int
    relation: Literal["<", "<=", "=", ">=", ">", "<>"] = "<="
    ordered: bool = False


@dataclass(frozen=True, slots=True)
class Everything:
    pass


@dataclass(frozen=True, slots=True)
class InSet:
    """The records of an earlier search."""

    results: ResultSet


Query = Clause | Years | And | Or | AndNot | Near | Everything | InSet


def all_of(operands: Sequence[Query]) -> Query:
    """And, kept flat so that a long chain of operators is not a deep tree."""
    flat = tuple(part for one in operands for part in (one.operands if isinstance(one, And) else (one,)))
    return flat[0] if len(flat) == 1 else And(flat)


def any_of(operands: Sequence[Query]) -> Query:
    flat = tuple(part for one in operands for part in (one.operands if isinstance(one, Or) else (one,)))
    return flat[0] if len(flat) == 1 else Or(flat)


def children(query: Query) -> tuple[Query, ...]:
    match query:
        case And(operands) | Or(operands):
            return operands
        case AndNot(left, right) | Near(left, right):
            return (left, right)
    return ()


def walk(query: Query) -> Iterator[tuple[Query, int]]:
    """Every node with its depth. It does not recurse, so it is safe on a tree past the depth limit."""
    waiting = [(query, 1)]
    while waiting:
        node, depth = waiting.pop()
        yield node, depth
        if not isinstance(node, Clause):
            waiting += [(child, depth + 1) for child in reversed(children(node))]
