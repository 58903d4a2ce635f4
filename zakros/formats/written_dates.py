"""Calendar dates in the spellings that people use."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_ISO_DATE = re.compile(r"(\d{4})(?:-(0[1-9]|1[0-2])(?:-([0-3]\d))?)?")
_TIME = re.compile(r"[T ]?\d\d?:\d\d.*")


class WrittenDate(NamedTuple):
    date: datetime.date
    ambiguous: bool = False  # as 01/02/2024 is; it was read day first


def _folded(word: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", word))).casefold()


@cache
def _month_names(language: str) -> list[tuple[str, int]]:
    import icu

    symbols = icu.DateFormatSymbols(icu.Locale(language))
    forms = (symbols.getMonths(), symbols.getMonths(symbols.STANDALONE, symbols.WIDE))
    return [(_folded(name), number) for names in forms for number, name in enumerate(names, 1)]


def month_number(word: str, languages: Sequence[str] = ()) -> int | None:
    """For a month's name, or three or more of its first letters, in English or one of `languages`."""
    start = _folded(word)
    names = (entry for language in ("en", *languages) for entry in _month_names(language))
    return next((number for name, number in names if name.startswith(start)), None) if len(start) > 2 else None


def numeric_order(written: str) -> str | None:
    """Which comes first in a date such as 25/12/2024, "day" or "month", where only one of them can."""
    found = re.match(r"\s*(\d\d?)[./-] ?(\d\d?)[./-] ?\d\d", written)
    if not found or (int(found[1]) > 12) == (int(found[2]) > 12):
        return None
    return "day" if int(found[1]) > 12 else "month"


def date_in_cell(written: str, languages: Sequence[str] = (), order: str | None = None) -> tuple[str, str]:
    """A whole date as YYYY-MM-DD and any other as it stands, and what the user should hear of it."""
    cell = written.strip()
    if found := re.fullmatch(r"(\d{4})[.,]0+|([12])[.,\s](\d{3})", cell):  # a year formatted as a number
        return "".join(found.groups("")), ""
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", cell):
        date = _SPREADSHEET_EPOCH + datetime.timedelta(int(cell[:5]))
        return date.isoformat(), f"{cell} and its like were read as a spreadsheet's day numbers, this one as {date}"
    if len(cell) > 60 or not (whole := _whole_date(cell, languages, order)):
        return cell, ""
    if whole.ambiguous:
        return cell, f"{cell} and its like stay as written: day or month may come first; write YYYY-MM-DD"
    doubt = f"{cell} and its like have no century; this one was read as {whole.date}"
    return whole.date.isoformat(), "" if re.search(r"\d{4}", cell) else doubt


def _whole_date(written: str, languages: Sequence[str] = (), order: str | None = None) -> WrittenDate | None:
    """Only where the text is one day's date and nothing more, but for a time."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _TIME.sub("", written))
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if re.search(r"[^\w\s.,/-]", text) or len(words) > 1 or (words and not month_number(words[0], languages)):
        return None
    # 1990, 1991, 1992 is no day.
    if sum(len(number) > 2 for number in numbers) > 1:
        return None
    if len(words) + len(numbers) != 3 and not re.fullmatch(r"[12]\d{7}", text):
        return None
    return parse_date(text, languages, order)


def parse_date(written: str, languages: Sequence[str] = (), order: str | None = None) -> WrittenDate | None:
    """A missing day or month counts as the first. `order` is as `numeric_order` gives it."""
    text = _TIME.sub("", written)
    text = re.sub(r"^\s*(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text)
    numbers = re.findall(r"\d+", text)
    month = next(filter(None, (month_number(word, languages) for word in re.findall(r"[^\W\d_]+", text))), None)
    if len(numbers) == (2 if month else 3) and all(len(number) <= 2 for number in numbers):
        numbers[-1] = str(int(numbers[-1]) + (2000 if int(numbers[-1]) < 40 else 1900))
    year = next((number for number in numbers if len(number) == 4), None)
    if year is None or any(len(number) > 4 for number in numbers):
        return None
    year_first = numbers[0] == year
    numbers.remove(year)
    rest, ambiguous = [int(number) for number in numbers[:2]], False
    if month:
        rest = [month, *rest]
    elif len(rest) == 2 and not year_first and rest[1] <= 12:
        ambiguous = rest[0] <= 12 and rest[0] != rest[1] and not order
        if order != "month" or rest[0] > 12:
            rest.reverse()
    month, day = [*rest, 1, 1][:2]
    try:
        return WrittenDate(datetime.date(int(year), month, day), ambiguous)
    except ValueError:
        return None


def iso_date(year: str, month: int | None, day: str = "") -> str:
    if not month or not 1 <= month <= 12:
        return year
    return f"{year}-{month:02}" + (f"-{int(day):02}" if re.fullmatch(r"0?[1-9]|[12][0-9]|3[01]", day) else "")


def iso_parts(date: str) -> tuple[str, str, str] | None:
    """The year, month and day of `1999`, `1999-03` or `1999-03-05`; what is missing is empty."""
    found = _ISO_DATE.fullmatch(date)
    return (found[1], found[2] or "", found[3] or "") if found else None
