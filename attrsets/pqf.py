"""PQF, YAZ's text form of a type-1 query."""

import copy
import re
from functools import cache

from ply import lex, yacc

from zakros.attrsets import bib1
from zakros.attrsets.rpn import Proximity, Rpn, SetName, Term, to_search
from zakros.attrsets.rpn_terms import Attribute, interpret, term_scans
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.source import Scan, Search

_BARE = re.compile(r'[^\s"{@\\][^\s"\\]*')


def parse(text: str, description: Description) -> Search:
    return to_search(read(text), description)


def parse_scan(text: str, description: Description) -> Scan:
    """Of a use attribute with several access points, the first."""
    attribute_set, (term, *others) = read(text)
    if others or not isinstance(term, Term):
        raise Diagnostic("scan-malformed", "a scan takes one term")
    wanted = interpret(term.attributes, attribute_set)
    for scan in term_scans(wanted, term.text, description):
        return scan
    raise Diagnostic("unsupported-index", wanted.use)


def read(text: str) -> Rpn:
    from zakros.attrsets.pqf_grammar import Reading

    lexer, parser = _machines()
    lexer = lexer.clone()
    lexer.reading = reading = Reading()
    copy.copy(parser).parse(text, lexer=lexer)
    return Rpn(reading.attribute_set, reading.steps)


def write(rpn: Rpn) -> str:
    stack = []
    for step in rpn.steps:
        if isinstance(step, Term):
            stack.append("".join(map(_attribute, step.attributes)) + _quoted(step.text))
        elif isinstance(step, SetName):
            stack.append(f"@set {_quoted(step.name)}")
        else:
            right, left = stack.pop(), stack.pop()
            stack.append(f"@{_proximity(step) if isinstance(step, Proximity) else step} {left} {right}")
    return stack[0] if rpn.attribute_set == bib1.OID else f"@attrset {rpn.attribute_set} {stack[0]}"


@cache
def _machines() -> tuple[lex.Lexer, yacc.LRParser]:
    from zakros.attrsets import pqf_grammar

    return lex.lex(module=pqf_grammar), yacc.yacc(module=pqf_grammar, write_tables=False, debug=False)


def _attribute(attribute: Attribute) -> str:
    pair = f"{attribute.type}={attribute.value}"
    own_set = f"{attribute.set} " if attribute.set else ""
    return f"@attr {own_set}{_quoted(pair) if isinstance(attribute.value, str) else pair} "


def _proximity(step: Proximity) -> str:
    unit = f"{'p' if step.private_unit else 'k'} {step.unit}"
    return f"prox {step.exclusion:d} {step.distance} {step.ordered:d} {step.relation} {unit}"


def _quoted(text: str) -> str:
    return text if _BARE.fullmatch(text) else '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
