"""Text to index tokens, for records and queries alike. `docs/searching.md` gives the rules.

A *key* is a value's tokens with single blanks between. Scripts written without blanks give a token for each
character, so that a phrase search finds any run inside a longer one. What holds for one script only is in `scripts`.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import icu

from zakros.analysis.scripts import SCRIPTS
from zakros.analysis.scripts.rules import SecondSpelling, character_ranges, character_test, nfc, nfkd
from zakros.model.query import MASK_MANY, MASK_ONE

# Raise this whenever any text gets other tokens: indexes then rebuild themselves.
ANALYSER_VERSION = 4
BOUNDARY = "|"  # stands around each value, so phrases stop there and anchors are phrases
BREAK = "||"  # stands between two runs of unspaced script, which are not adjacent
MASKS = MASK_MANY + MASK_ONE
LONGEST_TOKEN = 255

_casefold = icu.Normalizer2.getNFKCCasefoldInstance().normalize

_UNSPACED = character_ranges(
    "[[[[:Han:][:Bopo:][:Yiii:][:lb=SA:]〆]&[[:L:][:M:][:Nl:]]]"
    + "".join(script.letters for script in SCRIPTS if script.unspaced)
    + "]"
)
# Accents, points and vowel signs that writers leave out. Those of Indic scripts, Thai and kana tell words apart.
_is_dropped = character_test(
    "[[[[:M:]&[[:Zinh:][:Zyyy:][:Syrc:][:Samr:][:Copt:][:Ethi:]]]-[\u3099\u309a]]"
    + "".join(script.optional_marks for script in SCRIPTS)
    + "]"
)
_is_word_character = character_test("[[:L:][:M:][:N:]]")
_REPLACED = {
    # What is typed for an apostrophe, and the marks of Armenian that stand inside a word.
    **dict.fromkeys("'’‘`´′՚՛՜՞", "'"),
    **dict.fromkeys("™℠\u200b", " "),  # NFKC would glue "tm" to the word before
    **{sign: sign for sign in "+#" + MASKS},
    "♯": "#",
    **{character: folded for script in SCRIPTS for character, folded in script.replaced.items()},
}
_PREPARATIONS = [script.prepare for script in SCRIPTS if script.prepare]
_ARTICLE_RULES = [script.without_article for script in SCRIPTS if script.without_article]
_SECOND_SPELLINGS = (
    *(spelling for script in SCRIPTS for spelling in script.spellings),
    SecondSpelling(re.compile("'"), lambda folded: folded.replace("'", ""), after_folding=True),
)

_WORD = re.compile(
    rf"([{MASKS}]*[{_UNSPACED}][{_UNSPACED}{MASKS}]*)|(?<![^ '+#])[a-z](?:\+\+|#(?![^ '+#]))|[^ '+#{_UNSPACED}]+"
)
# Each begins with the sign that it takes out, which lets a search through a whole column skip ahead.
_LETTER = r"[^\W\d_]"
_OPENING = re.compile(
    rf"[-.,](?=[^\W_])(?:(?<=[^\W_]-)(?<!\d{{4}}-)(?={_LETTER}+\b)"  # ground-water, 3-D
    rf"|(?<={_LETTER}-)(?<!-.-)(?=\d{{1,3}}(?![\w-]))"  # F-16, but no longer code
    rf"|(?<={_LETTER}\.)(?<!\w\w\.)(?={_LETTER}(?!\w))"  # U.S.A.
    r"|(?<=\d[.,])(?<!\d{4}.)(?=\d{3}(?!\d)))"  # 40,000
)
_OPENING_BLANK = re.compile(r"(?<=[가-힣])\s+(?=[가-힣])|(?<=\d)(?<!\d{4})[\xa0\u2009\u202f\u066c](?=\d{3}(?!\d))")
_HANGUL = re.compile("[가-힣]")
_CLOSED_WHOLE = 120  # characters of a key
_ASCII = bytes(ord(chr(code).lower()) if code < 128 and chr(code).isalnum() else 32 for code in range(256))
_ASCII_WITH_ENDS = BOUNDARY.encode() + _ASCII[1:]
is_unspaced = re.compile(f"[{_UNSPACED}]").match


def _fold_character(character: str) -> str:
    """The character as it is indexed, or a blank if it separates words."""
    if character in _REPLACED:
        return _REPLACED[character]
    script = next((script for script in SCRIPTS if script.has(character)), None)
    # Marks go before case: case folding turns an iota subscript into a full iota, and would index ᾠδή as ωιδη.
    changed = character if script and script.whole_letters else nfkd(character)
    if changed == character:
        if _is_dropped(character):
            return ""
        changed = _casefold(character)
    if changed == character and script:
        changed = script.fold_letter(character)
        if script.unspaced:  # simplifying once more could lead back to where it began
            return changed
    if changed != character:
        return changed.translate(_FOLDED)
    if icu.Char.isdigit(character):
        return str(icu.Char.digit(character))
    return character if _is_word_character(character) else " "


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
    chunk = nfc(chunk)
    for prepare in _PREPARATIONS:
        chunk = prepare(chunk)
    return nfc(chunk.translate(_FOLDED))


def _split(folded: str, keep_article: bool = False) -> tuple[Word, ...]:
    words = []
    for found in _WORD.finditer(folded):
        word = found[0]
        if found[1]:
            words.append(Word(tuple(word), True))
        else:
            for without_article in () if keep_article else _ARTICLE_RULES:
                word = without_article(word)
            words.append(Word((word[:LONGEST_TOKEN],)))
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
def _respelled(chunk: str, spellings: tuple[SecondSpelling, ...]) -> tuple[Word, ...]:
    text = nfc(chunk)
    for spelling in spellings:
        if not spelling.after_folding:
            text = spelling.respell(text)
    text = _fold(text)
    for spelling in spellings:
        if spelling.after_folding:
            text = spelling.respell(text)
    return _split(text, any(spelling.keeps_article for spelling in spellings))


@lru_cache(maxsize=1 << 15)
def _second_spellings(chunk: str) -> tuple[SecondSpelling, ...]:
    """Those that give this piece of text other words."""
    if chunk.isascii() and chunk.isalnum():
        return ()
    composed, folded = nfc(chunk), _fold(chunk)
    return tuple(
        spelling
        for spelling in _SECOND_SPELLINGS
        if spelling.sign.search(folded if spelling.after_folding else composed)
        and _respelled(chunk, (spelling,)) != words_of(chunk)
    )


def closed(text: str) -> str:
    """The text with its compounds, acronyms, digit groups and Korean words written as one."""
    if not text.isascii():
        text = _OPENING_BLANK.sub("", nfc(text).replace("\u2010", "-").replace("\u2011", "-"))
    return _OPENING.sub("", text)


def is_address(text: str) -> bool:
    """Whether it is a web address, which has no closed spelling."""
    return text.startswith(("http://", "https://"))


def keys_of(text: str) -> list[str]:
    """A record value's key, then the keys of its second spellings."""
    keys = _spelled_keys(text)
    if not keys or is_address(text) or len(as_one := closed(text)) == len(text if text.isascii() else nfc(text)):
        return keys
    return list(dict.fromkeys(keys + [closed_key(keys[0], key) for key in _spelled_keys(as_one, False)]))


def closed_key(key: str, as_one: str) -> str:
    """What is indexed of a value's closed spelling. Of a long text that is only the new words, or it would double."""
    if len(key) <= _CLOSED_WHOLE or (not key.isascii() and _HANGUL.search(key)):
        return as_one
    own = set(key.split())
    return "".join([f"{BREAK} {word} " for word in dict.fromkeys(as_one.split()) if word not in own]) + BREAK


def _spelled_keys(text: str, every_mix: bool = True) -> list[str]:
    """The key as written, then one for each second spelling if `every_mix`, and one for all of them together."""
    if words := simple_words(text):
        return [" ".join(words)]
    if "'" in text and (words := simple_words(text.replace("'", " "))):
        return list(dict.fromkeys((" ".join(words), key_of(text.replace("'", "")))))
    chunks = text.replace(MASK_MANY, " ").replace(MASK_ONE, " ").split()
    spellings = [_second_spellings(chunk) for chunk in chunks]
    found = {spelling for own in spellings for spelling in own}
    singles = [(spelling,) for spelling in _SECOND_SPELLINGS if spelling in found]
    keys = []
    for mix in dict.fromkeys([(), *singles * every_mix, sum(singles, ())]):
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
