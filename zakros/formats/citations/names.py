"""A name as a citation gives it: a person's in its parts, without life dates or titles, and a body's whole."""

import re
from typing import NamedTuple

_BEFORE_A_DATE = (
    r"(?:[-–(\[*?,،\s]|\b(?:b|d|fl|ca|c|n|m|approximately|active|flourished|born|died|circa|geb|gest|um|vers"
    r"|حوالي|حوالى|توفي|ت|اشتهر|في|القرن)\b\.?)"
)
# The start of the dates: a year, or after a comma or a bracket any number, as in "70-19 B.C." and "12th century".
_DATES = re.compile(rf"(?:[,،(]{_BEFORE_A_DATE}{{0,12}}\d|\s{_BEFORE_A_DATE}{{0,12}}\d{{3}}).*", re.S)
_FULLER_FORM = re.compile(r"\s*\([^()]*\)")
_SUFFIX = re.compile(r"(?:Jr|Sr|Jun|Sen)\.?|II|III|IV")
_TITLE = re.compile(
    r"(?:Saint|Santo|Santa|São|Pope|King|Queen|Emperor|Empress|Prince|Princess|Sultan|Caliph|Bishop|Patriarch|Sir|Amīr"
    r"|saint|pape|roi|reine|empereur|Άγιος)(?: (?:of|de|d')\b.*)?|(?:of|the) .*"
)
_BODY = re.compile(
    r"(?i)\b(?:universit|institut|societ|sociét|associa|organi[sz]ation|commi(?:ssion|ttee)|council|department|ministr"
    r"|agency|bureau|office|cent(?:er|re)\b|consortium|foundation|group\b|library|museum|team\b|inc\b|ltd\b|gmbh"
    r"|πανεπιστήμιο|υπουργείο|εταιρεία|ίδρυμα)"
)
_AND = re.compile(r",? (?:and|&) ")
_COMMAS = re.compile(r",? (?:and|&) |, (?!(?:Jr|Sr|II|III)\b)")
_INITIALS = re.compile(r"(?:[A-Z]\.?[ -]?){1,3}")


class CitedName(NamedTuple):
    family: str  # or the whole name
    given: str = ""
    suffix: str = ""
    is_body: bool = False

    def inverted(self) -> str:
        return ", ".join(filter(None, (self.family, self.given, self.suffix)))


def without_dates(heading: str) -> str:
    bare = _DATES.sub("", heading)
    return bare.rstrip(" ,،") if bare != heading and any(map(str.isalpha, bare)) else heading


def names_in(text: str, *, direct: bool = False) -> list[str]:
    """The persons of `Roe, A. and Doe, B.`, `Roe A, Doe B` or `Al Roe, Bo Doe, Cy Poe`. Other text stays whole.

    `García Lao, Ana María` is one person, unless names are known to be in `direct` order.
    """
    parts = _AND.split(text)
    if len(parts) > 1 and 2 * sum(map(_is_inverted, parts)) > len(parts) - (parts[-1] == "others"):
        return [part for part in parts if part != "others"]
    if len(listed := [part.strip() for part in _COMMAS.split(text)]) < 2 or _BODY.search(text):
        return [text]
    if len(listed) > 3 and len(listed) % 2 == 0 and all(map(_INITIALS.fullmatch, listed[1::2])):  # Roe, A., Doe, B.
        return [f"{family}, {given}" for family, given in zip(listed[::2], listed[1::2], strict=True)]
    if direct:
        return listed
    has_initials = [any(map(_INITIALS.fullmatch, part.split())) for part in listed]
    is_plain = all(has_initials) or (len(listed) > 2 and "," in text) or (has_initials[0] and "," in text)
    return listed if is_plain and all(map(_is_direct, listed)) else [text]


def _is_inverted(name: str) -> bool:
    family, comma, given = name.partition(", ")
    return bool(comma) and family.count(" ") < 4 and given.count(",") < 2 and not _BODY.search(name)


def _is_direct(name: str) -> bool:
    words = name.split()
    is_capitalised = 1 < len(words) < 6 and words[0][0].isupper() and words[-1][0].isupper()
    return is_capitalised and not (_INITIALS.fullmatch(name) or _TITLE.fullmatch(name) or re.search(r"\d{3}|\(", name))


def cited_name(heading: str, *, corporate: bool, catalogued: bool) -> CitedName:
    """A `catalogued` heading has its family name first, and may go on with titles. Any other may be in direct order."""
    if corporate:
        return CitedName(heading, is_body=True)
    name = without_dates(heading)
    parts = [part for written in re.split("[,،]", _FULLER_FORM.sub("", name)) if (part := written.strip())]
    if not parts or (not catalogued and name == heading and len(parts) == 1 and _BODY.search(heading)):
        return CitedName(heading, is_body=True)
    suffix = next(filter(_SUFFIX.fullmatch, parts[1:]), "")
    family, *rest = (parts[0], *(part for part in parts[1:] if part != suffix))
    if catalogued or name != heading:
        is_given = rest and not _TITLE.fullmatch(rest[0]) and not re.search(r"\d", rest[0])
        return CitedName(family, rest[0] if is_given else "", suffix)
    return CitedName(family, ", ".join(rest), suffix) if rest else _in_direct_order(family, suffix)


def _in_direct_order(name: str, suffix: str) -> CitedName:
    """`Ludwig van Beethoven`, or PubMed's `Smith JA`. A name in a script without capitals stays whole."""
    *before, last = name.split()
    if before and not suffix and _SUFFIX.fullmatch(last):
        return _in_direct_order(" ".join(before), last)
    if not before or not before[0][0].isupper():
        return CitedName(name, "", suffix)
    if re.fullmatch(r"(?:[A-Z]\.?){1,3}", last) and not name.isupper():
        return CitedName(" ".join(before), " ".join(f"{letter}." for letter in last.replace(".", "")), suffix)
    start = next((place for place, word in enumerate(before) if word[0].islower()), len(before))
    return CitedName(" ".join([*before[start:], last]), " ".join(before[:start]), suffix)
