"""Another server's records, in whichever syntax it sends."""

import re

from zakros.formats.marc import iso2709
from zakros.formats.xml import parsing
from zakros.formats.xml_records import record_in_reply
from zakros.marc.framing import BrokenRecord
from zakros.model.diagnostics import Diagnostic
from zakros.model.errors import ZakrosError
from zakros.model.fields import standard_fields
from zakros.model.record import Fields, Record
from zakros.model.text import plain
from zakros.zserver import ber
from zakros.zserver.pdu import common
from zakros.zserver.pdu.present import OPAC, SUTRS, Retrieved
from zakros.zserver.record_forms import OPAC_BIBLIOGRAPHIC_RECORD

_LABELLED = re.compile(r"([^\W\d][\w -]{0,40}):\s+(.*)")


def record_of(retrieved: Retrieved, encoding: str | None = None) -> Record | Diagnostic:
    """Servers mislabel what they send, so the content decides wherever it can."""
    syntax, content = retrieved
    try:
        if syntax == OPAC:
            syntax, content = common.read_external(dict(common.read_structured(content)[1])[OPAC_BIBLIOGRAPHIC_RECORD])
        raw = content if isinstance(content, bytes) else ber.read_octets(content[1])
        if iso2709.recognises(raw):
            record = iso2709.record_from_bytes(raw, encoding)
        elif syntax == SUTRS:
            record = _from_text(ber.read_text(raw))
        else:
            record = record_in_reply(parsing.parse(raw))
    except (ZakrosError, BrokenRecord) as error:
        return Diagnostic("record-unreadable", error)
    except (ber.Malformed, *ber.WRONG_SHAPE):
        return Diagnostic("record-unreadable", f"syntax {syntax}")
    if record.marc is None and not record.fields:
        return Diagnostic("record-not-in-form", f"syntax {syntax}")
    return record


def _from_text(text: str) -> Record:
    """Lines such as `Title: ...` become fields. The rest are notes, and the first stands in for a missing title."""
    names = {
        label.text.casefold(): name for name, field in reversed(standard_fields().items()) for label in field.label
    }
    fields: Fields = {}
    for line in filter(None, map(str.strip, text.splitlines())):
        labelled = _LABELLED.fullmatch(line)
        name = names.get(labelled[1].casefold()) if labelled else None
        fields.setdefault(name or "notes", []).append(plain(labelled[2] if labelled and name else line))
    if "title" not in fields and "notes" in fields:
        fields["title"] = [fields["notes"].pop(0)]
    record_id = fields.pop("id", [plain("")])[0][0].text
    return Record(record_id, {name: values for name, values in fields.items() if values}, format="text")
