"""Fitting a record into the sizes that ISO 2709 allows."""

from collections.abc import Callable, Iterable, Iterator

from zakros.marc.structure import MAX_FIELD, MAX_RECORD, OVERSIZE, Field, assemble, data_field
from zakros.model.diagnostics import Diagnostic

Encode = Callable[[str], bytes]


def fitted(leader: str, fields: Iterable[Field], encode: Encode) -> bytes:
    """The record with each overlong field split over several. Nothing is ever cut off."""
    marc = assemble(leader, (part for field in fields for part in _encoded(field, encode)))
    if marc.startswith(OVERSIZE):
        raise Diagnostic("record-too-large", f"{len(marc)} bytes; ISO 2709 holds {MAX_RECORD}, MARCXML any size")
    return marc


def _encoded(field: Field, encode: Encode) -> Iterator[tuple[str, bytes]]:
    content = encode(field.content)
    if len(content) < MAX_FIELD or field.is_control or not field.subfields:
        yield field.tag, content
        return
    for half in _halves(field.subfields):
        yield from _encoded(data_field(field.tag, field.indicators, half), encode)


def _halves(subfields: list[tuple[str, str]]) -> list[list[tuple[str, str]]]:
    if len(subfields) > 1:
        return [subfields[: len(subfields) // 2], subfields[len(subfields) // 2 :]]
    code, text = subfields[0]
    middle = len(text) // 2
    blank = text.rfind(" ", middle // 2, middle)
    parts = (text[:blank], text[blank + 1 :]) if blank > 0 else (text[:middle], text[middle:])
    return [[(code, part)] for part in parts]
