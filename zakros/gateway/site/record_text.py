"""The few facts of a record that lists, feeds and citation tags all need."""

import re
from typing import Literal
from urllib.parse import quote

from zakros.formats.field_writing import bare_url
from zakros.formats.written_dates import month_number, parse_date
from zakros.gateway.site.page import Page
from zakros.gateway.site.reader_language import format_date
from zakros.model.fields import FieldInfo
from zakros.model.metadata import roles
from zakros.model.metadata.authority import HEADING_FIELDS
from zakros.model.metadata.resource_types import OTHER, resource_types, type_label, types_of
from zakros.model.record import Record
from zakros.model.text import Value, plain

TITLES = ("title", "uniform-title", "alt-title", *HEADING_FIELDS)
CREATORS = ("author", "corp-author", "conference", "editor")
_LIVE = re.compile(r"(?:https?|ftp)://[^\s/\\<>\"][^\s<>\"]*", re.IGNORECASE | re.ASCII)
_ENGLISH_DATE = re.compile(r"(?P<month>[A-Z][a-z]+) (?P<day>\d\d?, )?(?:1[6-9]|2\d)\d\d")
_PLAIN_TYPES = {name.casefold() for code in resource_types() for name in (code, type_label(code)[0].text)}
_RESOLVERS = {"doi": ("doi:", "https://doi.org/"), "handle": ("hdl:", "https://hdl.handle.net/")}


def first_value(record: Record, *names: str) -> Value:
    """Of the first of these fields that the record has."""
    values = next(filter(None, map(record.fields.get, names)), None)
    return values[0] if values else ()


def title_of(record: Record) -> Value:
    return first_value(record, *TITLES) or plain(record.id)


def creators(record: Record) -> list[Value]:
    """Or else the editors."""
    return [name.value for name in roles.creators(record) or roles.names_of(record, ["editor"])]


def viewed_fields(
    page: Page, collection: str, record: Record, view: Literal["short", "full"]
) -> list[tuple[FieldInfo, list[Value]]]:
    """The fields that the record's object type lists for this view; none if it has no such view."""
    configured = page.config.collections.get(collection)
    if configured is None:
        return []
    return [(configured.field(name), record.fields[name]) for name in configured.view(record, view) or ()]


def translated_date(page: Page, value: Value) -> Value:
    """RFC 1807 writes its dates in English: `March 1999`, `March 5, 1999`. Any other spelling stays as it is."""
    form = _ENGLISH_DATE.fullmatch(value[0].text) if len(value) == 1 and page.interface_lang != "en" else None
    if not (form and month_number(form["month"]) and (parsed := parse_date(form[0]))):
        return value
    return plain(format_date(parsed.date, bool(form["day"]), page.interface_lang), page.interface_lang)


def translated_type(page: Page, value: Value) -> Value:
    """The kinds of material that a MARC leader names come in English; the catalogues have them."""
    translated = page.term("type", value[0].text) if len(value) == 1 else None
    return plain(translated, page.interface_lang) if translated else value


def types_shown(page: Page, record: Record) -> list[Value]:
    """The record's types. Its own word stands where that is more exact, as "PhD thesis" is, and the reader knows it."""
    codes, stated = types_of(record), first_value(record, "type")
    if stated and stated[0].text.casefold() not in _PLAIN_TYPES and len(codes) == 1:
        stated = translated_type(page, stated)
        if codes == [OTHER] or (page.pick(stated).lang or page.config.languages[0]) == page.lang:
            return [stated]
    return [type_label(code) for code in codes if code != OTHER]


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
