"""A search written as CQL, for another server."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from zakros.attrsets.cql_indexes import indexes_for
from zakros.attrsets.cql_syntax import RESERVED
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import default_field
from zakros.model.query import MASK_MANY, MASK_ONE, And, AndNot, Clause, Everything, Match, Near, Or, Query, Years
from zakros.model.source import Search

_ESCAPES = str.maketrans({**{sign: "\\" + sign for sign in '\\"*?^'}, MASK_MANY: "*", MASK_ONE: "?"})
_EVERYTHING = "cql.allRecords = 1"
_GROUPED_ABOVE = 20  # alternatives


class Dialect(NamedTuple):
    """How a server wants what CQL can say in several ways."""

    old_relations: bool = False  # `=` and `exact` of CQL 1.1, not `adj` and `==`
    anchors: bool = False  # a whole value is a phrase with `^` at both ends
    within: bool = True  # otherwise a range is two comparisons; YAZ answers `within` with no hits
    groups: bool = False  # many alternatives share their index and relation, as in `title adj ("a b" or "c d")`


def quoted(term: str) -> str:
    """Users' text as one CQL term. Only our own masks stay special."""
    return f'"{term.translate(_ESCAPES)}"'


def index_word(index: str) -> str:
    return index if re.fullmatch(r"[\w.-]+", index) and index.lower() not in RESERVED else quoted(index)


def usual_index(point: str) -> str:
    return next(iter(indexes_for(point)), point)


def unparse(
    search: Search, index_of: Callable[[str], str] = usual_index, version: str = "1.2", dialect: Dialect | None = None
) -> str:
    """CQL 1.1 has other names for two relations, and no `sortBy`: there the sort is left out."""
    dialect = dialect or Dialect()
    text = _Writer(index_of, dialect._replace(old_relations=True) if version == "1.1" else dialect).write(search.query)
    if not search.sort or version == "1.1":
        return text
    locale = f"/sort.locale={quoted(search.language)}" if search.language else ""
    keys = (
        index_word(index_of(key.field)) + ("/sort.descending" if key.descending else "") + locale for key in search.sort
    )
    return f"{text} sortBy {' '.join(keys)}"


class _Writer:
    def __init__(self, index_of: Callable[[str], str], dialect: Dialect) -> None:
        self._index_of = index_of
        self._dialect = dialect
        old = dialect.old_relations
        self._relations = {
            Match.ALL: "all",
            Match.ANY: "any",
            Match.PHRASE: "=" if old else "adj",
            Match.EXACT: "exact" if old else "==",
        }

    def write(self, query: Query) -> str:
        match query:
            case Clause():
                return " ".join(self._clause(query))
            case Years():
                return self._years(query)
            case Everything() | And(()):
                return _EVERYTHING
            case Or(()):
                return f"{_EVERYTHING} not {_EVERYTHING}"
            case And(operands):
                return " and ".join(map(self._operand, operands))
            case Or(operands) if self._dialect.groups and len(operands) > _GROUPED_ABOVE:
                return " or ".join(self._grouped(operands))
            case Or(operands):
                return " or ".join(map(self._operand, operands))
            case AndNot(keep, drop):
                return f"{self._operand(keep)} not {self._operand(drop)}"
            case Near(left, right, distance, relation, ordered):
                operator = f"prox/unit=word/distance{relation}{distance}/{'ordered' if ordered else 'unordered'}"
                return f"{self._operand(left)} {operator} {self._operand(right)}"
        raise Diagnostic("result-set-operand", "a result set cannot be sent to another server")

    def _operand(self, query: Query) -> str:
        text = self.write(query)
        return text if isinstance(query, Clause | Everything) else f"({text})"

    def _grouped(self, alternatives: Sequence[Query]) -> Iterator[str]:
        terms: dict[str, list[str]] = {}
        for one in alternatives:
            if isinstance(one, Clause):
                index_and_relation, term = self._clause(one)
                terms.setdefault(index_and_relation, []).append(term)
            else:
                yield self._operand(one)
        yield from (f"{shared} ({' or '.join(own)})" for shared, own in terms.items())

    def _clause(self, clause: Clause) -> tuple[str, str]:
        """The index with the relation, and the term."""
        if self._dialect.anchors and clause.match is Match.EXACT:
            is_text = default_field(clause.field).kind == "text"  # a number has no index of whole values
            clause = replace(clause, match=Match.PHRASE, at_start=is_text, at_end=is_text)
        term = quoted(clause.term if clause.term.strip() else "-")  # an empty term is an error; this finds nothing
        match = clause.match
        if (clause.at_start or clause.at_end) and match is not Match.EXACT:
            term = f'"{"^" * clause.at_start}{term[1:-1].strip()}{"^" * clause.at_end}"'
            match = Match.PHRASE if match is Match.ALL else match
        relation = self._relations[match]
        if match is Match.ALL and clause.term.rstrip(MASK_MANY).isalnum():
            relation = "="  # the same for one word, and the relation that every server has
        modifiers = "/fuzzy" if clause.fuzzy else "/stem" * clause.stem
        modifiers += "".join(f"/expand={kind}" for kind in sorted(clause.expand))
        return f"{index_word(self._index_of(clause.field))} {relation}{modifiers}", term

    def _years(self, years: Years) -> str:
        index = index_word(self._index_of(years.field))
        if years.first is not None and years.last is not None:
            if years.first == years.last:
                return f"{index} = {years.first}"
            if not self._dialect.within:
                return f"{index} >= {years.first} and {index} <= {years.last}"
            return f'{index} within "{years.first} {years.last}"'
        if years.last is not None:
            return f"{index} <= {years.last}"
        return f"{index} >= {years.first or 0}"
