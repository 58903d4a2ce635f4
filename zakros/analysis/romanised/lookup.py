"""The words of an index that may be the typed ones in another script."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from zakros.analysis.romanised.pairing import begins_with, sizes_of
from zakros.analysis.romanised.spelling import LATIN, VOWELS, Speller, is_latin

_LONGEST_SYLLABLE = 7
_MOST_WORDS = 48  # for one typed word; the best spelled are kept
_MOST_LINES = 3000  # that are tried for an unfinished word
_SHORT = 3  # letters, of a prefix or a preposition


class Counterparts(NamedTuple):
    """For one typed word, or one syllable of it."""

    size: float
    tokens: tuple[str, ...]  # the likeliest first
    best: int  # how many of the first are equally likely
    evidence: float  # at best


class Vocabulary:
    """One index's list of sounds, given as a function from a prefix to the blocks of lines that have it."""

    def __init__(self, with_prefix: Callable[[str], Iterable[list[str]]]) -> None:
        self._with_prefix = with_prefix
        self._spelled = lru_cache(maxsize=2048)(self._spelled_by)
        self._syllables = lru_cache(maxsize=2048)(self._syllables_of)

    def counterparts(self, speller: Speller, typed: Sequence[str], needed: float) -> list[Counterparts]:
        """In the order typed. None at all unless the `needed` share of the text has some, which is soon known."""
        sizes = sizes_of(speller, typed)
        spare = sum(sizes) * (1 - needed)
        found: dict[int, list[Counterparts]] = {}
        for at in sorted(range(len(typed)), key=lambda at: -len(typed[at])):
            word = typed[at]
            # A short word has very many counterparts, and says little beside three longer ones.
            if sizes[at] < 1 or (len(found) > 2 and len(word) < _SHORT and not speller.unspaced):
                continue
            if word.isdigit():
                found[at] = [Counterparts(sizes[at], (word,), 1, 0)]
            elif groups := self._groups(speller, typed, at):
                found[at] = [_counterparts(speller, word, sizes[at] / len(groups), group) for group in groups]
            elif (len(word) >= _SHORT or not is_latin(word)) and (spare := spare - sizes[at]) < 0:
                return []
        return [] if all(typed[at].isdigit() for at in found) else [one for at in sorted(found) for one in found[at]]

    def first_words(self, speller: Speller, typed: Sequence[str]) -> list[str]:
        """Those that a heading may begin with, if it begins with these words. The last may be unfinished."""
        words = [word for word in typed if word not in speller.particles] or [*typed]
        first, code = words[0], speller.code
        if is_latin(first) and speller.unspaced:
            return [
                one for end in range(len(first[:_LONGEST_SYLLABLE]), 0, -1) for one in self._words(code, first[:end])
            ]
        found = [token for group in self._groups(speller, words, 0) for token in group]
        if is_latin(first) and len(words) == 1:
            keys = speller.sought_keys(first)
        elif speller.reads(first) and (len(words) == 1 or speller.unspaced):
            keys, code = speller.keys("".join(words)), LATIN
        else:
            return found
        blocks = (lines for key in keys if key for lines in self._with_prefix(f"{code} {key}"))
        longer = dict.fromkeys(line.rpartition(" ")[2] for line in islice(chain.from_iterable(blocks), _MOST_LINES))
        return [*dict.fromkeys([*found, *(token for token in longer if begins_with(speller, [token], words))])]

    def _groups(self, speller: Speller, typed: Sequence[str], at: int) -> list[dict[str, int]]:
        """The tokens that the word at this place may be, with their costs; one group for each syllable if unspaced."""
        word = typed[at]
        if is_latin(word) and speller.unspaced:
            # An apostrophe that was typed as a blank leaves a consonant by itself: "ch ol".
            stray = at and is_latin(typed[at - 1]) and VOWELS.isdisjoint(typed[at - 1])
            mended = self._syllables(speller, typed[at - 1] + word) if stray else []
            return mended or self._syllables(speller, word)
        if not is_latin(word) and not speller.reads(word):
            return []
        longest = speller.rules.longest_word if speller.unspaced else 3 if speller.rules.prefixes else 1
        costs: dict[str, int] = {}
        for start in range(max(0, at - longest + 1), at + 1):
            for end in range(at + 1, min(start + longest, len(typed)) + 1):
                run = tuple(typed[start:end])
                if joined := len(run) > 1 and not speller.unspaced:
                    if sum(len(one) > _SHORT for one in run) > 1 or speller.particles & {run[0], run[-1]}:
                        continue
                    if end - 1 != at and len(word) <= _SHORT:
                        continue
                for token, cost in self._spelled(speller, run).items():
                    costs[token] = min(cost + joined, costs.get(token, cost + joined))
        return [dict(sorted(costs.items(), key=lambda pair: pair[1])[:_MOST_WORDS])] if costs else []

    def _spelled_by(self, speller: Speller, run: tuple[str, ...]) -> dict[str, int]:
        """The single words that some typed words may be, with their costs."""
        pairs = self._native(speller, run) if all(map(is_latin, run)) else self._latin(speller, run)
        return dict(sorted(pairs, key=lambda pair: -pair[1]))

    def _native(self, speller: Speller, run: Sequence[str]) -> Iterator[tuple[str, int]]:
        latin = " ".join(run)
        for key in speller.sought_keys("".join(run)):
            for token in self._words(speller.code, key):
                if (cost := speller.cost(token, latin)) is not None:
                    yield token, cost

    def _latin(self, speller: Speller, run: Sequence[str]) -> Iterator[tuple[str, int]]:
        word, rules = "".join(run), speller.rules
        if not speller.reads(word) or (len(run) > 2 and not speller.unspaced):
            return
        for cut in range(max(0, min(4, len(word) - 2)) + 1 if len(run) == 1 else 1):
            if cut and word[cut - 1] not in rules.prefixes:
                break
            # What the index took for an article may be a part of the word.
            whole = speller.keys(rules.article + word) if rules.article and not cut else ()
            for key in dict.fromkeys((*speller.keys(word[cut:]), *whole)):
                for token in self._words(LATIN, key):
                    if (cost := speller.cost(word[cut:], token)) is not None:
                        yield token, cost + 2 * bool(cut)

    def _syllables_of(self, speller: Speller, word: str) -> list[dict[str, int]]:
        """The characters that each syllable may be, over all the ways to cut the whole word into syllables."""
        cuts: dict[tuple[int, int], list[str]] = {}
        reached = {0}
        for start in range(len(word)):
            for end in range(start + 1, min(start + _LONGEST_SYLLABLE, len(word)) + 1) if start in reached else ():
                if characters := self._words(speller.code, word[start:end]):
                    cuts[start, end] = characters
                    reached.add(end)
        ends = {len(word)}
        for start, end in sorted(cuts, reverse=True):
            if end in ends:
                ends.add(start)
        if 0 not in ends:
            return []
        vowels = [at for at, letter in enumerate(word) if letter in VOWELS and word[at - 1 : at] not in VOWELS]
        return [
            {one: 0 for (start, end), some in cuts.items() if start <= at < end and end in ends for one in some}
            for at in vowels
        ]

    def _words(self, code: str, key: str) -> list[str]:
        prefix = f"{code} {key} "
        return [line[len(prefix) :] for lines in self._with_prefix(prefix) for line in lines]


def _counterparts(speller: Speller, typed: str, size: float, costs: dict[str, int]) -> Counterparts:
    natives = ((token if is_latin(typed) else typed, cost) for token, cost in costs.items())
    evidence = speller.rules.weight if speller.unspaced else max(speller.evidence(*pair) for pair in natives)
    return Counterparts(size, tuple(costs), [*costs.values()].count(min(costs.values(), default=0)), evidence)
