"""Which format a file's first bytes show."""

import re

from zakros.charsets.encodings import head_text
from zakros.formats.registry import FORMATS, READERS, reader
from zakros.model.errors import ZakrosError

HEAD_SIZE = 1 << 16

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


def format_of(head: bytes) -> str:
    if not head.strip(b" \t\r\n\x1a\xef\xbb\xbf\xff\xfe"):
        raise UnknownFormat("the file is empty")
    if kind := next((kind for start, kind in _OTHER_KINDS.items() if head.lstrip().startswith(start)), None):
        raise UnknownFormat(f"unknown format: it is {kind}")
    text = head_text(head[:4096]).lstrip()
    if kind := next((kind for sign, kind in _OTHER_TEXTS.items() if re.match(sign, text)), None):
        raise UnknownFormat(f"unknown format: it is {kind}")
    is_xml = bool(re.match(r"<[^\d\s]", text))  # Ovid puts <1> before a record
    for format in FORMATS:
        may_be = format.is_xml == is_xml or format.name == "isis"  # a master file may start with "<" by chance
        if may_be and format.reader and reader(format.name).recognises(head):
            return format.name
    from zakros.formats.xml.parsing import head_tags, refuse_entities

    refuse_entities(head)
    if tags := head_tags(head):
        if any("/skos/" in tag for tag in tags):
            raise UnknownFormat("unknown format: it is a SKOS thesaurus, which goes to `zakros thesaurus load`")
        root = tags[0].rpartition("}")[2]
        known = ", ".join(format.title.removesuffix(" XML") for format in FORMATS if format.is_xml and format.reader)
        raise UnknownFormat(f"unknown format: XML with the root <{root}> and no record in any of these: {known}")
    hint = "a table needs a header row, and `zakros load --format` can name any other of these"
    raise UnknownFormat(f"unknown format; {hint}: {', '.join(READERS)}")
