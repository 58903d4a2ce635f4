"""Matching within one value, for what engines cannot do alike: proximity, stemmed phrases and gaps."""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from zakros.analysis.masks import is_masked, mask_matches
from zakros.analysis.stemming import has_own_stems, sought_stems, stems_of
from zakros.analysis.terms import GAP, Run, analyse_term, runs_in
from zakros.analysis.words import BOUNDARY, BREAK, is_unspaced
from zakros.indexer.feeds import RecordKeys
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo
from zakros.model.query import Clause, Match, Near, Or, Query

Spans = dict[str, set[tuple[int, int]]]  # by the value's key: first and last position of each match
Matcher = Callable[[RecordKeys], Spans]
_Test = Callable[[str, str | None], bool]  # a token, and the language of its value
_Spellings = Callable[[str], set[str]]  # a token, and its forms with accents

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
    "<>": operator.ne,
}


def run_matcher(
    point: str, run: Run, languages: frozenset[str] | None, spellings: _Spellings = lambda token: {token}
) -> Matcher:
    """`languages` asks for stemming, among values in those languages."""
    tests = [None if token == GAP else _test(token, languages, spellings) for token in run]

    def match(record: RecordKeys) -> Spans:
        spans: Spans = {}
        for key, language in record.of(point):
            tokens = [BOUNDARY, *key.split(), BOUNDARY]
            for first, last in _occurrences(tests, tokens, language):
                spans.setdefault(key, set()).add((max(first, 1), min(last, len(tokens) - 2)))
        return spans

    return match


def _test(sought: str, languages: frozenset[str] | None, spellings: _Spellings) -> _Test:
    if is_masked(sought):
        return lambda token, _: mask_matches(sought, token)
    if languages is None or sought in (BOUNDARY, BREAK):
        return lambda token, _: token == sought
    stems = frozenset().union(*(sought_stems(word, languages) for word in spellings(sought)))

    @cache
    def has_same_stem(token: str, language: str | None) -> bool:
        words = spellings(token) if language and has_own_stems(language) else (token,)
        return token == sought or any(stems & stems_of(word, language) for word in words)

    return has_same_stem


def _occurrences(tests: Sequence[_Test | None], tokens: list[str], language: str | None) -> Iterator[tuple[int, int]]:
    for first in range(len(tokens)):
        nexts = {first}
        for test in tests:
            if test is None:
                reach = min(nexts)
                while reach < len(tokens) and (reach in nexts or is_unspaced(tokens[reach - 1])):
                    nexts.add(reach)
                    reach += 1
            else:
                nexts = {at + 1 for at in nexts if at < len(tokens) and test(tokens[at], language)}
                if not nexts:
                    break
        yield from ((first, after - 1) for after in nexts)


def as_operand(clause: Clause) -> Clause:
    """Beside a proximity operator, a term of several words is a phrase."""
    return replace(clause, match=Match.PHRASE) if clause.match is Match.ALL else clause


def near_matcher(query: Query, field_of: Callable[[str], FieldInfo], languages: frozenset[str]) -> Matcher:
    match query:
        case Clause():
            runs = runs_in(analyse_term(as_operand(query), field_of(query.field)))
            return _either([run_matcher(query.field, run, languages if query.stem else None) for run in runs])
        case Or(operands):
            return _either([near_matcher(operand, field_of, languages) for operand in operands])
        case Near(left, right):
            return _near(query, near_matcher(left, field_of, languages), near_matcher(right, field_of, languages))
    raise Diagnostic("proximity-operands", "only terms, and terms joined by or, can be near each other")


def _either(matchers: list[Matcher]) -> Matcher:
    def match(record: RecordKeys) -> Spans:
        spans: Spans = {}
        for matcher in matchers:
            for key, found in matcher(record).items():
                spans.setdefault(key, set()).update(found)
        return spans

    return match


def _near(near: Near, left: Matcher, right: Matcher) -> Matcher:
    related = _RELATIONS[near.relation]

    def distance(one: tuple[int, int], other: tuple[int, int]) -> int | None:
        if other[0] > one[1]:
            return other[0] - one[1]
        # A word is not near itself, or "new prox new" would find every "new".
        return one[0] - other[1] if one[0] > other[1] and not near.ordered else None

    def match(record: RecordKeys) -> Spans:
        lefts = left(record)
        spans: Spans = {}
        for key, rights in right(record).items() if lefts else ():
            for one in lefts.get(key, ()):
                for other in rights:
                    if (apart := distance(one, other)) is not None and related(apart, near.distance):
                        spans.setdefault(key, set()).add((min(one[0], other[0]), max(one[1], other[1])))
        return spans

    return match
