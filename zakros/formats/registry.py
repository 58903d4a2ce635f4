"""Every format that Zakros reads or writes, a row each.

Detection, `--format`, export, downloads, OAI-PMH, SRU and Z39.50 all work from these rows. A row only names its
modules, which are imported at first use, so this file is cheap enough for `--help`.
"""

import importlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from zakros.formats.xml import namespaces
from zakros.model.errors import ZakrosError, suggestion

if TYPE_CHECKING:
    from zakros.model.presentation import Presentation
    from zakros.model.record import Record

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
Item = tuple["Record", "Presentation"]
WriteXml = Callable[["Record", "Presentation"], str]


class Export(NamedTuple):
    """A file of many records: how one is written, and the text around them."""

    write: Callable[["Record", "Presentation"], str | bytes]
    start: str = ""
    between: str = ""
    end: str = ""


class Download(NamedTuple):
    """A file that the web pages offer, for a list of results, for one record, or for both."""

    label: str
    extension: str
    media_type: str
    for_lists: bool = True
    for_records: bool = True
    write: Callable[[Sequence[Item]], str] | None = None  # where the file is not that of the export


class OaiFormat(NamedTuple):
    prefix: str
    namespace: str
    schema: str
    write: WriteXml
    only_for: str = ""  # a type of work, where the format is not for all
    lacks: Callable[["Record"], list[str]] | None = None  # what a record would need; then it is left out
    unknown: Callable[["Record", "Presentation"], list[str]] | None = None  # what goes out as the standard's "unknown"

    def is_for(self, record: "Record") -> bool:
        from zakros.model.metadata.resource_types import types_of

        return not self.only_for or self.only_for in types_of(record)

    def takes(self, record: "Record") -> bool:
        return self.is_for(record) and not (self.lacks and self.lacks(record))


class Schema(NamedTuple):
    """A record schema of SRU. Z39.50 takes its names as element sets of the XML syntax."""

    name: str
    identifier: str
    title: str
    write: WriteXml
    other_names: tuple[str, ...] = ()


class Format(NamedTuple):
    """`reader` is a module with `recognises(head)` and `read(stream, name, options)`.

    An XML reader that also has `is_record(element)` and `record_from_element(element, languages)` is found inside
    any wrapper, and in the replies of OAI-PMH, SRU and Z39.50 servers.
    """

    name: str
    title: str
    reader: str = ""
    is_xml: bool = False
    other_names: tuple[str, ...] = ()
    export: Export | None = None
    download: Download | None = None
    oai: tuple[OaiFormat, ...] = ()
    sru: Schema | None = None


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"zakros.formats.{name}")


def _late(path: str, **options: object) -> Callable[..., Any]:
    """The function `module:name`, imported when it is first called."""

    @cache
    def function() -> Callable[..., Any]:
        module, _, name = path.partition(":")
        return partial(getattr(_module(module), name), **options)

    return lambda *arguments: function()(*arguments)


def _xml_file(write: WriteXml, root: str, namespace: str = "") -> Export:
    declaration = f' xmlns="{namespace}"' if namespace else ""
    return Export(lambda *item: write(*item) + "\n", f"{XML_DECLARATION}<{root}{declaration}>\n", end=f"</{root}>\n")


_MARCXML = _late("marc.writer:to_marcxml")
_DC = "dublin_core.writer:write"
_MODS = _late("mods.writer:write")

# A file is offered to the readers in this order, so those that are quick to say yes come last.
FORMATS = (
    Format("isis", "CDS/ISIS master file", "isis.database"),
    Format("isis-iso", "CDS/ISIS export", "isis.iso_export"),
    Format(
        "marc", "MARC 21 and UNIMARC", "marc.iso2709", other_names=("unimarc",),
        export=Export(_late("marc.writer:to_marc21")),
    ),
    Format("dspace-saf", "DSpace's Simple Archive Format", "repositories.saf"),
    Format("eprints", "EPrints XML", "repositories.eprints", is_xml=True),
    Format("pica-xml", "PICA XML", "pica.xml", is_xml=True),
    Format("ead", "EAD", "ead", is_xml=True),
    Format("onix", "ONIX 3", "onix", is_xml=True),
    Format("endnote", "EndNote XML", "endnote", is_xml=True),
    Format(
        "marcxml", "MARCXML", "marc.marcxml", is_xml=True,
        export=_xml_file(_MARCXML, "collection", namespaces.MARCXML),
        download=Download(
            "MARCXML", "xml", "application/marcxml+xml", for_lists=False, write=_late("marc.writer:xml_document")
        ),
        oai=(OaiFormat("marcxml", namespaces.MARCXML, namespaces.MARCXML_SCHEMA, _late("marc.writer:with_schema")),),
        sru=Schema(
            "marcxml", "info:srw/schema/1/marcxml-v1.1", "MARCXML", _MARCXML,
            (namespaces.MARCXML, "marc21", "marc21-xml", "usmarc", "marc"),
        ),
    ),
    Format(
        "dc", "Dublin Core XML", "dublin_core.reader", is_xml=True,
        export=_xml_file(_late(_DC), "records"),
        oai=(
            OaiFormat("oai_dc", namespaces.OAI_DC, namespaces.OAI_DC_SCHEMA, _late(_DC, with_id=False)),
            OaiFormat("qdc", namespaces.QDC, namespaces.QDC_SCHEMA, _late(f"{_DC}_qualified", with_id=False)),
        ),
        sru=Schema(
            "dc", "info:srw/schema/1/dc-v1.1", "Dublin Core", _late(_DC, wrapper="srw_dc"),
            (namespaces.SRW_DC, namespaces.DC, "dublincore"),
        ),
    ),
    Format(
        "mods", "MODS", "mods.reader", is_xml=True,
        export=_xml_file(_MODS, "modsCollection", namespaces.MODS),
        oai=(OaiFormat("mods", namespaces.MODS, namespaces.MODS_SCHEMA, _MODS),),
        sru=Schema(
            "mods", "info:srw/schema/1/mods-v3.7", "MODS", _MODS,
            (namespaces.MODS, *(f"info:srw/schema/1/mods-v3.{minor}" for minor in range(7))),
        ),
    ),
    Format(
        "datacite", "DataCite XML", "datacite", is_xml=True,
        oai=(
            OaiFormat(
                "oai_openaire", namespaces.OPENAIRE, namespaces.OPENAIRE_SCHEMA, _late("aggregators.openaire:write"),
                lacks=_late("aggregators.openaire:lacks"), unknown=_late("aggregators.openaire:unknown"),
            ),
            OaiFormat(
                "oai_datacite", namespaces.DATACITE, namespaces.DATACITE_SCHEMA, _late("aggregators.datacite:write"),
                lacks=_late("aggregators.datacite:lacks"), unknown=_late("aggregators.datacite:unknown"),
            ),
        ),
    ),
    Format(
        "etdms", "ETD-MS",
        oai=(
            OaiFormat(
                "oai_etdms", namespaces.ETDMS, namespaces.ETDMS_SCHEMA, _late("aggregators.etdms:write"),
                only_for="thesis", lacks=_late("aggregators.etdms:lacks"),
            ),
        ),
    ),
    Format(
        "fields", "The collection's own fields",
        sru=Schema(
            "fields", namespaces.OWN_FIELDS, "The collection's own fields, with xml:lang", _late("fields_xml:write")
        ),
    ),
    Format("mrk", "MARCMaker text", "marc.mrk"),
    Format("aleph", "Aleph sequential", "marc.aleph"),
    Format("pica", "PICA+", "pica.text"),
    Format("jsonl", "JSON Lines", "jsonl.reader", export=Export(_late("jsonl.writer:write"))),
    Format(
        "rfc1807", "RFC 1807", "rfc1807.reader",
        export=Export(_late("rfc1807.writer:write")),
        oai=(OaiFormat("rfc1807", namespaces.RFC1807, namespaces.RFC1807_SCHEMA, _late("rfc1807.xml_writer:write")),),
    ),
    Format("medline", "MEDLINE", "medline"),
    Format(
        "ris", "RIS", "ris.reader",
        export=Export(_late("ris.writer:write")),
        download=Download("RIS", "ris", "application/x-research-info-systems"),
    ),
    Format(
        "bibtex", "BibTeX and biblatex", "bibtex.reader",
        export=Export(_late("bibtex.writer:write")),
        download=Download("BibTeX", "bib", "application/x-bibtex"),
    ),
    Format(
        "csl", "CSL-JSON", "jsonl.reader",
        export=Export(_late("citations.csl:write"), "[\n", ",\n", "\n]\n"),
        download=Download("CSL-JSON", "json", "application/vnd.citationstyles.csl+json"),
    ),
    Format("xlsx", "Excel workbook", "tables.xlsx_reader"),
    Format(
        "opacxml", "MARCXML with copies",
        sru=Schema("opacxml", "info:srw/schema/1/opacxml-v1.0", "MARCXML with copies", _late("marc.opac:write")),
    ),
    Format(
        "csv", "CSV and TSV", "tables.csv_reader", other_names=("tsv", "dspace-csv"),
        download=Download("CSV", "csv", "text/csv", for_records=False, write=_late("tables.csv_writer:write_csv")),
    ),
)  # fmt: skip

READERS = {name: format for format in FORMATS if format.reader for name in (format.name, *format.other_names)}
EXPORTS = {format.name: format.export for format in FORMATS if format.export}
# The pages list RIS and BibTeX, which most readers want, before XML.
DOWNLOADS = {one.name: one.download for one in sorted(FORMATS, key=lambda one: one.is_xml) if one.download}
# Every provider must offer oai_dc, so it heads the list.
OAI_FORMATS = {form.prefix: form for one in sorted(FORMATS, key=lambda one: one.name != "dc") for form in one.oai}
SCHEMAS = {format.sru.name: format.sru for format in FORMATS if format.sru}
_SCHEMA_NAMES = {name.lower(): one for one in SCHEMAS.values() for name in (one.name, one.identifier, *one.other_names)}


def reader(name: str) -> ModuleType:
    if name not in READERS:
        raise ZakrosError(f"unknown format {name}; {suggestion(name, READERS)}")
    return _module(READERS[name].reader)


def known_schema(name: str) -> Schema | None:
    """By its name, its identifier or its namespace, in any letter case."""
    return _SCHEMA_NAMES.get(name.strip().lower())
