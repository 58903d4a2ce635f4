"""The input formats, and which one a file's first bytes show."""

import importlib
import importlib.util
from types import ModuleType

from catalog.errors import ZakrosError, suggestion

HEAD_SIZE = 1 << 16

# A name for --format, and its module. They are asked in this order, and imported only when asked.
_MODULES = {
    "isis": "isis_master",
    "isis-iso": "isis_export",
    "marc": "iso2709",
    "marcxml": "marcxml",
    "mods": "mods_input",
    "datacite": "datacite",
    "dc": "dublin_core",
    "mrk": "mrk",
    "jsonl": "jsonl",
    "rfc1807": "rfc1807",
    "medline": "medline",
    "ris": "ris",
    "bibtex": "bibtex",
    "xlsx": "table_xlsx",
    "csv": "table_csv",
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
    b"<!DOCTYPE html": "a web page",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
}


class UnknownFormat(ZakrosError):
    """The file holds nothing that a reader knows."""


def reader(format: str) -> ModuleType:
    if format not in FORMATS:
        raise ZakrosError(f"unknown format {format}; {suggestion(format, FORMATS)}")
    return importlib.import_module(f"catalog.formats.{_MODULES[_ALIASES.get(format, format)]}")


def format_of(head: bytes) -> str:
    if not head.strip(b" \t\r\n\x1a\xef\xbb\xbf\xff\xfe"):
        raise UnknownFormat("the file is empty")
    if kind := next((kind for start, kind in _OTHER_KINDS.items() if head.lstrip().startswith(start)), None):
        raise UnknownFormat(f"unknown format: it is {kind}")
    is_xml = head[:4096].lstrip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe").startswith(b"<")
    for format in _MODULES:
        if (format in _XML) != is_xml and format != "isis":
            continue
        if importlib.util.find_spec(f"catalog.formats.{_MODULES[format]}") and reader(format).recognises(head):
            return format
    from catalog.formats.xml_input import head_tags, refuse_entities

    refuse_entities(head)
    if tags := head_tags(head):
        root = tags[0].rpartition("}")[2]
        raise UnknownFormat(f"unknown format: XML with the root <{root}> and no MARC, Dublin Core, DataCite or MODS")
    raise UnknownFormat(f"unknown format; if it is one of {', '.join(FORMATS)}, name it with --format")
