"""The years that a date names, however a cataloguer wrote it. Years B.C. are negative."""

import re
from functools import lru_cache
from typing import NamedTuple

GREGORIAN = range(1450, 2101)  # an imprint's year outside it may well be of another calendar
# 1975; a decade or century, as 197u, 197-, 19-- or 19..; and 19990305.
_YEAR = re.compile(
    r"(?<!\d)(?:(?P<whole>\d{4})(?!\d)"
    r"|(?P<decade>(?:1\d|20)\d)[-–_uX?x](?!\w)|(?P<century>1\d|20)(?:[-–_uX?x.]{2}(?!\w)|-(?=\??\]))"
    r"|(?P<compact>[12]\d{3})(?:0\d|1[0-2])(?:[0-3]\d(?:\d{4,6})?)?(?!\d))"
)
_EARLY = re.compile(r"\W*(?:ca?\.?\s*|A\.?D\.?\s*)?(\d{3})(?:\s*(?:AD|CE))?[\].]*|\W*(\d\d?)\s*(?:A\.?D|C\.?E)[\].]*")
_BEFORE_CHRIST = re.compile(
    r"(?<!\d)(?:(\d{1,4})\s*[-–]\s*)?(\d{1,4})\??\s*(?:B\.?\s?C\b|BCE|av\.? ?J|v\. ?Chr|a\. ?(?:de )?C\.|π\. ?Χ|до н)"
)
_ISO_BEFORE_CHRIST = re.compile(r"-(0\d{3})(?:-\d\d){0,2}")
_CORRECTION = re.compile(r"(?<=[^-–,\s\[])\s*\[\s*(?=\d)|\bi\. ?e\b")  # 1320 [1902]; 1985 [i.e. 1986]
_HIJRI = re.compile(r"\s*(?:A\.? ?H\b|H\b|هـ?(?!\w))")
_UNTIL = re.compile(r"[\]?>\s]*(?:[-–/]|to\b|and\b|or\b)[\[<\s]*(?:c|©|ca\. )?")
_SHORT_END = re.compile(r"[-–/](\d\d)(?![-/\d])")
_OPEN = re.compile(r"[\]?\s]*[-–](?:[\s\].]*$|\s*<|9999)")
_DOUBT = re.compile(r"\?|\bca\b|\bcirca\b|\bbetween\b|\bor\b|approx")


class Years(NamedTuple):
    first: int
    last: int | None  # the same as `first` for one year; None for a work that is still appearing
    uncertain: bool = False  # a guess, or some time between the two


def year_of(date: str) -> int | None:
    """The year that a date files under: its first, in the Gregorian calendar. Digits of any script count."""
    years = years_of(date)
    return years.first if years else None


def years_of(date: str) -> Years | None:
    return _years(date[:200])


@lru_cache(maxsize=8192)
def _years(date: str) -> Years | None:
    if found := _BEFORE_CHRIST.search(date):
        return Years(-int(found[1] or found[2]), -int(found[2]), bool(_DOUBT.search(date))) if int(found[2]) else None
    if found := _ISO_BEFORE_CHRIST.fullmatch(date):
        return Years(-int(found[1]) - 1, -int(found[1]) - 1)  # ISO 8601 has a year 0
    named = [found for found in _YEAR.finditer(date) if 0 < _span(found)[0] < 9999]
    if not named:
        year = int(found[1] or found[2]) if (found := _EARLY.fullmatch(date)) else 0
        return Years(year, year, bool(_DOUBT.search(date))) if year else None
    opening, *later = named[_gregorian(date, named) :]
    first, last = _span(opening)
    uncertain = first != last or bool(_DOUBT.search(date))
    if first < GREGORIAN.start + 50 and _HIJRI.match(date, opening.end()):
        return Years(_from_hijri(first), _from_hijri(first), True)
    if later and _UNTIL.fullmatch(date, opening.end(), later[0].start()) and _span(later[0])[1] - first in range(500):
        return Years(first, _span(later[0])[1], uncertain)
    if (short := _SHORT_END.match(date, opening.end())) and int(short[1]) > max(12, first % 100):
        return Years(first, first // 100 * 100 + int(short[1]), uncertain)
    return Years(first, None if _OPEN.match(date, opening.end()) else last, uncertain)


def _span(found: re.Match[str]) -> tuple[int, int]:
    digits = found["whole"] or found["decade"] or found["century"] or found["compact"]
    return int(digits.ljust(4, "0")), int(digits.ljust(4, "9"))


def _from_hijri(year: int) -> int:
    """The Gregorian year in which most of it fell."""
    return int(year * 0.970224 + 622.06)


def _gregorian(date: str, named: list[re.Match[str]]) -> int:
    """Which of the years is the true one, where a date is given in two calendars or corrected."""
    years = [_span(found)[0] for found in named]
    corrected = _CORRECTION.search(date, named[0].end())
    for at, year in enumerate(years):
        if at and year in GREGORIAN:
            in_range = _UNTIL.fullmatch(date, named[at - 1].end(), named[at].start())
            if corrected and named[at].start() >= corrected.end():
                return at
            if years[0] not in GREGORIAN and (abs(_from_hijri(years[0]) - year) < 3 or not in_range):
                return at
    return 0
