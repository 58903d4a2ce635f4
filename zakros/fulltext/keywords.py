"""The words and phrases that a text keeps coming back to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from zakros.analysis.stemming import usual_stem
from zakros.analysis.words import is_unspaced, key_of

_LONGEST_PHRASE = 3
_SHORTEST_WORD = 3
_WORD_OR_STOP = re.compile(r"[^\s\d.,;:!?()\[\]{}<>\"“”„«»'’‘/\\|=+*&%@#_…·•—–،؛؟]+|[^\s]|\n\n")

Stems = tuple[str, ...]


def keywords_in(text: str, limit: int = 10) -> list[str]:
    """The most telling first, each as it is most often written. None is part of another."""
    forms: dict[Stems, Counter[str]] = defaultdict(Counter)
    for run in _runs(text):
        for length in range(1, _LONGEST_PHRASE + 1):
            for at in range(len(run) - length + 1):
                words, stems = zip(*run[at : at + length], strict=True)
                forms[stems][" ".join(words)] += 1
    weights = {stems: times * len(stems) ** 1.5 for stems, seen in forms.items() if (times := seen.total()) > 1}
    chosen: list[Stems] = []
    for stems in sorted(weights, key=lambda stems: (-weights[stems], -len(stems))):
        if len(chosen) < limit and not any(set(stems) <= set(other) or set(other) <= set(stems) for other in chosen):
            chosen.append(stems)
    return [_usual_form(forms[stems]) for stems in chosen]


def _usual_form(forms: Counter[str]) -> str:
    """A capital at the start of a sentence is not the word's own."""
    times = Counter(map(str.lower, forms.elements()))
    return max(forms, key=lambda form: (not form.isupper(), times[form.lower()], form.islower(), forms[form]))


def _runs(text: str) -> Iterator[list[tuple[str, str]]]:
    """Words with their stems, between punctuation and the small words that every text has."""

    @cache
    def stem_of(word: str) -> str:
        key = key_of(word)
        is_small = len(key) < _SHORTEST_WORD or key in _small_words() or is_unspaced(key)
        return "" if is_small else usual_stem(key) or key

    run = []
    for word in _WORD_OR_STOP.findall(text):
        if stem := stem_of(word):
            run.append((word, stem))
        elif run:
            yield run
            run = []
    yield run


@cache
def _small_words() -> frozenset[str]:
    from whoosh.lang.stopwords import stoplists

    own = re.sub("#.*", "", Path(__file__).with_name("small_words.txt").read_text("utf-8")).split()
    return frozenset(map(key_of, (*own, *(word for words in stoplists.values() for word in words))))
