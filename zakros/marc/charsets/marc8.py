"""MARC-8, the character encoding of older MARC 21 records."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from zakros.marc.charsets.marc8_reading import decode_reporting
from zakros.marc.charsets.marc8_sets import (
    ANSEL,
    ASCII,
    DOUBLE_MARKS,
    EAST_ASIAN,
    SHORT_ESCAPE_SETS,
    UPPER_HALF_SETS,
    codes_by_character,
    marks,
)

Coded = tuple[str, bytes]  # a set, and a character's bytes in it

_PLAIN = re.compile("[\x1f -~]*")
_DESIGNATION = re.compile(rb"\x1b([()][2-4NQS]|\$1)")
# Readers turn MARC-8's half marks into Unicode's double marks, so Unicode's own halves survive only as references.
_HALVES = {half for halves in DOUBLE_MARKS.values() for half in halves}


def decode(data: bytes) -> str:
    """One field or subfield, in composed form."""
    return decode_reporting(data)[0]


def encode(text: str) -> bytes:
    """One field or subfield. A character that MARC-8 lacks is written as `&#xXXXX;`."""
    if _PLAIN.fullmatch(text):
        return text.encode()
    return b"\x1f".join(map(_encode_subfield, text.split("\x1f")))


def designated_sets(encoded: bytes) -> list[str]:
    """The sets other than the default ones, as field 066 names them."""
    return [name.decode() for name in dict.fromkeys(_DESIGNATION.findall(encoded))]


def _encode_subfield(text: str) -> bytes:
    written, lower, upper = [], ASCII, ANSEL
    for name, code in _coded(text):
        if name in UPPER_HALF_SETS:
            if lower == EAST_ASIAN:  # many readers take three bytes at a time until that set is closed
                written.append(_switch(lower, ASCII))
                lower = ASCII
            if name != upper:
                written.append(b"\x1b)" + name.encode())
                upper = name
        elif name != lower and (code != b" " or lower in SHORT_ESCAPE_SETS + EAST_ASIAN):
            written.append(_switch(lower, name))
            lower = name
        written.append(code)
    if lower != ASCII:
        written.append(_switch(lower, ASCII))
    if upper != ANSEL:
        written.append(b"\x1b)E")
    return b"".join(written)


def _switch(old: str, new: str) -> bytes:
    if new in SHORT_ESCAPE_SETS:
        return b"\x1b" + new.encode()
    if new == ASCII and old in SHORT_ESCAPE_SETS:
        return b"\x1bs"
    return b"\x1b$1" if new == EAST_ASIAN else b"\x1b(" + new.encode()


def _clusters(text: str) -> list[str]:
    """Each character with the marks on it."""
    clusters: list[str] = []
    for character in text:
        if clusters and unicodedata.combining(character):
            clusters[-1] += character
        else:
            clusters.append(character)
    return clusters


def _coded(text: str) -> Iterator[Coded]:
    clusters = _clusters(text)
    at = 0
    while at < len(clusters):
        pair = _spanned(*clusters[at : at + 2])
        yield from pair or _coded_cluster(clusters[at])
        at += 2 if pair else 1


def _spanned(first: str, second: str = "") -> tuple[Coded, ...]:
    """Two letters under one ligature or double tilde, if that is what they are."""
    halves = DOUBLE_MARKS.get(first[-1])
    if not halves or not second or len(first) < 2:
        return ()
    left, right = _coded_cluster(first[:-1]), _coded_cluster(second)
    if any(code.startswith(b"&#") for _, code in left + right):
        return ()
    codes = codes_by_character()
    return (*left[:-1], codes[halves[0]], left[-1], codes[halves[1]], *right)


def _references(text: str) -> list[Coded]:
    return [(ASCII, b"&#x%04X;" % ord(character)) for character in text]


@lru_cache(maxsize=8192)
def _coded_cluster(cluster: str) -> tuple[Coded, ...]:
    codes = codes_by_character()
    base, accents = cluster[0], cluster[1:]
    if base not in codes or accents:
        decomposed = unicodedata.normalize("NFD", base) + accents
        base, accents = decomposed[0], decomposed[1:]
        # Some letters are one character in MARC-8, such as й and ơ.
        for accent in accents:
            if (letter := unicodedata.normalize("NFC", base + accent)) in codes:
                rest = accents.replace(accent, "", 1)
                if unicodedata.normalize("NFD", letter + rest) == unicodedata.normalize("NFD", cluster):
                    base, accents = letter, rest
                    break
    # A mark before a reference would fall on its "&" in a reader that does not expand references.
    if base not in codes or base in marks() or not all(map(unicodedata.combining, accents)):
        return tuple(_references(cluster))
    known = next((at for at, accent in enumerate(accents) if accent not in marks() or accent in _HALVES), len(accents))
    return (*(codes[accent] for accent in accents[:known]), codes[base], *_references(accents[known:]))
