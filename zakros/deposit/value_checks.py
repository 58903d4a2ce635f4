"""Whether one text suits its field: dates, links, standard numbers, languages."""

import re
from datetime import UTC, date, datetime, timedelta
from urllib.parse import unquote

from zakros.model.dates import year_of
from zakros.model.languages import language_code
from zakros.model.metadata.standard_numbers import is_valid
from zakros.model.refusal import N_

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_DATE_FORMS = (
    re.compile(r"(?P<year>\d{4})(?:-(?P<month>\d\d?)(?:-(?P<day>\d\d?))?)?"),
    re.compile(r"(?P<name>[a-z]{3,})\.?,? (?:(?P<day>\d\d?),? )?(?P<year>\d{4})", re.IGNORECASE),  # RFC 1807
)
_DOI = re.compile(
    r"(?:doi: ?|(?P<site>(?:https?://)?(?:dx\.|www\.)?doi\.org/))?(?P<doi>10\.\d{4,9}(?:\.\d+)*/\S+)", re.I
)


def complaint(check: str, text: str) -> str | None:
    """`check` is a field's `check`, or else its kind. The message has a place for the text."""
    if check in ("date", "past-date"):
        day = first_day(text)
        if day is None:
            return N_("“%(text)s” is not a date. Write it as 1999, 1999-03 or 1999-03-25.")
        if check == "past-date" and day > datetime.now(UTC).date() + timedelta(days=1):  # it may be tomorrow there
            return N_("“%(text)s” is in the future.")
    elif check == "year" and year_of(text) is None:
        return N_("“%(text)s” names no year.")
    elif check == "url" and not re.fullmatch(r"(?i)(URL:)?(https?|ftp)://[^\s/?#]+\S*", text):
        return N_("“%(text)s” is not a web address. It must begin with https:// or http://.")
    elif check in ("isbn", "issn") and not is_valid(check, text):
        return N_("“%(text)s” is not a valid number. Check its digits.")
    elif check == "language" and language_code(text) is None:
        return N_("“%(text)s” is not a known language. Give its name, or a code such as el.")
    elif check == "doi" and not _DOI.fullmatch(text):
        return N_("“%(text)s” is not a DOI. One looks like 10.1234/abc.")
    return None


def normal_form(check: str, text: str) -> str:
    """How a text that passed the check is stored: a language as its code, a DOI without its resolver."""
    if check == "doi" and (found := _DOI.fullmatch(text)):
        return unquote(found["doi"]) if found["site"] else found["doi"]
    return (language_code(text) or text) if check == "language" else text


def first_day(text: str) -> date | None:
    """The first day of the year, month or day that the text names."""
    found = next(filter(None, (form.fullmatch(text) for form in _DATE_FORMS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    try:
        month = _month_number(parts["name"]) if "name" in parts else int(parts["month"] or 1)
        return date(int(parts["year"]), month, int(parts["day"] or 1))
    except ValueError:
        return None


def _month_number(name: str) -> int:
    """For a month's name or its beginning; otherwise raises ValueError."""
    return [month[: len(name)] for month in _MONTHS].index(name.lower()) + 1
