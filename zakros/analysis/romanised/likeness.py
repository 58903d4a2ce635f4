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
from zakros.analysis.romanised.spelling import Speller, WesternSpeller

# Evidence is counted as in `Speller.evidence`. `benchmarks/across_scripts.py` shows what these bounds find and let in.
_SURE_EVIDENCE = 5.5
LEAST_SURE_EVIDENCE = 3.7  # enough for a whole value in its standard spelling, such as a name of two characters
_LIKELY_EVIDENCE = 2.3  # for one word
_PARTIAL_EVIDENCE = 4.5
_STRAY_EVIDENCE = 1.5  # some value of nearly any record has a word that proves so little


class Grade(IntEnum):
    NONE = 0
    PARTIAL = 1  # a good part of the words
    LIKELY = 2  # the words, but in so few letters that it may be chance
    SURE = 3


class Likeness(NamedTuple):
    score: float  # to rank by, from 0 to about 1.5
    share: float  # of the typed text that the record has, from 0 to 1
    evidence: float
    cost: int  # of the spellings
    words: int  # that were paired
    whole: float  # the share of one of its best values that was matched
    forms: tuple[str, ...]  # the runs of its words that matched
    western: bool  # it is a match by a `WesternSpeller`

    @property
    def grade(self) -> Grade:
        if self.western:
            return Grade.PARTIAL if self._is_whole_name else Grade.NONE
        if self.share == 1:
            if self.evidence >= (LEAST_SURE_EVIDENCE if self.whole > 0.9 and not self.cost else _SURE_EVIDENCE):
                return Grade.SURE
            if self.evidence >= _LIKELY_EVIDENCE + self.words - 1 or self.is_whole_value:
                return Grade.LIKELY
            if self.whole > 0.9 and self.evidence >= 1.5:
                return Grade.PARTIAL
        if self.share >= 0.75 and self.evidence >= 1.5 * _SURE_EVIDENCE:
            return Grade.LIKELY
        # A surname may be all that two forms of a name share.
        is_name = self.whole >= 0.45 and self.evidence >= 2 + 0.5 * self.cost
        return Grade.PARTIAL if self.share >= 0.3 and (is_name or self.evidence >= _PARTIAL_EVIDENCE) else Grade.NONE

    @property
    def is_whole_value(self) -> bool:
        """Whether the typed words are just one title or name, in a usual spelling."""
        return self.share == 1 and self.whole > 0.9 and self.cost < self.words and not self.western

    @property
    def _is_whole_name(self) -> bool:
        """Whether it is enough of a name for the loose match that Western names need."""
        if self.words > 1:
            return self.whole >= 0.6 and self.share >= 0.5 and self.evidence >= 3
        # A lone English word sounds like somebody's surname more often than not.
        least = 4.2 if self.share == 1 and self.whole < 0.9 else 3.3
        return self.whole >= 0.45 and self.share >= 0.4 and self.evidence >= least


class _Fit(NamedTuple):
    """How one value answers to the typed words."""

    score: float
    share: float
    whole: float
    value: Words
    chains: list[Chain]


def likeness_of(speller: Speller, typed: Words, values: Iterable[tuple[Words, float]]) -> Likeness | None:
    """Each value comes with the weight of its field. The best is taken first, and others supply the words it lacks."""
    sizes = sizes_of(speller, typed.tokens)
    found = (_fit(speller, typed, sizes, value, weight) for value, weight in values)
    if not (fits := sorted(filter(None, found), key=lambda fit: -fit.score)):
        return None
    taken: set[int] = set()
    forms: list[str] = []
    evidence, cost, words, elsewhere = 0.0, 0, 0, 0.0
    for fit in fits:
        apart = fit is not fits[0]
        for chain in fit.chains:
            # A chain may begin or end with a word that a better value has too.
            chain = [pair for pair in chain if taken.isdisjoint(pair.typed)]
            proved = sum(speller.evidence(pair.native, pair.cost) for pair in chain)
            if not chain or (apart and letters_in(chain) and proved < _STRAY_EVIDENCE):
                continue
            new = {at for pair in chain for at in pair.typed}
            taken |= new
            evidence += proved - (2 if apart else 0.5 if forms else 0)  # words that stand apart prove less
            cost, words = cost + cost_of(chain), words + len(chain)
            elsewhere += apart * sum(sizes[at] for at in new) / sum(sizes)
            forms.append(fit.value.written(found_in(chain).start, found_in(chain).stop))
    share = 1 - sum(size for at, size in enumerate(sizes) if at not in taken and size >= 1) / sum(sizes)
    whole = max(fit.whole for fit in fits if fit.share >= 0.45 * fits[0].share)
    score = fits[0].score + 0.5 * share - 0.25 * elsewhere
    score += 0.05 * evidence / sum(sizes)  # "mahmud" fits محمود better than محمد, where its u is not written
    return Likeness(score, share, evidence, cost, words, whole, tuple(forms), isinstance(speller, WesternSpeller))


def _fit(speller: Speller, typed: Words, sizes: list[float], value: Words, weight: float) -> _Fit | None:
    chains = chains_of(speller, typed, value)
    if not any(map(letters_in, chains)):
        return None
    # The dates after a name are hardly a part of it.
    own = [
        0.2 if one.isdigit() else size for one, size in zip(value.tokens, sizes_of(speller, value.tokens), strict=True)
    ]
    share = sum(sizes[at] for chain in chains for at in typed_in(chain)) / sum(sizes)
    whole = sum(own[at] for chain in chains for at in found_in(chain)) / sum(own)
    doubt = (COST * sum(map(cost_of, chains)) + 0.7 * (len(chains) - 1)) / (sum(sizes) + 4)
    doubt += 0.03 * (_has_article(speller, typed) != _has_article(speller, value))
    leads = any(chain[0].found.start == 0 and sum(sizes[: chain[0].typed.start]) <= 1 for chain in chains)
    return _Fit(weight * (share * (0.45 + 0.5 * whole + 0.05 * leads) - 0.6 * doubt), share, whole, value, chains)


def _has_article(speller: Speller, words: Words) -> bool:
    article = speller.rules.article
    return bool(article) and (words.tokens[0] in speller.particles or words.written(0, 1).startswith(article))
