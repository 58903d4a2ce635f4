"""One subfield's or heading's text, as people read it and search for it."""

import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from zakros.charsets.encodings import undouble
from zakros.marc.charsets.references import expand_references
from zakros.model.languages import language_code
from zakros.model.metadata.standard_numbers import with_leading_zeros

_ENDS = " /:;,=،؛"
_LISTED = Path(__file__).with_name("abbreviations.txt").read_text("utf-8")
_ABBREVIATIONS = frozenset(re.sub("#.*", "", _LISTED).split())
# An initial, an ellipsis, Ph.D., or a short word with no vowel that is no unit or Roman numeral.
_ABBREVIATED = re.compile(
    r"(?:(?<![^.(\[ -])[^\W\d_]|\.|\w\.[^\W\d_]{1,3}|\b(?![cmk][mg]\.)[A-Zb-z][b-df-hj-np-tv-xz]{1,4})\.$"
)
_NO_ABBREVIATION = re.compile(r"\b(?:[AEIOUeiou][a-z]+|[xvl]{2,})\.$|\w\.(?:com|org|net|gov|edu)\.$")
ARABIC_ARTICLE = "al-"  # as romanised; no indicator counts it in a name or subject
_INVISIBLE = re.compile("[\x98\x9c\u200e\u200f\u202a-\u202e\ufeff]")
_NON_SORTING = re.compile("\x1fa\x98([^\x1f\x9c]*)\x9c")
_OCLC = re.compile(r"(?:\(OCo?LC\)\s*(?:oc[mnl]7?(?=\d{8})|oc[mn]|on)?|oc[mn]|on(?=\d{10}))\s*0*(\d+)\W*", re.I)


def without_marc8(content: str) -> str:
    """A UTF-8 field without the MARC-8 escapes that a careless conversion left in it."""
    if "\x1b" not in content:
        return content
    from zakros.marc.charsets.marc8_reading import decode_leftovers

    return decode_leftovers(content)


def readable(content: str) -> str:
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", expand_references(without_marc8(undouble(content)))))


def trim(text: str) -> str:
    """Without the ISBD punctuation at its end. The full stop of an initial or abbreviation stays."""
    text = text.rstrip(_ENDS)
    if text[-1:] != ".":
        return text
    if len(text) > 7 and text[-8:-1].isalpha():  # longer than any abbreviation
        return text[:-1]
    if _is_abbreviated(text[text.rfind(" ") + 1 :]):
        return text
    return text[:-1].rstrip(_ENDS)


@lru_cache(maxsize=8192)
def _is_abbreviated(word: str) -> bool:
    if word.strip("([.") in _ABBREVIATIONS:
        return True
    return bool(_ABBREVIATED.search(word[-12:])) and not _NO_ABBREVIATION.search(word[-12:])


def with_both_brackets(text: str) -> str:
    """One pair of square brackets may span several subfields, and leave each with half of it."""
    if "[" not in text and "]" not in text:
        return text
    unclosed = text.count("[") - text.count("]")
    text = trim(text)
    return text + "]" if unclosed > 0 else "[" + text if unclosed < 0 else text


def nonfiling(title: str, indicator: str, content: str) -> int:
    """How many characters of a composed title its article takes."""
    if "\x98" in content and (marked := _NON_SORTING.search(content)):
        return len(title) - len(title[len(readable(marked[1])) :].lstrip())
    if not "1" <= indicator <= "9":
        return 3 if title.startswith(ARABIC_ARTICLE) and len(title) > 3 else 0
    count = int(indicator)
    if title.startswith("ال"):  # an 880 often repeats the count of the romanised "al-"
        return 2
    # MARC counts a diacritic as a character, but systems that hold composed text often do not.
    decomposed = len(unicodedata.normalize("NFC", unicodedata.normalize("NFD", title)[:count]))
    for length in (decomposed, count):
        if length < len(title) and not title[length - 1].isalnum():
            return length
    # Otherwise the count ends inside a word. That is right only for Hebrew, which joins its article.
    if title.startswith("ה"):
        return 1
    return count + 1 if title[count : count + 1] == " " else 0


def lccn(written: str) -> str:
    """The Library of Congress's normal form: `n 78-890351 /AC` is `n78890351`."""
    number = written.replace(" ", "").partition("/")[0]
    year, hyphen, serial = number.partition("-")
    return year + serial.zfill(6) if hyphen else number


def isbn(written: str) -> str:
    """With any leading zero that a spreadsheet dropped."""
    number = written.partition(" ")[0]
    return (with_leading_zeros(number) or number) + written[len(number) :] if len(number) < 10 else written


def oclc_number(written: str) -> str | None:
    found = _OCLC.fullmatch(written)
    return found[1] if found else None


def language_codes(written: str) -> list[str]:
    """Older records run several codes together, as `engfre` or `grc/lat`."""
    codes = []
    for word in re.findall(r"[^\W\d_]+", written.lower()):
        is_run = word.isascii() and not len(word) % 3 and (len(word) == 3 or not language_code(word))
        codes += [word[at : at + 3] for at in range(0, len(word), 3)] if is_run else [word]
    return codes
