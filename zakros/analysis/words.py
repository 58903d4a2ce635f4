"""Text to index tokens, for records and queries alike. `docs/searching.md` gives the rules.

A *key* is a value's tokens with single blanks between. Scripts written without blanks give a token for each
character, so that a phrase search finds any run inside a longer one.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import icu

from zakros.model.query import MASK_MANY, MASK_ONE

# Raise this whenever any text gets other tokens: indexes then rebuild themselves.
ANALYSER_VERSION = 2
BOUNDARY = "|"  # stands around each value, so phrases stop there and anchors are phrases
BREAK = "||"  # stands between two runs of unspaced script, which are not adjacent
MASKS = MASK_MANY + MASK_ONE
LONGEST_TOKEN = 255

_nfc = icu.Normalizer2.getNFCInstance().normalize
_nfkd = icu.Normalizer2.getNFKDInstance().normalize
_casefold = icu.Normalizer2.getNFKCCasefoldInstance().normalize


def _characters(pattern: str) -> Any:
    return icu.UnicodeSet(pattern)


_UNSPACED_SET = _characters(
    "[[[:Han:][:Hira:][:Kana:][:Hang:][:Bopo:][:Yiii:][:lb=SA:][ー〆\u3099\u309a]]&[[:L:][:M:][:Nl:]]]"
)
_UNSPACED = "".join(
    f"{_UNSPACED_SET.getRangeStart(at)}-{_UNSPACED_SET.getRangeEnd(at)}" for at in range(_UNSPACED_SET.getRangeCount())
)
# Accents, points and vowel signs that writers leave out. Those of Indic scripts, Thai and kana tell words apart.
_DROPPED = _characters(
    "[[[[:M:]&[[:Zinh:][:Zyyy:][:Hebr:][:Arab:][:Syrc:][:Samr:][:Cyrl:][:Copt:][:Ethi:]]]-[\u3099\u309a]]"
    "[[:Lm:]&[[\u02b0-\u02ff][:Arab:]\u0640]]]"
)
_WORD_CHARACTERS = _characters("[[:L:][:M:][:N:]]")
_LATIN, _CYRILLIC, _HAN = (_characters(f"[[:{script}:]&[:L:]]") for script in ("Latn", "Cyrl", "Han"))
_ARABIC_FAMILIES = {
    "ا": _characters("[:jg=Alef:]"),
    "ي": _characters("[[:jg=Yeh:][:jg=Farsi_Yeh:][:jg=Yeh_Barree:][:jg=Yeh_With_Tail:]]"),
    "ك": _characters("[[:jg=Kaf:][:jg=Swash_Kaf:]ک]"),
    "ه": _characters("[[:jg=Teh_Marbuta:][:jg=Teh_Marbuta_Goal:][:jg=Heh_Goal:][:jg=Knotted_Heh:]]"),
}
_EXCEPTIONS = {
    # What is typed for an apostrophe, and the marks of Hebrew, Catalan and Armenian that stand inside a word.
    **dict.fromkeys("'’‘`´′᾽᾿׳״·՚՛՜՞", "'"),
    **dict.fromkeys("™℠\u200b", " "),  # NFKC would glue "tm" to the word before
    **{sign: sign for sign in "+#" + MASKS},
    "♯": "#", "ё": "е", "ѐ": "е", "ѝ": "и", "װ": "וו", "ױ": "וי", "ײ": "יי",
}  # fmt: skip

_WORD = re.compile(
    rf"([{MASKS}]*[{_UNSPACED}][{_UNSPACED}{MASKS}]*)|(?<![^ '+#])[a-z](?:\+\+|#(?![^ '+#]))|[^ '+#{_UNSPACED}]+"
)
_HEBREW_QUOTE = re.compile('(?<=[\u0591-\u05ea])["”“](?=[א-ת])')  # typed for gershayim
_ARABIC_ARTICLE = re.compile(rf"^(?:ال(?=[^{MASKS}]{{2}}))+")
_GREEK_WORD = re.compile("[\u0386\u0388-\u03ff\u1f00-\u1fbc\u1fc2-\u1fcc\u1fd0-\u1fdb\u1fe0-\u1fec\u1ff2-\u1ffc]+")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "ae", "Ö": "oe", "Ü": "ue"})
_UMLAUT = re.compile("[äöüÄÖÜ]")
_ASCII = bytes(ord(chr(code).lower()) if code < 128 and chr(code).isalnum() else 32 for code in range(256))
_ASCII_WITH_ENDS = BOUNDARY.encode() + _ASCII[1:]
is_unspaced = re.compile(f"[{_UNSPACED}]").match


@cache
def _transliterator(name: str) -> Any:
    return icu.Transliterator.createInstance(name).transliterate


def _fold_character(character: str) -> str:
    """A blank for what separates words."""
    if character in _EXCEPTIONS:
        return _EXCEPTIONS[character]
    # Cyrillic letters stay whole: й is no accented и. Marks go before case, because case folding
    # turns an iota subscript into a full iota, which would index ᾠδή as ωιδη.
    changed = character if _CYRILLIC.contains(character) else _nfkd(character)
    if changed == character:
        if _DROPPED.contains(character):
            return ""
        changed = _casefold(character)
    if changed == character and _LATIN.contains(character):
        changed = _transliterator("Latin-ASCII")(character)
    if changed != character:
        return changed.translate(_FOLDED)
    if _HAN.contains(character):
        simplify = _transliterator("Traditional-Simplified")
        return str(simplify(simplify(character)))
    if icu.Char.isdigit(character):
        return str(icu.Char.digit(character))
    if not _WORD_CHARACTERS.contains(character):
        return " "
    return next((letter for letter, family in _ARABIC_FAMILIES.items() if family.contains(character)), character)


class _FoldingTable(dict[int, str]):
    def __missing__(self, code: int) -> str:
        self[code] = folded = " " if 0xD800 <= code <= 0xDFFF else _fold_character(chr(code))
        return folded


_FOLDED = _FoldingTable()


class Word(NamedTuple):
    tokens: tuple[str, ...]
    unspaced: bool = False


@lru_cache(maxsize=256)  # a new word is folded for each of its spellings
def _fold(chunk: str) -> str:
    return str(_nfc(_HEBREW_QUOTE.sub("'", _nfc(chunk)).translate(_FOLDED)))


def _split(folded: str, keep_article: bool = False) -> tuple[Word, ...]:
    words = []
    for found in _WORD.finditer(folded):
        word = found[0]
        if found[1]:
            words.append(Word(tuple(word), True))
        else:
            bare = word if keep_article or word == "الله" else _ARABIC_ARTICLE.sub("", word)
            words.append(Word((bare[:LONGEST_TOKEN],)))
    return tuple(words)


@lru_cache(maxsize=1 << 15)
def words_of(chunk: str) -> tuple[Word, ...]:
    """The words of a piece of text with no blank in it."""
    if chunk.isascii() and chunk.isalnum():
        return (Word((chunk.lower()[:LONGEST_TOKEN],)),)
    return _split(_fold(chunk))


def joined_words_of(chunk: str) -> tuple[Word, ...]:
    """As `words_of`, but an apostrophe does not split: O'Brien is one word."""
    return words_of(chunk) if chunk.isalnum() else _split(_fold(chunk).replace("'", ""))


def tokens_of(words: Iterable[Word]) -> list[str]:
    tokens: list[str] = []
    after_run = False
    for word in words:
        if after_run and word.unspaced:
            tokens.append(BREAK)
        tokens += word.tokens
        after_run = word.unspaced
    return tokens


def simple_words(text: str) -> list[str] | None:
    """The tokens of plain ASCII, which has no second spelling; None for any other text. Most values take this path."""
    if not text.isascii() or "'" in text or "+" in text or "#" in text or "`" in text:
        return None
    words = text.encode().translate(_ASCII).decode().split()
    if len(text) > LONGEST_TOKEN and max(map(len, words), default=0) > LONGEST_TOKEN:
        return [word[:LONGEST_TOKEN] for word in words]
    return words


def is_simple(text: str) -> bool:
    """Whether `simple_keys` can take it."""
    return text.isascii() and text.isprintable() and not ("'" in text or "+" in text or "#" in text or "`" in text)


def simple_keys(texts: list[str]) -> tuple[list[str], set[str]]:
    """The key of each text, and all their words."""
    tokens = " \0 ".join(texts).encode().translate(_ASCII_WITH_ENDS).decode().split()
    words = set(tokens) - {BOUNDARY}
    if max(map(len, words), default=0) > LONGEST_TOKEN:
        return [*map(key_of, texts)], {word[:LONGEST_TOKEN] for word in words}
    return [*map(str.strip, " ".join(tokens).split(BOUNDARY))][: len(texts)], words


def key_of(text: str) -> str:
    return " ".join(simple_words(text) or tokens_of(word for chunk in text.split() for word in words_of(chunk)))


def term_of(key: str) -> str:
    """What to search for to get this key again."""
    return key if key.isascii() else re.sub(f"(?<=[{_UNSPACED}]) (?=[{_UNSPACED}])", "", key).replace(f" {BREAK} ", " ")


@lru_cache(maxsize=1 << 15)
def _respelled(chunk: str, kinds: tuple[str, ...]) -> tuple[Word, ...]:
    chunk = _nfc(chunk)
    if "umlaut" in kinds:
        chunk = chunk.translate(_UMLAUTS)
    if "greek" in kinds:
        chunk = _GREEK_WORD.sub(lambda found: _romanised(found[0]), chunk)
    folded = _fold(chunk)
    return _split(folded.replace("'", "") if "joined" in kinds else folded, keep_article="article" in kinds)


def _romanised(greek: str) -> str:
    monotonic = re.sub("[\u0313\u0314\u0345]", "", _nfkd(greek)).lower()
    return str(_transliterator("Greek-Latin/UNGEGN")(_nfc(monotonic)))


@lru_cache(maxsize=1 << 15)
def _second_spellings(chunk: str) -> tuple[str, ...]:
    if chunk.isascii() and chunk.isalnum():
        return ()
    composed, folded = _nfc(chunk), _fold(chunk)
    signs = {
        "joined": "'" in folded,
        "umlaut": _UMLAUT.search(composed),
        "greek": _GREEK_WORD.search(composed),
        "article": "ال" in folded,  # with it, an Arabic word still answers to a truncated "ال" or a mask at its start
    }
    return tuple(kind for kind, sign in signs.items() if sign and _respelled(chunk, (kind,)) != words_of(chunk))


def keys_of(text: str) -> list[str]:
    """A record value's key, then a key for each mix of its second spellings."""
    if words := simple_words(text):
        return [" ".join(words)]
    if "'" in text and (words := simple_words(text.replace("'", " "))):
        return list(dict.fromkeys((" ".join(words), key_of(text.replace("'", "")))))
    chunks = text.replace(MASK_MANY, " ").replace(MASK_ONE, " ").split()
    spellings = [_second_spellings(chunk) for chunk in chunks]
    kinds = sorted({kind for own in spellings for kind in own})
    keys = []
    for size in range(len(kinds) + 1):
        for mix in combinations(kinds, size):
            pieces = (
                _respelled(chunk, mix) if own and mix else words_of(chunk)
                for chunk, own in zip(chunks, spellings, strict=True)
            )
            keys.append(" ".join(tokens_of(word for piece in pieces for word in piece)))
    return [key for key in dict.fromkeys(keys) if key]


def located_words(text: str) -> Iterator[tuple[int, int, Word]]:
    """Each word with its place in the original; each character of an unspaced run by itself."""
    shape = text.translate(_SHAPES)
    for found in re.finditer(r"u-*|(?<![w-])w(?:\+\+|#(?![w-]))|-*w[w-]*", shape):
        for word in words_of(text[found.start() : found.end()]):
            yield found.start(), found.end(), word


class _ShapeTable(dict[int, str]):
    """One letter for each character: w in a word, u unspaced, - attached to its neighbour, else a separator."""

    def __missing__(self, code: int) -> str:
        folded = _FOLDED[code]
        if not folded or folded in "\u3099\u309a" or "\u1160" <= chr(code) <= "\u11ff":
            shape = "-"
        elif folded in ("+", "#"):
            shape = folded
        else:
            shape = "u" if is_unspaced(folded) else "w" if folded.strip(" '" + MASKS) else " "
        self[code] = shape
        return shape


_SHAPES = _ShapeTable()
