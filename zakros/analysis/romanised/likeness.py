"""How far a record answers to words that were typed in another script, and whether that can be chance."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from zakros.analysis.romanised.pairing import (
    COST,
    Chain,
    Words,
    chains_of,
    cost_of,
    found_in,
    letters_in,
    sizes_of,
    typed_in,
)
from zakros.analysis.romanised.spelling import Speller

# Evidence is counted as in `Speller.evidence`. `benchmarks/across_scripts.py` shows what these bounds find and let in.
SURE_EVIDENCE = 5.5
_LIKELY_EVIDENCE = 2.3  # for one word
_PARTIAL_EVIDENCE = 4.5


class Grade(IntEnum):
    NONE = 0
    PARTIAL = 1  # a good part of the words
    LIKELY = 2  # the words, but in so few letters that it may be chance
    SURE = 3


class Likeness(NamedTuple):
    score: float  # to rank by, from 0 to 1.5
    share: float  # of the typed text that the record has, from 0 to 1
    evidence: float
    cost: int  # of the spellings
    words: int  # that were paired
    whole: float  # the share of its best value that was matched
    forms: tuple[str, ...]  # the runs of its words that matched

    @property
    def grade(self) -> Grade:
        if self.share == 1:
            if self.evidence >= SURE_EVIDENCE:
                return Grade.SURE
            if self.evidence >= _LIKELY_EVIDENCE + self.words - 1 or (self.whole > 0.9 and self.cost < self.words):
                return Grade.LIKELY
            return Grade.PARTIAL if self.whole > 0.9 and self.evidence >= 1.5 else Grade.NONE
        if self.share >= 0.75 and self.evidence >= 1.5 * SURE_EVIDENCE:
            return Grade.LIKELY
        # A surname may be all that two forms of a name share.
        is_name = self.whole >= 0.45 and self.evidence >= 2 + 0.5 * self.cost
        return Grade.PARTIAL if self.share >= 0.3 and (is_name or self.evidence >= _PARTIAL_EVIDENCE) else Grade.NONE


def likeness_of(speller: Speller, typed: Words, values: Iterable[tuple[Words, float]]) -> Likeness | None:
    """Each value comes with the weight of its field. The best is taken first, and others supply the words it lacks."""
    sizes = sizes_of(speller, typed.tokens)
    total = sum(sizes)
    scored = []
    for value, weight in values:
        if not any(map(letters_in, chains := chains_of(speller, typed, value))):
            continue
        own = [
            0.2 if token.isdigit() else size
            for token, size in zip(value.tokens, sizes_of(speller, value.tokens), strict=True)
        ]
        share = sum(sizes[at] for chain in chains for at in typed_in(chain)) / total
        whole = sum(own[at] for chain in chains for at in found_in(chain)) / sum(own)
        doubt = (COST * sum(map(cost_of, chains)) + 0.7 * (len(chains) - 1)) / (total + 4)
        doubt += 0.01 * (_has_article(speller, typed) != _has_article(speller, value))
        leads = any(chain[0].found.start == 0 and not sum(sizes[: chain[0].typed.start]) > 1 for chain in chains)
        scored.append((weight * (share * (0.45 + 0.5 * whole + 0.05 * leads) - 0.6 * doubt), whole, value, chains))
    if not scored:
        return None
    scored.sort(key=lambda one: -one[0])
    taken: set[int] = set()
    forms: list[str] = []
    evidence, cost, words, elsewhere = 0.0, 0, 0, 0.0
    for rank, (_, _, value, chains) in enumerate(scored):
        for chain in chains:
            # A chain may begin with a word that the best value has too.
            while chain and not taken.isdisjoint(chain[0].typed):
                chain = chain[1:]
            while chain and not taken.isdisjoint(chain[-1].typed):
                chain = chain[:-1]
            if chain and taken.isdisjoint(typed_in(chain)):
                taken.update(typed_in(chain))
                evidence += _evidence(speller, chain) - (0 if not forms else 2 if rank else 0.5)  # for standing apart
                cost, words = cost + cost_of(chain), words + len(chain)
                elsewhere += bool(rank) * sum(sizes[at] for at in typed_in(chain)) / total
                forms.append(value.written(found_in(chain).start, found_in(chain).stop))
    share = 1 - sum(size for at, size in enumerate(sizes) if at not in taken and size >= 1) / total
    return Likeness(scored[0][0] + 0.5 * share - 0.25 * elsewhere, share, evidence, cost, words, scored[0][1], tuple(forms))


def _evidence(speller: Speller, chain: Chain) -> float:
    return sum(speller.evidence(pair.native, pair.cost) for pair in chain)


def _has_article(speller: Speller, words: Words) -> bool:
    article = speller.rules.article
    return bool(article) and (words.tokens[0] in speller.particles or words.written(0, 1).startswith(article))


