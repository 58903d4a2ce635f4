"""The forms in which SRU gives a record: the registry's schemas, and three that only other Zakros nodes ask for."""

from zakros.formats.field_writing import lang_attribute
from zakros.formats.registry import SCHEMAS, Schema, known_schema
from zakros.formats.xml import namespaces
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.xml_text import escape
from zakros.sru.protocol import AS_STORED, IDS_ONLY, PASSAGES

MARCXML, DUBLIN_CORE, MODS, OWN_FIELDS = (SCHEMAS[name] for name in ("marcxml", "dc", "mods", "fields"))


def _as_stored(record: Record, presentation: Presentation) -> str:
    """A MARC record's 001 need not be its id, so it travels inside an element that has the id."""
    if record.marc is None:
        return OWN_FIELDS.write(record, presentation)
    return _with_id(record, MARCXML.write(record, presentation))


def _with_id(record: Record, content: str = "") -> str:
    return f'<record xmlns="{namespaces.OWN_FIELDS}" id="{escape(record.id)}">{content}</record>'


def _every_field(record: Record, _: Presentation) -> str:
    """A passage's fields are none that its collection describes."""
    fields = (
        f'<field name="{name}"><text{lang_attribute(text.lang)}>{escape(text.text)}</text></field>'
        for name, [(text,)] in record.fields.items()
    )
    return _with_id(record, "".join(fields))


FOR_NODES = {
    AS_STORED: OWN_FIELDS._replace(write=_as_stored),
    IDS_ONLY: OWN_FIELDS._replace(write=lambda record, _: _with_id(record)),
    PASSAGES: OWN_FIELDS._replace(write=_every_field),
}


def schema_named(name: str) -> Schema:
    if schema := known_schema(name):
        return schema
    raise Diagnostic("unknown-element-set", name)
