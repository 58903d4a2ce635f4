"""What provider and harvester share: OAI-PMH's namespace, errors and dates."""

import re
from datetime import UTC, datetime

from zakros.model.errors import ZakrosError

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
SECONDS_GRANULARITY = "YYYY-MM-DDThh:mm:ssZ"
_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)


class OaiError(ZakrosError):
    """One of the error conditions in section 3.6 of the standard."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def datestamp(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def seconds_of(written: str) -> range:
    """The seconds since 1970 that a datestamp covers: one, or a whole day. Raises ValueError."""
    if not (found := _DATESTAMP.fullmatch(written)):
        raise ValueError(written)
    start = int(datetime.fromisoformat(written).replace(tzinfo=UTC).timestamp())
    return range(start, start + (1 if found[1] else 86400))
