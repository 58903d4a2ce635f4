"""Stems: by the usual language of a word's script, and by the language of its value where that is known."""

import threading
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

import icu
import Stemmer

from zakros.analysis.words import key_of, located_words

STEM_LIST = "stems"  # lines of a usual stem, a blank, and a word that has it
_SAME_STEMMER = {"nb": "no", "nn": "no", "grc": "el"}
_lock = threading.Lock()  # a Snowball stemmer keeps state while it works


@lru_cache(maxsize=1024)
def _stemmer(language: str) -> Any:
    try:
        return Stemmer.Stemmer(language, 0)
    except KeyError:
        return None


@lru_cache(maxsize=1024)
def _script_of_language(language: str) -> str:
    return str(icu.Locale(language).addLikelySubtags().getScript())


@cache
def _script_of(character: str) -> str:
    return str(icu.Script.getScript(character).getShortName())


@cache
def _language_of_script(script: str) -> str:
    return str(icu.Locale(f"und_{script}").addLikelySubtags().getLanguage())


def shares_script(word: str, language: str) -> bool:
    """Whether the language is usually written in the word's script."""
    return _script_of_language(language) == _script_of(word[0])


def _stemmer_name(language: str) -> str:
    language = language.partition("-")[0]
    return _SAME_STEMMER.get(language, language)


def stem_language(word: str, language: str | None) -> str | None:
    """Whose stemmer a word gets. None for numbers, and for languages that have no stemmer."""
    if len(word) < 2 or not word[0].isalpha() or word[-1].isdigit():
        return None
    script = _script_of(word[0])
    language = _stemmer_name(language or "")
    if not language or _script_of_language(language) != script:
        language = _language_of_script(script)
    return language if language.isascii() and _stemmer(language) else None


def stem(word: str, language: str) -> str:
    """The stem of a token, or of a word with its accents. Stemmers know endings by those, so folding comes last."""
    if word.isascii() or _script_of_language(language) != "Latn":
        with _lock:
            return _stemmer(language).stemWord(word) or word
    lower = unicodedata.normalize("NFC", str(icu.UnicodeString(word).toLower(icu.Locale(language))))
    with _lock:
        return key_of(_stemmer(language).stemWord(lower) or lower).replace(" ", "")


def accented_words(text: str) -> dict[str, set[str]]:
    """By token, the ways in which the text writes it, where folding takes off more than capitals."""
    found: dict[str, set[str]] = {}
    for start, end, word in () if text.isascii() else located_words(text):
        written = text[start:end]
        if not word.unspaced and not written.isascii() and word.tokens[0].isascii():
            found.setdefault(word.tokens[0], set()).add(written)
    return found


@lru_cache(maxsize=16_384)
def stems_of(word: str, language: str | None) -> frozenset[str]:
    """As tokens: by the usual language of the word's script, and by the language of its value."""
    stemmers = {stem_language(word, None), stem_language(word, language)}
    return frozenset(f"{one}~{stem(word, one)}" for one in stemmers if one)


@lru_cache(maxsize=4096)
def sought_stems(word: str, languages: frozenset[str]) -> frozenset[str]:
    """What a stemmed search for a word accepts among values in these languages."""
    return frozenset().union(*(stems_of(word, language) for language in (None, *languages)))


def stems_in(word: str, languages: frozenset[str]) -> list[str]:
    """The word's stems in those of the languages that are written in its script, but for the usual one."""
    return [f"{language}~{stem(word, language)}" for language in _written_in(_script_of(word[0]), languages)]


@lru_cache(maxsize=256)
def _written_in(script: str, languages: frozenset[str]) -> set[str]:
    own = map(_stemmer_name, filter(has_own_stems, languages))
    return {language for language in own if _script_of_language(language) == script}


def usual_stem(word: str) -> str:
    language = stem_language(word, None)
    return f"{language}~{stem(word, language)}" if language else ""


def stem_lines(words: Iterable[str]) -> set[str]:
    """For STEM_LIST. Usual stems cost a line for each word there, and in an engine would cost a token for each use."""
    return {f"{token} {word}" for word in words if not word[-1].isdigit() and (token := usual_stem(word))}


@lru_cache(maxsize=1024)
def has_own_stems(language: str) -> bool:
    """Whether its stemmer is another than the usual one for its script."""
    language = _stemmer_name(language)
    return (
        language.isascii()
        and bool(_stemmer(language))
        and language != _language_of_script(_script_of_language(language))
    )


def own_stems(keys: str, language: str | None, text: str = "") -> str:
    """The tokens that an engine holds for a value's words, each after a blank.

    A word of `text` that has accents gets the stem of that spelling too, where it is another.
    """
    if not language or not has_own_stems(language):
        return ""
    stems = [_own_stem(word, language) for word in keys.split()]
    for chunk in () if text.isascii() else text.split():
        if not chunk.isascii():
            stems += _accented_stems(chunk, language)
    return "".join(stems)


@lru_cache(maxsize=50_000)
def _accented_stems(chunk: str, language: str) -> tuple[str, ...]:
    pairs = ((token, word) for token, words in accented_words(chunk).items() for word in sorted(words))
    return tuple(own for token, word in pairs if (own := _own_stem(word, language)) != _own_stem(token, language))


@lru_cache(maxsize=100_000)
def _own_stem(word: str, language: str) -> str:
    chosen = stem_language(word, language)
    return f" {chosen}~{stem(word, chosen)}" if chosen and chosen != stem_language(word, None) else ""
