"""Other ways to write a word, which a forgiving search takes as the word itself."""

import re
from functools import cache

import icu

from zakros.analysis.words import key_of

AMPERSAND = "&"  # the token of a value that has this sign
WORDS_FOR_AND = frozenset(("and", "et", "und", "y", "e", "en", "och", "og", "και", "и"))

_ORDINALS = {"en": "%spellout-ordinal", "fr": "%spellout-ordinal-masculine"}
_HEBREW_PREFIXES = ("ו", "ה", "ב", "ל", "מ", "ש", "כ", "וה", "וב", "ול", "ומ", "שה", "שב", "של", "מה", "כש")
# Analysis takes off the article only where it begins a word. Few words begin so by chance.
_ARABIC_PREFIXES = ("و", "وال", "بال", "فال", "كال", "لل", "وبال", "ولل")
_ARABIC_PREPOSITIONS = ("ب", "ل")  # many words begin with these letters, so they are put on and never taken off
_SHORTEST_BEHIND_PREFIX = 3
_MODERN_BOTH_WAYS = re.compile("val[uv]")  # value and valve
_EARLY_V, _EARLY_U = re.compile("v(?![aeiouy])"), re.compile("(?<=[aeioulr])u(?=[aeiy])")


def equivalent_keys(token: str) -> list[str]:
    """Keys that stand for the same word. Most are in no record."""
    if "א" <= token[0] <= "ת":
        return _behind_prefixes(token, _HEBREW_PREFIXES, ())
    if "ء" <= token[0] <= "ۿ":
        return _behind_prefixes(token, _ARABIC_PREFIXES, _ARABIC_PREPOSITIONS)
    return [key for key in (*_ordinals().get(token, ()), *_early_printed(token)) if key != token]


def _behind_prefixes(token: str, prefixes: tuple[str, ...], put_on: tuple[str, ...]) -> list[str]:
    stripped = (token.removeprefix(prefix) for prefix in prefixes if token.startswith(prefix))
    bare = [word for word in stripped if len(word) >= _SHORTEST_BEHIND_PREFIX]
    if len(token) < _SHORTEST_BEHIND_PREFIX:
        return [prefix + token for prefix in prefixes if len(prefix) > 1 and len(token) > 1]
    return [*bare, *(prefix + token for prefix in (*prefixes, *put_on))]


def _early_printed(token: str) -> set[str]:
    """Early printers set v at the start of a word and u inside it, i for j and vv for w; in capitals, only V."""
    if len(token) < 4 or not token.isalpha() or set("uvjw").isdisjoint(token) or _MODERN_BOTH_WAYS.search(token):
        return set()
    early = token[0].replace("u", "v") + token[1:].replace("v", "u")
    modern = _EARLY_U.sub("v", _EARLY_V.sub("u", token.replace("vv", "w")))
    return {early, early.replace("j", "i"), early.replace("w", "vv"), token.replace("u", "v"), modern}


@cache
def _ordinals() -> dict[str, list[str]]:
    """For 20th, twentieth and the like, the keys of the same number."""
    table: dict[str, list[str]] = {}
    for language, rules in _ORDINALS.items():
        spelled = icu.RuleBasedNumberFormat(icu.URBNFRuleSetTag.SPELLOUT, icu.Locale(language))
        spelled.setDefaultRuleSet(rules)
        in_digits = icu.RuleBasedNumberFormat(icu.URBNFRuleSetTag.ORDINAL, icu.Locale(language))
        for number in range(1, 200):
            short, long = key_of(in_digits.format(number)), key_of(spelled.format(number))
            keys = [short, long, *([short[:-2] + "d"] if short.endswith(("nd", "rd")) else ())]  # 2d is older usage
            for key in keys:
                table[key.replace(" ", "")] = keys
    return table
