"""What one state of an index knows of words: their other forms, and the words that are spelled nearly alike."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import lru_cache, partial
from itertools import chain, compress
from typing import NamedTuple

from zakros.analysis.equivalents import AMPERSAND, WORDS_FOR_AND, equivalent_keys
from zakros.analysis.stemming import STEM_LIST, has_own_stems, stems_in, usual_stem
from zakros.analysis.words import is_unspaced
from zakros.indexer.engine import AnyOf, Searcher, Term
from zakros.indexer.layout import STEMS, point_code, word_list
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

    def __init__(self, lines: LineSets, languages: frozenset[str], searcher: Searcher) -> None:
        self._lines = lines
        self._searcher = searcher
        self._languages = frozenset(filter(has_own_stems, filter(None, languages)))
        self.forms = lru_cache(_WORDS_REMEMBERED)(self._forms)
        self.written = lru_cache(_WORDS_REMEMBERED)(self._written)
        self.counts: dict[object, int] = {}  # for `Lookup.records`

    @staticmethod
    def of(view: View, budget: Budget) -> "Vocabulary":
        snapshot, language = view.snapshot, view.collection.settings.language
        return snapshot.derived(
            (Vocabulary, language),
            lambda: Vocabulary(snapshot.lists.lines, snapshot.languages | {language}, snapshot.searcher),
            budget,
        )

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
        if self._languages and stem:
            spellings = {token, *accented, (self.written(token, point) if token.isascii() else None) or token}
            stems = self._in_use({own for word in spellings for own in stems_in(word, self._languages)}, point)
        if equivalents:
            keys.update(key for key in equivalent_keys(token) if self.written(key.rpartition(" ")[2], point))
            stems.update([AMPERSAND] if token in WORDS_FOR_AND else [])
        return Forms(tuple(sorted(keys)), tuple(sorted(stems)))

    def _in_use(self, stems: set[str], point: str) -> set[str]:
        """A few records in each of ten languages would otherwise add ten terms to every word of every search."""
        if len(stems) < 3 or not self._searcher.quick:
            return stems
        terms = [Term(STEMS, point_code(point) + stem) for stem in stems]
        budget = Budget(math.inf)
        if not self._searcher.count([AnyOf(tuple(terms))], budget)[0]:
            return set()
        return set(compress(stems, self._searcher.count(terms, budget)))


class Speller:
    """The words of an index by their length. Those of one length stand in one string, which takes little memory."""

    def __init__(self, lines: LineSets) -> None:
        by_length: dict[int, list[str]] = defaultdict(list)
        for block in lines.from_line(word_list(ANYTHING), "a"):  # numbers sort before
            for word in (line if line.isalpha() else key_in(line) for line in block):
                if word.isalpha() or not (word.isascii() or is_unspaced(word)):
                    by_length[len(word)].append(word)
        self._texts = {size: "\n".join(["", *dict.fromkeys(by_length[size]), ""]) for size in _MENDED_LENGTHS}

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

    def has(self, word: str) -> bool:
        return len(word) in self._texts and self._starting(word, len(word)) == [word]

    def _starting(self, start: str, size: int) -> list[str]:
        text = self._texts[size]
        places = range(1, len(text), size + 1)

        def beginning(at: int) -> str:
            return text[at : at + min(len(start), size)]

        first = bisect_left(places, start, key=beginning)
        return text[first * (size + 1) : bisect_right(places, start, first, key=beginning) * (size + 1)].split()

    def _with_an_end_of(self, word: str, size: int) -> list[str]:
        """One slip leaves whole either what stands before any given letter, or what stands after it."""
        text, letter = self._texts[size], max(1, len(word) // 3)
        found, end = self._starting(word[:letter], size), f"{word[letter + 1 :]}\n"
        at = 0
        while (at := text.find(end, at + 1)) >= 0:
            found.append(text[at + len(end) - 1 - size : at + len(end) - 1])
        return found
