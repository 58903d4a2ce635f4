"""Reads a PDU as one of the requests that we take."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common, present, scan, search, session, sets
from zakros.zserver.pdu.common import Members
from zakros.zserver.pdu.query import ATTRIBUTE_LIST, LONGEST_UNOPENED

_READERS: dict[int, tuple[str, Callable[[Members], Any]]] = {
    common.INIT: ("init", session.read_init),
    common.SEARCH: ("search", search.read_request),
    common.PRESENT: ("present", present.read_request),
    common.SCAN: ("scan", scan.read_request),
    common.SORT: ("sort", sets.read_sort_request),
    common.DELETE: ("delete", sets.read_delete_request),
    common.EXTENDED: ("extended", dict),
    common.TRIGGER: ("trigger", dict),
    common.CLOSE: ("close", dict),
}
_SEARCH_BYTE, _PRESENT_BYTE, _QUERY_BYTE = (ber.group(tag)[0] for tag in (common.SEARCH, common.PRESENT, search.QUERY))
_LONGEST_HEAD = 200
_SHORT_LENGTHS = _INDEFINITE = 0x80


class Request(NamedTuple):
    tag: int
    operation: str
    reference: bytes  # encoded, to open the response
    content: Any  # what its reader gives


def read(pdu: bytes, most_depth: int, most_values: int) -> Request:
    """`pdu` is as the framer cut it."""
    return short_present(pdu) or _usual_search(pdu) or _picked_apart(*ber.parse(pdu, most_depth, most_values))


def short_present(data: bytes) -> Request | None:
    """The request, if these bytes are one sound Present of the usual size."""
    if 2 < len(data) < _SHORT_LENGTHS and data[0] == _PRESENT_BYTE and data[1] == len(data) - 2:
        return _remembered(data)
    return None


def _usual_search(pdu: bytes) -> Request | None:
    """A client's searches differ only in the query at their end, so what stands before it is read once."""
    if pdu[0] != _SEARCH_BYTE or pdu[1] > _INDEFINITE or len(pdu) > LONGEST_UNOPENED:
        return None
    # A guess: if this byte is inside another value, the head is not sound and the long way is taken.
    split = pdu.find(_QUERY_BYTE, 2, _LONGEST_HEAD)
    if split < 0 or (head := _search_head(pdu[2:split])) is None:
        return None
    try:
        _, (query,) = ber.parse(pdu[split : -2 if pdu[1] == _INDEFINITE else None], unopened=ATTRIBUTE_LIST)
    except (ber.Malformed, ValueError):
        return None
    return Request(head.tag, head.operation, head.reference, search.SearchRequest(query, *head.content[1:]))


@lru_cache(maxsize=256)
def _search_head(head: bytes) -> Request | None:
    with suppress(ber.Malformed):
        tag, members = ber.parse(ber.group(common.SEARCH, head))
        return _picked_apart(tag, [*members, (search.QUERY, [(ber.NULL, b"")])])
    return None


@lru_cache(maxsize=256)
def _remembered(pdu: bytes) -> Request | None:
    with suppress(ber.Malformed):
        return _picked_apart(*ber.parse(pdu))
    return None


def _picked_apart(tag: int, content: Value) -> Request:
    if tag not in _READERS:
        raise ber.Malformed(f"message type {tag} is no request that we take")
    operation, reader = _READERS[tag]
    try:
        members = dict(content)
        return Request(tag, operation, common.reference(members), reader(members))
    except ber.WRONG_SHAPE:
        raise ber.Malformed(f"the {operation} request lacks a part, or has a wrong one") from None
