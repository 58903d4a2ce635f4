"""The shape of one script's rules. Every rule is optional."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

import icu

nfc: Callable[[str], str] = icu.Normalizer2.getNFCInstance().normalize
nfkd: Callable[[str], str] = icu.Normalizer2.getNFKDInstance().normalize


@cache
def transliterator(name: str) -> Callable[[str], str]:
    """One of ICU's, by its name."""
    transliterate: Callable[[str], str] = icu.Transliterator.createInstance(name).transliterate
    return transliterate


def character_test(pattern: str) -> Callable[[str], bool]:
    """Tells whether a character is in a set, which is written as ICU writes them."""
    contains: Callable[[str], bool] = icu.UnicodeSet(pattern).contains
    return contains


def character_ranges(pattern: str) -> str:
    """An ICU set of letters, for use between the brackets of a regular expression."""
    found = icu.UnicodeSet(pattern)
    return "".join(f"{found.getRangeStart(at)}-{found.getRangeEnd(at)}" for at in range(found.getRangeCount()))


@dataclass(frozen=True, eq=False)
class SecondSpelling:
    """Another spelling under which a record's words are indexed too."""

    sign: re.Pattern[str]  # found in each piece of text that may have this spelling
    respell: Callable[[str], str] = str
    after_folding: bool = False  # whether `sign` and `respell` get the folded text, or the text as written
    keeps_article: bool = False


Spellings = dict[str, int]  # each with its cost: 0 for a standard spelling, and more for a rarer one


def spellings_in(listed: str) -> Spellings:
    """Reads a list such as "j g? -??". Each "?" costs 1, and "-" is no letter at all."""
    return {one.strip("?-"): one.count("?") for one in listed.split()}


def table_of(rows: str) -> dict[str, Spellings]:
    """Reads rows such as "ج چ = j g?", with a semicolon or a new line between them."""
    pairs = (row.split("=") for row in re.split("[;\n]", rows) if row.strip())
    return {letters: spellings_in(listed) for left, listed in pairs for letters in left.split()}


@dataclass(frozen=True, eq=False)
class Romanisation:
    """All the ways in which a language's letters are written in Latin ones. Both sides are as the index folds them."""

    code: str  # names it in an index
    letters: str  # an ICU set
    # For `table_of`. A row may be for several letters together, and for the start (^) or end ($) of a word only.
    table: str = ""
    reading: Callable[[str], Spellings] | None = None  # for the letters that are not in the table
    unwritten: str = ""  # for `spellings_in`: Latin letters that may stand for nothing, such as short vowels
    # What one matched consonant, or one character, proves. It is 1 in Arabic, and more where chance matches are rarer.
    weight: float = 1.0
    longest_word: int = 1  # in a script without blanks, the most characters that one romanised word stands for
    prefixes: str = ""  # letters that join the next word here, and are words of their own when romanised
    article: str = ""  # one that the index drops
    articles: str = ""  # its romanisations, the standard one first
    particles: str = ""  # other romanised words that need no counterpart


@dataclass(frozen=True, eq=False)
class Script:
    letters: str  # an ICU set
    unspaced: bool = False  # written without blanks, so each character is a token
    optional_marks: str = "[]"  # an ICU set of the signs that writers leave out
    whole_letters: bool = False  # its letters are not taken apart into a base and an accent
    replaced: Mapping[str, str] = field(default_factory=dict)  # characters that skip all other folding
    fold_letter: Callable[[str], str] = str  # gets a letter in lower case and without marks
    prepare: Callable[[str], str] | None = None  # gets a piece of text before it is folded
    without_article: Callable[[str], str] | None = None  # gets each folded word
    spellings: tuple[SecondSpelling, ...] = ()
    romanisation: Romanisation | None = None

    @cached_property
    def has(self) -> Callable[[str], bool]:
        """Tells whether a character is one of its letters."""
        return character_test(self.letters)
