"""The CQL grammar: text in, a syntax tree out. What the names mean is decided elsewhere."""

from __future__ import annotations

import copy
import re
import threading
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ply import lex, yacc
from ply.lex import Lexer, LexToken
from ply.yacc import LRParser, YaccProduction

from zakros.model.diagnostics import Diagnostic

NAMED_RELATIONS = ("adj", "all", "any", "encloses", "exact", "scr", "within")
RESERVED = {"and": "BOOLEAN", "or": "BOOLEAN", "not": "BOOLEAN", "prox": "BOOLEAN", "sortby": "SORTBY"} | {
    prefix + name: "RELATION" for name in NAMED_RELATIONS for prefix in ("", "cql.")
}
_QUOTED = r'"(?:[^"\\]|\\[\s\S])*"'


class Modifier(NamedTuple):
    name: str
    comparison: str = ""
    value: str = ""


class Prefix(NamedTuple):
    name: str  # empty where it names the default context set
    identifier: str


class SearchClause(NamedTuple):
    """Terms keep their backslashes. A clause with no index is bare words."""

    words: tuple[str, ...]
    index: str | None = None  # type: ignore[assignment]  # CQL's word for it; `tuple.index` is not missed
    relation: str = "="
    modifiers: tuple[Modifier, ...] = ()


class Step(NamedTuple):
    operator: str
    modifiers: tuple[Modifier, ...]
    operand: Node


@dataclass(slots=True)
class Chain:
    """Operators bind equally, left to right. They are a list so that a long chain is not a deep tree."""

    first: Node
    steps: list[Step]


@dataclass(slots=True)
class Scope:
    """Prefixes, or an index and relation as in `title = (a or b)`, that hold for all of `inner`."""

    inner: Node
    prefixes: tuple[Prefix, ...] = ()
    default: SearchClause | None = None


Node = SearchClause | Chain | Scope


class Key(NamedTuple):
    path: str
    modifiers: tuple[Modifier, ...]


class SortedQuery(NamedTuple):
    prefixes: tuple[Prefix, ...]
    root: Node
    keys: tuple[Key, ...]


class _Unexpected(Exception):
    """The argument is the token, or None at the end of the text."""


class _Grammar:
    """PLY reads each rule from a docstring. Reserved words are terms wherever a term must stand."""

    tokens = ("WORD", "BOOLEAN", "SORTBY", "RELATION", "SYMBOL")
    literals = "()/=>"
    start = "sorted"

    t_ignore_blank = r"\s+"
    t_SYMBOL = r"==|<>|<=|>=|<"

    def t_WORD(self, t: LexToken) -> LexToken:
        if t.value[0] == '"':
            t.value = t.value[1:-1]
        else:
            t.type = RESERVED.get(t.value.lower(), "WORD")
        return t

    t_WORD.regex = _QUOTED + r'|(?:[^\s()=<>"/\\]|\\\S?)+'  # type: ignore[attr-defined]

    def t_error(self, t: LexToken) -> None:
        raise Diagnostic("query-quotes", f"the quote at character {t.lexpos + 1} is not closed")

    def p_error(self, token: LexToken) -> None:
        raise _Unexpected(token)

    def p_sorted(self, p: YaccProduction) -> None:
        """sorted : prefixes chain
        | prefixes chain SORTBY keys"""
        p[0] = SortedQuery(p[1], p[2], p[4] if len(p) > 3 else ())

    def p_group(self, p: YaccProduction) -> None:
        """group : '(' prefixes chain ')'"""
        p[0] = Scope(p[3], p[2]) if p[2] else p[3]

    def p_chain(self, p: YaccProduction) -> None:
        """chain : chain BOOLEAN modifiers prefixes clause"""
        p[0] = p[1] if isinstance(p[1], Chain) else Chain(p[1], [])
        p[0].steps.append(Step(p[2].lower(), p[3], Scope(p[5], p[4]) if p[4] else p[5]))

    def p_lone_term(self, p: YaccProduction) -> None:
        """clause : term"""
        p[0] = SearchClause((p[1],))

    def p_bare_words(self, p: YaccProduction) -> None:
        """clause : term WORD words"""
        p[0] = SearchClause((p[1], p[2], *p[3]))

    def p_clause(self, p: YaccProduction) -> None:
        """clause : term relation term words"""
        p[0] = SearchClause((p[3], *p[4]), p[1], *p[2])

    def p_clause_over_group(self, p: YaccProduction) -> None:
        """clause : term relation group"""
        p[0] = Scope(p[3], default=SearchClause((), p[1], *p[2]))

    def p_relation(self, p: YaccProduction) -> None:
        """relation : symbol modifiers
        | RELATION modifiers"""
        p[0] = (p[1], p[2])

    def p_other_relation(self, p: YaccProduction) -> None:
        """relation : WORD modifier modifiers"""
        p[0] = (p[1], (p[2], *p[3]))

    def p_modifier(self, p: YaccProduction) -> None:
        """modifier : '/' term
        | '/' term symbol term"""
        p[0] = Modifier(*p[2:])

    def p_prefix(self, p: YaccProduction) -> None:
        """prefix : '>' term
        | '>' term '=' term"""
        p[0] = Prefix(p[2], p[4]) if len(p) > 3 else Prefix("", p[2])

    def p_first_key(self, p: YaccProduction) -> None:
        """keys : key"""
        p[0] = (p[1],)

    def p_key(self, p: YaccProduction) -> None:
        """key : term modifiers"""
        p[0] = Key(p[1], p[2])

    def p_empty_list(self, p: YaccProduction) -> None:
        """prefixes :
        modifiers :
        words :"""
        p[0] = ()

    def p_longer_list(self, p: YaccProduction) -> None:
        """prefixes : prefixes prefix
        modifiers : modifiers modifier
        words : words WORD
        words : words RELATION
        keys : keys key"""
        p[0] = (*p[1], p[2])

    def p_same(self, p: YaccProduction) -> None:
        """chain : clause
        clause : group
        term : WORD
        | BOOLEAN
        | SORTBY
        | RELATION
        symbol : SYMBOL
        | '='
        | '>'"""
        p[0] = p[1]


_building = threading.Lock()
_of_thread = threading.local()


@cache
def _build() -> tuple[Lexer, LRParser]:
    grammar = _Grammar()
    lexer = lex.lex(module=grammar, errorlog=lex.NullLogger())
    return lexer, yacc.yacc(module=grammar, write_tables=False, debug=False, errorlog=yacc.NullLogger())


def read(text: str) -> SortedQuery:
    # PLY keeps its state in the lexer and the parser, so each thread has copies that share the tables.
    if not hasattr(_of_thread, "parser"):
        with _building:
            lexer, parser = _build()
        _of_thread.lexer, _of_thread.parser = lexer.clone(), copy.copy(parser)
    try:
        tree: SortedQuery = _of_thread.parser.parse(text, lexer=_of_thread.lexer)
    except _Unexpected as unexpected:
        raise _syntax_error(text, unexpected.args[0]) from None
    return tree


def _syntax_error(text: str, token: LexToken | None) -> Diagnostic:
    unquoted = re.sub(_QUOTED, "", text)
    kind = "query-syntax" if unquoted.count("(") == unquoted.count(")") else "query-brackets"
    if token is None:
        return Diagnostic(kind, "the query ends too soon")
    return Diagnostic(kind, f"unexpected {token.value} at character {token.lexpos + 1}")
