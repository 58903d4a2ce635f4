"""What one state of an index knows of words: their other forms, and the words that are spelled nearly alike."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

from zakros.analysis.equivalents import AMPERSAND, WORDS_FOR_AND, equivalent_keys
from zakros.analysis.stemming import STEM_LIST, has_own_stems, sought_stems, usual_stem
from zakros.analysis.words import is_unspaced
from zakros.indexer.layout import word_list
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.line_sets import SHOWN, LineSets, key_in
from zakros.indexer.workload import Budget
from zakros.model.query import ANYTHING, FULLTEXT

_WORDS_REMEMBERED = 10_000
_MENDED_LENGTHS = range(2, 41)


class Forms(NamedTuple):
    keys: tuple[str, ...]  # tokens with the same usual stem, and equivalents, of which a few have several tokens
    stems: tuple[str, ...]  # tokens of the engine's field of stems


class Vocabulary:
    """Readers type the same words again and again, so what is found out about one is remembered."""

    def __init__(self, lines: LineSets, languages: frozenset[str]) -> None:
        self._lines = lines
        self.languages = frozenset(filter(has_own_stems, filter(None, languages)))
        self.forms = lru_cache(_WORDS_REMEMBERED)(self._forms)
        self.written = lru_cache(_WORDS_REMEMBERED)(self._written)
        self.counts: dict[object, int] = {}  # for `Lookup.records`

    @staticmethod
    def of(view: View, budget: Budget) -> "Vocabulary":
        language = view.collection.settings.language
        make = partial(Vocabulary, view.snapshot.lists.lines, view.snapshot.languages | {language})
        return view.snapshot.derived((Vocabulary, language), make, budget)

    def _written(self, token: str, point: str = ANYTHING) -> str | None:
        """A word as the records write it. None if they lack it."""
        line = next(chain.from_iterable(self._lines.from_line(word_list(point), token)), "")
        return (line.partition(SHOWN)[2] or token) if key_in(line) == token else None

    def _forms(self, token: str, accented: frozenset[str], equivalents: bool, in_text: bool) -> Forms:
        """`accented` are the ways in which it was typed. It also has the accents that the records give it."""
        stem, point = usual_stem(token), FULLTEXT if in_text else ANYTHING
        lines = chain.from_iterable(self._lines.with_prefix(STEM_LIST, f"{stem} ")) if stem else ()
        keys = {token, *(line.partition(" ")[2] for line in lines)}
        stems: set[str] = set()
        if self.languages and stem:
            spellings = {token, *accented, (self.written(token, point) if token.isascii() else None) or token}
            stems = {own for word in spellings for own in sought_stems(word, self.languages)}
            stems = {own for own in stems if own.partition("~")[0] != stem.partition("~")[0]}
        if equivalents:
            keys.update(key for key in equivalent_keys(token) if self.written(key.rpartition(" ")[2], point))
            stems.update([AMPERSAND] if token in WORDS_FOR_AND else [])
        return Forms(tuple(sorted(keys)), tuple(sorted(stems)))


class Speller:
    """The words of an index by their length. Those of one length stand in one string, which takes little memory."""

    def __init__(self, lines: LineSets) -> None:
        by_length: dict[int, list[str]] = defaultdict(list)
        for block in lines.from_line(word_list(ANYTHING), "a"):  # numbers sort before
            for word in (line if line.isalpha() else key_in(line) for line in block):
                if word.isalpha() or not (word.isascii() or is_unspaced(word)):
                    by_length[len(word)].append(word)
        self._texts = {size: "\n" + "\n".join(by_length[size]) + "\n" for size in _MENDED_LENGTHS}

    @staticmethod
    def of(view: View, budget: Budget) -> "Speller":
        return view.snapshot.derived(Speller, partial(Speller, view.snapshot.lists.lines), budget)

    def near(self, word: str, slips: int) -> list[str]:
        """The other words within so many slips: a letter added, left out or changed, or two letters exchanged."""
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        sizes = [size for size in range(len(word) - slips, len(word) + slips + 1) if size in self._texts]
        if slips == 1:
            likely = list({other for size in sizes for other in self._with_an_end_of(word, size)})
        else:
            likely = [other for size in sizes for other in self._texts[size].split()]
        found = process.extract(word, likely, scorer=OSA.distance, score_cutoff=slips, limit=None)
        return sorted(other for other, _, _ in found if other != word)

    def _with_an_end_of(self, word: str, size: int) -> Iterator[str]:
        """One slip leaves whole either what stands before the word's middle letter, or what stands after it."""
        text, middle = self._texts[size], len(word) // 2
        start, end = f"\n{word[:middle]}", f"{word[middle + 1 :]}\n"
        if (first := text.find(start)) >= 0:  # the words are in order
            yield from text[first : text.rfind(start) + size + 1].split()
        at = 0
        while (at := text.find(end, at + 1)) >= 0:
            yield text[at + len(end) - 1 - size : at + len(end) - 1]
