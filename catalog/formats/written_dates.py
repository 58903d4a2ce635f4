"""Calendar dates in the spellings that people use."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple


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


def parse_date(written: str, languages: Sequence[str] = ()) -> WrittenDate | None:
    """A missing day or month counts as the first."""
    text = re.sub(r"T?\d\d?:\d\d.*", "", written)
    text = re.sub(r"^\s*(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text)
    numbers = re.findall(r"\d+", text)
    month = next(filter(None, (month_number(word, languages) for word in re.findall(r"[^\W\d_]+", text))), None)
    if len(numbers) == (2 if month else 3) and all(len(number) <= 2 for number in numbers):
        numbers[-1] = str(datetime.datetime.strptime(f"{int(numbers[-1]):02}", "%y").year)
    year = next((number for number in numbers if len(number) == 4), None)
    if year is None or any(len(number) > 4 for number in numbers):
        return None
    year_first = numbers[0] == year
    numbers.remove(year)
    rest, ambiguous = [int(number) for number in numbers[:2]], False
    if month:
        rest = [month, *rest]
    elif len(rest) == 2 and not year_first and rest[1] <= 12:
        ambiguous = rest[0] <= 12 and rest[0] != rest[1]
        rest.reverse()
    month, day = [*rest, 1, 1][:2]
    try:
        return WrittenDate(datetime.date(int(year), month, day), ambiguous)
    except ValueError:
        return None
