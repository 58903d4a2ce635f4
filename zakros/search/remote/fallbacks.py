"""Other ways to ask for the same hits, for a server that refuses a query or would misread it."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from zakros.model.diagnostics import Diagnostic
from zakros.model.languages import language_code, marc_language
from zakros.model.query import (
    MASK_MANY,
    MASK_ONE,
    And,
    AndNot,
    Clause,
    Everything,
    Match,
    Or,
    Query,
    Years,
    all_of,
    any_of,
)
from zakros.model.record_dates import RECORD_DATES
from zakros.model.results import ResultSet
from zakros.model.rewriting import as_typed, rewritten
from zakros.model.source import Search

NO_SORT = ("sort-unsupported", "unknown-sort-key", "sort-too-large")
_NOT_ABOUT_THE_QUERY = ("database-offline", "temporary-fault", "overloaded", *NO_SORT)
TOO_LONG = ("query-too-long", "too-many-words", "too-many-operators")
_FIRST_YEAR, _LAST_YEAR = 100, 2999  # MARC's 0000, 9999 and uuuu lie outside, also where years compare as text
_YEARS_LISTED, _YEARS_AHEAD = 130, 5
_FEWEST_ALTERNATIVES = 4

_Step = Callable[[Query], Query | None]


class Answer(NamedTuple):
    results: ResultSet
    notices: Sequence[Diagnostic] = ()  # if it answers less than was asked


class Fallbacks:
    """Asks one collection, going down the steps at each refusal, and starts next time with the steps that helped."""

    def __init__(self, ask: Callable[[Search], Awaitable[ResultSet]], is_zakros: bool) -> None:
        self._ask = ask
        self._is_zakros = is_zakros
        self._needed: set[str] = set()

    async def search(self, search: Search) -> Answer:
        # A reader on the web did not ask for stemming. A client that did gets the refusal.
        steps: dict[str, _Step] = {"stems": partial(_unstemmed, also_asked_for=search.by_reader)}
        query = search.query
        if not self._is_zakros:
            steps |= {"word lists": _word_by_word, "ranges": _years_one_by_one}
            query = rewritten(query, _as_others_read_it)
        for name in [name for name in steps if name in self._needed]:
            query = rewritten(query, steps.pop(name))
        notices: list[Diagnostic] = []
        helped = ""
        while True:
            results, refusal = await self._answer(replace(search, query=as_typed(query)))
            plainer = query
            if refusal is None:
                self._needed.add(helped)
            elif refusal.kind in TOO_LONG and search.by_reader:
                plainer, helped = rewritten(query, _half_the_alternatives), ""
                notices = [Diagnostic("partial-result", "it took only some of the words that were added to the search")]
            elif refusal.kind not in _NOT_ABOUT_THE_QUERY:
                while steps and plainer == query:
                    plainer = rewritten(query, steps.pop(name := next(iter(steps))))
                    helped = name if refusal.kind.startswith("unsupported") else ""
            if plainer != query:
                query = plainer
            elif results is not None:
                return Answer(results, notices)
            elif refusal:
                raise refusal

    async def _answer(self, search: Search) -> tuple[ResultSet | None, Diagnostic | None]:
        """A server may give hits and say that it passed over a part of the query. That counts as a refusal too."""
        try:
            results = await self._ask(search)
        except Diagnostic as refusal:
            return None, refusal
        passed_over = (why for _, why in results.failures if why.kind.startswith("unsupported"))
        return results, None if self._is_zakros else next(passed_over, None)


def _as_others_read_it(node: Query) -> Query | None:
    """What other servers would get wrong without a word, so that there is no refusal to wait for."""
    match node:
        case Clause(field="language"):
            return _language_codes(node)
        case Clause() if MASK_MANY in node.term or MASK_ONE in node.term:
            return _word_by_word(node)  # or each word of the list would be truncated
        case Years(last=None) if node.field not in RECORD_DATES:
            return replace(node, last=max(_LAST_YEAR, node.first or 0))
        case And(operands):
            # Few servers have a search for every record, from which to take the unwanted ones away.
            unwanted = {one: one.drop for one in operands if isinstance(one, AndNot) and one.keep == Everything()}
            if unwanted and (wanted := [one for one in operands if one not in unwanted]):
                return rewritten(AndNot(all_of(wanted), any_of([*unwanted.values()])), _as_others_read_it)
    return None


def _language_codes(clause: Clause) -> Query:
    """A catalogue has MARC's three letters, and a repository often the two."""
    if code := language_code(clause.term):
        typed = [clause.term.strip().lower()] * clause.term.strip().isascii()
        return any_of([Clause(clause.field, one) for one in dict.fromkeys((marc_language(code), code, *typed))])
    words = _word_by_word(clause)
    return rewritten(words, _as_others_read_it) if words else clause


def _unstemmed(node: Query, also_asked_for: bool) -> Query | None:
    """A fuzzy clause has its stems as a help, where they can be had."""
    if isinstance(node, Clause) and node.stem and (node.fuzzy or also_asked_for):
        return replace(node, stem=False, fuzzy=False)
    return None


def _word_by_word(node: Query) -> Query | None:
    if not isinstance(node, Clause) or node.match not in (Match.ALL, Match.ANY) or node.at_start or node.at_end:
        return None
    words = [word for word in node.term.split() if any(map(str.isalnum, word))]
    if not words or " " not in node.term.strip():
        return None
    clauses = [replace(node, term=word, match=Match.ALL) for word in words]
    return all_of(clauses) if node.match is Match.ALL else any_of(clauses)


def _years_one_by_one(node: Query) -> Query | None:
    """For a server that cannot compare years. In a long range, whole centuries and decades are truncated terms."""
    if not isinstance(node, Years) or node.field in RECORD_DATES or node.first == node.last:
        return None
    year = _FIRST_YEAR if node.first is None else max(node.first, 1)
    last = min(_LAST_YEAR if node.last is None else node.last, max(date.today().year + _YEARS_AHEAD, year))
    spans = (1,) if last - year < _YEARS_LISTED else (100, 10, 1)
    parts: list[Query] = []
    while year <= last:
        span = next(span for span in spans if year % span == 0 and year + span - 1 <= last)
        digits = f"{year:04}"[: 5 - len(str(span))]
        parts.append(Years(node.field, year, year) if span == 1 else Clause(node.field, digits + MASK_MANY))
        year += span
    return any_of(parts)


def _half_the_alternatives(node: Query) -> Query | None:
    """The thesaurus puts the typed word first, and then the labels that are nearest to it."""
    if isinstance(node, Or) and len(node.operands) > _FEWEST_ALTERNATIVES:
        are_words = all(isinstance(one, Clause) for one in node.operands)
        return Or(node.operands[: (len(node.operands) + 1) // 2]) if are_words else None
    return None
