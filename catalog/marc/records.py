"""A `Record` from MARC 21 or UNIMARC fields, whichever file format held them."""

import re

from catalog.marc import unimarc
from catalog.marc.framing import BrokenRecord
from catalog.marc.structure import DEFAULT_LEADER, MAX_RECORD, Field, assemble, build, control_field
from catalog.record import Record

_TAG = re.compile("[0-9A-Za-z]{3}")
_TERMINATORS = str.maketrans("\x1d\x1e", "  ")


def record_from_marc21(marc: bytes, file_format: str, original: bytes | None = None) -> Record:
    authority = control_field(marc, b"003").strip()
    return Record(control_field(marc, b"001").strip(), None, marc, file_format, original, authority)


def record_from_fields(leader: str, fields: list[Field], file_format: str, original: bytes | None = None) -> Record:
    """UNIMARC is converted, and kept in UTF-8 as the record's `original`, to be served again as it was."""
    if not fields:
        raise BrokenRecord("the record has no fields")
    if odd := [tag for tag, _ in fields if not _TAG.fullmatch(tag)]:
        raise BrokenRecord(f"{odd[0]!r} is not a MARC tag")
    fields = [Field(tag, content.translate(_TERMINATORS)) for tag, content in fields]
    leader = (leader if leader.strip() else DEFAULT_LEADER).ljust(24)
    if not unimarc.is_unimarc(fields):
        return record_from_marc21(build(leader, fields), file_format, original)
    kept = assemble(leader, ((tag, content.encode(errors="replace")) for tag, content in fields))
    return record_from_marc21(build(*unimarc.to_marc21(leader, fields)), unimarc.FORMAT, kept)


def size_notices(record: Record) -> list[str]:
    if record.marc and len(record.marc) > MAX_RECORD:
        return [f"it is over {MAX_RECORD} bytes: it is searchable, but goes out whole only as MARCXML"]
    return []
