"""A `Record` from MARC 21 or UNIMARC fields, whichever file format held them."""

import re
from collections.abc import Iterable

from zakros.marc import unimarc
from zakros.marc.framing import BrokenRecord
from zakros.marc.mapping.mapping import STANDARD
from zakros.marc.structure import DEFAULT_LEADER, MAX_RECORD, Field, assemble, build, control_field, parse
from zakros.marc.values import without_marc8
from zakros.model.record import Record

_TAG = re.compile("[0-9A-Za-z]{3}|[A-Za-z][0-9A-Za-z]{3,}")  # ISO 2709 has room for INS of Alma's INST
_UNKNOWN = "\ufffd".encode()
_ROUNDED_ISBN = re.compile(rb"\x1f[az](9[.,]7[89]\d*E\+12)")
_LOST_ESCAPES = re.compile(rb" [bp][-+\d]+ s(?![a-z])")  # "H b2 sO": a subscript whose escapes XML could not hold


def record_from_marc21(marc: bytes, file_format: str, original: bytes | None = None) -> Record:
    id_source = control_field(marc, b"003").strip()
    return Record(control_field(marc, b"001").strip(), None, marc, file_format, original, id_source, mapping=STANDARD)


def record_from_fields(leader: str, fields: list[Field], file_format: str, original: bytes | None = None) -> Record:
    """UNIMARC is converted, and kept in UTF-8 as the record's `original`, to be served again as it was."""
    if not fields:
        raise BrokenRecord("the record has no fields")
    if odd := [tag for tag, _ in fields if not _TAG.fullmatch(tag)]:
        raise BrokenRecord(f"{odd[0]!r} is not a MARC tag")
    fields = [Field(tag[:3], content.replace("\x1d", " ").replace("\x1e", " ")) for tag, content in fields]
    leader = (leader if leader.strip() else DEFAULT_LEADER).ljust(24)
    if not unimarc.is_unimarc(fields):
        return record_from_marc21(build(leader, fields), file_format, original)
    kept = assemble(leader, ((tag, content.encode(errors="replace")) for tag, content in fields))
    return record_from_marc21(build(*unimarc.to_marc21(leader, fields)), unimarc.FORMAT, kept)


def notices_on(record: Record, encoding: str = "", damaged: Iterable[str] = ()) -> list[str]:
    """What the user should hear of a record. `damaged` has the tags of fields that decoding had to mend."""
    marc, notes, tags = record.marc or b"", [], list(damaged)
    has_escapes = 0x1B in marc
    if has_escapes or _UNKNOWN in marc or (record.format == "marcxml" and _LOST_ESCAPES.search(marc)):
        tags += [tag for tag, content in parse(marc)[1] if _is_damaged(content)]
    if tags:
        notes.append(" ".join(filter(None, ("damaged", encoding, "text in field", ", ".join(dict.fromkeys(tags))))))
    elif has_escapes:
        notes.append("MARC-8 escapes are left in its UTF-8 text; they are read as MARC-8")
    if b"E+12" in marc and (found := _ROUNDED_ISBN.search(marc)):
        notes.append(f"{found[1].decode()} is an ISBN that a spreadsheet rounded; its last digits are lost")
    if len(marc) > MAX_RECORD:
        notes.append(f"it is over {MAX_RECORD} bytes: it is searchable, but goes out whole only as MARCXML")
    return notes


def _is_damaged(content: str) -> bool:
    text = without_marc8(content).encode()
    return _UNKNOWN in text or bool(_LOST_ESCAPES.search(text))
