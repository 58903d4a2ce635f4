"""The parts that several messages share."""

from collections.abc import Iterable
from typing import NamedTuple

from zakros.model.diagnostics import Diagnostic
from zakros.zserver import ber
from zakros.zserver.ber import Value

# The tags of the PDUs. A response has the tag after its request's.
INIT, SEARCH, PRESENT, DELETE, TRIGGER, SCAN, SORT, EXTENDED, CLOSE = 20, 22, 24, 26, 32, 35, 43, 46, 48
REFERENCE_ID, RESULT_SET_ID, DATABASE_NAME, OTHER_INFO = 2, 31, 105, 201

BIB1_DIAGNOSTICS = "1.2.840.10003.4.1"
_CHARACTER_INFO, _EXTERNAL_INFO = 2, 4
_SINGLE_VALUE, _OCTET_ALIGNED = 0, 1
_LONGEST_ADDINFO = 300
_VIA = "zakros-via:"

Members = dict[int, Value]  # a SEQUENCE, by tag


class Refusal(NamedTuple):
    """A diagnostic as another server sent it."""

    condition: int
    addinfo: str = ""


def reference(members: Members) -> bytes:
    """The request's reference id, encoded to open the response."""
    return ber.octets(REFERENCE_ID, ber.read_octets(members[REFERENCE_ID])) if REFERENCE_ID in members else b""


def read_texts(value: Value) -> list[str]:
    return [ber.read_text(item) for _, item in value]


def database_names(tag: int, names: Iterable[str]) -> bytes:
    return ber.group(tag, *(ber.text(DATABASE_NAME, name) for name in names))


def diagnostic(tag: int, fault: Diagnostic, version: int) -> bytes:
    detail = fault.detail[:_LONGEST_ADDINFO]
    if version < 3:
        addinfo = ber.text(ber.VISIBLE_STRING, "".join(c if " " <= c <= "~" else "?" for c in detail))
    else:
        addinfo = ber.text(ber.GENERAL_STRING, detail)
    return ber.group(tag, ber.oid(ber.OID, BIB1_DIAGNOSTICS), ber.integer(ber.INTEGER, fault.bib1), addinfo)


def read_refusal(value: Value) -> Refusal:
    """One of another diagnostic set, or in an external format, counts as Bib-1's "unspecified"."""
    members = dict(value)
    addinfo = ber.read_text(members.get(ber.GENERAL_STRING) or members.get(ber.VISIBLE_STRING, b""))
    ours = ber.INTEGER in members and ber.read_oid(members[ber.OID]) == BIB1_DIAGNOSTICS
    return Refusal(ber.read_integer(members[ber.INTEGER]) if ours else 100, addinfo[:_LONGEST_ADDINFO])


def external_value(tag: int, syntax: str, encoded: bytes) -> bytes:
    return ber.group(tag, ber.oid(ber.OID, syntax), ber.group(_SINGLE_VALUE, encoded))


def external_octets(tag: int, syntax: str, content: bytes) -> bytes:
    return ber.group(tag, ber.oid(ber.OID, syntax), ber.octets(_OCTET_ALIGNED, content))


def read_external(value: Value) -> tuple[str, bytes | tuple[int, Value]]:
    """Its syntax, and its octets or its one ASN.1 value with that value's tag."""
    members = dict(value)
    syntax = ber.read_oid(members[ber.OID]) if ber.OID in members else ""
    return syntax, members[_SINGLE_VALUE][0] if _SINGLE_VALUE in members else ber.read_octets(members[_OCTET_ALIGNED])


def read_structured(content: bytes | tuple[int, Value]) -> tuple[int, Value]:
    """The ASN.1 value of an EXTERNAL, which some peers send as octets."""
    return ber.parse(content, most_values=50_000) if isinstance(content, bytes) else content


def text_info(text: str) -> bytes:
    return ber.group(ber.SEQUENCE, ber.text(_CHARACTER_INFO, text))


def external_info(syntax: str, encoded: bytes) -> bytes:
    return ber.group(ber.SEQUENCE, external_value(_EXTERNAL_INFO, syntax, encoded))


def read_text_infos(information: Value, prefix: str) -> list[str]:
    """What follows the prefix, in the texts of an OtherInformation that have it."""
    texts = (ber.read_text(value) for _, unit in information for tag, value in unit if tag == _CHARACTER_INFO)
    return [text.removeprefix(prefix) for text in texts if text.startswith(prefix)]


def external_infos(information: Value) -> list[Value]:
    return [value for _, unit in information for tag, value in unit if tag == _EXTERNAL_INFO]


def via_info(via: Iterable[str]) -> bytes:
    units = [text_info(_VIA + node) for node in via]
    return ber.group(OTHER_INFO, *units) if units else b""


def read_via(members: Members) -> tuple[str, ...]:
    return tuple(read_text_infos(members[OTHER_INFO], _VIA)) if OTHER_INFO in members else ()
