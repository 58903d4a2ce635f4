"""MARCXML and MarcXchange with any prefix or none: a collection, a bare record, or an SRU or OAI-PMH response."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.charsets.encodings import head_text
from zakros.formats.xml import parsing
from zakros.formats.xml.parsing import Element, XmlRecord, local_name
from zakros.marc.records import notices_on, record_from_fields
from zakros.marc.structure import SUBFIELD, Field
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, ReadOptions, Reject
from zakros.model.record import Record

FORMAT = "marcxml"
_SIGNS = re.compile(
    r"""(?:<|&lt;)(?:[\w.-]+:)?(?:(?:data|control)field\s[^<>]*?\btag\s*=|collection\s[^<>]*MARC21/slim)"""
    r"""|<(?:\w+:)?request\s[^<>]*metadataPrefix\s*=\s*["']marc(?:xml|21)""",
    re.I,
)
_ALMA_SUPPRESSED = "suppress_from_publishing"  # in a reply of its API, before each record
_PARTS = ("leader", "controlfield", "datafield")


def recognises(head: bytes) -> bool:
    text = head_text(head).lstrip()
    found = _SIGNS.search(text) if text.startswith("<") else None
    # Another format's record may quote MARCXML, but only SRU escapes it as its payload.
    return bool(found and (found[0].startswith("<") or "recordData" in text[: found.start()]))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    next_suppressed = False
    for item in parsing.read_elements(stream, name, FORMAT, options, ("record", _ALMA_SUPPRESSED)):
        if not isinstance(item, XmlRecord):
            yield item
            continue
        if local_name(item.element) == _ALMA_SUPPRESSED:
            next_suppressed = (item.element.text or "").strip().lower() == "true"
            continue
        suppressed, next_suppressed = next_suppressed, False
        header = item.element.find("{*}header")
        identifier = "" if header is None else (header.findtext("{*}identifier") or "").strip()
        if identifier and header is not None and header.get("status") == "deleted":
            yield Found(item.position, Record(identifier, {}, withdrawn=True))
            continue
        try:
            record = record_from_element(item.element)
        except ZakrosError as error:
            yield Reject(item.position, str(error), item.raw)
            continue
        record.id = record.id or identifier
        if suppressed:
            yield Notice(item.position, "Alma marks the record as suppressed, so it counts as a deletion")
            record = Record(record.id, {}, id_source=record.id_source, withdrawn=True)
        yield from (Notice(item.position, note) for note in notices_on(record))
        yield Found(item.position, record, identifier)


def record_from_element(element: Element) -> Record:
    """`element` is a MARCXML record, or holds one."""
    leader, fields = "", []
    for child in _marc_record(element).iterchildren("{*}*"):
        name, tag = local_name(child).lower(), child.get("tag", "").strip()
        tag = tag.zfill(3) if tag.isdigit() else tag
        if name == "leader" or (name == "controlfield" and tag in ("LDR", "000")):
            leader = re.sub(r"\s*\n\s*", "", child.text or "")
        elif name == "controlfield":
            fields.append(Field(tag, _text(child)))
        elif name == "datafield":
            fields.append(Field(tag, _content(child)))
    return record_from_fields(leader, fields, FORMAT)


def _marc_record(element: Element) -> Element:
    for candidate in element.iter("{*}*"):
        name = local_name(candidate)
        if name.lower() in _PARTS and candidate is not element:
            return candidate.getparent()
        if name == "recordData" and not len(candidate) and (packed := (candidate.text or "").strip()):
            return _marc_record(parsing.parse(packed))
    raise ZakrosError("the record holds no MARCXML fields")


def _content(field: Element) -> str:
    indicators = "".join((field.get(name) or " ")[0] for name in ("ind1", "ind2"))
    subfields = (f"{SUBFIELD}{(sub.get('code') or 'a')[0]}{_text(sub)}" for sub in field.iterchildren("{*}*"))
    return re.sub(r"[#_\\]", " ", indicators) + "".join(subfields)


def _text(element: Element) -> str:
    """Blanks count in MARC, so only those of pretty-printing go."""
    text = "".join(element.itertext()) if len(element) else element.text or ""
    return " ".join(part for line in text.split("\n") if (part := line.strip())) if "\n" in text else text
