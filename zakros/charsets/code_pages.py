"""Which one-byte code page makes the likeliest words of a sample.

General detectors need running prose. A catalogue may be ASCII but for a few names, so this weighs only those words.
"""

import math
import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_MOST_WORDS = 400
_LIBRARY_LANGUAGE = 2.0  # all weights are natural logarithms of odds
_MISSPELT = -6.0
_JOINERS = "’–—…\xa0\xad·´"
_SIGNS = "‘“”„«»°©®§£€№•±×½¼¾²³µºª¿¡™،؛؟΄"


class Fit(NamedTuple):
    score: float
    encoding: str
    text: str  # the weighed words, as this code page reads them
    per_byte: float


@cache
def _scripts() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def _letter_weights(letters: str) -> dict[str, float]:
    shares = [math.exp(-3.6 * rank / max(len(letters), 8)) for rank in range(len(letters))]
    return {letter: math.log(share / sum(shares)) for letter, share in zip(letters, shares, strict=True)}


def rank_code_pages(sample: bytes, languages: Sequence[str] = ()) -> list[Fit]:
    """The best fit first."""
    words = list(dict.fromkeys(word[:60] for word in _WORD.findall(sample) if not word.isascii()))
    joined = b" ".join(words[:: len(words) // _MOST_WORDS + 1])
    size = max(1, sum(byte > 127 for byte in joined))
    fits = []
    for name, script in _scripts().items():
        for page, head_start in script["pages"].items():
            text = joined.decode(page, "replace")
            score = _spelling(text, name, script) + _letters(text, name, script, languages)
            fits.append(Fit(score + head_start, page, text, score / size))
    return sorted(fits, reverse=True)


def _letters(text: str, name: str, script: dict[str, Any], languages: Sequence[str]) -> float:
    counts = Counter(character.lower()[0] for character in text.replace("İ", "ı") if not character.isascii())
    rare = {character: _rare_weight(character, name) for character in counts}
    return max(
        sum(count * _letter_weights(letters).get(character, rare[character]) for character, count in counts.items())
        + (_LIBRARY_LANGUAGE if language in languages else 0)
        for language, letters in script["languages"].items()
    )


def _rare_weight(character: str, script: str) -> float:
    if character in _JOINERS:
        return -3.5
    if character in _SIGNS:
        return -5.0
    if unicodedata.name(character, "").startswith(script.upper()):
        return -7.5
    return -20.0 if character == "\ufffd" or unicodedata.category(character) == "Cc" else -11.0


def _spelling(text: str, name: str, script: dict[str, Any]) -> float:
    score = 0.0
    for before, this, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if not this.isalpha():
            inside = before.isalpha() and after.isalpha() and not unicodedata.combining(this)
            score += _MISSPELT if inside and this != " " and this not in _JOINERS else 0
        elif before.isalpha() and not (before.isascii() and this.isascii()):
            if before.isascii() != this.isascii():
                score += 0 if name == "latin" else -5
            elif name == "latin":
                score -= 2.5  # accented letters seldom stand side by side
            if before.islower() and this.isupper():
                score += _MISSPELT
            elif before.isupper() and this.isupper():
                score += -3 if after.islower() else -0.3
        elif name != "latin" and not this.isascii() and not after.isalpha():
            score -= 1.5
    # Word by word, since a Greek word in capitals rightly ends in Σ, which `lower` then makes ς.
    for word in text.lower().split():
        if "never" in script:
            score += _MISSPELT * len(re.findall(script["never"], word))
        if vowels := script.get("vowels"):
            shape = "".join("v" if letter in vowels else "c" if letter.isalpha() else " " for letter in word)
            score += 0.3 * (shape.count("cv") + shape.count("vc")) - 2 * (shape.count("cccc") + shape.count("vvv"))
            score -= 0.3 * (shape.count("cc") + shape.count("vv"))
    return score
