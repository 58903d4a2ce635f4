"""The formats that the provider offers. Every record is offered in all of them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from zakros.formats.dublin_core import writer as dc_output
from zakros.formats.field_writing import schema_location
from zakros.formats.mods import writer as mods
from zakros.formats.rfc1807 import xml_writer as rfc1807_xml
from zakros.marc import xml_output
from zakros.marc.output import to_marcxml
from zakros.model.presentation import Presentation
from zakros.model.record import Record

_MARCXML_SCHEMA = "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"


class MetadataFormat(NamedTuple):
    namespace: str
    schema: str
    write: Callable[[Record, Presentation], str]


def _marcxml(record: Record, presentation: Presentation) -> str:
    # Section 3.4: a record's metadata names its schema.
    location = schema_location(xml_output.NAMESPACE, _MARCXML_SCHEMA)
    return to_marcxml(record, presentation).replace("<record", f"<record {location}", 1)


FORMATS = {
    "oai_dc": MetadataFormat(dc_output.OAI_DC, dc_output.OAI_DC_SCHEMA, partial(dc_output.write, with_id=False)),
    "qdc": MetadataFormat(
        dc_output.QUALIFIED, dc_output.QUALIFIED_SCHEMA, partial(dc_output.write_qualified, with_id=False)
    ),
    "marcxml": MetadataFormat(xml_output.NAMESPACE, _MARCXML_SCHEMA, _marcxml),
    "mods": MetadataFormat(mods.NAMESPACE, mods.SCHEMA, mods.write),
    "rfc1807": MetadataFormat(rfc1807_xml.NAMESPACE, rfc1807_xml.SCHEMA, rfc1807_xml.write),
}
