"""The query tree as a type-1 query, for another server."""

import re
from collections.abc import Callable, Iterator, Sequence

from zakros.attrsets import bib1
from zakros.attrsets.rpn import NEAR_RELATIONS, Operator, Proximity, Rpn, Step, Term
from zakros.attrsets.rpn_terms import Attribute
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import (
    MASK_MANY,
    MASK_ONE,
    And,
    AndNot,
    Clause,
    Everything,
    Match,
    Near,
    Or,
    Query,
    Years,
)

_EVERYTHING = Term((Attribute(bib1.USE, "_ALLRECORDS"), Attribute(bib1.RELATION, 103)), "")
_NEAR_NUMBERS = {relation: number for number, relation in NEAR_RELATIONS.items()}
_TRUNCATIONS = {(False, True): 1, (True, False): 2, (True, True): 3}  # by masks at (the start, the end)


def use_of(point: str, description: Description | None = None) -> int | str:
    """The use attribute for an access point: the source's own number, else the standard one, else its name."""
    own = description.points.get(point) if description else None
    return next(iter((*(own.use if own else ()), *bib1.use_numbers(point))), point)


def to_rpn(query: Query, description: Description | None = None, ranked: bool = False) -> Rpn:
    return Rpn(bib1.OID, list(_steps(query, lambda point: use_of(point, description), ranked)))


def _steps(query: Query, use: Callable[[str], int | str], ranked: bool) -> Iterator[Step]:
    def joined(operands: Sequence[Query], operator: Operator) -> Iterator[Step]:
        # Halving keeps a long list shallow, for servers that recurse.
        if len(operands) == 1:
            yield from _steps(operands[0], use, ranked)
        else:
            yield from joined(operands[: (len(operands) + 1) // 2], operator)
            yield from joined(operands[(len(operands) + 1) // 2 :], operator)
            yield operator

    match query:
        case Clause(match=Match.ANY) if len(query.term.split()) > 1:
            for number, word in enumerate(query.term.split()):
                yield _term(query, word, use(query.field), ranked)
                if number:
                    yield "or"
        case Clause():
            yield _term(query, query.term, use(query.field), ranked)
        case Years():
            yield from _years(query, use(query.field))
        case Everything() | And(()):
            yield _EVERYTHING
        case Or(()):
            yield from (_EVERYTHING, _EVERYTHING, "not")
        case And(operands):
            yield from joined(operands, "and")
        case Or(operands):
            yield from joined(operands, "or")
        case AndNot(keep, drop):
            yield from joined((keep, drop), "not")
        case Near(left, right, distance, relation, ordered):
            yield from joined((left, right), Proximity(False, distance, ordered, _NEAR_NUMBERS[relation]))
        case _:
            raise Diagnostic("result-set-operand", "it cannot be sent to another server")


def _years(years: Years, use: int | str) -> list[Step]:
    def bound(relation: int, year: int) -> Term:
        return Term((Attribute(bib1.USE, use), Attribute(bib1.RELATION, relation)), f"{max(year, 0):04}")

    if years.last is None:
        return [bound(4, years.first or 0)]
    if years.first is None:
        return [bound(2, years.last)]
    return [bound(3, years.last)] if years.first == years.last else [bound(4, years.first), bound(2, years.last), "and"]


def _term(clause: Clause, text: str, use: int | str, ranked: bool) -> Term:
    """Only attributes that differ from servers' usual defaults are sent: each one risks a refusal."""
    values = {bib1.USE: use}
    if clause.stem or ranked:
        values[bib1.RELATION] = 101 if clause.stem else 102
    whole = clause.match is Match.EXACT or (clause.at_start and clause.at_end)
    text, truncation = _truncation(text.strip(), plain_ends=not whole)
    if clause.at_end and not whole and truncation != 2:
        raise Diagnostic("unsupported-position", "Bib-1 has no anchor at the end of a value")
    if whole or clause.at_start:
        values[bib1.POSITION] = 1
    if whole or clause.at_start or clause.match is Match.PHRASE:
        values[bib1.STRUCTURE] = 1
    elif len(text.split()) > 1:
        values[bib1.STRUCTURE] = 6
    if truncation:
        values[bib1.TRUNCATION] = truncation
    if whole or clause.at_end:
        values[bib1.COMPLETENESS] = 3
    if clause.expand:
        values[bib1.EXPANSION] = 1 + ("broader" in clause.expand) + 2 * ("related" in clause.expand)
    return Term(tuple(Attribute(*pair) for pair in values.items()), text)


def _truncation(text: str, plain_ends: bool) -> tuple[str, int | None]:
    if MASK_MANY not in text and MASK_ONE not in text:
        return text, None
    core = text.strip(MASK_MANY)
    if plain_ends and core and core == core.strip() and MASK_MANY not in core and MASK_ONE not in core:
        return core, _TRUNCATIONS[text[0] == MASK_MANY, text[-1] == MASK_MANY]
    # A digit after "?" would read as the mask's length.
    escaped = re.sub(rf"[?#\\]|(?<={MASK_MANY})[1-9]", r"\\\g<0>", text)
    return escaped.replace(MASK_MANY, "?").replace(MASK_ONE, "#"), 104
