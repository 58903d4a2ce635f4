"""Triples out of a Turtle or RDF/XML file, as people save them."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import quote

from lxml import etree
from pyoxigraph import Quad, RdfFormat, parse

from zakros.charsets.encodings import TextFile, head_text
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Notice, ReadOptions

_XML_START = re.compile(r"\s*<(?:\?xml|!|[\w.:-]+\s)")  # Turtle may start with <a-uri>, which holds no blank
_XML_DECLARATION = re.compile(r"""\s*<\?xml(?:[^>]*?encoding\s*=\s*["']([\w.:-]+))?[^>]*>""")


def read_triples(path: Path, options: ReadOptions, warn: Callable[[str], None]) -> Iterator[Quad]:
    """The format is told from the content."""
    text = _text_of(path, options, warn)
    is_xml = _XML_START.match(text)
    form = RdfFormat.RDF_XML if is_xml else RdfFormat.TURTLE
    # Relative URIs get a base that is the same wherever the file lies.
    base = f"file:///{quote(path.name, errors='replace')}"
    try:
        yield from parse(_checked_xml(text) if is_xml else text, form, base_iri=base, lenient=True)
    except SyntaxError as error:  # lxml's is one too
        reason = re.sub(r"^Parser error (at|between) .*?: |, line \d+, column \d+$", "", error.msg)[:200]
        place = f"line {error.lineno}: " if error.lineno else ""
        raise ZakrosError(f"{path}: {place}not valid {form.name}: {reason}; nothing was loaded") from None


def _text_of(path: Path, options: ReadOptions, warn: Callable[[str], None]) -> str:
    with path.open("rb") as stream:
        declared = _XML_DECLARATION.match(head_text(stream.read(4096)))
        file = TextFile(stream, options, declared and declared[1])
        text, notices = file.mend(file.read(), "")
        for event in (*file.opening(path.name, ""), *notices):
            if isinstance(event, Notice):
                warn(f"{path}: {event.message}")
    return text.rstrip("\x1a\x00")


def _checked_xml(text: str) -> bytes:
    """Oxigraph takes a file that was cut short for a whole one, names no line, and does not bound entities.

    RDF/XML often abbreviates its URIs with entities, so those inside the file are resolved.
    """
    if declared := _XML_DECLARATION.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True)
    return bytes(etree.tostring(etree.fromstring(text, parser), encoding="utf-8"))
