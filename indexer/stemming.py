"""Stems: by the language of the value where its script fits, else by the script."""

import threading
from functools import cache, lru_cache
from typing import Any

import icu
import Stemmer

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


def stem_language(word: str, language: str | None) -> str | None:
    """Whose stemmer a word gets. None for numbers, and for languages that have no stemmer."""
    if len(word) < 2 or not word[0].isalpha() or word[-1].isdigit():
        return None
    script = _script_of(word[0])
    language = (language or "").partition("-")[0]
    language = _SAME_STEMMER.get(language, language)
    if not language or _script_of_language(language) != script:
        language = _language_of_script(script)
    return language if language.isascii() and _stemmer(language) else None


def stem(word: str, language: str) -> str:
    with _lock:
        return _stemmer(language).stemWord(word) or word


def stem_token(word: str, language: str | None) -> str:
    """What is indexed for a word. Empty for one that is its own stem in its script's usual language."""
    chosen = stem_language(word, language)
    if chosen is None:
        return ""
    root = stem(word, chosen)
    return "" if root == word and chosen == stem_language(word, None) else f"{chosen}~{root}"


@lru_cache(maxsize=4096)
def sought_stems(word: str, languages: frozenset[str]) -> tuple[set[str], set[str]]:
    """The words, and the stem tokens, that a stemmed search for a word accepts among values in these languages."""
    usual = stem_language(word, None)
    chosen = {stem_language(word, language) for language in languages} | {usual}
    tokens = {f"{language}~{stem(word, language)}" for language in chosen if language}
    root = stem(word, usual) if usual else word
    return {word, root} if usual and stem(root, usual) == root else {word}, tokens
