"""The step `spelling`: slips, words run together or split, and the wrong keyboard layout.

A spelling is weighed by the hits that it has together with the other words, so none without hits is ever chosen.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from zakros.analysis.words import key_of, located_words
from zakros.model.query import AndNot, Clause, Everything, Match, Or, Query, children
from zakros.model.rewriting import rewritten
from zakros.search.forgiving.attempt import Answer, Attempt, Reading, TypedQuery, is_loose
from zakros.search.forgiving.keyboards import in_other_layouts

_WORDS_MENDED = 4
_TRIED_FOR_A_WORD = 6
_READINGS_KEPT = 2  # from one unknown word to the next
_SHORT_QUERY = 3  # words; any of so few may be a slip that happens to be another word
_LONGEST_TITLE = 12  # words; among more, one that records have is not taken for a slip
_LONGEST_QUERY = 24  # words; more are a citation or a question, which the step `most` reads
_COMPOUND_PART = 4  # letters; shorter parts must stand side by side in a record, as any nonsense has such parts
_SAME_KEYS = 0.9  # the cost of a change that keeps every key stroke but a blank; a slip costs 1 or more
_LINKS = ("", "s", "n")  # may stand between the parts of a compound


class _Word(NamedTuple):
    clause: Clause
    start: int
    end: int
    token: str
    records: int  # that have it in some form


class _Edit(NamedTuple):
    clause: Clause
    start: int
    end: int
    text: str
    cost: float

    def covers(self, word: _Word) -> bool:
        return self.clause == word.clause and self.start <= word.start < self.end


class _Spelling(NamedTuple):
    edits: tuple[_Edit, ...]
    query: Query
    hits: int
    titled: int  # the number of its words, if it is the title of one of its hits

    @property
    def likelihood(self) -> float:
        return math.log(self.hits) - 3 * sum(edit.cost for edit in self.edits) + 2.5 * min(self.titled, 2)


def respelled(attempt: Attempt) -> Answer | None:
    """The hits of a likelier spelling. Where those as typed may be what was meant, it is only suggested."""
    words = [word for clause in _loose_clauses(attempt.typed.plain) for word in _words_in(clause, attempt)]
    if not words or len(words) > _LONGEST_QUERY:
        return None
    mender = _Mender(attempt, words)
    unknown = [word for word in words if not word.records]
    if not unknown and len(words) > _LONGEST_TITLE and not attempt.title_elsewhere:
        return None
    found = [*mender.in_other_layouts(), *(mender.all_mended(unknown) if unknown else mender.one_mended())]
    if not found:
        return None
    best = max(found, key=lambda spelling: spelling.likelihood)
    edits = sorted(best.edits, key=lambda edit: edit.start)
    changed = tuple((edit.clause.term[edit.start : edit.end], edit.text) for edit in edits)
    reading, case = Reading("spelling", best.query, changed), _Case(attempt, best, words)
    if not attempt.hits:
        return Answer(reading, case.is_sure(), best.query) if case.is_likely() else None
    if case.hides_the_book():
        # The hits as typed stay: first if the words are their title, and else last.
        as_typed = rewritten(attempt.typed.unfiltered, partial(_weighted, 2 if attempt.titled else 0.001))
        return Answer(reading, True, Or((best.query, as_typed)))
    return Answer(Reading(suggested=changed), False, best.query) if case.is_worth_offering() else None


def likeliest_word(attempt: Attempt, field: str, token: str) -> str | None:
    """The commonest word that is one slip from an unknown one, whatever the other words."""
    near = _near(attempt, field, token, 1) if len(token) >= 5 and token.isalpha() else []
    return attempt.written(near[0]) if near else None


def _weighted(factor: float, node: Query) -> Query | None:
    return replace(node, boost=node.boost * factor) if isinstance(node, Clause) else None


class _Case:
    """What speaks for the likeliest spelling, and against the word that it changes first."""

    def __init__(self, attempt: Attempt, best: _Spelling, words: list[_Word]) -> None:
        self._attempt, self._best, self._words = attempt, best, len(words)
        self._edit = best.edits[0]
        self._word = min(filter(self._edit.covers, words), key=lambda word: word.records)
        self._rare = self._word.records <= attempt.few
        self._titled = best.titled > 0
        self._named = self._titled or attempt.is_named(TypedQuery(best.query))

    def is_likely(self) -> bool:
        """Where nothing was found as typed. Some record has the other words with a neighbour of almost any word."""
        commoner = self._is_commoner(10 if self._edit.cost <= 1 else 100)
        return self._named or (self._rare and commoner) or self._edit.cost <= _SAME_KEYS

    def is_sure(self) -> bool:
        return self._named or self._best.hits > self._attempt.few or (self._rare and self._words <= _SHORT_QUERY + 1)

    def hides_the_book(self) -> bool:
        """Whether the hits as typed are there by chance, or because their records have the same slip."""
        attempt, letters = self._attempt, len(self._word.token)
        if attempt.records("author", self._word.token):  # a rare name is no slip
            return self._titled and self._words > _SHORT_QUERY and not attempt.named
        if not attempt.named and (self._titled or (self._named and (self._rare or self._edit.cost <= _SAME_KEYS))):
            return True
        if not attempt.titled and self._titled and self._words > 1 and letters >= 5:
            return True
        if not attempt.titled and self._best.hits >= 1000 * attempt.hits:
            return True
        misprint = self._rare and letters >= (6 if self._words > 1 else 8) and self._is_commoner(10)
        return misprint and (self._titled or self.is_worth_offering())

    def is_worth_offering(self) -> bool:
        return self._rare and self._best.hits >= 5 * self._attempt.hits

    def _is_commoner(self, times: int) -> bool:
        return self._attempt.records(self._word.clause.field, self._edit.text) >= times * self._word.records


class _Mender:
    def __init__(self, attempt: Attempt, words: list[_Word]) -> None:
        self._attempt = attempt
        self._words = words

    def in_other_layouts(self) -> Iterator[_Spelling]:
        rare = (word for word in self._words if word.records <= self._attempt.few and not self._attempt.named)
        for clause in dict.fromkeys(word.clause for word in rare):
            for edit in self._retyped(clause, 0, len(clause.term)):
                yield from self._tried((edit,))

    def all_mended(self, unknown: list[_Word]) -> list[_Spelling]:
        """Mends one word after another, each among the words that are known or mended so far."""
        if len(unknown) > _WORDS_MENDED:
            return []
        kept = [_Spelling((), Everything(), 1, 0)]
        for word in unknown:
            found = [one for one in kept if any(edit.covers(word) for edit in one.edits)]
            waiting = [one for one in kept if one not in found]
            for edits in self._edits_of_unknown(word) if waiting else ():
                found += [new for one in waiting for edit in edits for new in self._tried((*one.edits, edit), unknown)]
                if found:
                    break
            kept = sorted(found, key=lambda spelling: -spelling.likelihood)[:_READINGS_KEPT]
        return kept or self._with_a_rare_word_too(unknown)

    def one_mended(self) -> list[_Spelling]:
        """Records have each of the words. One of them may still be a slip, or two if both are rare."""
        attempt, words = self._attempt, self._words
        rare = self._rare()
        suspects = words if len(words) <= _SHORT_QUERY and not attempt.hits else rare
        edits = [edit for word in suspects for edit in self._slips(word, 1)]
        spaced = words if attempt.title_elsewhere else suspects
        edits += [edit for word in spaced for edit in self._splits(word)]
        edits += self._joins(words if attempt.title_elsewhere or not attempt.named else rare)
        found = [spelling for edit in edits for spelling in self._tried((edit,))]
        slips = [word for word in rare if any(edit.covers(word) for edit in edits)]
        both = len(slips) > 1 and (len(words) == 2 or not found)
        return found + self.all_mended(slips) if both else found

    def _with_a_rare_word_too(self, unknown: list[_Word]) -> list[_Spelling]:
        others = [word for word in self._rare() if word not in unknown and self._slips(word, 1)][:1]
        return self.all_mended([*unknown, *others]) if others and not any(one.records for one in unknown) else []

    def _rare(self) -> list[_Word]:
        """The rarest words, but for an author's name that has hits with the others."""
        attempt = self._attempt
        has_name = attempt.hits and len(self._words) > 1
        rare = sorted((word for word in self._words if 0 < word.records <= attempt.few), key=lambda word: word.records)
        return [word for word in rare[:_SHORT_QUERY] if not (has_name and attempt.records("author", word.token))]

    def _edits_of_unknown(self, word: _Word) -> Iterator[list[_Edit]]:
        """The likely ones, and then those that cost more to find."""
        yield [*self._slips(word, 1), *self._joins([word]), *self._splits(word)]
        term = word.clause.term
        start, end = term.rfind(" ", 0, word.start) + 1, (term + " ").index(" ", word.end)
        yield [*self._slips(word, 2), *self._retyped(word.clause, start, end)]

    def _slips(self, word: _Word, slips: int) -> list[_Edit]:
        attempt, token, alone = self._attempt, word.token, len(self._words) == 1
        if any(map(str.isdigit, token)) or len(token) < {1: 3, 2: 7}[slips] + alone:
            return []
        # Almost any few letters are one slip from some rare word.
        least = max(word.records * (word.records <= attempt.few), alone * attempt.size // 10 ** (len(token) - 1))
        field = word.clause.field
        near = [one for one in _near(attempt, field, token, slips) if attempt.records(field, one) >= least]
        costs = {other: slips + 0.3 * (other[0] != token[0]) + 0.3 * _is_other_letter(token, other) for other in near}
        return [_Edit(*word[:3], attempt.written(other), costs[other]) for other in near[:_TRIED_FOR_A_WORD]]

    def _splits(self, word: _Word) -> Iterator[_Edit]:
        attempt, token = self._attempt, word.token
        for at in range(1, len(token)) if len(token) < 50 else ():
            if attempt.has_word(token[at:]) and (not token[at - 1 : at + 1].isdigit() or attempt.title_elsewhere):
                for first in (token[:at].removesuffix(link) for link in _LINKS if token[:at].endswith(link)):
                    if first and attempt.has_word(first):
                        text = f"{attempt.written(first)} {attempt.written(token[at:])}"
                        if min(len(first), len(token) - at) >= _COMPOUND_PART or (
                            first == token[:at] and attempt.count(Clause(word.clause.field, text, Match.PHRASE))
                        ):
                            yield _Edit(*word[:3], text, 1.1 + 0.2 * (first != token[:at]))

    def _joins(self, suspects: Sequence[_Word]) -> Iterator[_Edit]:
        for one, other in pairwise(self._words):
            joined = one.token + other.token
            likely = one.clause == other.clause and (one in suspects or other in suspects) and not joined.isdigit()
            if likely and self._attempt.has_word(joined):
                yield _Edit(one.clause, one.start, other.end, self._attempt.written(joined), _SAME_KEYS)

    def _retyped(self, clause: Clause, start: int, end: int) -> Iterator[_Edit]:
        for text in in_other_layouts(clause.term[start:end]):
            longest = max(key_of(text).split(), key=len, default="")
            if len(longest) >= 3 and longest.isalpha() and self._attempt.has_stem(longest):
                yield _Edit(clause, start, end, text, _SAME_KEYS)

    def _tried(self, edits: tuple[_Edit, ...], waiting: Sequence[_Word] = ()) -> list[_Spelling]:
        """The spelling, if it has hits. Those of the `waiting` words that it does not mend are passed over."""
        blanks = [_Edit(*word[:3], "", 0) for word in waiting if not any(edit.covers(word) for edit in edits)]
        terms: dict[Query, str] = {}
        for edit in sorted((*edits, *blanks), key=lambda edit: -edit.start):
            term = terms.get(edit.clause, edit.clause.term)
            terms[edit.clause] = term[: edit.start] + edit.text + term[edit.end :]

        def mended(node: Query) -> Query | None:
            if not (isinstance(node, Clause) and node in terms):
                return None
            return replace(node, term=terms[node]) if key_of(terms[node]) else Everything()

        query = rewritten(self._attempt.typed.plain, mended)
        if not (hits := self._attempt.count(query)):
            return []
        typed = TypedQuery(query)
        return [
            _Spelling(edits, query, hits, len(typed.title.split()) * (not blanks and self._attempt.is_titled(typed)))
        ]


def _near(attempt: Attempt, field: str, token: str, slips: int) -> list[str]:
    """The words of the field within so many slips, commonest first."""
    near = sorted({other for lookup in attempt.lookups.values() for other in lookup.near(token, slips)})
    counted = ((attempt.records(field, other), other) for other in near)
    return [other for records, other in sorted(counted, key=lambda pair: -pair[0]) if records]


def _is_other_letter(token: str, other: str) -> bool:
    """A wrong letter is the least likely slip, since it could have been any."""
    return len(token) == len(other) and sorted(token) != sorted(other)


def _loose_clauses(query: Query) -> list[Clause]:
    if isinstance(query, Clause):
        return [query] if is_loose(query) else []
    operands = (query.keep,) if isinstance(query, AndNot) else children(query)
    return list(dict.fromkeys(clause for operand in operands for clause in _loose_clauses(operand)))


def _words_in(clause: Clause, attempt: Attempt) -> Iterator[_Word]:
    for start, end, word in located_words(clause.term):
        if not word.unspaced:
            records = attempt.records(clause.field, clause.term[start:end], stem=True)
            yield _Word(clause, start, end, word.tokens[0], records)
