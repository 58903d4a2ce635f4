"""Which words of a value are the typed words in another script."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from zakros.analysis.romanised.spelling import LONGEST_WORD, Speller, is_latin
from zakros.analysis.words import is_unspaced, located_words

_CHUNK = re.compile(r"\S{1,400}")
_APOSTROPHES = re.compile("['’‘`´\"״׳]{1,2}")
_LATIN_WORDS_IN_ONE = 4  # as in "wa-bi-al-kitab"
_LONGEST_VALUE = 120  # words
COST = 0.4  # what each point of a spelling's cost takes from its length, in choosing between matches


class Words(NamedTuple):
    """A text's tokens. An apostrophe does not split a word, since romanisations use it as a letter."""

    text: str
    tokens: tuple[str, ...]
    places: tuple[tuple[int, int], ...]

    def written(self, first: int, end: int) -> str:
        return self.text[self.places[first][0] : self.places[end - 1][1]]


@lru_cache(maxsize=4096)
def words_in(text: str) -> Words:
    found = [
        (chunk.start(), word) for chunk in islice(_CHUNK.finditer(text), _LONGEST_VALUE) for word in _words_of(chunk[0])
    ][:_LONGEST_VALUE]
    return Words(
        text, tuple(word[0] for _, word in found), tuple((at + start, at + end) for at, (_, start, end) in found)
    )


@lru_cache(maxsize=1 << 14)
def _words_of(chunk: str) -> list[tuple[str, int, int]]:
    words: list[tuple[str, int, int]] = []
    for start, end, word in located_words(chunk):
        token = "".join(word.tokens)
        if words and not word.unspaced and _APOSTROPHES.fullmatch(chunk, words[-1][2], start):
            before, start, _ = words.pop()
            token = before + token
        words.append((token[:LONGEST_WORD], start, end))
    return words


class Pair(NamedTuple):
    """Typed words and words of a value that spell each other."""

    typed: range
    found: range
    native: str  # the side that is not Latin; empty where both sides have the very same word
    cost: int


Chain = list[Pair]  # pairs that follow one another on both sides


def sizes_of(speller: Speller, tokens: Sequence[str]) -> list[float]:
    """How much of a text each word is."""
    return [
        0.2 if token in speller.particles else 2.5 if is_unspaced(token) else min(len(token), 8) for token in tokens
    ]


def _spelled(speller: Speller, native: Sequence[str], latin: Sequence[str]) -> Iterator[tuple[range, range, str, int]]:
    """Each shortest run of native words that ends together with a Latin word: both runs, its letters and the cost."""
    readable = [speller.reads(word) and speller.openings(word) for word in native]
    if not any(readable):
        return
    for start, first in enumerate(latin):
        if not is_latin(first):
            continue
        tail = " ".join(latin[start : start + _LATIN_WORDS_IN_ONE])
        keys = speller.sought_keys(tail.replace(" ", ""))
        sounds = {key[:length] for key in keys for length in (0, 1, 2)}
        for begin in (at for at, openings in enumerate(readable) if openings and not sounds.isdisjoint(openings)):
            places, letters = {0: 0}, ""
            for at in range(begin, min(begin + max(speller.rules.longest_word, 3), len(native))):
                if not readable[at]:
                    break
                letters += native[at]
                reached: dict[int, int] = {}
                for place, cost in places.items():
                    for length, added in speller.ends(native[at], tail[place:]).items():
                        end, total = place + length, cost + added
                        if end and (end == len(tail) or tail[end] == " "):
                            yield (
                                range(begin, at + 1),
                                range(start, start + tail.count(" ", 0, end) + 1),
                                letters,
                                total,
                            )
                            if not speller.unspaced:
                                continue
                        total += not speller.unspaced  # two words written as one
                        if total < reached.get(end, 99) and (end or speller.unspaced):
                            reached[end] = total
                if not (places := reached):
                    break


def _pairs(speller: Speller, typed: Sequence[str], found: Sequence[str]) -> list[Pair]:
    pairs = [*map(Pair._make, _spelled(speller, typed, found))]
    pairs += [Pair(ours, theirs, native, cost) for theirs, ours, native, cost in _spelled(speller, found, typed)]
    if pairs:
        pairs += [
            Pair(range(ours, ours + 1), range(theirs, theirs + 1), "", 0)
            for ours, word in enumerate(typed)
            for theirs, other in enumerate(found)
            if word == other
        ]
    return pairs


def chains_of(speller: Speller, typed: Words, value: Words) -> list[Chain]:
    """The best ways to pair off words, the longest first. No word is in two of them."""
    sizes = sizes_of(speller, typed.tokens)
    pairs = _pairs(speller, typed.tokens, value.tokens)
    pairs.sort(key=lambda pair: -pair.typed.start)
    chains: list[Chain] = []
    while pairs:
        best: dict[tuple[int, int], tuple[float, Chain]] = {}  # by where the chain starts
        for pair in pairs:
            gain, rest = best.get((pair.typed.stop, pair.found.stop), (0.0, []))
            gain += sum(sizes[pair.typed.start : pair.typed.stop]) - COST * pair.cost + 0.01 * len(pair.found)
            if gain > best.get((pair.typed.start, pair.found.start), (0.0,))[0]:
                best[pair.typed.start, pair.found.start] = gain, [pair, *rest]
        if not best:
            break
        chain = max(best.values(), key=lambda one: (one[0], -one[1][0].found.start))[1]
        chains.append(chain)
        ours, theirs = typed_in(chain), found_in(chain)
        pairs = [pair for pair in pairs if not (_overlap(pair.typed, ours) or _overlap(pair.found, theirs))]
    if speller.unspaced and len(typed.tokens) > 1:
        # One syllable is found nearly anywhere, so it counts only beside another.
        edges = [found_in(chain) for chain in chains]
        return [
            chain
            for chain, own in zip(chains, edges, strict=True)
            if letters_in(chain) != 1
            or len(chain) > 1
            or any(own.stop == o.start or o.stop == own.start for o in edges)
        ]
    return chains


def begins_with(speller: Speller, heading: Sequence[str], typed: Sequence[str]) -> bool:
    """Whether a heading begins with the typed words in the other script. The last of them may be unfinished."""
    in_latin = is_latin(typed[0])
    native, latin = (heading, " ".join(typed)) if in_latin else (typed, " ".join(heading[: 2 * len(typed) + 2]))
    most = max(1, sum(map(len, typed)) // 3)

    def after(word: str, places: dict[int, int]) -> dict[int, int]:
        reached: dict[int, int] = {}
        for place, cost in places.items():
            start = place + latin.startswith(" ", place)
            ends = {len(word): 0} if latin.startswith(word, start) else speller.ends(word, latin[start:])
            for length, added in ends.items():
                if cost + added <= reached.get(start + length, most):
                    reached[start + length] = cost + added
        return reached

    places = {0: 0}
    for word in native:
        if in_latin and any(len(latin) in after(word[:cut], places) for cut in range(len(word), 0, -1)):
            return True
        before, places = places, after(word, places)
        if in_latin and speller.unspaced and any(place and _opens(speller, word, latin[place:]) for place in before):
            return True
        if not places:
            return False
    return not in_latin


def _opens(speller: Speller, character: str, latin: str) -> bool:
    return any(spelling.startswith(latin.lstrip()) for spelling in speller.spellings(character))


def typed_in(chain: Chain) -> range:
    return range(chain[0].typed.start, chain[-1].typed.stop)


def found_in(chain: Chain) -> range:
    return range(chain[0].found.start, chain[-1].found.stop)


def letters_in(chain: Chain) -> int:
    return sum(len(pair.native) for pair in chain)


def cost_of(chain: Chain) -> int:
    return sum(pair.cost for pair in chain)


def _overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop
