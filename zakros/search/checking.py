"""What every search is checked for before a source sees it."""

from collections.abc import Sequence

from zakros.config.settings.limits import Limits
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import UNIVERSAL_POINTS
from zakros.model.query import And, AndNot, Clause, Near, Or, Query, Years, walk
from zakros.model.record_dates import RECORD_DATES
from zakros.model.results import SortKey

_OPERATORS, _IN_A_FIELD = And | Or | AndNot | Near, Clause | Years


def has_point(description: Description, name: str) -> bool:
    return name in description.points or name in UNIVERSAL_POINTS


def check_point(description: Description, name: str) -> None:
    if not has_point(description, name):
        raise Diagnostic("unsupported-index", name)


def check_listed(description: Description, name: str) -> None:
    """For a scan or a facet."""
    check_point(description, name)
    if name in RECORD_DATES:
        raise Diagnostic("unsupported-index", name)


def check_query(query: Query, description: Description, limits: Limits) -> None:
    clauses = characters = words = 0
    for node, depth in walk(query):
        if depth > limits.query_depth:
            raise Diagnostic("too-many-operators", f"the limit is {limits.query_depth} levels")
        if not isinstance(node, _OPERATORS):
            clauses += 1
            if clauses > limits.query_clauses:
                raise Diagnostic("too-many-operators", f"the limit is {limits.query_clauses} clauses")
        if isinstance(node, _IN_A_FIELD):
            check_point(description, node.field)
        if isinstance(node, Clause):
            characters += len(node.term)
            if characters > limits.query_characters:
                raise Diagnostic("query-too-long", f"the limit is {limits.query_characters} characters")
            words += len(node.term.split())
            if words > limits.query_words:
                raise Diagnostic("too-many-words", f"the limit is {limits.query_words}")


def check_sort(keys: Sequence[SortKey], description: Description, limits: Limits) -> None:
    if len(keys) > limits.sort_keys:
        raise Diagnostic("too-many-sort-keys", limits.sort_keys)
    for at, key in enumerate(keys):
        if key.field in ("anything", "fulltext", *RECORD_DATES) or not (
            has_point(description, key.field) or key.field in description.fields
        ):
            raise Diagnostic("unknown-sort-key", key.field)
        if any(key.field == earlier.field for earlier in keys[:at]):
            raise Diagnostic("repeated-sort-key", key.field)
