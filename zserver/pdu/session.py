"""Init and Close, and the refusal of extended services."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from importlib import metadata
from typing import NamedTuple

from zakros.model.diagnostics import Diagnostic
from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common
from zakros.zserver.pdu.common import Members

_VERSIONS, _OPTIONS, _PREFERRED_SIZE, _EXCEPTIONAL_SIZE, _AUTHENTICATION, _USER_INFO, _RESULT = 3, 4, 5, 6, 7, 11, 12
_IMPLEMENTATION_ID, _IMPLEMENTATION_NAME, _IMPLEMENTATION_VERSION = 110, 111, 112
_USER, _PASSWORD = 1, 2
_CLOSE_REASON, _CLOSE_MESSAGE = 211, 3

_NEGOTIATION = "1.2.840.10003.15.3"
_NAMED_CHARSET = "1.2.840.10003.15.1000.81.1"  # YAZ's way to propose a character set by its name
_USER_INFO_1 = "1.2.840.10003.10.3"
_UTF8_LEVEL = "1.0.10646.1.0.8"
_PROPOSAL, _RESPONSE = 1, 2
_CHARSETS, _RECORDS_TOO = 1, 3
_ISO_10646, _PRIVATE, _NO_CHARSET = 2, 3, 4
_ENCODING_LEVEL = _EXTERNALLY_SPECIFIED = 2
UTF8 = "UTF-8"
IMPLEMENTATION = "Zakros"


class Option(IntEnum):
    SEARCH = 0
    PRESENT = 1
    DELETE = 2
    SCAN = 7
    SORT = 8
    NAMED_SETS = 14
    NEGOTIATION = 17
    CQL = 19


class CloseReason(IntEnum):
    FINISHED = 0
    SHUTDOWN = 1
    SYSTEM_PROBLEM = 2
    RESOURCES = 4
    PROTOCOL_ERROR = 6
    IDLE = 7


class Negotiation(NamedTuple):
    """The character sets proposed, or the one selected if any."""

    charsets: list[str]
    records_too: bool | None = None


@dataclass(frozen=True)
class Init:
    """A request, or a response."""

    version: int  # the highest
    options: set[int]
    preferred_size: int
    exceptional_size: int
    credentials: tuple[str, str] | None = field(default=None, repr=False)
    negotiation: Negotiation | None = None
    accepted: bool = True
    implementation: str = ""  # the peer's name for its software


def read_init(members: Members) -> Init:
    return Init(
        max((bit + 1 for bit in ber.read_bits(members[_VERSIONS]) if bit < 3), default=0),
        ber.read_bits(members[_OPTIONS]),
        ber.read_integer(members[_PREFERRED_SIZE]),
        ber.read_integer(members[_EXCEPTIONAL_SIZE]),
        _read_credentials(members.get(_AUTHENTICATION)),
        _read_negotiation(members),
        _RESULT not in members or ber.read_boolean(members[_RESULT]),
        ber.read_text(members.get(_IMPLEMENTATION_NAME, b"")),
    )


def init_request(init: Init) -> bytes:
    login = b""
    if init.credentials:
        user, password = init.credentials
        login = ber.group(
            _AUTHENTICATION, ber.group(ber.SEQUENCE, ber.text(_USER, user), ber.text(_PASSWORD, password))
        )
    return ber.group(common.INIT, _terms(init), login, _implementation(), _negotiation(_PROPOSAL, init.negotiation))


def init_response(reference: bytes, init: Init) -> bytes:
    result, negotiation = ber.boolean(_RESULT, init.accepted), _negotiation(_RESPONSE, init.negotiation)
    return ber.group(common.INIT + 1, reference, _terms(init), result, _implementation(), negotiation)


def close(reason: CloseReason, message: str = "", reference: bytes = b"") -> bytes:
    explanation = ber.text(_CLOSE_MESSAGE, message) if message else b""
    return ber.group(common.CLOSE, reference, ber.integer(_CLOSE_REASON, reason), explanation)


def read_close_message(members: Members) -> str:
    return ber.read_text(members.get(_CLOSE_MESSAGE, b""))


def extended_refusal(reference: bytes, fault: Diagnostic, version: int) -> bytes:
    failure, diagnostics = ber.integer(3, 3), ber.group(4, common.diagnostic(ber.SEQUENCE, fault, version))
    return ber.group(common.EXTENDED + 1, reference, failure, diagnostics)


def _terms(init: Init) -> bytes:
    return (
        ber.bits(_VERSIONS, set(range(init.version)))
        + ber.bits(_OPTIONS, init.options)
        + ber.integer(_PREFERRED_SIZE, init.preferred_size)
        + ber.integer(_EXCEPTIONAL_SIZE, init.exceptional_size)
    )


@cache
def _implementation() -> bytes:
    return (
        ber.text(_IMPLEMENTATION_ID, "zakros")
        + ber.text(_IMPLEMENTATION_NAME, IMPLEMENTATION)
        + ber.text(_IMPLEMENTATION_VERSION, metadata.version("zakros"))
    )


def _read_credentials(authentication: Value) -> tuple[str, str] | None:
    # Version 2 left this field's type open, so any shape may come; one that we do not know is no login.
    value: Value
    form, value = authentication[0] if authentication and isinstance(authentication, list) else (ber.NULL, b"")
    if form == ber.SEQUENCE:
        id_pass = dict(value)
        user, password = (ber.read_text(id_pass.get(tag, b"")) for tag in (_USER, _PASSWORD))
    elif form in (ber.VISIBLE_STRING, ber.GENERAL_STRING, ber.OCTETS):
        written = ber.read_text(value)
        user, _, password = written.partition("/" if "/" in written else " ")
    else:
        return None
    return (user, password) if user else None


def _read_negotiation(members: Members) -> Negotiation | None:
    externals = common.external_infos(members.get(common.OTHER_INFO, []))
    # Version 2 has no otherInfo, so there it travels inside the user information.
    for _, user_info in members.get(_USER_INFO, []):
        if _syntax(user_info) == _USER_INFO_1:
            externals += common.external_infos(common.read_structured(common.read_external(user_info)[1])[1])
    for external in externals:
        if _syntax(external) == _NEGOTIATION:
            record = dict(common.read_structured(common.read_external(external)[1])[1])
            names = [_read_charset(kind, value) for kind, value in record.get(_CHARSETS, [])]
            records_too = ber.read_boolean(record[_RECORDS_TOO]) if _RECORDS_TOO in record else None
            return Negotiation([name for name in names if name], records_too)
    return None


def _syntax(external: Value) -> str | None:
    return next((ber.read_oid(value) for tag, value in external if tag == ber.OID), None)


def _read_charset(kind: int, value: Value) -> str | None:
    if kind == _ISO_10646 and ber.read_oid(dict(value)[_ENCODING_LEVEL]) == _UTF8_LEVEL:
        return UTF8
    if kind == _PRIVATE and value[0][0] == _EXTERNALLY_SPECIFIED and _syntax(value[0][1]) == _NAMED_CHARSET:
        name = common.read_external(value[0][1])[1]
        return ber.read_text(name if isinstance(name, bytes) else name[1])
    return None


def _negotiation(side: int, negotiation: Negotiation | None) -> bytes:
    if negotiation is None:
        return b""
    charsets = [_charset(name) for name in negotiation.charsets] or [ber.octets(_NO_CHARSET)]
    records_too = b"" if negotiation.records_too is None else ber.boolean(_RECORDS_TOO, negotiation.records_too)
    record = ber.group(side, ber.group(_CHARSETS, *charsets), records_too)
    return ber.group(common.OTHER_INFO, common.external_info(_NEGOTIATION, record))


def _charset(name: str) -> bytes:
    if name == UTF8:
        return ber.group(_ISO_10646, ber.oid(_ENCODING_LEVEL, _UTF8_LEVEL))
    return ber.group(_PRIVATE, common.external_octets(_EXTERNALLY_SPECIFIED, _NAMED_CHARSET, name.encode()))
