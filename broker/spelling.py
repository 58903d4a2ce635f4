"""Suggests a spelling that the catalogue has."""

import difflib
import re

from catalog.query import ANYTHING
from catalog.source import Scan, Source
from indexer.analysis import key_of

_NEIGHBOURS = 400
_WORDS_MENDED = 4


async def closer_spelling(source: Source, typed: str) -> str | None:
    """The text with its unknown words replaced by near ones; None if there is nothing to replace."""
    mended = typed
    words = dict.fromkeys(re.findall(r"[^\W\d_]{4,40}(?![\w*?])", typed))
    for word in list(words)[:_WORDS_MENDED]:
        if (key := key_of(word)).isalpha() and (nearest := await _nearest(source, key)):
            mended = re.sub(rf"(?<!\w){re.escape(word)}(?!\w)", nearest.replace("\\", ""), mended)
    return mended if mended != typed else None


async def _nearest(source: Source, key: str) -> str | None:
    # A slip late in a word leaves it near the right one in the list. An early one needs other places looked at.
    places = [(key, _NEIGHBOURS), (key[1] + key[0] + key[2:], 20), (key[0] + key[2] + key[1] + key[3:], 20)]
    places += [(key[:at] + key[at + 1 :], 20) for at in range(3)]
    places += [(key[:at] + vowel + key[at + cut :], 5) for at in (1, 2) for cut in (0, 1) for vowel in _vowels(key)]
    headings = {}
    for start, reach in places:
        found = await source.scan(Scan(ANYTHING, start, reach, reach, words=True))
        headings.update({heading.term: heading for heading in (*found.before, *found.after)})
        if key in headings:
            return None
    near = difflib.get_close_matches(key, [term for term in headings if abs(len(term) - len(key)) <= 2], 8, 0.74)

    def likelihood(term: str) -> float:
        return difflib.SequenceMatcher(None, key, term).ratio() + 0.01 * headings[term].records.bit_length()

    return headings[max(near, key=likelihood)].display if near else None


def _vowels(key: str) -> str:
    return next((vowels for vowels in ("aeiouy", "αεηιουω", "аеиоуыя") if set(vowels) & set(key)), "")
