"""A type-1 (RPN) query, and its translation into the query tree.

The steps stand in postfix order, so that no depth of nesting needs recursion.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from zakros.attrsets.rpn_terms import Attribute, interpret, sort_key, term_query
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import And, AndNot, InSet, Near, Query, all_of, any_of
from zakros.model.results import ResultSet, SortKey
from zakros.model.source import Search

WORD_UNIT = 2
NEAR_RELATIONS: dict[int, Literal["<", "<=", "=", ">=", ">", "<>"]] = {
    1: "<", 2: "<=", 3: "=", 4: ">=", 5: ">", 6: "<>",
}  # fmt: skip


class Term(NamedTuple):
    attributes: tuple[Attribute, ...]
    text: str


class SetName(NamedTuple):
    name: str


class Proximity(NamedTuple):
    exclusion: bool
    distance: int
    ordered: bool
    relation: int
    unit: int = WORD_UNIT
    private_unit: bool = False


Operator = Literal["and", "or", "not"] | Proximity
Step = Term | SetName | Operator


class Rpn(NamedTuple):
    attribute_set: str  # an OID
    steps: list[Step]


def _no_sets(name: str) -> ResultSet:
    raise Diagnostic("unknown-result-set", name)


def to_search(rpn: Rpn, description: Description, result_set: Callable[[str], ResultSet] = _no_sets) -> Search:
    stack: list[Query | None] = []  # None stands for a sort key, which selects nothing
    keys: list[tuple[int, SortKey]] = []
    ranked = False
    for step in rpn.steps:
        if isinstance(step, Term):
            wanted = interpret(step.attributes, rpn.attribute_set)
            if wanted.sort:
                rank = int(step.text) if step.text.isdecimal() and len(step.text) < 10 else len(keys)
                keys.append((rank, sort_key(wanted.use, wanted.sort == "descending", description)))
                stack.append(None)
            else:
                ranked = ranked or wanted.relation == "ranked"
                stack.append(term_query(wanted, step.text, description))
        elif isinstance(step, SetName):
            stack.append(InSet(result_set(step.name)))
        else:
            right, left = stack.pop(), stack.pop()
            if left is not None and right is not None:
                stack.append(_combine(step, left, right))
            elif step in ("and", "or"):
                stack.append(left or right)
            else:
                raise Diagnostic("unsupported-combination", "a sort key joins the query by @or or @and")
    if stack[0] is None:
        raise Diagnostic("query-syntax", "the query has only sort keys")
    return Search(stack[0], ranked, tuple(key for _, key in sorted(keys, key=lambda pair: pair[0])) if keys else ())


def _combine(operator: Operator, left: Query, right: Query) -> Query:
    if isinstance(operator, Proximity):
        near = _near(operator, left, right)
        return AndNot(And((left, right)), near) if operator.exclusion else near
    if operator == "and":
        return all_of((left, right))
    if operator == "or":
        return any_of((left, right))
    # A chain of exclusions stays as flat as a chain of the other operators.
    return AndNot(left.keep, any_of((left.drop, right))) if isinstance(left, AndNot) else AndNot(left, right)


def _near(proximity: Proximity, left: Query, right: Query) -> Near:
    if proximity.private_unit or proximity.unit != WORD_UNIT:
        raise Diagnostic("proximity-unit", proximity.unit)
    if proximity.relation not in NEAR_RELATIONS:
        raise Diagnostic("proximity-relation", proximity.relation)
    if proximity.distance < 0:
        raise Diagnostic("proximity-distance", proximity.distance)
    return Near(left, right, proximity.distance, NEAR_RELATIONS[proximity.relation], proximity.ordered)
