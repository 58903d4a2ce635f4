"""Scan."""

from collections.abc import Sequence
from typing import NamedTuple

from zakros.attrsets import bib1
from zakros.attrsets.rpn import Term
from zakros.model.diagnostics import Diagnostic
from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common, query
from zakros.zserver.pdu.common import Members, Refusal

_DATABASES, _STEP_ASKED, _WANTED, _POSITION_ASKED = 3, 5, 6, 7
_STEP, _STATUS, _RETURNED, _POSITION, _LIST = 3, 4, 5, 6, 7
_ENTRIES, _DIAGNOSTICS = 1, 2
_TERM_INFO, _DISPLAY_TERM, _OCCURRENCES = 1, 0, 2
SUCCESS, MESSAGE_FULL, LIST_ENDED, _FAILURE = 0, 2, 5, 6


class ScanRequest(NamedTuple):
    databases: list[str]
    attribute_set: str
    start: Value  # for `query.read_term`
    step: int
    wanted: int
    position: int
    via: tuple[str, ...]


class Entry(NamedTuple):
    term: bytes
    display: bytes
    records: int


class ScanResponse(NamedTuple):
    entries: list[Entry]
    position: int | None
    refusal: Refusal | None


def read_request(members: Members) -> ScanRequest:
    return ScanRequest(
        common.read_texts(members[_DATABASES]),
        ber.read_oid(members[ber.OID]) if ber.OID in members else bib1.OID,
        members[query.ATTRIBUTES_PLUS_TERM],
        ber.read_integer(members.get(_STEP_ASKED, b"\0")),
        ber.read_integer(members[_WANTED]),
        ber.read_integer(members.get(_POSITION_ASKED, b"\1")),
        common.read_via(members),
    )


def request(
    databases: Sequence[str],
    start: Term,
    wanted: int,
    position: int,
    via: Sequence[str] = (),
    encode: query.Encode | None = None,
) -> bytes:
    return ber.group(
        common.SCAN,
        common.database_names(_DATABASES, databases),
        ber.oid(ber.OID, bib1.OID),
        query.attributes_plus_term(start, encode),
        ber.integer(_STEP_ASKED, 0),
        ber.integer(_WANTED, wanted),
        ber.integer(_POSITION_ASKED, position),
        common.via_info(via),
    )


def entry(term: bytes, display: bytes, records: int) -> bytes:
    parts = ber.octets(query.GENERAL_TERM, term), ber.octets(_DISPLAY_TERM, display), ber.integer(_OCCURRENCES, records)
    return ber.group(_TERM_INFO, *parts)


def response(reference: bytes, entries: Sequence[bytes], position: int, status: int) -> bytes:
    return ber.group(
        common.SCAN + 1,
        reference,
        ber.integer(_STEP, 0),
        ber.integer(_STATUS, status),
        ber.integer(_RETURNED, len(entries)),
        ber.integer(_POSITION, position),
        ber.group(_LIST, ber.group(_ENTRIES, *entries)) if entries else b"",
    )


def refusal(reference: bytes, fault: Diagnostic, version: int) -> bytes:
    diagnostics = ber.group(_LIST, ber.group(_DIAGNOSTICS, common.diagnostic(ber.SEQUENCE, fault, version)))
    return ber.group(common.SCAN + 1, reference, ber.integer(_STATUS, _FAILURE), ber.integer(_RETURNED, 0), diagnostics)


def read_response(members: Members) -> ScanResponse:
    lists = dict(members.get(_LIST, []))
    entries = [_read_entry(value) for kind, value in lists.get(_ENTRIES, []) if kind == _TERM_INFO]
    fault = None
    if lists.get(_DIAGNOSTICS) and not entries:
        fault = common.read_refusal(lists[_DIAGNOSTICS][0][1])
    elif ber.read_integer(members[_STATUS]) == _FAILURE:
        fault = Refusal(100)
    return ScanResponse(entries, ber.read_integer(members[_POSITION]) if _POSITION in members else None, fault)


def _read_entry(value: Value) -> Entry:
    term, members = ber.read_octets(value[0][1]), dict(value)
    display = ber.read_octets(members.get(_DISPLAY_TERM, term))
    return Entry(term, display, ber.read_integer(members.get(_OCCURRENCES, b"\0")))
