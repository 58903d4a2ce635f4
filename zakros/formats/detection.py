"""The input formats, and which one a file's first bytes show."""

import importlib
import re
from types import ModuleType

from zakros.charsets.encodings import head_text
from zakros.model.errors import ZakrosError, suggestion

HEAD_SIZE = 1 << 16

# A name for --format, and its module. They are asked in this order, and imported only when asked.
_MODULES = {
    "isis": "isis.database",
    "isis-iso": "isis.iso_export",
    "marc": "marc.iso2709",
    "marcxml": "marc.marcxml",
    "mods": "mods.reader",
    "datacite": "datacite",
    "dc": "dublin_core.reader",
    "mrk": "marc.mrk",
    "jsonl": "jsonl.reader",
    "rfc1807": "rfc1807.reader",
    "medline": "medline",
    "ris": "ris.reader",
    "bibtex": "bibtex.reader",
    "xlsx": "tables.xlsx_reader",
    "csv": "tables.csv_reader",
}
_XML = ("marcxml", "mods", "datacite", "dc")
_ALIASES = {"tsv": "csv", "unimarc": "marc"}
FORMATS = (*_MODULES, *_ALIASES)

_OTHER_KINDS = {
    b"%PDF": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file; save it as xlsx or CSV",
    b"{\\rtf": "an RTF document; save it as plain text",
    b"SQLite format": "an SQLite database; export its table as CSV",
    b"\0\x01\0\0Standard": "an Access database; export its table as CSV",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "a Zstandard file; unpack it first",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
}
_OTHER_TEXTS = {
    r"(?i)<!doctype html|<html": "a web page",
    r"(?i)(#.*\s+)*+(@prefix|@base|prefix) [^\n]*<": "RDF in Turtle; a thesaurus goes to `zakros thesaurus load`",
    r"%0 \w": "EndNote's tagged text; export RIS instead",
    r"FN .*\nVR \d": "Web of Science's tagged text; export RIS instead",
}


class UnknownFormat(ZakrosError):
    """The file holds nothing that a reader knows."""


def reader(format: str) -> ModuleType:
    if format not in FORMATS:
        raise ZakrosError(f"unknown format {format}; {suggestion(format, FORMATS)}")
    return importlib.import_module(f"zakros.formats.{_MODULES[_ALIASES.get(format, format)]}")


def format_of(head: bytes) -> str:
    if not head.strip(b" \t\r\n\x1a\xef\xbb\xbf\xff\xfe"):
        raise UnknownFormat("the file is empty")
    if kind := next((kind for start, kind in _OTHER_KINDS.items() if head.lstrip().startswith(start)), None):
        raise UnknownFormat(f"unknown format: it is {kind}")
    text = head_text(head[:4096]).lstrip()
    if kind := next((kind for sign, kind in _OTHER_TEXTS.items() if re.match(sign, text)), None):
        raise UnknownFormat(f"unknown format: it is {kind}")
    is_xml = bool(re.match(r"<[^\d\s]", text))  # Ovid puts <1> before a record
    for format in _MODULES:
        if (format in _XML) != is_xml and format != "isis":
            continue
        if reader(format).recognises(head):
            return format
    from zakros.formats.xml.parsing import head_tags, refuse_entities

    refuse_entities(head)
    if tags := head_tags(head):
        if any("/skos/" in tag for tag in tags):
            raise UnknownFormat("unknown format: it is a SKOS thesaurus, which goes to `zakros thesaurus load`")
        root = tags[0].rpartition("}")[2]
        raise UnknownFormat(f"unknown format: XML with the root <{root}> and no MARC, Dublin Core, DataCite or MODS")
    hint = "a table needs a header row, and `zakros load --format` can name any other of these"
    raise UnknownFormat(f"unknown format; {hint}: {', '.join(FORMATS)}")
