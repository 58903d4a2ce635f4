"""The forms in which SRU gives a record."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from catalog.diagnostics import Diagnostic
from catalog.formats import dc_output, fields_xml, mods
from catalog.formats.presentation import Presentation
from catalog.marc import xml_output
from catalog.marc.output import to_marcxml
from catalog.record import Record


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
    (dc_output.SRW_DC, "http://purl.org/dc/elements/1.1/", "dublincore"),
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


def known_schema(name: str) -> Schema | None:
    return _BY_NAME.get(name.strip().lower())


def schema_named(name: str) -> Schema:
    if schema := known_schema(name):
        return schema
    raise Diagnostic("unknown-element-set", name)
