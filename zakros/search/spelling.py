"""Suggests a spelling that the catalogue has."""

import difflib
import re

from zakros.analysis.words import key_of
from zakros.model.query import ANYTHING
from zakros.model.results import Heading
from zakros.model.source import Scan, Source
from zakros.search.merged_source import MergedSource

_NEIGHBOURS = 400
_WORDS_MENDED = 4
_SHORTEST_KEY = 3  # a word of four letters can fold to fewer, as Arabic does that is drawn out with tatweel


async def closer_spelling(source: Source, typed: str) -> str | None:
    """The text with its unknown words replaced by near ones; None if there is nothing to replace."""
    if isinstance(source, MergedSource) and source.describe().remote:
        source = source.local_part()  # it takes dozens of scans
    mended = typed
    words = dict.fromkeys(re.findall(r"[^\W\d_]{4,40}(?![\w*?])", typed))
    for word in list(words)[:_WORDS_MENDED]:
        key = key_of(word)
        if key.isalpha() and len(key) >= _SHORTEST_KEY and (nearest := await _nearest(source, key)):
            mended = re.sub(rf"(?<!\w){re.escape(word)}(?!\w)", nearest.replace("\\", ""), mended)
    return mended if mended != typed else None


async def _nearest(source: Source, key: str) -> str | None:
    # A slip late in a word leaves it near the right one in the list. An early one needs other places looked at.
    places = [(key, _NEIGHBOURS), (key[1] + key[0] + key[2:], 20), (key[0] + key[2] + key[1] + key[3:], 20)]
    places += [(key[:at] + key[at + 1 :], 20) for at in range(3)]
    places += [(key[:at] + vowel + key[at + cut :], 5) for at in (1, 2) for cut in (0, 1) for vowel in _vowels(key)]
    if await _heading(source, key):
        return None
    terms: set[str] = set()
    for start, reach in places:
        found = await source.scan(Scan(ANYTHING, start, reach, reach, words=True, counted=False))
        terms.update(heading.term for heading in (*found.before, *found.after))
    near = difflib.get_close_matches(key, [term for term in terms if abs(len(term) - len(key)) <= 2], 8, 0.74)
    headings = [heading for term in near if (heading := await _heading(source, term))]

    def likelihood(heading: Heading) -> float:
        return difflib.SequenceMatcher(None, key, heading.term).ratio() + 0.01 * heading.records.bit_length()

    return max(headings, key=likelihood).display if headings else None


async def _heading(source: Source, word: str) -> Heading | None:
    found = await source.scan(Scan(ANYTHING, word, 0, 1, words=True))
    return next((heading for heading in found.after if heading.term == word), None)


def _vowels(key: str) -> str:
    return next((vowels for vowels in ("aeiouy", "αεηιουω", "аеиоуыя") if set(vowels) & set(key)), "")
