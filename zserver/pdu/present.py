"""Present, and the records that a Search may carry too."""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from zakros.model.diagnostics import Diagnostic
from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common
from zakros.zserver.pdu.common import Members, Refusal

UNIMARC, MARC21, EXPLAIN, SUTRS, OPAC, XML = (f"1.2.840.10003.5.{arc}" for arc in (1, 10, 100, 101, 102, "109.10"))

_RETURNED, _NEXT_POSITION, _STATUS, _SYNTAX = 24, 25, 27, 104
_COUNT, _START, _RANGES, _SIMPLE_COMPOSITION, _COMPLEX_COMPOSITION = 29, 30, 212, 19, 209
_GENERIC_NAME = 0
_RECORDS, _DIAGNOSTIC, _DIAGNOSTICS = 28, 130, 205
_NAME, _RECORD = 0, 1
_RETRIEVAL, _SURROGATE = 1, 2
_LEAST_USUAL, _MOST_USUAL = 256, 64_000  # bytes of a record


class Status(IntEnum):
    SUCCESS = 0
    MESSAGE_FULL = 2
    SERVER_LIMIT = 4
    FAILURE = 5


class Form(NamedTuple):
    """How records are asked for."""

    syntax: str | None = None  # an OID
    elements: str | None = None
    elements_by_database: tuple[tuple[str, str], ...] = ()


class PresentRequest(NamedTuple):
    set_name: str
    start: int  # from 1
    wanted: int
    form: Form
    unsupported: str | None = None  # the kind of diagnostic, if it asks for what we do not offer


class Page(NamedTuple):
    start: int
    entries: Sequence[bytes] = ()  # each a record after its `entry_head`, or a `surrogate_entry`
    status: Status = Status.SUCCESS
    fault: Diagnostic | None = None  # of the whole request
    surrogates: int = 0  # how many of the entries are


class Retrieved(NamedTuple):
    """A record as another server sent it."""

    syntax: str
    content: bytes | tuple[int, Value]


def read_form(members: Members, names_tag: int) -> Form:
    syntax = ber.read_oid(members[_SYNTAX]) if _SYNTAX in members else None
    if names_tag not in members:
        return Form(syntax)
    ((kind, names),) = members[names_tag]
    if kind == _GENERIC_NAME:
        return Form(syntax, ber.read_text(names))
    return Form(syntax, None, tuple((ber.read_text(db), ber.read_text(name)) for _, ((_, db), (_, name)) in names))


def read_request(members: Members) -> PresentRequest:
    unsupported = "composition-spec" if _COMPLEX_COMPOSITION in members else None
    return PresentRequest(
        ber.read_text(members[common.RESULT_SET_ID]),
        ber.read_integer(members[_START]),
        ber.read_integer(members[_COUNT]),
        read_form(members, _SIMPLE_COMPOSITION),
        "additional-ranges" if members.get(_RANGES) else unsupported,
    )


def request(set_name: str, start: int, wanted: int, form: Form) -> bytes:
    return ber.group(
        common.PRESENT,
        ber.text(common.RESULT_SET_ID, set_name),
        ber.integer(_START, start),
        ber.integer(_COUNT, wanted),
        ber.group(_SIMPLE_COMPOSITION, ber.text(_GENERIC_NAME, form.elements)) if form.elements else b"",
        ber.oid(_SYNTAX, form.syntax) if form.syntax else b"",
    )


def response(reference: bytes, page: Page, version: int) -> bytes:
    return ber.group(common.PRESENT + 1, reference, page_counts(page), page_records(page, version))


def page_counts(page: Page) -> bytes:
    return ber.integer(_RETURNED, len(page.entries)) + ber.integer(_NEXT_POSITION, page.start + len(page.entries))


def page_records(page: Page, version: int) -> bytes:
    if page.fault:
        return ber.integer(_STATUS, Status.FAILURE) + request_fault(page.fault, version)
    return ber.integer(_STATUS, page.status) + (ber.group(_RECORDS, *page.entries) if page.entries else b"")


def request_fault(fault: Diagnostic, version: int) -> bytes:
    return common.diagnostic(_DIAGNOSTIC, fault, version)


def entry_head(database: str, syntax: str, size: int) -> bytes:
    """The five nested headers before a record's octets or, for SUTRS, OPAC and Explain, its encoded ASN.1 value."""
    if _LEAST_USUAL <= size <= _MOST_USUAL and len(database) < 100:
        least, step, length = _usual_heads(database, syntax)
        return (least + step * (size - _LEAST_USUAL)).to_bytes(length)
    return _built_head(database, syntax, size)


@lru_cache(maxsize=1024)
def _usual_heads(database: str, syntax: str) -> tuple[int, int, int]:
    """At these sizes every length takes two bytes. So a head, read as one number, grows in step with the size."""
    least, following = (_built_head(database, syntax, _LEAST_USUAL + more) for more in (0, 1))
    return int.from_bytes(least), int.from_bytes(following) - int.from_bytes(least), len(least)


def _built_head(database: str, syntax: str, size: int) -> bytes:
    wrap = common.external_value if syntax in (SUTRS, OPAC, EXPLAIN) else common.external_octets
    entry = _entry(database, ber.group(_RETRIEVAL, wrap(ber.EXTERNAL, syntax, bytes(size))))
    return entry[: len(entry) - size]


def surrogate_entry(database: str, fault: Diagnostic, version: int) -> bytes:
    return _entry(database, ber.group(_SURROGATE, common.diagnostic(ber.SEQUENCE, fault, version)))


def _entry(database: str, record: bytes) -> bytes:
    return ber.group(ber.SEQUENCE, ber.text(_NAME, database), ber.group(_RECORD, record))


def read_request_fault(members: Members) -> Refusal | None:
    if _DIAGNOSTIC in members:
        return common.read_refusal(members[_DIAGNOSTIC])
    return common.read_refusal(members[_DIAGNOSTICS][0][1]) if members.get(_DIAGNOSTICS) else None


def read_records(members: Members) -> list[Retrieved | Refusal]:
    records: list[Retrieved | Refusal] = []
    for _, entry in members.get(_RECORDS, []):
        ((kind, ((_, value),)),) = dict(entry)[_RECORD]
        records.append(Retrieved(*common.read_external(value)) if kind == _RETRIEVAL else common.read_refusal(value))
    return records
