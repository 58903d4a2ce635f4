"""The error that commands print as one line."""

import difflib
from collections.abc import Iterable


class ZakrosError(Exception):
    """A refusal or failure whose message names the cause and the place."""


def suggestion(given: str, valid: Iterable[str]) -> str:
    """The nearest valid name as a question, or all of them if none is near."""
    names = sorted(valid)
    if near := difflib.get_close_matches(given, names, n=1):
        return f"did you mean {near[0]}?"
    return f"valid: {', '.join(names)}" if names else "there are none yet"
