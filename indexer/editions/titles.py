"""Reads a title into the numbers that records are compared by."""

import html
import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from zlib import crc32

from zakros.analysis.titles import title_token
from zakros.analysis.words import key_of
from zakros.indexer.editions.statements import NUMBER_WORDS, ROMAN, word_set, words_in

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
_TELLING = _LABELS | _COMPANIONS
_DIGIT = re.compile(rb"\d")
_WORDS_CACHED = 1 << 16


class Title(NamedTuple):
    whole: int
    main: int  # without the subtitle or the name of a part
    words: int  # the `word_set` of the longer words
    numbers: int  # a checksum of those in it
    part: int  # the number of the volume or part, or a checksum of what else makes it one
    names_a_part: bool  # a full stop follows the main title
    is_latin: bool


def read_title(text: str) -> Title:
    if "&" in text or "<" in text:
        text = _MARKUP.sub("", html.unescape(text))
    if "[" in text and (note := _NOTE.search(text)) and not _part(words_in(note[0])[:2], 2):
        text = text[: note.start()]
    words = words_in(text)
    if not words:
        return Title(0, 0, 0, 0, 0, False, True)
    cut = _BREAK.search(text)
    main = (cut and words_in(text[: cut.start()])) or words
    whole = _checksum(words)
    return Title(
        whole,
        whole if main is words else _checksum(main),
        sum(set(map(_bit, words))),
        crc32(b" ".join(filter(None, map(_as_number, words)))),
        _part(words, len(main)),
        bool(cut and cut[0][0] == "."),
        words[0].isascii() and words[-1].isascii(),
    )


def _checksum(words: list[bytes]) -> int:
    return int(title_token(b" ".join(words).decode()), 16)


@lru_cache(maxsize=_WORDS_CACHED)
def _bit(word: bytes) -> int:
    return word_set([word[:6]]) if len(word) > 2 and word not in (b"the", b"and", b"for") else 0


@lru_cache(maxsize=_WORDS_CACHED)
def _as_number(word: bytes) -> bytes:
    return b"%d" % ROMAN[word] if word in ROMAN else word if _DIGIT.search(word) else b""


def _part(words: list[bytes], main: int) -> int:
    parts: list[int] = []
    if not _TELLING.isdisjoint(words):
        parts += (_value(after) for word, after in pairwise(words) if word in _LABELS)
        parts += (crc32(word) for word in words[main:] if word in _COMPANIONS)
    if not any(parts) and len(words) > 1 and len(words[-1]) < 4:  # Optics, 2
        parts.append(_value(words[-1]))
    parts = [part for part in parts if part]
    return parts[0] if len(parts) == 1 else crc32(repr(parts).encode()) if parts else 0


def _value(word: bytes) -> int:
    if word.isdigit():
        return int(word[:9])
    return NUMBER_WORDS.get(word) or (crc32(word) if len(word) == 1 else 0)
