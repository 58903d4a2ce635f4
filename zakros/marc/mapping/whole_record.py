"""The values that come from a record's control fields, or from several of its fields together."""

import re
from collections.abc import Sequence, Set
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from zakros.marc.values import oclc_number
from zakros.model.dates import GREGORIAN, Years, years_of
from zakros.model.text import Text, Value, plain

LANGUAGE_IN_008 = slice(35, 38)
_CODED_YEAR = re.compile(r"(?!0000|9999)\d{4}|(?:1\d|20)[\du?x. -][u?x. -]", re.ASCII)
_FIRST_NUMBER = re.compile(r"\d{4}")
# By 008/06: where the second date is no end of the first, the field that it belongs to.
_SECOND_DATES = {"r": "original-date", "p": "original-date", "t": "copyright-date"}


class CodedDates(NamedTuple):
    """008/06-14 as people write dates."""

    date: str
    years: Years | None
    is_span: bool  # the work came out over these years
    second: tuple[str, str] | None  # a field of _SECOND_DATES and its value


def names_a_language(code: str) -> bool:
    return len(code) == 3 and code.isalpha() and code not in ("und", "zxx")


def oclc_in_001(control_number: str, source: str) -> str | None:
    return oclc_number(("(OCoLC)" if source.strip().lower() == "ocolc" else "") + control_number.strip())


def dates_in_008(fixed: str, marc: bytes) -> str:
    """008/06-14. A monograph has no serial's status: its `c` is the obsolete code for a copyright date."""
    coded = fixed[6:15]
    if coded[:1] in ("c", "u") and marc[7] not in b"bis" and coded[5:] != "9999":
        return ("t" if coded[0] == "c" else "n") + coded[1:]
    if coded[:1] == "r" and coded[1:].isdecimal() and coded[1:5] < coded[5:] < "9999":  # the reprint is the later
        return "r" + coded[5:] + coded[1:5]
    return coded


def _written(year: str) -> str:
    """`197u` is `[197-]`. Empty for a year of which not even the century is known."""
    if not _CODED_YEAR.fullmatch(year):
        return ""
    return year if year.isdecimal() else "[{}]".format(re.sub(r"\D", "-", year))


@lru_cache(maxsize=4096)
def coded_dates(coded: str) -> CodedDates:
    kind, end = coded[:1], coded[5:9]
    first, last = _written(coded[1:5]), _written(end)
    second = (_SECOND_DATES[kind], last) if kind in _SECOND_DATES and last else None
    is_span = bool(first) and kind in "cdikmu"
    if kind == "b" or not first:
        date = last if kind in "dikmq" else ""  # only its end is known
    elif is_span and (end == "9999" or (kind in "cu" and not last)):
        date = first + "-"
    elif (is_span or kind == "q") and last and re.sub(r"\D", "9", end) > coded[1:5].replace("u", "0"):
        date = f"{first}-{last}" + "?" * (kind == "q")
    elif kind == "e" and first.isdecimal() and (day := re.fullmatch(r"(0[1-9]|1[0-2])(?:([0-3]\d)|[u ]{2})", end)):
        date = "-".join(filter(None, (first, *day.groups())))
    else:
        date, is_span = first, False
    return CodedDates(date, years_of(date), is_span, second)


def second_date(coded: str, hidden: Set[str]) -> tuple[str, str] | None:
    """The date of the original or of copyright, as its field and text."""
    return None if "date" in hidden else coded_dates(coded).second


def date_fallback(hidden: Set[str]) -> str:
    """The field whose first value dates a record that states no date of publication."""
    return "" if "copyright-date" in hidden else "copyright-date"


def settled_date(stated: Sequence[Value], coded: str) -> tuple[Value | None, list[Value]]:
    """One date, and the others. 008 has the Gregorian years; an imprint may give another calendar's or a printing's."""
    date, years, is_span, _ = coded_dates(coded)
    if len(stated) == 1 and len(stated[0]) == 1 and stated[0][0].text.strip("[]c©?") == date != "":
        return stated[0], []
    texts = list(chain.from_iterable(stated))
    dated = [(text, found) for text in texts if (found := years_of(text.text))]
    if dated and coded[:1] == "n":  # it calls the date unknown, so any year in it is a system's default
        years = None
    if years and years.first not in GREGORIAN:  # 008 may have been given the other calendar's year
        converted = (found for text, found in dated if str(years.first) in text.text and found.first != years.first)
        if found := next(converted, None):
            date, years, is_span = str(found.first), found, False
    agreeing = (text for text, found in dated if not years or _agrees(text, found, date, years, is_span))
    chosen = next(agreeing, None)
    others: list[Value] = [(text,) for text in texts if text is not chosen]
    return (chosen,) if chosen else plain(date) if years else None, others


def _agrees(text: Text, stated: Years, date: str, coded: Years, is_span: bool) -> bool:
    """Whether the imprint says all that 008 does, and begins with the Gregorian year."""
    if (number := _FIRST_NUMBER.search(text.text)) and int(number[0]) != stated.first:
        return False
    if is_span:
        return stated[:2] == coded[:2]
    if coded.uncertain or date.startswith("["):
        return coded.first <= stated.first <= (coded.last or coded.first)
    return stated.first == coded.first
