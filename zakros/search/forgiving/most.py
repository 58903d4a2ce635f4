"""The step `most`: the records that hold most of the words, as for a citation, a question or a word too many.

It never takes every record that has some word. It ranks those, and keeps the ones that come near the best.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from zakros.analysis.titles import without_article
from zakros.analysis.words import key_of, located_words
from zakros.indexer.engine import NOTHING, AllOf, Among, AnyOf, Node, Phrase, Preferring, Term, Weighted
from zakros.indexer.layout import place_of
from zakros.indexer.searching.lookup import Lookup
from zakros.indexer.searching.ranking import one_word_shorter, title_bonuses
from zakros.model.query import ANYTHING, Clause, Match, all_of
from zakros.search.forgiving.attempt import Answer, Attempt, Reading, together
from zakros.search.forgiving.order import Entry, entries, roots
from zakros.search.forgiving.spelling import likeliest_word

_WORDS_WEIGHED = 24  # the rarest; an engine's score has as many exact binary digits, one for each word
_CANDIDATES = 50
_MODELS = 5  # the first answers to a question, which others are compared with
_LONG_TITLE = 5  # words
_WORDS_MENDED = 3
_ABOVE_TYPED = 10_000.0
# What is added to a word's BM25 score, as a part of it.
_IN_TITLE, _IN_NAME, _SIDE_BY_SIDE = 0.6, 0.3, 0.2
# And as a part of its rarity alone, which no repetition raises.
_WORDS_HELD, _WHOLE_TITLE = 0.3, 2.0
_A_WORD_TOO_MANY = 0.02  # the part of a whole title's bonus that goes to a title of all the words but one
_QUESTION = 6  # words that carry meaning; so many are not all expected in one record
# They frame a question or a citation. In titles many are rare, and would otherwise count most.
_FRAME = frozenset(
    """a about al an and any anyone are as at be been being by can could did do does ed eds et find for from has have
    how i if in is it its looking me my need of on or pp please should so some such than that the their there these
    they this those to vol want was we were what when where whether which who why will with would you
    au aux ce comment dans de des du en est il je la le les ou par pour pourquoi que quel quelle quelles quels qui
    quoi sont sur un une das dem den der die ein eine es gibt ich ist sind uber und von warum welche wer wie wo zu
    como cual cuales del el los las por sobre una y απο για ειναι η και με ο ποια ποιο ποιοσ πωσ τα την τησ τι το του
    των в и как какие на о почему что""".split()  # noqa: SIM905
)


class _Word(NamedTuple):
    clause: Clause  # it alone
    typed: str
    key: str
    input: int  # which of the typed clauses it is from; -1 if it is in quotes

    @property
    def frames(self) -> bool:
        return self.key in _FRAME


class _Candidate(NamedTuple):
    seq: int
    score: float
    held: frozenset[_Word]
    lacking: frozenset[_Word]  # of those that were weighed
    share: float  # of the words' weight
    title: str  # its key, if the words hold the whole title


def most_words(attempt: Attempt) -> Answer | None:
    words = _mended(attempt, list(_words_of(attempt)))
    meaningful = {word for word in words if not word.frames}
    if len(words) < 2 or not meaningful or not attempt.typed.clauses:
        return None
    question = is_question(attempt)
    found = {name: _candidates(lookup, attempt, words, question) for name, lookup in attempt.lookups.items()}
    found = {name: some for name, some in found.items() if any(_is_answer(one, words, question) for one in some[:3])}
    if not found:
        return None
    best = max((some[0] for some in found.values()), key=lambda one: one.share + 0.2 * bool(one.title))
    # Each collection is cut by its own best, so that it has the same hits when it is searched alone.
    kept = {name: _near_the_best(some, question) for name, some in found.items() if some[0].share >= 0.8 * best.share}
    lacking = [word for word in dict.fromkeys(words) if word in best.lacking]
    changed = tuple((word.typed, word.clause.term) for word in best.held if word.typed != word.clause.term)
    left_out = tuple(word.typed for word in [word for word in lacking if not word.frames] or lacking)
    marked = all_of([word.clause for word in meaningful])
    if attempt.hits and not (lacking or (question and not best.title)):
        return None  # the best is among the hits as typed
    reading = Reading("most", marked, tuple(sorted(changed)), left_out)
    if not question and any(len(some) > _CANDIDATES // 2 for some in kept.values()):
        # Many records lack the same words, so the reader gets them all.
        terms = (
            replace(
                clause, term=" ".join(word.clause.term for word in words if word.input == at and word not in lacking)
            )
            for at, clause in enumerate(attempt.typed.clauses)
        )
        fewer = together([*(clause for clause in terms if clause.term), *attempt.typed.constraints])
        return Answer(replace(reading, query=fewer), bool(best.title), fewer)
    # They stand before any hits as typed, among which the ranking found none better.
    picks = {name: {one.seq: _ABOVE_TYPED + one.score for one in some} for name, some in kept.items()}
    return Answer(reading, question or bool(best.title), picks=picks)


def is_question(attempt: Attempt) -> bool:
    """Whether the words are too many, or too much like a sentence, to be all expected in a record."""
    keys = [word.key for word in _words_of(attempt)]
    framing = sum(key in _FRAME for key in keys)
    return len(keys) - framing + min(2 * framing, 3) >= _QUESTION


def _is_answer(one: _Candidate, words: Sequence[_Word], question: bool) -> bool:
    """Whether a record holds enough of the words. Some record holds two of any few."""
    meaningful = {word for word in words if not word.frames}
    held, in_sentences = len(one.held & meaningful), any(word.frames for word in words)
    if one.title:
        return one.share >= 0.4 and (held > 1 or len(meaningful) <= 2)
    if question and held >= (2 if in_sentences else 4) and one.share * held >= 0.6:
        return True
    return held >= 2 and one.share >= 0.45 and 2 * held > len(meaningful)


def _near_the_best(candidates: list[_Candidate], question: bool) -> list[_Candidate]:
    best = candidates[0]
    if question and not best.title:  # its answers may use other words, so a page of them is offered
        return [one for at, one in enumerate(candidates) if one.share >= best.share * (0.3 if at < 20 else 0.7)]
    least = best.share * (0.9 if best.title else 0.8)
    return [one for one in candidates if one.share >= least or (best.title and one.title == best.title)]


def _by_likeness(found: list[_Candidate], titles: Sequence[Entry]) -> list[_Candidate]:
    """Raises the records whose titles are like those of the first few: answers to a question resemble each other."""
    words: dict[int, set[str]] = defaultdict(set)
    for entry in titles:
        words[entry.seq].update(root for root in roots(entry.title) if root not in _FRAME)

    def likeness(one: int, other: int) -> float:
        shared = len(words[one] & words[other])
        return 0.3 if one == other else shared and shared / math.sqrt(len(words[one]) * len(words[other]))

    def raised(one: _Candidate) -> _Candidate:
        lift = sum(model.score * likeness(one.seq, model.seq) for model in found[:_MODELS]) / _MODELS
        return one._replace(score=one.score + lift)

    return sorted(map(raised, found), key=lambda one: (-one.score, one.seq))


def _candidates(lookup: Lookup, attempt: Attempt, words: Sequence[_Word], question: bool) -> list[_Candidate]:
    """The records that rank first for any of the words, best first."""
    records = {word: lookup.records(word.clause) for word in words}
    weights = {word: _weight(word, count, lookup.size) for word, count in records.items()}
    known = sorted((word for word in weights if records[word]), key=lambda word: -weights[word])
    for word in known[_WORDS_WEIGHED:]:
        del weights[word]
    nodes = {word: lookup.node(word.clause) for word in known[:_WORDS_WEIGHED]}
    ranking = _ranking(lookup, attempt, words, nodes, records)
    _, seqs, scores = lookup.best(ranking, _CANDIDATES)
    if not seqs:
        return []
    digits = tuple(Weighted(node, 0, 1 << at) for at, node in enumerate(nodes.values()))
    _, in_order, sums = lookup.best(Preferring(Among(tuple(seqs)), digits), len(seqs))
    held = {
        seq: frozenset(word for at, word in enumerate(nodes) if round(total) >> at & 1)
        for seq, total in zip(in_order, sums, strict=True)
    }
    listed = list(entries(lookup.view, seqs))
    titles = _whole_titles(listed, words, weights)
    whole = sum(weights.values())
    found = []
    for seq, score in zip(seqs, scores, strict=True):
        title, weight = titles.get(seq, ("", 0))
        share = sum(weights[word] for word in held[seq]) / whole
        # A short title may stand in a question by chance. In a citation it comes with a year.
        title = title if weight >= 0.4 * whole or any(word.key.isdigit() for word in held[seq]) else ""
        score += _WHOLE_TITLE * weight + _WORDS_HELD * share * whole
        found.append(_Candidate(seq, score, held[seq], frozenset(weights) - held[seq], share, title))
    found.sort(key=lambda one: (-one.score, one.seq))
    return _by_likeness(found, listed) if question and not found[0].title else found


def _weight(word: _Word, records: int, size: int) -> float:
    """BM25's measure of rarity. A word that no record has weighs as one that a few have."""
    rarity = _rarity(records or 1 + size // 1000, size)
    return rarity * (0.1 if word.frames else 0.5 if word.key.replace(" ", "").isdigit() or len(word.key) == 1 else 1)


def _rarity(records: int, size: int) -> float:
    return math.log(1 + (max(size - records, 0) + 0.5) / (records + 0.5))


def _ranking(
    lookup: Lookup, attempt: Attempt, words: Sequence[_Word], nodes: dict[_Word, Node], records: dict[_Word, int]
) -> Node:
    """BM25 for any of the words, with more for those in the title or a name, and for neighbours that stand together."""
    scored: dict[_Word, Node] = {}
    extras: list[Node] = []
    for word, node in nodes.items():
        if word.frames:
            continue
        scored[word], in_title = _as_one_word(lookup, word, node, records[word])
        extras.append(Weighted(in_title, _IN_TITLE))
        if word.clause.field == ANYTHING and " " not in word.key:
            extras.append(Weighted(Term("author", word.key), _IN_NAME))
    for one, other in pairwise(words):
        if one in scored and other in scored and one.input == other.input:
            field, prefix = place_of(one.clause.field)
            tokens = f"{one.key} {other.key}".split()
            if len(tokens) == 2:
                extras.append(Weighted(Phrase(field, tuple(prefix + token for token in tokens)), _SIDE_BY_SIDE))
    for title in one_word_shorter(attempt.typed.title.split()):
        extras += [Weighted(bonus, _A_WORD_TOO_MANY) for bonus in title_bonuses(title)]
    required: list[Node] = []
    for at in range(len(attempt.typed.clauses)):  # no input of a form is left out whole
        own = sorted((word for word in scored if word.input == at), key=records.__getitem__)
        # A record that has none of the rarer words cannot come first, and most records are such.
        rarer = [word for word in own if records[word] <= max(lookup.size // 20, 1000)] or own[:2]
        extras += [scored[word] for word in own if word not in rarer]
        if rarer:
            required.append(AnyOf(tuple(scored[word] for word in rarer)))
        elif not attempt.typed.constraints or len(attempt.typed.clauses) > 1:
            return NOTHING
    required += [lookup.node(constraint) for constraint in attempt.typed.constraints]
    return Preferring(AllOf(tuple(required)), tuple(extras))


def _as_one_word(lookup: Lookup, word: _Word, node: Node, records: int) -> tuple[Node, Node]:
    """What scores for a word in its field, and in the title.

    An engine weighs each form of a word by its own rarity, so a rare form of a common word would count most.
    """
    in_title = lookup.node(replace(word.clause, field="title")) if word.clause.field == ANYTHING else NOTHING
    if not isinstance(node, AnyOf):
        return node, in_title
    counts = [lookup.remembered_count(form) for form in node.nodes]
    factors = [count and _rarity(records, lookup.size) / _rarity(count, lookup.size) for count in counts]

    def weighted(forms: Node) -> Node:
        pairs = zip(forms.nodes if isinstance(forms, AnyOf) else (), factors, strict=False)
        return AnyOf(tuple(Weighted(form, factor) for form, factor in pairs if factor))

    return weighted(node), weighted(in_title)


def _whole_titles(
    listed: Sequence[Entry], words: Sequence[_Word], weights: dict[_Word, float]
) -> dict[int, tuple[str, float]]:
    """The records whose whole title stands among the words, with that title and the weight of its words."""
    typed = [(root, word) for word in words for root in roots(word.key)]
    typed_roots, tokens = {root for root, _ in typed}, {token for word in words for token in word.key.split()}
    found: dict[int, tuple[str, float]] = {}
    for entry in listed:
        for title in {entry.title, entry.main}:
            own = roots(without_article(title))
            if len(own) > len(typed):
                continue
            held = [root for root in own if root in typed_roots]
            wrong = len(own) - len(held)  # one word of a long title may be misremembered
            if wrong <= (len(own) >= _LONG_TITLE) and (matched := _in_a_row(held, typed)):
                weight = sum(weights.get(word, 0) for word in set(matched)) * (0.7 if wrong else 1)
                # Of two titles that fit, the one with the typed article and endings is meant.
                weight += 0.1 * len(matched) - 0.5 * sum(token not in tokens for token in title.split())
                found[entry.seq] = max(found.get(entry.seq, ("", 0)), (entry.main, weight), key=lambda pair: pair[1])
    return found


def _in_a_row(title: list[str], typed: list[tuple[str, _Word]]) -> list[_Word]:
    """The typed words that spell the title, in its order and with at most one other among them."""
    for start in (at for at, (root, _) in enumerate(typed) if title and root == title[0]):
        matched: list[_Word] = []
        for root, word in typed[start : start + len(title) + 1]:
            if len(matched) < len(title) and root == title[len(matched)]:
                matched.append(word)
        if len(matched) == len(title):
            return matched
    return []


def _words_of(attempt: Attempt) -> Iterator[_Word]:
    quoted = (one for one in attempt.typed.constraints if isinstance(one, Clause) and one.match is Match.PHRASE)
    for at, clause in (*enumerate(attempt.typed.clauses), *((-1, one) for one in quoted)):
        for chunk in clause.term.split():
            for text in _pieces(chunk):
                yield _Word(Clause(clause.field, text, stem=True, fuzzy=True), text, key_of(text), at)


def _pieces(chunk: str) -> list[str]:
    """The words of a compound, and each two neighbouring characters of an unspaced script. A number stays whole."""
    found = list(located_words(chunk))
    if not found:
        return []
    if not any(word.unspaced for _, _, word in found):
        if all(end - start > 2 and chunk[start:end].isalpha() for start, end, _ in found):
            return [chunk[start:end] for start, end, _ in found]
        return [chunk[found[0][0] : found[-1][1]]]
    pieces, paired = [], 0
    for at, (start, end, word) in enumerate(found):
        if word.unspaced and at + 1 < len(found) and found[at + 1][0] == end and found[at + 1][2].unspaced:
            paired = found[at + 1][1]
            pieces.append(chunk[start:paired])
        elif end > paired:
            pieces.append(chunk[start:end])
    return pieces


def _mended(attempt: Attempt, words: list[_Word]) -> list[_Word]:
    """With the first few words that no record has replaced by the likeliest that some do."""
    unknown = [word for word in dict.fromkeys(words) if not attempt.records(word.clause.field, word.typed, stem=True)]
    better = {
        word: word._replace(clause=replace(word.clause, term=text), key=key_of(text))
        for word in unknown[:_WORDS_MENDED]
        if word.input >= 0 and not word.frames and (text := likeliest_word(attempt, word.clause.field, word.key))
    }
    return [better.get(word, word) for word in words]
