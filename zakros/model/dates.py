"""The year in a date, whatever its spelling."""

import re

_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_COMPACT = re.compile(r"(?<!\d)([12]\d{3})(?:0\d|1[0-2])(?:[0-3]\d(?:\d{4,6})?)?(?!\d)")  # 19990305
_EARLY = re.compile(r"\W*(?:ca?\.?\s*|AD\s*)?(\d{3})(?:\s*(?:AD|CE))?[\].]*")


def year_of(date: str) -> int | None:
    """The first year that a date names. Digits of any script count."""
    if found := _YEAR.search(date):
        return int(found[0]) or None
    found = _COMPACT.search(date) or _EARLY.fullmatch(date)
    return int(found[1]) if found else None
