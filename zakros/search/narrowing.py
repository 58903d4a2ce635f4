"""Cuts a query down to what one source can answer."""

from collections.abc import Callable
from dataclasses import replace

from zakros.model.description import Description
from zakros.model.query import FULLTEXT, And, AndNot, Clause, InSet, Near, Or, Query, Years, all_of, any_of


def is_whole(query: Query, description: Description) -> bool:
    """A quick test for the usual queries. If they pass, `narrowed` would cut nothing."""
    for part in query.operands if isinstance(query, (And, Or)) else (query,):
        if not (isinstance(part, Clause) and part.field in description.points):
            return False
    return True


def narrowed(query: Query, description: Description, in_set: Callable[[InSet], Query | None]) -> Query | None:
    """None if the source can have no hit, since it lacks an access point that the query needs."""

    def of(inner: Query) -> Query | None:
        return narrowed(inner, description, in_set)

    if is_whole(query, description):
        return query
    match query:
        case Clause(field=field) | Years(field=field):
            # Any collection of a Zakros may have files, so its description need not say so.
            known = field in description.points or (field == FULLTEXT and (not description.remote or description.route))
            return query if known else None
        case And(operands):
            parts = [part for operand in operands if (part := of(operand))]
            return all_of(parts) if parts and len(parts) == len(operands) else None
        case Or(operands):
            parts = [part for operand in operands if (part := of(operand))]
            return any_of(parts) if parts else None
        case AndNot(keep, drop):
            kept, dropped = of(keep), of(drop)
            return AndNot(kept, dropped) if kept and dropped else kept
        case Near(left, right):
            one, other = of(left), of(right)
            return replace(query, left=one, right=other) if one and other else None
        case InSet():
            return in_set(query)
    return query
