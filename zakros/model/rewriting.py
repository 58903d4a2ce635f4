"""Makes one query from another."""

from collections.abc import Callable
from dataclasses import replace

from zakros.model.query import And, AndNot, Clause, Near, Or, Query


def rewritten(query: Query, replacement: Callable[[Query], Query | None]) -> Query:
    """`replacement` sees each node from the root down. Where it gives None, it sees the node's operands."""
    if (new := replacement(query)) is not None:
        return new
    match query:
        case And(operands) | Or(operands):
            return type(query)(tuple(rewritten(operand, replacement) for operand in operands))
        case AndNot(keep, drop):
            return AndNot(rewritten(keep, replacement), rewritten(drop, replacement))
        case Near(left, right):
            return replace(query, left=rewritten(left, replacement), right=rewritten(right, replacement))
    return query


def as_typed(query: Query) -> Query:
    """With no clause that asks to be forgiven."""
    return rewritten(query, lambda node: replace(node, fuzzy=False) if isinstance(node, Clause) else None)
