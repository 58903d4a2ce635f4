"""A `Description` as the JSON of `/collections`, which one node writes and another reads."""

from collections.abc import Mapping
from typing import Any, get_args
from urllib.parse import quote

from zakros.model.description import Description
from zakros.model.errors import ZakrosError
from zakros.model.fields import FieldInfo, Kind
from zakros.model.text import Text, Value, plain

_NO_LANGUAGE = "und"


def description_to_json(description: Description) -> dict[str, object]:
    """`sru` is a path from the node's base URL. Fields are lists, because their order is the display order."""
    return {
        "name": description.name,
        "label": value_to_json(description.label),
        "summary": value_to_json(description.summary),
        "count": description.records,
        "remote": description.remote,
        "route": list(description.route),
        "sru": f"/sru/{quote(description.name)}",
        "fields": [_field_to_json(field) for field in description.fields.values()],
        "access_points": [_field_to_json(point) for point in description.points.values()],
    }


def description_from_json(data: Any) -> Description:
    """Raises ZakrosError where another server sent something else. Keys that it does not know are ignored."""
    name = _member(data, "name", str)
    return Description(
        name,
        _value(data, "label") or plain(name),
        _value(data, "summary"),
        _fields(data, "fields"),
        _fields(data, "access_points"),
        None if data.get("count") is None else _member(data, "count", int),
        remote=_member(data, "remote", bool, False),
        route=_items(data, "route", str),
    )


def value_to_json(value: Value) -> dict[str, str]:
    return {text.lang or _NO_LANGUAGE: text.text for text in value}


def _field_to_json(field: FieldInfo) -> dict[str, object]:
    return {
        "name": field.name,
        "label": value_to_json(field.label),
        "kind": field.kind,
        "within": list(field.within),
        "translatable": field.translatable,
        "searchable": field.searchable,
        "form": field.form,
        "dc": field.dc,
        "use": list(field.use),
        "cql": list(field.cql),
    }


def _fields(data: object, key: str) -> Mapping[str, FieldInfo]:
    return {field.name: field for field in map(_field, _member(data, key, list, []))}


def _field(data: object) -> FieldInfo:
    name, kind = _member(data, "name", str), _member(data, "kind", str, "text")
    return FieldInfo(
        name,
        _value(data, "label") or plain(name),
        kind if kind in get_args(Kind) else "text",  # a later version may know more kinds
        within=_items(data, "within", str),
        translatable=_member(data, "translatable", bool, True),
        searchable=_member(data, "searchable", bool, True),
        form=_member(data, "form", bool, True),
        dc=_member(data, "dc", str, "") or None,
        use=_items(data, "use", int),
        cql=_items(data, "cql", str),
    )


def _value(data: object, key: str) -> Value:
    texts = _member(data, key, dict, {})
    return tuple(Text(_member(texts, lang, str), None if lang == _NO_LANGUAGE else lang) for lang in texts)


def _items(data: object, key: str, kind: type) -> tuple[Any, ...]:
    return tuple(_member({key: item}, key, kind) for item in _member(data, key, list, []))


def _member(data: object, key: str, kind: type, default: Any = None) -> Any:
    found = data.get(key) if isinstance(data, dict) else None
    found = default if found is None else found
    if not isinstance(found, kind):
        raise ZakrosError(f"not a Zakros collection description: {key!r} is missing or is no {kind.__name__}")
    return found
