"""A record from a JSON object whose numbers are still text."""

import re
from collections.abc import Iterator
from typing import Any

from zakros.formats.field_building import tidy
from zakros.formats.tables.columns import Column, columns_of, is_known
from zakros.formats.tables.rows import record_of
from zakros.formats.text_records import BadRecord
from zakros.formats.written_dates import date_in_cell
from zakros.marc.records import record_from_fields
from zakros.marc.structure import SUBFIELD, Field, parse
from zakros.model.errors import ZakrosError
from zakros.model.languages import language_code
from zakros.model.read_events import ReadOptions
from zakros.model.record import Fields, Record
from zakros.model.text import Text, Value

_MALFORMED = (AttributeError, IndexError, KeyError, TypeError, ValueError, ZakrosError)


def record_from_json(data: dict[str, Any], remarks: list[str], options: ReadOptions) -> Record:
    fields = data.get("fields")
    try:
        if isinstance(fields, list) and "leader" in data:
            return record_from_fields(
                data["leader"], [_marc_field(*item) for f in fields for item in f.items()], "marc"
            )
        if _is_an_export(data):
            return _exported(data)
    except _MALFORMED:
        raise BadRecord('its "fields" are neither those of zakros export nor MARC-in-JSON') from None
    if key := _wrapping_key(data):
        raise BadRecord(f"the records are inside {key!r}; put each on a line of its own, as jq -c '.{key}[]' does")
    flat = dict(_flattened(data))
    cells: list[tuple[Column, list[str]]] = []
    for column, value in zip(columns_of(list(flat), options), flat.values(), strict=True):
        if isinstance(value, str) and options.field_info(column.name).kind == "date":
            value, doubt = date_in_cell(value, options.languages)
            remarks += filter(None, [doubt])
        cells += _cells(column, value)
    return record_of(cells, options)


def _is_an_export(data: dict[str, Any]) -> bool:
    """An object that also has a field at its top, such as a title, is none: it would lose that field."""
    fields = data.get("fields")
    in_lists = isinstance(fields, dict) and all(isinstance(values, list) for values in fields.values())
    return in_lists and not any(map(is_known, data.keys() - {"id", "fields", "marc"}))


def _wrapping_key(data: dict[str, Any]) -> str | None:
    """As `records` in a server's reply, which would else be read as one record."""
    if any(map(is_known, data)):
        return None
    lists = ((key, inner) for key, inner in data.items() if isinstance(inner, list) and inner)
    return next((key[:40] for key, inner in lists if isinstance(inner[0], dict) and any(map(is_known, inner[0]))), None)


def _exported(data: dict[str, Any]) -> Record:
    """The MARC record counts only while the fields say the same, so that an edit to them is not lost."""
    fields: Fields = {
        name.lower(): kept
        for name, values in data["fields"].items()
        if name and (kept := list(filter(None, map(_value, values))))
    }
    record_id = _text(data.get("id"))
    if marc := data.get("marc"):
        record = record_from_fields(*parse(marc.encode()), "marc")
        if record.fields == fields:
            record.id = record_id or record.id
            return record
    return Record(record_id, fields)


def _value(written: Any) -> Value:
    if isinstance(written, str):
        texts = [Text(written)]
    elif isinstance(written, dict):
        texts = [Text(text, lang) for lang, text in written.items()]
    else:
        texts = [Text(text["text"], text.get("language"), int(text.get("nonfiling", 0))) for text in written]
    if not all(text.lang is None or re.fullmatch(r"[\w-]{1,35}", text.lang) for text in texts):
        raise ValueError("no language tag")
    return tuple(text for text in texts if text.text.strip())


def _marc_field(tag: str, content: Any) -> Field:
    if isinstance(content, str):
        return Field(tag, content)
    indicators = "".join((content.get(name) or " ")[0] for name in ("ind1", "ind2"))
    subfields = (SUBFIELD + code + text for subfield in content["subfields"] for code, text in subfield.items())
    return Field(tag, indicators + "".join(subfields))


def _is_translations(value: Any) -> bool:
    return isinstance(value, dict) and all(
        re.fullmatch(r"(?!id)[a-z]{2}(-\w+)?", key) and language_code(key) for key in value
    )


def _flattened(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """An object under a key that is no field's name holds fields itself."""
    for key, value in data.items():
        if isinstance(value, dict) and not is_known(key) and not _is_translations(value):
            yield from _flattened(value, "" if key in ("fields", "metadata", "_source") else f"{prefix}{key}_")
        else:
            yield prefix + key, value


def _cells(column: Column, value: Any) -> Iterator[tuple[Column, list[str]]]:
    if isinstance(value, str):
        yield column, column.texts(value)
        return
    values = value if isinstance(value, list) else [value]
    yield column, ["" if _is_translations(one) else _text(one) for one in values]
    for key in dict.fromkeys(key for one in values if _is_translations(one) for key in one):
        texts = [_text(one.get(key)) if isinstance(one, dict) else "" for one in values]
        yield column._replace(lang=language_code(key)), texts


def _text(value: Any) -> str:
    """Names and dates as CSL JSON has them; of any other structure, all its texts."""
    if isinstance(value, dict):
        if isinstance(parts := value.get("date-parts"), list) and parts and isinstance(parts[0], list):
            return "-".join(_text(part).zfill(2) for part in parts[0] if part)
        keys = [key for key in ("family", "given") if key in value] or [key for key in ("name",) if key in value]
        value = [value[key] for key in keys or value]
    if isinstance(value, list):
        return ", ".join(filter(None, map(_text, value)))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else tidy(value)
