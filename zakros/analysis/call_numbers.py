"""Call numbers: their order on the shelf, and the tokens that find them however they are spaced.

A copy's number does not say which scheme it is of, so its shape decides. The keys of all schemes begin alike, with
letters and a whole number, and so make one shelf.
"""

import re
import unicodedata
from functools import lru_cache

from zakros.analysis.words import LONGEST_TOKEN, MASKS
from zakros.model.query import MASK_MANY

_LONGEST = 200  # characters of a number that count
_PARTS = re.compile(r"[^\W\d_]+|\d+").findall
_MASKED_PARTS = re.compile(rf"[{MASKS}]*(?:(?:[^\W\d_]|[{MASKS}](?!\d))+|\d[\d{MASKS}]*)").findall
_SPACED = re.compile(r"\d\s+\d|[^\W\d_]\s+[^\W\d_]").search
# Dewey's marks of where a number may be cut, and the groups of three in which some countries write its decimals.
_SEGMENTED = re.compile(r"(?<![\w.])\d{3}[/']?\.(?:\d{3} (?=\d{1,3}\b)|\d[/'](?=\d)|\d)+")
_SUDOC = re.compile(
    r"[a-z]{1,5} ?\d+(?:/\d+)? ?\. ?(?:[a-z]{1,4} ?)?\d*(?: ?[/-] ?[a-z]* ?\d*)*+[a-z]? ?:"
    r"|[xy] ?\d+\.|[a-z]{1,5} \d+\.\d+/\d"
)
_SUDOC_PARTS = re.compile(r"(?<![^:/])(9\d\d|(?:1[89]|20)\d\d)(?!\d)|(\d+)|([^\W\d_]+|^/)").findall
_INITIALS = re.compile(r"\.(?<=\b[a-z]\.)(?=[a-z]\b)")  # the stop in U.K.
_LC = re.compile(r"([a-hj-np-wz][a-z]{0,2}) ?(\d{1,4})(?!\d)(?: ?\. ?(\d+))?")
_DEWEY = re.compile(r"()(\d{3}|\d\d?(?=[.\d]* ?\.? ?[a-z]+\d))(?!\d)(?:\.(\d+))?")
_PREFIX = re.compile(r"([^\W\d_]+)\W+(?=[A-Z]{1,3} ?\d|\d{3}\.\d)")  # REF, Folio
_AFTER_CLASS = re.compile(r"(?!(?:vol|no|pt|bd|op|ed)\d)(?:([a-z]{1,3})|\.([a-z]) )(\d+)|(\d+)|([^\W\d_]+)").findall
_VOLUME = re.compile(r" [vct](?=\d)")  # in lower case among capitals, v2 is no Cutter number
_WORD = re.compile(r"\s*[A-Z][a-z]")  # Box 1.10 is no LC number
# Letters with no digits that stand in the first Cutter number's place.
_LC_BARE_CUTTER = re.compile(r" ?\. ?([a-z])(?![a-z\d]|\W*\d{1,3}\b)")
_DEWEY_BARE_CUTTER = re.compile(r"\W*([a-z]+)(?![a-z]|\.?\d)")


@lru_cache(maxsize=16)
def _folded(number: str) -> str:
    number = number[:_LONGEST]
    if not number.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", number) if unicodedata.category(c) not in ("Mn", "Lm"))
        number = re.sub(r"\d", lambda digit: str(int(digit[0])), "".join(letters))
    number = " ".join(number.casefold().split())
    if number[:3].isdigit() and (found := _SEGMENTED.match(number)):
        return re.sub("[/' ]", "", found[0]) + number[found.end() :]
    return number


def sought_parts(term: str) -> list[str]:
    """The parts that `tokens_of` gives, with the term's masks."""
    return _MASKED_PARTS(re.sub(rf"[^\w{MASKS}]+{MASK_MANY}$", "", _folded(term)))


def closed_up(number: str) -> str:
    """One token for the number as it is with no blanks. Parts cannot show that `P982010` is `P98 2010`."""
    return "_".join(_MASKED_PARTS(_folded(number).replace(" ", "")))[: 4 * LONGEST_TOKEN]


def tokens_of(number: str) -> tuple[str, str]:
    """Its runs of letters and of digits, which `QA76 .P9` and `QA 76.P9` share; and `closed_up`, if that says more."""
    folded = _folded(number)
    closed = "_".join(_PARTS(folded.replace(" ", "")))[: 4 * LONGEST_TOKEN] if _SPACED(folded) else ""
    return " ".join(_PARTS(folded)), closed


@lru_cache(maxsize=4096)
def _whole(digits: str) -> str:
    """Sorts as the number does, and before letters."""
    digits = digits.lstrip("0")
    return chr(48 + min(len(digits), 40)) + digits


@lru_cache(maxsize=4096)  # a load asks twice: for the order of records, and for the list of numbers
def shelf_key(number: str) -> str:
    """Text that sorts in shelf order: as LC, Dewey or SuDoc file, or else with each run of digits as a number."""
    folded = _folded(number := number[:_LONGEST])
    if _SUDOC.match(folded):
        return sudoc_key(folded)
    if not number.islower() and _VOLUME.search(number):
        folded = _folded(_VOLUME.sub(r"\g<0>.", number))
    if (found := _LC.match(folded)) and not _WORD.match(number):
        return _classed(found, _LC_BARE_CUTTER)
    if found := _DEWEY.match(folded):
        return _classed(found, _DEWEY_BARE_CUTTER)
    if prefix := _PREFIX.match(number):
        return f"{_folded(prefix[1])} {shelf_key(number[prefix.end() :])}"
    return " ".join([_whole(part) if part.isdigit() else part for part in _PARTS(folded)])


def _classed(found: re.Match[str], bare_cutter: re.Pattern[str]) -> str:
    """After the class come dates and other numbers, then words, then Cutter numbers, which are decimal fractions."""
    letters, whole, decimals = found.groups()
    rest = found.string[found.end() :]
    key = [letters] if letters else []
    key.append(f"{_whole(whole)}.{decimals}" if decimals else _whole(whole))
    if bare := bare_cutter.match(rest):
        key.append("~" + bare[1])
        rest = rest[bare.end() :]
    for initials, initial, fraction, digits, word in _AFTER_CLASS(rest):
        key.append(f"~{initials}{initial}{fraction}" if fraction else word or _whole(digits))
    return " ".join(key)


def sudoc_key(number: str) -> str:
    """Every number is a whole one. After a slash or the colon, years file first, then letters, then other numbers."""
    stem, _, book = _folded(number).partition(":")
    series, *subseries = stem.split("/")
    key = [_whole(part) if part.isdigit() else part for part in _PARTS(series)]
    key += ["~" + _whole(part) if part.isdigit() else part for part in _PARTS(" ".join(subseries))]
    if book:
        key.append("!")  # a series stands before those that add to its stem
        for year, digits, word in _SUDOC_PARTS(_INITIALS.sub("", book).replace("/ ", "/").strip()):
            key.append("#" + year.rjust(4, "1") if year else word or "~" + _whole(digits))
    return " ".join(key)
