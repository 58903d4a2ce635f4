"""The forms in which SRU gives a record: the registry's schemas, and two that only other Zakros nodes ask for."""

from zakros.formats.registry import SCHEMAS, Schema, known_schema
from zakros.formats.xml import namespaces
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.xml_text import escape
from zakros.sru.protocol import AS_STORED, IDS_ONLY

MARCXML, DUBLIN_CORE, MODS, OWN_FIELDS = (SCHEMAS[name] for name in ("marcxml", "dc", "mods", "fields"))


def _as_stored(record: Record, presentation: Presentation) -> str:
    """A MARC record's 001 need not be its id, so it travels inside an element that has the id."""
    if record.marc is None:
        return OWN_FIELDS.write(record, presentation)
    return _with_id(record, MARCXML.write(record, presentation))


def _with_id(record: Record, content: str = "") -> str:
    return f'<record xmlns="{namespaces.OWN_FIELDS}" id="{escape(record.id)}">{content}</record>'


FOR_NODES = {
    AS_STORED: OWN_FIELDS._replace(write=_as_stored),
    IDS_ONLY: OWN_FIELDS._replace(write=lambda record, _: _with_id(record)),
}


def schema_named(name: str) -> Schema:
    if schema := known_schema(name):
        return schema
    raise Diagnostic("unknown-element-set", name)
