"""MARC records as files and in OAI-PMH. `zakros.marc.output` makes the records themselves."""

from collections.abc import Sequence

from zakros.formats.field_writing import schema_location
from zakros.formats.registry import XML_DECLARATION, Item
from zakros.formats.xml.namespaces import MARCXML, MARCXML_SCHEMA
from zakros.marc.output import to_marc21, to_marcxml
from zakros.model.presentation import Presentation
from zakros.model.record import Record

__all__ = ["to_marc21", "to_marcxml", "with_schema", "xml_document"]


def with_schema(record: Record, presentation: Presentation) -> str:
    """MARCXML that names its schema, as section 3.4 of OAI-PMH demands."""
    return to_marcxml(record, presentation).replace("<record", f"<record {schema_location(MARCXML, MARCXML_SCHEMA)}", 1)


def xml_document(items: Sequence[Item]) -> str:
    """One record as a MARCXML file, with no collection around it."""
    return f"{XML_DECLARATION}{to_marcxml(*items[0])}\n"
