"""PICA XML, and the German National Library's PicaPlus-xml: in any wrapper, or as SRU and OAI-PMH send them."""

import re
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from zakros.formats import xml_records
from zakros.formats.pica.fields import Field, record_from_fields
from zakros.formats.xml.parsing import Element, local_name
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "pica-xml"
_TAG = re.compile(r"[012]\d\d[A-Z@]")
_SIGN = re.compile(rb"[012]\0*\d\0*\d\0*[A-Z@]\0*(?:[\"']|&)")


def recognises(head: bytes) -> bool:
    return bool(_SIGN.search(head)) and xml_records.first_format(head) == FORMAT


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    return xml_records.read(stream, name, options, FORMAT)


def is_record(element: Element) -> bool:
    """MARCXML has the same elements, but shorter tags."""
    if local_name(element) != "record":
        return False
    first = element.find("{*}datafield")
    first = element.find("{*}global/{*}tag") if first is None else first
    return first is not None and bool(_TAG.fullmatch(_key(first)))


def record_from_element(element: Element, languages: Sequence[str] = ()) -> Record:
    fields = [
        Field(
            _key(field), [(_key(subfield)[:1] or "a", subfield.text or "") for subfield in field.iterchildren("{*}*")]
        )
        for field in element.iter("{*}datafield", "{*}tag")
    ]
    return record_from_fields(fields, FORMAT)


def _key(element: Element) -> str:
    return str(element.get("tag") or element.get("code") or element.get("id") or "").strip()
