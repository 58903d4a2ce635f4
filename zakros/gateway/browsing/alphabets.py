"""The letters that a browse list is divided by, from ICU."""

from functools import lru_cache
from typing import NamedTuple

import icu

from zakros.analysis.ordering import filed_part

# A language for each script whose letters are offered to readers of other languages. Headings in any
# further script are reached by paging, or by typing their start.
_SCRIPT_LANGUAGES = ("en", "el", "ru", "ka", "hy", "he", "ar", "am", "hi", "bn", "ta", "th", "ko", "ja")
_MOST_LETTERS = 48


class Alphabet(NamedTuple):
    script: str  # ISO 15924
    letters: tuple[str, ...]

    def name(self, language: str) -> str:
        name = str(icu.Locale(f"und_{self.script}").getDisplayScript(icu.Locale(language)))
        return name[:1].upper() + name[1:]


def script_of(text: str) -> str | None:
    """Of the first letter; None where a digit comes first."""
    first = next((character for character in text if character.isalnum() and not "ʰ" <= character <= "˿"), "")
    script = icu.Script.getScript(ord(first)).getShortName() if first.isalpha() else None
    return "Hira" if script == "Kana" else script  # the two kana file together


@lru_cache(maxsize=64)
def alphabets(language: str) -> tuple[Alphabet, ...]:
    """One for each script, in the order of the reader's collation. The reader's own has that language's letters."""
    found = {"Hani": Alphabet("Hani", ("一",))}
    for each in (*_SCRIPT_LANGUAGES, language):
        letters = _letters(each)
        if letters and (script := script_of(letters[0])):
            found[script] = Alphabet(script, letters)
    key = _collator(language).getSortKey
    ordered = (Alphabet(script, tuple(sorted(letters, key=key))) for script, letters in found.values())
    return tuple(sorted(ordered, key=lambda alphabet: key(alphabet.letters[0])))


def letter_of(text: str, alphabet: Alphabet, language: str) -> str | None:
    """The letter whose range holds the text."""
    compare = _collator(language).compare
    return next((letter for letter in reversed(alphabet.letters) if compare(letter, filed_part(text)) <= 0), None)


@lru_cache(maxsize=64)
def _letters(language: str) -> tuple[str, ...]:
    index = icu.AlphabeticIndex(icu.Locale(language))
    index.maxLabelCount = _MOST_LETTERS
    return tuple(label for label, kind in index.buildImmutableIndex() if kind == icu.UAlphabeticIndexLabelType.NORMAL)


@lru_cache(maxsize=64)
def _collator(language: str) -> icu.Collator:
    collator = icu.Collator.createInstance(icu.Locale(language))
    collator.setStrength(icu.Collator.PRIMARY)
    return collator
