"""Wording that the commands and their reports share."""

import re
from collections.abc import Mapping

DRY_RUN = "; this was a dry run, and nothing was changed"


def printable(text: str) -> str:
    """What a file holds must not act on the terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", lambda control: ascii(control[0])[1:-1], text)


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def load_outcome(name: str, counts: Mapping[str, int], total: int) -> str:
    """As in `books: 0 added, 1 updated; it has 3 records`."""
    done = (f"{count} {what}" for what, count in {"added": 0, **counts}.items() if count or what == "added")
    return f"{name}: {', '.join(done)}; it has {counted(total, 'record')}"
