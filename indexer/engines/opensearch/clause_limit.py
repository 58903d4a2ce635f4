"""Brings a query within the cluster's limit on clauses. Its hits stay the same, and only their ranking is coarser."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from zakros.indexer.engine import AllOf, Among, AnyOf, Node, Phrase, Preferring, Term, Terms, Weighted, Without

MOST_CLAUSES = 1000  # of the 1,024 that Lucene allows by default in a whole query; the rest are for our filters
Resolve = Callable[[Node], Among]  # runs a part by itself


def within_limit(node: Node, resolve: Resolve) -> Node:
    if _clauses(node) <= MOST_CLAUSES:
        return node
    match node:
        case Weighted(inner) | Preferring(inner):
            return within_limit(inner, resolve)
        case AllOf(nodes):
            return _joined(AllOf, nodes, resolve)
        case AnyOf(nodes):
            return _joined(AnyOf, _as_term_sets(nodes), resolve)
        case Without(keep, drop):
            keep, drop = within_limit(keep, resolve), resolve(within_limit(drop, resolve))
            return Without(keep if _clauses(keep) + _clauses(drop) <= MOST_CLAUSES else resolve(keep), drop)
        case Phrase():
            return _joined(AnyOf, _halves(node), resolve)
    raise AssertionError(node)


def _clauses(node: Node) -> int:
    match node:
        case AllOf(nodes) | AnyOf(nodes):
            return sum(map(_clauses, nodes)) or 1
        case Without(keep, drop):
            return _clauses(keep) + _clauses(drop)
        case Weighted(inner, _, bonus):
            return _clauses(inner) * (2 if bonus else 1)
        case Preferring(inner, extras):
            return sum(map(_clauses, (inner, *extras)))
        case Phrase(_, slots) if any(isinstance(slot, Terms) for slot in slots):
            return sum(map(_choices, slots))
        case Among():
            return 2  # the cluster keeps two ways of running it
    return 1


def _choices(slot: str | Terms) -> int:
    return len(slot.tokens) if isinstance(slot, Terms) else 1


def _joined(join: type[AllOf] | type[AnyOf], nodes: Sequence[Node], resolve: Resolve) -> Node:
    unweighted = [_unweighted(node) for node in nodes]
    groups = list(_grouped([within_limit(node, resolve) for node in unweighted]))
    if len(groups) == 1:
        return join(groups[0])
    sets = [set(resolve(join(group)).seqs) for group in groups]
    return Among(tuple(set.intersection(*sets) if join is AllOf else set.union(*sets)))


def _unweighted(node: Node) -> Node:
    return _unweighted(node.node) if isinstance(node, Weighted | Preferring) else node


def _grouped(nodes: Sequence[Node]) -> Iterator[tuple[Node, ...]]:
    group: list[Node] = []
    clauses = 0
    for node in nodes:
        clauses += _clauses(node)
        if clauses > MOST_CLAUSES:
            yield tuple(group)
            group, clauses = [], _clauses(node)
        group.append(node)
    yield tuple(group)


def _as_term_sets(alternatives: Sequence[Node]) -> list[Node]:
    """Any number of one field's terms count as one clause."""
    nodes = list(map(_unweighted, alternatives))
    terms = sorted((node.field, node.token) for node in nodes if isinstance(node, Term))
    sets = (Terms(field, tuple(token for _, token in own), "") for field, own in groupby(terms, lambda term: term[0]))
    return [*sets, *(node for node in nodes if not isinstance(node, Term))]


def _halves(phrase: Phrase) -> list[Node]:
    """Two phrases that share out the choices of its widest slot."""
    slots = [slot.tokens[0] if isinstance(slot, Terms) and len(slot.tokens) == 1 else slot for slot in phrase.slots]
    at, widest = max(enumerate(slots), key=lambda placed: _choices(placed[1]))
    if isinstance(widest, str):
        return [Phrase(phrase.field, tuple(slots))]
    halves = (Terms(phrase.field, widest.tokens[start::2], "") for start in (0, 1))
    return [Phrase(phrase.field, (*slots[:at], half, *slots[at + 1 :])) for half in halves]
