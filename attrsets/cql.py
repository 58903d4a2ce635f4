"""CQL queries, read into the query tree."""

import re
from collections.abc import Generator
from itertools import groupby
from typing import Any

from zakros.attrsets import cql_clauses, cql_syntax
from zakros.attrsets.cql_indexes import Names
from zakros.attrsets.cql_sorting import read_sort_keys, sorted_by
from zakros.attrsets.cql_syntax import RESERVED, Chain, Node, Scope, SearchClause, SortedQuery, Step
from zakros.config.settings.limits import Limits
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import AndNot, Match, Near, Query, all_of, any_of
from zakros.model.source import Scan, Search

_DEFAULT_LIMITS = Limits()

# A node to translate, the names in force there, and the index and relation that bare terms take.
_Task = tuple[Node, Names, SearchClause | None]


def parse(text: str, description: Description, limits: Limits = _DEFAULT_LIMITS) -> Search:
    """Ranked unless the query sorts. Raises `Diagnostic`."""
    tree = _read(text, limits)
    names = Names(description).under(tree.prefixes)
    search = Search(_translate(tree.root, names, limits), ranked=True)
    return sorted_by(search, tree.keys, names) if tree.keys else search


def with_sort_keys(search: Search, sort_keys: str, description: Description) -> Search:
    """Adds the keys of SRU's `sortKeys` parameter after any that the query has."""
    known = {key.field for key in search.sort}
    names = Names(description)
    # YAZ can send one order both ways at once.
    keys = [
        key
        for key in read_sort_keys(sort_keys)
        if not (names.is_index(key.path) and names.points(key.path)[0] in known)
    ]
    return sorted_by(search, keys, names)


def parse_scan(text: str, description: Description, limits: Limits = _DEFAULT_LIMITS) -> Scan:
    """A scan clause: whole values for an exact relation, else words."""
    tree = _read(text, limits)
    if not isinstance(tree.root, SearchClause) or tree.keys:
        raise Diagnostic("query-syntax", "a scan takes one index, relation and term")
    names = Names(description).under(tree.prefixes)
    clause = cql_clauses.with_index(tree.root, names)
    point = cql_clauses.points_of(clause, names)[0]
    match = cql_clauses.WORD_RELATIONS.get(cql_clauses.relation_of(clause, names))
    if match is None:
        raise Diagnostic("unsupported-relation", clause.relation)
    words = match is not Match.EXACT
    language = None
    for modifier in clause.modifiers:
        name = names.word(modifier.name, "cql")
        if name == "locale" and modifier.value:
            language = cql_clauses.language_of(modifier)
        elif name in ("word", "string") and not modifier.comparison:
            words = name == "word"
        elif name not in ("ignorecase", "ignoreaccents") or modifier.comparison:
            raise Diagnostic("unsupported-modifier", "".join(modifier))
    return Scan(point, cql_clauses.unescaped(" ".join(clause.words)), words=words, language=language)


def _read(text: str, limits: Limits) -> SortedQuery:
    if len(text) > limits.query_characters:
        raise Diagnostic("query-too-long", limits.query_characters)
    try:
        return cql_syntax.read(text)
    except Diagnostic:
        # A DOI or "TCP/IP" typed as bare words.
        words = tuple(text.split())
        if re.search(r'[()=<>"]|(?<!\S)/', text) or any(word.lower().split("/")[0] in RESERVED for word in words):
            raise
        if "/" not in text:
            raise
        return SortedQuery((), SearchClause(words), ())


def _translate(root: Node, names: Names, limits: Limits) -> Query:
    """Keeps its own stack of unfinished chains, so that no depth of brackets can exhaust Python's."""
    chains: list[Generator[_Task, Query, Query]] = []
    task: _Task = (root, names, None)
    clauses = 0
    while True:
        node, names, default = task
        if isinstance(node, Scope):
            task = (node.inner, names.under(node.prefixes), node.default or default)
            continue
        if isinstance(node, Chain):
            chains.append(_chain(node, names, default))
            task = next(chains[-1])
            continue
        if (clauses := clauses + 1) > limits.query_clauses:
            raise Diagnostic("too-many-operators", limits.query_clauses)
        done = cql_clauses.meaning(cql_clauses.with_index(node, names, default), names)
        while chains:
            try:
                task = chains[-1].send(done)
                break
            except StopIteration as finished:
                chains.pop()
                done = finished.value
        else:
            return done


def _chain(chain: Chain, names: Names, default: SearchClause | None) -> Generator[_Task, Query, Query]:
    """Yields each operand and is sent its translation."""
    result = yield chain.first, names, default
    for operator, run in groupby(chain.steps, lambda step: step.operator):
        operands = []
        for step in run:
            if operator != "prox" and step.modifiers:
                raise Diagnostic("operator-modifier", step.modifiers[0].name)
            operand = yield step.operand, names, default
            if operator == "prox":
                result = _near(result, operand, step, names)
            else:
                operands.append(operand)
        if operator == "not":
            result = AndNot(result, any_of(operands))
        elif operator != "prox":
            result = (all_of if operator == "and" else any_of)([result, *operands])
    return result


def _near(left: Query, right: Query, step: Step, names: Names) -> Near:
    distance, ordered = 1, False
    relation: Any = "<="
    for modifier in step.modifiers:
        name = names.word(modifier.name, "cql")
        if name == "distance":
            if not re.fullmatch(r"[0-9]{1,6}", modifier.value):
                raise Diagnostic("proximity-distance", modifier.value)
            distance, relation = int(modifier.value), modifier.comparison.replace("==", "=")
        elif name == "unit":
            if modifier.comparison != "=" or modifier.value.lower() != "word":
                raise Diagnostic("proximity-unit", modifier.value)
        elif name in ("ordered", "unordered") and not modifier.comparison:
            ordered = name == "ordered"
        else:
            raise Diagnostic("operator-modifier", modifier.name)
    return Near(left, right, distance, relation, ordered)
