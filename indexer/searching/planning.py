"""Turns the query tree into an engine's nodes. Truncation is resolved here, on the headings' list of words."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, product
from math import inf
from typing import NamedTuple

from zakros.analysis.forms import YEAR_SIGN, token_year, year_token
from zakros.analysis.masks import fixed_start, is_masked, mask_test
from zakros.analysis.stemming import accented_words, sought_stems
from zakros.analysis.terms import GAP, Run, Sought, analyse_term
from zakros.analysis.words import BOUNDARY, BREAK, MASKS, key_of
from zakros.config.settings.limits import Limits
from zakros.indexer.engine import (
    NOTHING,
    AllOf,
    Among,
    AnyOf,
    Every,
    Node,
    Phrase,
    Preferring,
    Term,
    Terms,
    Weighted,
    Without,
)
from zakros.indexer.feeds import RecordKeys
from zakros.indexer.layout import STEMS, place_of, point_code, word_list
from zakros.indexer.searching.positions import Matcher, as_operand, near_matcher, run_matcher
from zakros.indexer.searching.ranking import (
    AS_TYPED_BONUS,
    DIVIDED,
    WEIGHTS,
    in_title_or_author,
    title_bonuses,
)
from zakros.indexer.searching.results import LocalResults
from zakros.indexer.searching.snapshot import View
from zakros.indexer.searching.text_languages import LanguageTest
from zakros.indexer.searching.vocabulary import Vocabulary
from zakros.indexer.storage.line_sets import key_in
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import (
    ANYTHING,
    FULLTEXT,
    MASK_MANY,
    MASK_ONE,
    And,
    AndNot,
    Clause,
    Everything,
    InSet,
    Match,
    Near,
    Or,
    Query,
    Years,
)
from zakros.model.record_dates import ENTERED, RECORD_DATES, record_date_query
from zakros.store.record_dates import record_dates

_ON_LOOP_TOKENS = 80
_SET_MEMBERS = 500_000  # in the operands of one query, beyond four times the collection
_PHRASES_SPELLED_OUT = 8
_PHRASE_SLOT_TOKENS = 16_000  # Tantivy's limit on the expansions in a phrase is 16,384
_PHRASE_PATTERN_LENGTH = 24  # longer masked words may pass its limit on the size of an automaton


class _Stemming(NamedTuple):
    accented: dict[str, set[str]]  # see `accented_words`
    equivalents: bool


class Planner:
    def __init__(self, view: View, ranked: bool, limits: Limits, budget: Budget) -> None:
        self._view = view
        self._ranked = ranked
        self._limits = limits
        self._budget = budget
        self._tokens = 0
        self._truncated = 0
        self._set_members = 0
        self._lines = view.snapshot.lists.lines
        self._languages = view.snapshot.languages | {view.collection.settings.language}

    def plan(self, query: Query) -> Node:
        match query:
            case Clause():
                return self._clause(query)
            case Years(field, first, last) if field in RECORD_DATES:
                return self._dated(field, first, last)
            case Years(field, first, last):
                return self._years(field, first, last)
            case And(operands):
                return _all([self.plan(operand) for operand in operands])
            case Or(operands):
                return _any([self.plan(operand) for operand in operands])
            case AndNot(keep, drop):
                return Without(self.plan(keep), self.plan(drop))
            case Near():
                return self._near(query)
            case Everything():
                return Every()
            case InSet(LocalResults() as results) if results.collection == self._view.collection.name:
                return self._members(results)
        raise Diagnostic("result-set-operand")

    def _members(self, results: LocalResults) -> Node:
        self._budget.costly()
        self._budget.check()
        self._count_members(results.count)
        return Among(tuple(self._view.store.successors(results.members(self._budget))))

    def _count_members(self, count: int) -> None:
        self._set_members += count
        if self._set_members > _SET_MEMBERS + 4 * self._view.snapshot.state.records:
            raise Diagnostic("search-too-costly", "its result sets and ranges hold too many records")

    def _clause(self, clause: Clause) -> Node:
        field = self._view.collection.field(clause.field)
        term = clause.term.strip()
        if clause.field in RECORD_DATES:
            return self.plan(record_date_query(clause.field, "=", term))
        if field.kind == "date" and term.isdecimal() and len(term) <= 4:
            return self._years(clause.field, int(term), int(term))
        sought = analyse_term(clause, field)
        stem = _Stemming(accented_words(term), clause.fuzzy) if clause.stem else None
        node = self._sought(clause.field, sought, stem)
        searcher = self._view.snapshot.searcher
        # Most labels of a thesaurus expansion have no hit, and finding that out costs less than weighing them.
        is_one_of_many = (self._ranked or clause.languages) and self._tokens > _ON_LOOP_TOKENS
        if is_one_of_many and searcher.quick and not searcher.count([node], self._budget)[0]:
            return NOTHING
        if clause.languages and node is not NOTHING:
            node = self._in_its_languages(clause, node, lambda: self._sought("title", sought, stem))
        if not self._ranked or (clause.languages and node is NOTHING):
            return node
        counted = self._tokens, self._truncated  # the same words again are no further cost to the user
        extras: list[Node] = [Weighted(self._sought(clause.field, sought, None), 1, AS_TYPED_BONUS)] if stem else []
        for point in ("title", "author", "subject") if clause.field == ANYTHING else ():
            self._tokens, self._truncated = counted
            extras.append(Weighted(self._sought(point, sought, stem), *WEIGHTS[point]))
        self._tokens, self._truncated = counted
        if clause.fuzzy and clause.field in (ANYTHING, "title") and (tokens := key_of(term).split()):
            extras += title_bonuses(tokens)
            if clause.field == ANYTHING and len(tokens) > 1:
                extras.append(Weighted(in_title_or_author(tokens), *DIVIDED))
        if extras:
            node = Preferring(node, tuple(extras))
        if clause.field in WEIGHTS:
            node = Weighted(node, *WEIGHTS[clause.field])
        return node if clause.boost == 1 else Weighted(node, clause.boost)

    def _in_its_languages(self, clause: Clause, node: Node, in_title: Callable[[], Node]) -> Node:
        counted = self._tokens, self._truncated
        passing = LanguageTest(self._view, clause, self._budget).passing(node, in_title)
        self._tokens, self._truncated = counted
        if passing is None:
            return node
        return _all([node, Weighted(passing, 0) if self._ranked and passing is not NOTHING else passing])

    def _sought(self, point: str, sought: Sought, stem: _Stemming | None) -> Node:
        def part_node(part: Run | Sought) -> Node:
            return self._sought(point, part, stem) if isinstance(part, Sought) else self._run(point, part, stem)

        combine = _any if sought.either else _all
        return _any([combine([part_node(part) for part in reading]) for reading in sought.readings if reading])

    def _run(self, point: str, run: Run, stem: _Stemming | None) -> Node:
        self._count(len(run))
        field, prefix = place_of(point)
        if len(run) == 1:
            return self._word(point, run[0], stem)
        if stem and not any(sought_stems(token, self._languages) for token in run):
            stem = None
        if not stem and GAP not in run:
            slots = [self._masked(point, token) if is_masked(token) else prefix + token for token in run]
            choices = [slot.tokens if isinstance(slot, Terms) else (slot,) for slot in slots]
            if math.prod(map(len, choices)) <= _PHRASES_SPELLED_OUT:
                return _any([Phrase(field, tokens) for tokens in product(*choices)])
            if sum(map(len, choices)) <= _PHRASE_SLOT_TOKENS and all(map(_is_plain_pattern, run)):
                self._budget.costly()
                return Phrase(field, tuple(slots))
        words = (token for token in dict.fromkeys(run) if token not in (GAP, BOUNDARY, BREAK) and token.strip(MASKS))
        candidates = _all([self._word(point, token, stem) for token in words])
        if not stem:
            return self._verified(candidates, run_matcher(point, run, None))

        def spellings(token: str) -> set[str]:
            return {token, self._vocabulary.written(token) or token, *stem.accented.get(token, ())}

        return self._verified(candidates, run_matcher(point, run, self._languages, spellings))

    def _word(self, point: str, token: str, stem: _Stemming | None) -> Node:
        field, prefix = place_of(point)
        if is_masked(token):
            terms = self._masked(point, token)
            return terms if terms.tokens else NOTHING
        if not stem:
            return Term(field, prefix + token)
        accented = frozenset(stem.accented.get(token, ()))
        keys, stems = self._vocabulary.forms(token, accented, stem.equivalents, point == FULLTEXT)
        forms: list[Node] = [
            Phrase(field, tuple(prefix + word for word in key.split())) if " " in key else Term(field, prefix + key)
            for key in keys
        ]
        forms += [Term(STEMS, point_code(point) + own) for own in stems]
        self._count(len(forms) // 4)
        return Weighted(_any(forms), 0.2) if self._ranked else _any(forms)

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary.of(self._view, self._budget)

    def _masked(self, point: str, token: str) -> Terms:
        start = fixed_start(token)
        if len(start) < 3:
            self._budget.costly()
        words: dict[str, None] = {}
        name = word_list(point)
        with_prefix = self._view.snapshot.derived(name, partial(self._lines.prefix_finder, name), self._budget)
        for blocks_read, lines in enumerate(with_prefix(start)):
            if blocks_read > 2:
                self._budget.costly()
                self._budget.check()
            keys = map(key_in, lines)
            words.update(dict.fromkeys(keys if token == start + MASK_MANY else filter(mask_test(token), keys)))
            if self._truncated + len(words) > (limit := self._limits.truncation_words):
                shown = token.replace(MASK_MANY, "*").replace(MASK_ONE, "?")
                raise Diagnostic("truncation-too-costly", f"{shown}; the limit is {limit} words")
        self._count(len(words))
        self._truncated += len(words)
        field, prefix = place_of(point)
        return Terms(field, tuple(prefix + word for word in words), prefix + token)

    def _dated(self, point: str, first: int | None, last: int | None) -> Node:
        """Few ask for a record's own dates, so they are read from the store at first need, and cost a load nothing."""
        self._budget.costly()
        view, lowest, highest = self._view, first or 0, sys.maxsize if last is None else last
        read = partial(record_dates, view.store, view.collection, view.snapshot.state.seq)
        dates = view.snapshot.derived(RECORD_DATES, read, self._budget)
        self._budget.check()
        moments = zip(dates.seqs, dates.entered if point == ENTERED else dates.changed, strict=True)
        seqs = sorted(seq for seq, moment in moments if lowest <= moment <= highest)
        self._count_members(len(seqs))
        return Among(tuple(seqs)) if seqs else NOTHING

    def _years(self, point: str, first: int | None, last: int | None) -> Node:
        if self._view.collection.field(point).kind != "date":
            raise Diagnostic("unsupported-combination", f"{point} holds no dates")
        first, last = -9999 if first is None else first, 9999 if last is None else last
        if first > 9999 or first > last:
            return NOTHING
        years = [year_token(first)]
        if first < last:
            known = map(key_in, chain.from_iterable(self._lines.with_prefix(word_list(point), YEAR_SIGN)))
            years = [year for year in dict.fromkeys(known) if first <= token_year(year) <= last]
        field, prefix = place_of(point)
        return Terms(field, tuple(prefix + year for year in years), "") if years else NOTHING

    def _near(self, near: Near) -> Node:
        matcher = near_matcher(near, self._view.collection.field, self._languages)
        candidates, neighbours = self._candidates(near), replace(near, distance=1, relation="<=")
        takes_neighbours = (near.relation, near.distance) == ("=", 1) or near.distance >= {"<=": 1, "<": 2}.get(
            near.relation, inf
        )
        match near:
            case Near(Clause() as left, Clause() as right) if takes_neighbours and _are_neighbours(
                neighbours, left, right
            ):
                # Most near words stand side by side, and the engine's positions are exact for that.
                sure = _all([self._candidates(neighbours), self.plan(left), self.plan(right)])
                return _any([sure, self._verified(Without(candidates, sure), matcher)])
        return self._verified(candidates, matcher)

    def _candidates(self, query: Query) -> Node:
        match query:
            case Near(Clause() as left, Clause() as right) if _are_neighbours(query, left, right):
                orders = [(left, right)] if query.ordered else [(left, right), (right, left)]
                return _any([self._clause(Clause(left.field, f"{a.term} {b.term}", Match.PHRASE)) for a, b in orders])
            case Near(left, right):
                return _all([self._candidates(left), self._candidates(right)])
            case Or(operands):
                return _any([self._candidates(operand) for operand in operands])
        return self.plan(as_operand(query) if isinstance(query, Clause) else query)

    def _verified(self, candidates: Node, matcher: Matcher) -> Node:
        """Those of the candidates that the matcher accepts, on reading each."""
        self._budget.costly()
        view = self._view
        seqs = view.snapshot.searcher.find(candidates, sys.maxsize, False, self._budget).seqs
        accepted = []
        for records in view.records(seqs, self._budget):
            accepted += [
                seq for seq, record in records if matcher(RecordKeys(record, view.collection, view.store.files))
            ]
        return AllOf((Among(tuple(accepted)), candidates)) if self._ranked else Among(tuple(accepted))

    def _count(self, tokens: int) -> None:
        self._tokens += tokens
        if self._tokens > _ON_LOOP_TOKENS:
            self._budget.costly()


def _is_plain_pattern(token: str) -> bool:
    """Masks inside a word can make an automaton grow beyond bounds; at its ends they cannot."""
    return not is_masked(token) or (len(token) <= _PHRASE_PATTERN_LENGTH and not is_masked(token[1:-1]))


def _are_neighbours(near: Near, *clauses: Clause) -> bool:
    """Whether a phrase finds all the candidates, and far fewer others than the two words alone would."""
    return (near.relation, near.distance) in (("<=", 1), ("=", 1), ("<", 2)) and all(
        clause == Clause(clauses[0].field, clause.term) and clause.term.isascii() and clause.term.isalpha()
        for clause in clauses
    )


def _all(nodes: Sequence[Node]) -> Node:
    if not nodes or any(node is NOTHING for node in nodes):
        return NOTHING
    return nodes[0] if len(nodes) == 1 else AllOf(tuple(nodes))


def _any(nodes: Sequence[Node]) -> Node:
    kept = [node for node in nodes if node is not NOTHING]
    return NOTHING if not kept else kept[0] if len(kept) == 1 else AnyOf(tuple(kept))
