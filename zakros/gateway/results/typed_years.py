"""The years that a reader means by what they type for a date, in any of the interface's languages."""

import re
from typing import NamedTuple

from zakros.formats.written_dates import month_number
from zakros.gateway.site.messages import INTERFACE_LANGUAGES
from zakros.model.dates import years_of


class TypedYears(NamedTuple):
    first: int | None  # None leaves that end open
    last: int | None
    whole: bool = True  # every word of it was understood

    @property
    def ends(self) -> list[str]:
        return ["" if year is None else year_text(year) for year in (self.first, self.last)]

    def __str__(self) -> str:
        first, last = self.ends
        return first if first == last else f"{first}–{last}"


def year_text(year: int) -> str:
    return str(year) if year >= 0 else f"{-year} BC"


_FILLERS = r"the|el|los|les|den|το|του|τα|τον|عام|سنة|in|en|im|year|c|ca|circa|about|around|um|vers|hacia|περίπου"
_BEFORE = r"<|before|pre|avant|vor|antes del?|πριν από|πριν|προ|قبل"
_AFTER = r">|after|post|après|apres|nach|después del?|despues del?|μετά από|μετά|μετα|بعد"
_UNTIL = r"<=|≤|[-‐–—/]|\.\.+|to|until|till|through|up to|jusqu['’](?:à|en)|à|a|bis|hasta|al|έως|ως|μέχρι|إلى|الى|حتى"
_SINCE = r">=|≥|from|since|depuis|à partir de|de|ab|seit|von|desde|a partir de|από|απο|من|منذ"
_ONWARDS = r"[-‐–—/+]|\.\.+|onwards?|on|and later|or later|ff|και μετά"
_BETWEEN, _AND = r"between|entre|zwischen|μεταξύ|بين", r"and|et|und|y|και|و"
_DECADE = re.compile(r"(\d{3})(?:0['’]?s|0er(?: jahre)?|[*?ux])|(?:années|años|δεκαετία|عقد) ?(\d{3})0")
_CENTURY = re.compile(
    r"(\d\d?)(?:st|nd|rd|th|e|ème|\.|ος|ο)? ?(?:century|siècle|jahrhundert|jh|αιώνας?|αι)\.?|(?:siglo|القرن) (\d\d?)"
)
_EXPRESSIONS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:{_UNTIL}) ?(?P<last>.+)",
        rf"(?:(?:{_SINCE}) ?)?(?P<first>.+?) ?(?:{_ONWARDS})",
        rf"(?:{_SINCE}) ?(?P<first>.+)",
        rf"(?:{_BEFORE})[ -]?(?P<before>.+)",
        rf"(?:{_AFTER})[ -]?(?P<after>.+)",
        rf"(?:(?:{_SINCE}) ?)?(?P<first>.+?) ?(?:{_UNTIL}) ?(?P<last>.+)",
        rf"(?:{_BETWEEN}) (?P<first>.+?) (?:{_AND}) ?(?P<last>.+)",
    )
]
_LONGEST = 80


def typed_years(typed: str) -> TypedYears | None:
    """Reads `1999`, `March 1999`, `1990-95`, `1990 to 1995`, `1990s`, `>2020`, `before 1900` and their like.

    It gives None for words that name no year, and for `1999 OR 2003`, which is left to the word parser.
    """
    if len(typed) > _LONGEST or re.search(r'\b(?:OR|AND|NOT)\b|"', typed):
        return None
    digits = re.sub(r"\d", lambda digit: str(int(digit[0])), typed.lower())
    text = " ".join(re.sub(rf"\b(?:{_FILLERS})(?![^\W\d])\.?", " ", digits).split())
    if period := _period(text):
        return TypedYears(*period)
    for expression in _EXPRESSIONS:
        if (found := expression.fullmatch(text)) and (years := _bounded(found.groupdict())):
            return years
    if (written := years_of(typed)) is None or len(re.findall(r"\d{4}", text)) > 2:
        return None
    words = re.findall(r"[^\W\d]{2,}", text) if written.first > 0 else ()
    whole = all(month_number(word, INTERFACE_LANGUAGES) for word in words) and not re.search("[<>]", text)
    named = {int(year) for year in re.findall(r"(?<!\d)\d{4}(?!\d)", text)}
    return TypedYears(written.first, written.last, whole and named <= {written.first, written.last})


def _period(text: str) -> tuple[int, int] | None:
    """One year, decade or century."""
    if text.isdecimal() and len(text) <= 4:
        return int(text), int(text)
    if re.fullmatch(r"\d\d(?:00['’]?s|\*|\?\?|uu|xx)", text) and text[:2] < "20":
        return int(text[:2]) * 100, int(text[:2]) * 100 + 99
    if found := _DECADE.fullmatch(text):
        return (start := int(found[1] or found[2]) * 10), start + 9
    if (found := _CENTURY.fullmatch(text)) and (number := int(found[1] or found[2])):
        return (number - 1) * 100, number * 100 - 1
    return None


def _bounded(ends: dict[str, str]) -> TypedYears | None:
    periods = {name: period for name, text in ends.items() if (period := _period(text))}
    match periods:
        case _ if len(periods) < len(ends):
            return None
        case {"before": (year, _)}:
            return TypedYears(None, year - 1)
        case {"after": (_, year)}:
            return TypedYears(year + 1, None)
        case {"first": (first, _), "last": (last, _)} if len(ends["last"]) <= 2 < len(ends["first"]):
            last += first // 100 * 100
            if last > first:
                return TypedYears(first, last)
            return TypedYears(first, last + 100) if last % 100 > 12 and last < first else None  # 1999-03 is a month
        case {"first": (month, _), "last": _} if month <= 12 and len(ends["last"]) == 4:
            return None  # 3/1999
        case {"first": first_period, "last": last_period}:
            return TypedYears(min(*first_period, *last_period), max(*first_period, *last_period))
    return TypedYears(periods["first"][0], None) if "first" in periods else TypedYears(None, periods["last"][1])
