"""Any record as MARC 21, MARC-8, UNIMARC or MARCXML."""

from collections.abc import Callable, Iterable, Iterator

from zakros.marc.composing import compose, one_line
from zakros.marc.mapping.translations import link_of
from zakros.marc.structure import (
    MAX_FIELD,
    MAX_RECORD,
    OVERSIZE,
    Field,
    assemble,
    build,
    control_field,
    data_field,
    parse,
    true_leader,
    with_field,
)
from zakros.marc.values import without_marc8
from zakros.marc.xml_output import marcxml
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record

_BRIEF_TAGS = frozenset(
    ("001", "003", "005", "008", "010", "020", "022", "100", "110", "111", "130", "245", "246", "250", "260", "264",
     "300", "773", "856")
)  # fmt: skip


def _lacks_id(record: Record, marc: bytes) -> bool:
    """A record that came as sound UTF-8 goes out as it came, even with no 001."""
    return (record.format != "marc" or record.original is not None) and not control_field(marc, b"001")


def _ready_bytes(record: Record, brief: bool) -> bytes | None:
    """The stored record, where nothing has to be added or left out."""
    marc = record.marc
    return None if marc is None or brief or _lacks_id(record, marc) else marc


def marc_fields(record: Record, presentation: Presentation, *, brief: bool = False) -> tuple[str, list[Field]]:
    """The leader and the fields that go out."""
    if record.marc is None:
        leader, fields = compose(record, presentation)
    else:
        leader, fields = parse(record.marc)
        if _lacks_id(record, record.marc):
            fields = [Field("001", one_line(record.id)), *(field for field in fields if field.tag != "001")]
    if brief:
        fields = [f for f in fields if (link_of(f.content)[0] if f.tag == "880" else f.tag) in _BRIEF_TAGS]
    return leader, fields


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")


def to_marc21(record: Record, presentation: Presentation, *, brief: bool = False) -> bytes:
    marc = _ready_bytes(record, brief)
    if marc and not marc.startswith(OVERSIZE):
        return marc
    leader, fields = marc_fields(record, presentation, brief=brief)
    return fitted(true_leader(leader), fields, _utf8)


def to_marcxml(record: Record, presentation: Presentation, *, brief: bool = False) -> str:
    return marcxml(_ready_bytes(record, brief) or build(*marc_fields(record, presentation, brief=brief)))


def to_marc8(record: Record, presentation: Presentation, *, brief: bool = False) -> bytes:
    from zakros.marc.charsets import marc8

    leader, fields = marc_fields(record, presentation, brief=brief)
    fields = [Field(tag, without_marc8(content)) for tag, content in fields if tag != "066"]
    encoded = {field.content: marc8.encode(field.content) for field in fields}
    if sets := marc8.designated_sets(b"".join(encoded.values())):
        fields = with_field(fields, data_field("066", "  ", [("c", name) for name in sets]))
    return fitted(true_leader(leader, " "), fields, lambda content: encoded.get(content) or marc8.encode(content))


def to_unimarc(record: Record, presentation: Presentation, *, brief: bool = False) -> bytes:
    from zakros.marc import unimarc_output

    leader, fields = marc_fields(record, presentation, brief=brief)
    if record.format == "unimarc" and record.original and not brief:
        leader, fields = unimarc_output.as_loaded(record.original, fields)
    else:
        leader, fields = unimarc_output.from_marc21(leader, fields)
    return fitted(leader, fields, _utf8)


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
