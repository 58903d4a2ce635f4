"""The few facts of a record that lists, feeds and citation tags all need."""

import re
from urllib.parse import quote

from catalog.fields import FieldInfo
from catalog.formats.field_writing import bare_url
from catalog.record import Record
from catalog.text import Value, plain
from gateway.page import Page

_LIVE = re.compile(r"(?:https?|ftp)://[^\s/\\<>\"][^\s<>\"]*", re.IGNORECASE | re.ASCII)
_RESOLVERS = {"doi": ("doi:", "https://doi.org/"), "handle": ("hdl:", "https://hdl.handle.net/")}


def first_value(record: Record, *names: str) -> Value:
    """Of the first of these fields that the record has."""
    return next((values[0] for name in names if (values := record.fields.get(name))), ())


def title_of(record: Record) -> Value:
    return first_value(record, "title", "uniform-title", "alt-title") or plain(record.id)


def creators(record: Record) -> list[Value]:
    fields = record.fields
    return next(filter(None, map(fields.get, ("author", "corp-author", "conference", "editor"))), [])


def viewed_fields(page: Page, collection: str, record: Record, view: str) -> list[tuple[FieldInfo, list[Value]]]:
    """The fields that the record's object type lists for this view; none if it has no such view."""
    configured = page.config.collections.get(collection)
    if configured is None:
        return []
    return [(configured.field(name), record.fields[name]) for name in configured.view(record, view) or ()]


def type_of(page: Page, record: Record) -> Value:
    value = first_value(record, "type")
    return translated_type(page, value) if value else ()


def translated_type(page: Page, value: Value) -> Value:
    """The kinds of material that a MARC leader names come in English; the catalogues have them."""
    translated = page.term("type", value[0].text) if len(value) == 1 else None
    return plain(translated, page.interface_lang) if translated else value


def live_link(field: FieldInfo, text: str) -> str | None:
    """The address that a value stands for. Only http, https and ftp ones are ever live."""
    address = bare_url(text).strip()
    if field.name in _RESOLVERS and not _LIVE.match(address):
        scheme, resolver = _RESOLVERS[field.name]
        name = address[len(scheme) :].strip() if address.lower().startswith(scheme) else address
        return resolver + quote(name) if re.match(r"\d[\d.]*/\S", name) else None
    # In a field of links, a remark may follow the address.
    found = _LIVE.match(address) if field.kind == "url" else _LIVE.fullmatch(address)
    return found[0] if found else None
