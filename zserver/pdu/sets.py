"""Sort and Delete: the services that act on result sets."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from zakros.attrsets import bib1
from zakros.attrsets.rpn_terms import Attribute, interpret
from zakros.model.diagnostics import Diagnostic
from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common, query
from zakros.zserver.pdu.common import Members, Refusal

_INPUTS, _OUTPUT, _SEQUENCE = 3, 4, 5
_GENERIC_KEY, _SORT_FIELD, _SORT_ATTRIBUTES = 1, 0, 2
_DIRECTION, _CASE, _MISSING = 1, 2, 3
_CASE_INSENSITIVE, _MISSING_IS_NULL = 1, 2
_SORT_STATUS, _SET_STATUS, _DIAGNOSTICS = 3, 4, 5
_SORTED, _NOT_SORTED = 0, 2
_UNCHANGED, _NO_SET = 3, 4

_DELETE_FUNCTION, _DELETE_ALL = 32, 1
_OPERATION_STATUS, _LIST_STATUSES, _DELETE_STATUS = 0, 1, 33


class Deleted(IntEnum):
    DONE = 0
    NEVER_EXISTED = 1
    EVICTED = 2
    NOT_ALL = 9


class SortRequest(NamedTuple):
    inputs: list[str]
    output: str
    keys: list[Value]  # for `read_sort_key`


def read_sort_request(members: Members) -> SortRequest:
    keys = [key for _, key in members[_SEQUENCE]]
    return SortRequest(common.read_texts(members[_INPUTS]), ber.read_text(members[_OUTPUT]), keys)


def read_sort_key(key: Value) -> tuple[int | str, bool]:
    """Its use attribute or field name, and whether it descends."""
    try:
        (element_kind, element), *rest = key  # the element's tag is used again by what follows it
        members = dict(rest)
        direction, case = ber.read_integer(members[_DIRECTION]), ber.read_integer(members[_CASE])
        if direction not in (0, 1):
            raise Diagnostic("sort-direction", direction)
        if case != _CASE_INSENSITIVE:
            raise Diagnostic("sort-case", case)
        if _MISSING in members and members[_MISSING][0][0] != _MISSING_IS_NULL:
            raise Diagnostic("sort-missing-value", "records that lack the value go last")
        kind, value = element[0]
        if element_kind == _GENERIC_KEY and kind == _SORT_FIELD:
            return ber.read_text(value), bool(direction)
        if element_kind == _GENERIC_KEY and kind == _SORT_ATTRIBUTES:
            (_, attribute_set), (_, attributes) = value
            return interpret(query.read_attributes(attributes), ber.read_oid(attribute_set)).use, bool(direction)
    except ber.WRONG_SHAPE:
        pass
    raise Diagnostic("unknown-sort-key", "give a field name or a use attribute")


def sort_request(set_name: str, keys: Sequence[tuple[int | str, bool]]) -> bytes:
    specs = []
    for use, descending in keys:
        attributes = ber.oid(ber.OID, bib1.OID), query.attribute_list([Attribute(bib1.USE, use)])
        element = ber.group(_GENERIC_KEY, ber.group(_SORT_ATTRIBUTES, *attributes))
        how = ber.integer(_DIRECTION, int(descending)), ber.integer(_CASE, _CASE_INSENSITIVE)
        specs.append(ber.group(ber.SEQUENCE, element, *how, ber.group(_MISSING, ber.octets(_MISSING_IS_NULL))))
    inputs = ber.group(_INPUTS, ber.text(ber.GENERAL_STRING, set_name))
    return ber.group(common.SORT, inputs, ber.text(_OUTPUT, set_name), ber.group(_SEQUENCE, *specs))


def sort_response(reference: bytes) -> bytes:
    return ber.group(common.SORT + 1, reference, ber.integer(_SORT_STATUS, _SORTED))


def sort_refusal(reference: bytes, fault: Diagnostic, output_exists: bool, version: int) -> bytes:
    return ber.group(
        common.SORT + 1,
        reference,
        ber.integer(_SORT_STATUS, _NOT_SORTED),
        ber.integer(_SET_STATUS, _UNCHANGED if output_exists else _NO_SET),
        ber.group(_DIAGNOSTICS, common.diagnostic(ber.SEQUENCE, fault, version)),
    )


def read_sort_refusal(members: Members) -> Refusal | None:
    if members.get(_DIAGNOSTICS):
        return common.read_refusal(members[_DIAGNOSTICS][0][1])
    return Refusal(207) if ber.read_integer(members[_SORT_STATUS]) == _NOT_SORTED else None


def read_delete_request(members: Members) -> list[str] | None:
    """The sets to delete; None is all of them."""
    if ber.read_integer(members[_DELETE_FUNCTION]) == _DELETE_ALL:
        return None
    return common.read_texts(members.get(ber.SEQUENCE, []))


def delete_response(reference: bytes, outcomes: Sequence[tuple[str, Deleted]]) -> bytes:
    overall = Deleted.NOT_ALL if any(outcome for _, outcome in outcomes) else Deleted.DONE
    statuses = [
        ber.group(ber.SEQUENCE, ber.text(common.RESULT_SET_ID, name), ber.integer(_DELETE_STATUS, outcome))
        for name, outcome in outcomes
    ]
    listed = ber.group(_LIST_STATUSES, *statuses) if statuses else b""
    return ber.group(common.DELETE + 1, reference, ber.integer(_OPERATION_STATUS, overall), listed)
