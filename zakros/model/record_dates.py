"""The access points for the dates of a record's entry and last change, and the terms that search them.

They are exact to the second, so a moment is a number with the digits of MARC 005: 20260301143000.
"""

import re
from datetime import UTC, datetime, timedelta

from zakros.model.diagnostics import Diagnostic
from zakros.model.query import MASK_MANY, Query, Years, any_of

ENTERED, CHANGED = "rec-entered", "rec-changed"
RECORD_DATES = (ENTERED, CHANGED)
_TERM = re.compile(
    r"(\d{4})(?:[-/.]?(\d\d)(?:[-/.]?(\d\d)(?:[T ]?(\d\d)(?::?(\d\d)(?::?(\d\d)(?:\.\d+)?)?)?(Z|[+-]\d\d:?\d\d)?)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_SECOND = timedelta(seconds=1)
_LENGTHS = {3: timedelta(days=1), 4: timedelta(hours=1), 5: timedelta(minutes=1), 6: _SECOND}  # by the parts given


def moment(time: datetime) -> int:
    return int(f"{time.year}{time:%m%d%H%M%S}")


def record_date_query(point: str, relation: str, term: str) -> Query:
    """`relation` is `=`, `<`, `<=`, `>`, `>=`, `<>` or `within`. A term stands for its whole year, month or day."""
    if relation == "=" and not any(map(str.isdigit, term)):
        return any_of(())  # as for any other date: clients probe each attribute with a word
    try:
        if relation == "within":
            first, last = term.split()
            return Years(point, moment(_period(first)[0]), moment(_period(last)[1]))
        start, end = _period(term)
        before, after = Years(point, None, moment(start - _SECOND)), Years(point, moment(end + _SECOND), None)
    except (ValueError, OverflowError):
        raise Diagnostic("bad-range", term.replace(MASK_MANY, "*")) from None
    return {
        "=": Years(point, moment(start), moment(end)),
        "<": before,
        "<=": Years(point, None, moment(end)),
        ">": after,
        ">=": Years(point, moment(start), None),
        "<>": any_of((before, after)),
    }[relation]


def _period(term: str) -> tuple[datetime, datetime]:
    """Its first and last second. One with a time zone is taken to UTC."""
    if not (found := _TERM.fullmatch(term.strip().removesuffix(MASK_MANY))):
        raise ValueError
    given = sum(part is not None for part in found.groups()[:6])
    year, month, day = (int(part) for part in found.groups("1")[:3])
    hour, minute, second = (int(part) for part in found.groups("0")[3:6])
    year = min(max(year, 2), 9998)  # a datetime needs room on both sides
    start = datetime(year, month, day, hour, minute, second)
    if found[7]:
        start = datetime.fromisoformat(start.isoformat() + found[7].upper()).astimezone(UTC).replace(tzinfo=None)
    if given in _LENGTHS:
        return start, start + _LENGTHS[given] - _SECOND
    following = datetime(year + 1, 1, 1) if given == 1 or month == 12 else datetime(year, month + 1, 1)
    return start, following - _SECOND
