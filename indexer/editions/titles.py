"""Reads titles into the numbers that records are compared by, all the words of a batch at once."""

import html
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from zakros.analysis.titles import without_article
from zakros.analysis.words import key_of
from zakros.indexer.editions.statements import NUMBER_WORDS, ROMAN, folded, words_in

Array = NDArray[Any]
_MARKUP = re.compile(r"</?[a-z]+>")
# What databases add to a title: ". [Chinese]", "[Review] [45 refs]", ".[Erratum appears in ...]".
_NOTE = re.compile(r"(?<=[.?\]]) ?\[.*", re.DOTALL)
_BREAK = re.compile(r"[:;=/–—.(\[：-](?:(?<=[:;=]) |(?<= [/–—-]) |(?<=\w{4}\.) |(?<= [(\[])|(?<=：))")
_PART_LABELS = "volume vol v part pt book no number band bd teil heft tome t tomo parte τόμος μέρος том часть ч الجزء"
_LABELS = frozenset(key_of(_PART_LABELS).encode().split())
# After the main title, these name another publication that goes with the work.
_COMPANIONS = frozenset(
    b"supplement supplementary appendix appendices appendixes addendum index summary atlas workbook solutions teacher "
    b"teachers instructor answers erratum errata corrigendum correction retraction reply response comment comments "
    b"commentary discussion rejoinder draft".split()
)
_SPECIAL = _LABELS | _COMPANIONS | NUMBER_WORDS.keys()
_DIGIT = re.compile(rb"\d")
_END_MARK, _CUT_MARK = b"\0", b"\1"  # stand among the words, after a title and after its main title

# What is known of a word is one number. From the lowest bit: its place in a `word_set`, these flags,
# 16 bits for the number that it holds, and 32 for the part that it may name.
_END, _CUT, _TELLING, _ARTICLE, _AND, _LABEL, _COMPANION, _SHORT, _NOT_LATIN = (1 << bit for bit in range(6, 15))


class Titles(NamedTuple):
    whole: Array  # a checksum, the same whatever the article, the blanks, and "and" or "&"
    main: Array  # without the subtitle or the name of a part
    words: Array  # the `word_set` of the longer words
    numbers: Array  # a checksum of those in it
    part: Array  # the number of the volume or part, or a checksum of what else makes it one
    names_a_part: Array  # a full stop follows the main title
    is_latin: Array


def read_titles(texts: Sequence[str]) -> Titles:
    """At least one."""
    texts = [_bare(text) if "[" in text or "&" in text or "<" in text else text for text in texts]
    cuts = [*map(_BREAK.search, texts)]
    marked = (
        b"%b \1 %b \0" % (folded(text[: cut.start()]), folded(text[cut.start() :])) if cut else folded(text) + b" \0"
        for text, cut in zip(texts, cuts, strict=True)
    )
    words = b" ".join(marked).split()
    facts = np.fromiter(map(_facts, words), np.uint64, len(words))
    is_last = facts & _END != 0
    starts = np.flatnonzero(np.roll(is_last, 1))

    left_out = facts & _AND != 0
    left_out[starts] |= (facts[starts] & _ARTICLE != 0) & (np.roll(facts, -1)[starts] & (_END | _CUT) == 0)
    closed = b"".join(compress(words, (~left_out).tolist()))
    wholes = closed.replace(_CUT_MARK, b"").split(_END_MARK)[:-1]
    mains = (title.partition(_CUT_MARK)[0] for title in closed.split(_END_MARK)[:-1])
    sizes = np.add.reduceat(facts & (_END | _CUT) == 0, starts, dtype=np.int64)
    return Titles(
        np.fromiter(map(crc32, wholes), np.uint32),
        np.fromiter(map(crc32, mains), np.uint32),
        np.bitwise_or.reduceat((facts & _TELLING != 0).astype(np.uint64) << (facts & 63), starts),
        np.add.reduceat(facts >> 16 & 0xFFFF, starts),
        _parts(facts, starts, sizes),
        np.array([bool(cut and cut[0][0] == ".") for cut in cuts]),
        2 * np.add.reduceat(facts & _NOT_LATIN != 0, starts, dtype=np.int64) <= sizes,
    )


def _bare(text: str) -> str:
    text = _MARKUP.sub("", html.unescape(text))
    note = _NOTE.search(text)
    return text[: note.start()] if note and _LABELS.isdisjoint(words_in(note[0])[:1]) else text


def _parts(facts: Array, starts: Array, sizes: Array) -> Array:
    """By a number after a label, or a companion's name after the main title. Or else by a number at the end."""
    lengths = np.diff(starts, append=len(facts))

    def before_in_its_title(found: Array) -> Array:
        counts = found.cumsum() - found
        return np.asarray(counts - counts[starts].repeat(lengths), np.uint64)

    values, is_companion = facts >> 32, facts & _COMPANION != 0
    is_named = np.where(is_companion, before_in_its_title(facts & _CUT != 0) > 0, np.roll(facts & _LABEL != 0, 1))
    is_named &= values != 0
    # The weights keep "vol. 1, part 2" from "vol. 2, part 1".
    parts = np.add.reduceat(values * is_named * (1 + 1000 * before_in_its_title(is_named)), starts)
    last = facts[starts + lengths - 2]
    return np.where((parts == 0) & (sizes > 1) & (last & _SHORT != 0), last >> 32, parts).astype(np.uint32)


@lru_cache(maxsize=1 << 16)
def _facts(word: bytes) -> int:
    if word in (_END_MARK, _CUT_MARK):
        return _END if word == _END_MARK else _CUT
    facts = crc32(word[:6]) & 63 | _NOT_LATIN * (not word.isascii())
    if len(word) > 4 and word not in _SPECIAL and not _DIGIT.search(word):  # as most are
        return facts | _TELLING
    facts |= _TELLING * (len(word) > 2 and word not in (b"the", b"and", b"for")) | _SHORT * (len(word) < 4)
    facts |= _ARTICLE * (without_article(f"{word.decode()} x") == "x") | _AND * (word == b"and")
    facts |= _LABEL * (word in _LABELS) | _COMPANION * (word in _COMPANIONS)
    number = b"%d" % ROMAN[word] if word in ROMAN else word if _DIGIT.search(word) else b""
    value = int(word[:9]) if word.isdigit() else NUMBER_WORDS.get(word, 0)
    return (
        facts | (crc32(number) & 0xFFFF) << 16 | (value or crc32(word) * (len(word) == 1 or word in _COMPANIONS)) << 32
    )
