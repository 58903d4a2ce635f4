"""The arguments of a request, checked against its verb."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from zakros.oai.protocol import OaiError, seconds_of


class _Takes(NamedTuple):
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    resumable: bool = False


_LIST = _Takes(("metadataPrefix",), ("from", "until", "set"), resumable=True)
VERBS = {
    "Identify": _Takes(),
    "ListMetadataFormats": _Takes(optional=("identifier",)),
    "ListSets": _Takes(resumable=True),
    "GetRecord": _Takes(("identifier", "metadataPrefix")),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_SYNTAX = {"metadataPrefix": re.compile(_WORD), "set": re.compile(f"{_WORD}(:{_WORD})*")}


def checked(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """The arguments by name, `verb` among them. Raises badVerb or badArgument."""
    verbs = [value for name, value in pairs if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in VERBS:
        raise OaiError("badVerb", f"Give one verb: {', '.join(VERBS)}.")
    verb, takes = verbs[0], VERBS[verbs[0]]
    resumed = takes.resumable and any(name == "resumptionToken" for name, _ in pairs)
    if resumed:
        takes = _Takes(("resumptionToken",))
    arguments: dict[str, str] = {}
    for name, value in pairs:
        if name not in ("verb", *takes.required, *takes.optional):
            raise _bad(f"{'A request with a resumptionToken' if resumed else verb} takes no argument {name[:50]}.")
        if name in arguments:
            raise _bad(f"{name} is repeated.")
        if not value or (name in _SYNTAX and not _SYNTAX[name].fullmatch(value)):
            raise _bad(f"{name} is empty or has a character that it cannot have.")
        arguments[name] = value
    if missing := [name for name in takes.required if name not in arguments]:
        raise _bad(f"{verb} needs {' and '.join(missing)}.")
    period(arguments)
    return arguments


def period(arguments: dict[str, str]) -> tuple[int | None, int | None]:
    """The first and the last second that `from` and `until` include."""
    start, end = (_seconds(name, arguments[name]) if name in arguments else None for name in ("from", "until"))
    if start and end and len(start) != len(end):
        raise _bad("from and until must have the same granularity.")
    if start and end and start[0] > end[0]:
        raise _bad("from is later than until.")
    return start[0] if start else None, end[-1] if end else None


def _seconds(name: str, written: str) -> range:
    try:
        return seconds_of(written)
    except ValueError:
        raise _bad(f"{name} must be a date such as 2024-01-31 or 2024-01-31T12:00:00Z.") from None


def _bad(message: str) -> OaiError:
    return OaiError("badArgument", message)
