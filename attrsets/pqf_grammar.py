"""PQF's tokens and grammar, for PLY. It reads the docstrings."""

import re
from dataclasses import dataclass, field

from ply.lex import LexToken
from ply.yacc import YaccProduction

from zakros.attrsets import bib1
from zakros.attrsets.rpn import Proximity, SetName, Step, Term
from zakros.attrsets.rpn_terms import Attribute
from zakros.model.diagnostics import Diagnostic

_KEYWORDS = {"@attrset": "ATTRSET", "@attr": "ATTR", "@set": "SET", "@term": "TERM", "@prox": "PROX"}
_KEYWORDS |= dict.fromkeys(("@and", "@or", "@not"), "BOOLEAN")
_SETS = {"bib1": bib1.OID, "exp1": bib1.EXPLAIN_OID}
_TERM_TYPES = ("general", "numeric", "string")
_NUMBER = re.compile(r"-?[0-9]{1,18}")

tokens = ("WORD", "PAIR", *sorted(set(_KEYWORDS.values())))


@dataclass
class Reading:
    attribute_set: str = bib1.OID
    steps: list[Step] = field(default_factory=list)
    # An attribute before an operator holds for all its operands, unless they give that type again.
    scopes: list[dict[int, Attribute]] = field(default_factory=lambda: [{}])


def t_blank(token: LexToken) -> None:
    r"\s+"


def t_WORD(token: LexToken) -> LexToken:
    r'(?:[0-9]+=)?"(?:[^"\\]|\\[\s\S])*"|\{(?:[^}\\]|\\[\s\S])*\}|[^\s"{](?:[^\s\\]|\\[\s\S]?)*'
    written = token.value
    if written[0] == "@":
        if written not in _KEYWORDS:
            raise Diagnostic("query-syntax", f"unknown operator {written} at character {token.lexpos + 1}")
        token.type = _KEYWORDS[written]
        return token
    inner = written[1:-1] if written[0] in '"{' else re.sub(r'(?s)^([0-9]+=)"(.*)"$', r"\1\2", written)
    token.value = re.sub(r"(?s)\\(.)", r"\1", inner)
    token.type = "PAIR" if re.match(r"[0-9]{1,9}=.", token.value) else "WORD"
    return token


def t_error(token: LexToken) -> None:
    raise Diagnostic("query-quotes", f"{token.value[0]} at character {token.lexpos + 1} is never closed")


def p_query(p: YaccProduction) -> None:
    """query : structure
    | ATTRSET WORD structure"""
    if len(p) == 4:
        p.lexer.reading.attribute_set = _set_oid(p[2])


def p_term(p: YaccProduction) -> None:
    "structure : word"
    p.lexer.reading.steps.append(Term(tuple(p.lexer.reading.scopes[-1].values()), p[1]))


def p_set(p: YaccProduction) -> None:
    "structure : SET word"
    p.lexer.reading.steps.append(SetName(p[2]))


def p_term_type(p: YaccProduction) -> None:
    "structure : TERM WORD structure"
    if p[2] not in _TERM_TYPES:
        raise Diagnostic("unsupported-term-type", p[2])


def p_attributed(p: YaccProduction) -> None:
    "structure : attribute structure"
    p.lexer.reading.scopes.pop()


def p_boolean(p: YaccProduction) -> None:
    "structure : BOOLEAN structure structure"
    p.lexer.reading.steps.append(p[1][1:])


def p_proximity(p: YaccProduction) -> None:
    "structure : PROX WORD WORD WORD WORD WORD WORD structure structure"
    numbers = ["0" if p[2] in ("n", "void") else p[2], p[3], p[4], p[5], p[7]]
    if not all(map(_NUMBER.fullmatch, numbers)) or p[6] not in ("k", "known", "1", "p", "private", "2"):
        raise Diagnostic("query-syntax", "@prox takes exclusion, distance, ordered, relation, k and unit")
    exclusion, distance, ordered, relation, unit = map(int, numbers)
    p.lexer.reading.steps.append(Proximity(bool(exclusion), distance, bool(ordered), relation, unit, p[6][0] in "p2"))


def p_attribute(p: YaccProduction) -> None:
    """attribute : ATTR PAIR
    | ATTR WORD PAIR"""
    number, value = p[len(p) - 1].split("=", 1)
    own_set = _set_oid(p[2]) if len(p) == 4 else None
    attribute = Attribute(int(number), int(value) if _NUMBER.fullmatch(value) else value, own_set)
    p.lexer.reading.scopes.append(p.lexer.reading.scopes[-1] | {attribute.type: attribute})


def p_word(p: YaccProduction) -> None:
    """word : WORD
    | PAIR"""
    p[0] = p[1]


def p_error(token: LexToken) -> None:
    place = f"unexpected {token.value} at character {token.lexpos + 1}" if token else "the query ends too soon"
    raise Diagnostic("query-syntax", place)


def _set_oid(name: str) -> str:
    return _SETS.get(name.lower().replace("-", ""), name)
