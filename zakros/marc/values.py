"""One subfield's or heading's text, as people read it and search for it."""

import re
import unicodedata
from functools import lru_cache

from zakros.charsets.encodings import undouble
from zakros.marc.charsets.references import expand_references

_ENDS = " /:;,=،؛"
_ABBREVIATED = re.compile(r"(?:\b(?:[^\W\d_]|etc|al|eds?|Inc|Co|Corp|Ltd|Jr|Sr|St|Dept|Off|ill|Bros)|\.)\.$")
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
    if text[-1:] != "." or _is_abbreviated(text[-6:]):
        return text
    return text[:-1].rstrip(_ENDS)


@lru_cache(maxsize=8192)
def _is_abbreviated(ending: str) -> bool:
    return bool(_ABBREVIATED.search(ending, len(ending) - 5))


def nonfiling(title: str, indicator: str, content: str) -> int:
    """How many characters of a composed title its article takes."""
    if "\x98" in content and (marked := _NON_SORTING.search(content)):
        return len(title) - len(title[len(readable(marked[1])) :].lstrip())
    if not "1" <= indicator <= "9":
        return 0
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


def oclc_number(written: str) -> str | None:
    found = _OCLC.fullmatch(written)
    return found[1] if found else None


def language_codes(written: str) -> list[str]:
    """Older records run several codes together: `engfre`."""
    written = written.lower()
    if len(written) % 3 or not (written.isascii() and written.isalpha()):
        return [written] if written.isalpha() else []
    return [written[at : at + 3] for at in range(0, len(written), 3)]
