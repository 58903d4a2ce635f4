"""Finding records, such as Dublin Core or MODS, in XML: bare, in any wrapper, or in OAI-PMH's and SRU's envelopes."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from itertools import islice
from types import ModuleType
from typing import BinaryIO

from lxml import etree

from zakros.charsets.encodings import head_text
from zakros.formats.detection import HEAD_SIZE
from zakros.formats.marc import marcxml
from zakros.formats.registry import FORMATS, reader
from zakros.formats.text_records import BadRecord
from zakros.formats.xml import parsing
from zakros.formats.xml.parsing import Element, XmlRecord, local_name
from zakros.formats.xml.values import text_of
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, ReadOptions, Reject
from zakros.model.record import Record

_MOST_WRAPPERS = 6
_PACKED = re.compile(r"recordData>\s*(?:&lt;|<!\[CDATA\[)")
_UNPACKING = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "<![CDATA[": "", "]]>": ""}


class _AllBut(frozenset[str]):
    """As a container, every name that it does not list."""

    def __contains__(self, name: object) -> bool:
        return not super().__contains__(name)


def first_format(head: bytes) -> str | None:
    """The format of the first record in a file's start."""
    root = _head_tree(head)
    responses = root.findall(".//{*}OAI-PMH")  # these may describe themselves in Dublin Core too
    for part in root.iterfind(".//{*}record/{*}metadata") if responses else [root]:
        for module, _ in _payloads(part):
            return str(module.FORMAT)
    nothing_else = root.find(".//{*}metadata/*") is None and root.find(".//{*}ListRecords") is not None
    return "dc" if nothing_else or root.find(".//{*}header[@status='deleted']") is not None else None


def read(stream: BinaryIO, name: str, options: ReadOptions, format: str) -> Iterator[Event]:
    stream.seek(0)
    names = _names_to_cut(_head_tree(stream.read(HEAD_SIZE)))
    for item in parsing.read_elements(stream, name, format, options, names):
        if not isinstance(item, XmlRecord):
            yield item
        elif _is_envelope(item.element):
            yield enveloped_event(item.element, item.position, item.raw, options.languages)
        else:
            for module, element in _payloads(item.element):
                raw = (
                    item.raw if element is item.element else etree.tostring(element, encoding="utf-8", with_tail=False)
                )
                yield _event(module.record_from_element(element, options.languages), item.position, raw)


def read_each(
    stream: BinaryIO,
    name: str,
    options: ReadOptions,
    format: str,
    names: Collection[str],
    parse: Callable[[Element, list[str]], Sequence[Record]],
) -> Iterator[Event]:
    """`parse` makes the records of each element that has one of these names, and may add remarks to the list."""
    for item in parsing.read_elements(stream, name, format, options, names):
        if not isinstance(item, XmlRecord):
            yield item
            continue
        remarks: list[str] = []
        try:
            records = parse(item.element, remarks)
        except BadRecord as error:
            yield Reject(item.position, str(error), item.raw)
            continue
        yield from (Notice(item.position, remark) for remark in remarks)
        for record in records:
            yield Found(item.position, record) if record.withdrawn else _event(record, item.position, item.raw)


def enveloped_event(envelope: Element, position: str, raw: bytes, languages: Sequence[str]) -> Found | Reject:
    """`envelope` is the `<record>` of OAI-PMH or SRU. An OAI identifier is the record's id."""
    header = envelope.find("{*}header")
    identifier = "" if header is None else (header.findtext("{*}identifier") or "").strip()
    if identifier and header.get("status") == "deleted":
        return Found(position, Record(identifier, {}, withdrawn=True))
    try:
        record = _payload_of(next(envelope.iterchildren("{*}metadata", "{*}recordData"), None), languages)
    except ZakrosError as error:
        return Reject(position, str(error), raw)
    if identifier:
        record.id, record.id_source = identifier, ""  # or a MARC 003 would keep its deletion from finding it
    record.id = record.id or text_of(envelope.find("{*}recordIdentifier"))
    return _event(record, position, raw)


def record_in_reply(element: Element) -> Record:
    """The record that a search server sent, as or in this element. What is in no other format is Dublin Core."""
    *strict, dublin_core = _readers()
    for part in islice(element.iter("{*}*"), _MOST_WRAPPERS):
        if module := next((module for module in strict if module.is_record(part)), None):
            break
    else:
        is_marc = any(element.find(f".//{{*}}{name}") is not None for name in ("datafield", "leader"))
        module, part = marcxml if is_marc else dublin_core, element
    record: Record = module.record_from_element(part)
    return record


def _event(record: Record, position: str, raw: bytes) -> Found | Reject:
    if not (record.marc or record.own_fields):
        return Reject(position, "the record is empty", raw)
    record.original = record.original or (None if record.marc else raw)
    return Found(position, record)


def _payload_of(holder: Element, languages: Sequence[str]) -> Record:
    if holder is not None:
        if not len(holder) and text_of(holder):  # SRU may pack a record as a string
            holder = parsing.parse(holder.text.strip())
        field = holder.find("{*}record/{*}datafield")
        is_marc = field is not None and len(field.get("tag", "")) <= 3  # spares a look at each of its subfields
        for module, element in () if is_marc else _payloads(holder):
            record: Record = module.record_from_element(element, languages)
            return record
        if holder.find(".//{*}datafield") is not None or holder.find(".//{*}controlfield") is not None:
            return marcxml.record_from_element(holder)
    raise ZakrosError("the record holds no Dublin Core, DataCite, MODS or MARCXML")


@cache
def _readers() -> list[ModuleType]:
    """Those that read a record wherever it stands. Dublin Core is last, because the others may borrow its elements."""
    modules = (reader(format.name) for format in FORMATS if format.is_xml and format.reader)
    return sorted((module for module in modules if hasattr(module, "is_record")), key=lambda one: one.FORMAT == "dc")


def _payloads(element: Element) -> Iterator[tuple[ModuleType, Element]]:
    """Each record at or below this element, with the module that reads it."""
    if not len(element) and local_name(element) not in ("dc", "mods"):
        return
    *strict, dublin_core = _readers()
    if module := next((module for module in strict if module.is_record(element)), None):
        yield module, element
        return
    others = (child for child in element.iterchildren("{*}*") if not dublin_core.is_statement(child))
    inner = [payload for child in others for payload in _payloads(child)]
    # A list may describe itself in Dublin Core, as an RSS channel does; and a record may describe a part of itself.
    works = sum(module is not dublin_core or part.find("{*}title") is not None for module, part in inner)
    if dublin_core.is_record(element) and works < (1 if local_name(element) == "channel" else 2):
        yield dublin_core, element
    else:
        yield from inner


def _is_envelope(element: Element) -> bool:
    parts = ("{*}header/{*}identifier", "{*}recordData")
    return local_name(element) == "record" and any(element.find(part) is not None for part in parts)


def _head_tree(head: bytes) -> Element:
    """A file's start as a tree, with the records that SRU packed as strings unpacked."""
    text = head_text(head)
    if _PACKED.search(text):
        for packed, plain in _UNPACKING.items():
            text = text.replace(packed, plain)
    return parsing.partial_tree(text)


def _names_to_cut(head: Element) -> frozenset[str]:
    """The elements to parse one at a time."""
    if head.find(".//{*}OAI-PMH") is not None or any(map(_is_envelope, head.iter("{*}record"))):
        return frozenset(["record"])
    first = next((element for _, element in _payloads(head)), None)
    if first is None:
        return frozenset(["record", "dc", "qualifieddc", "resource", "mods"])
    # In RDF, each kind of work has an element of its own, and descriptions nest.
    if any(element.find(f".//{element.tag}") is not None for element in head.iter(first.tag)):
        return _AllBut()
    return _AllBut({local_name(wrapper) for wrapper in first.iterancestors()} - {local_name(first)})
