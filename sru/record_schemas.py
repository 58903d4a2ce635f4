"""The forms in which SRU gives a record."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from zakros.formats import fields_xml
from zakros.formats.dublin_core import terms as dc_terms
from zakros.formats.dublin_core import writer as dc_output
from zakros.formats.mods import writer as mods
from zakros.marc import xml_output
from zakros.marc.output import to_marcxml
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.xml_text import escape
from zakros.sru.protocol import AS_STORED, IDS_ONLY


class Schema(NamedTuple):
    name: str
    identifier: str
    title: str
    write: Callable[[Record, Presentation], str]
    other_names: tuple[str, ...] = ()


MARCXML = Schema(
    "marcxml",
    "info:srw/schema/1/marcxml-v1.1",
    "MARCXML",
    to_marcxml,
    (xml_output.NAMESPACE, "marc21", "marc21-xml", "usmarc", "marc"),
)
DUBLIN_CORE = Schema(
    "dc",
    "info:srw/schema/1/dc-v1.1",
    "Dublin Core",
    partial(dc_output.write, wrapper="srw_dc"),
    (dc_output.SRW_DC, dc_terms.DC, "dublincore"),
)
MODS = Schema(
    "mods",
    "info:srw/schema/1/mods-v3.7",
    "MODS",
    mods.write,
    (mods.NAMESPACE, *(f"info:srw/schema/1/mods-v3.{minor}" for minor in range(7))),
)
OWN_FIELDS = Schema("fields", fields_xml.NAMESPACE, "The collection's own fields, with xml:lang", fields_xml.write)
SCHEMAS = (MARCXML, DUBLIN_CORE, MODS, OWN_FIELDS)

_BY_NAME = {name.lower(): one for one in SCHEMAS for name in (one.name, one.identifier, *one.other_names)}


def _as_stored(record: Record, presentation: Presentation) -> str:
    """A MARC record's 001 need not be its id, so it travels inside an element that has the id."""
    if record.marc is None:
        return fields_xml.write(record, presentation)
    return _with_id(record, to_marcxml(record, presentation))


def _with_id(record: Record, content: str = "") -> str:
    return f'<record xmlns="{fields_xml.NAMESPACE}" id="{escape(record.id)}">{content}</record>'


FOR_NODES = {
    AS_STORED: OWN_FIELDS._replace(write=_as_stored),
    IDS_ONLY: OWN_FIELDS._replace(write=lambda record, _: _with_id(record)),
}


def known_schema(name: str) -> Schema | None:
    return _BY_NAME.get(name.strip().lower())


def schema_named(name: str) -> Schema:
    if schema := known_schema(name):
        return schema
    raise Diagnostic("unknown-element-set", name)
