"""Checks a page of another node's change log, since nothing in it can be trusted to have the right shape."""

import base64
import json
import re
from typing import Any, NamedTuple

from zakros.config.marc_rules import marc_rules
from zakros.config.settings.collection import CollectionSettings, FieldSettings
from zakros.config.settings.marc import CopySettings
from zakros.config.settings.reading import Table, read_table
from zakros.marc.mapping.mapping import STANDARD
from zakros.marc.structure import OVERSIZE, is_sound, parse
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.store.change_feed import FEED_VERSION, MARC_SETTINGS, SHARED_SETTINGS
from zakros.store.record_json import fill_from_json
from zakros.store.versions import PURGED

_MOST_TYPE_FILES = 200


class Page(NamedTuple):
    collection: str
    settings: dict[str, Any]
    from_start: bool
    cursor: str
    more: bool
    records: int  # in the whole collection; given with the first page
    changes: list[Record]
    type_files: dict[str, Table]  # an earlier release sends none


def read_page(reply: bytes, origin: str) -> Page:
    try:
        page = json.loads(reply)
        json.dumps(page, ensure_ascii=False).encode()  # lone surrogates, which nothing could store
        if (version := _typed(page["version"], int)) != FEED_VERSION:
            raise ZakrosError(f"{origin}: its change log has version {version}, not {FEED_VERSION}; upgrade Zakros")
        return Page(
            _typed(page["collection"], str),
            _settings(page["settings"], origin),
            _typed(page["from_start"], bool),
            _matching(page["cursor"], r"[!-~]{1,200}"),
            _typed(page["more"], bool),
            _typed(page.get("records", 0), int),
            [_record(change) for change in _typed(page["changes"], list)],
            _type_files(page.get("type_files", {}), origin),
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ZakrosError(f"{origin}: its reply is not a sound page of a Zakros change log") from None


def _settings(given: dict[str, Any], origin: str) -> dict[str, Any]:
    """Keys that this release does not know are left out, as are all that an origin has no say in."""
    settings = {key: given[key] for key in SHARED_SETTINGS}
    known = vars(FieldSettings()).keys() - {"hidden"}
    settings["fields"] = {
        name: {key: value for key, value in field.items() if key in known} for name, field in given["fields"].items()
    }
    settings |= {key: given[key] for key in MARC_SETTINGS if key in given}
    if "copies" in settings:
        settings["copies"] = {key: value for key, value in given["copies"].items() if key in vars(CopySettings())}
    marc_rules(read_table(CollectionSettings, settings, origin), settings.get("copies", ()), (), origin)
    return settings


def _type_files(given: dict[str, Table], origin: str) -> dict[str, Table]:
    """Their names become names of files here. `adopt_type_files` checks the keys."""
    files = {name: _typed(table, dict) for name, table in given.items() if re.fullmatch(r"\w[\w .-]{0,63}", name)}
    if len(files) > _MOST_TYPE_FILES:
        raise ZakrosError(f"{origin}: its collection has more than {_MOST_TYPE_FILES} type files")
    return files


def _record(change: dict[str, Any]) -> Record:
    record = Record(_matching(change["id"], r"(?s).+"), withdrawn=_typed(change.get("withdrawn", False), bool))
    if record.withdrawn:
        record.format = PURGED if _typed(change.get("purged", False), bool) else ""
        return record
    record.format, record.id_source = (_typed(change.get(key, ""), str) for key in ("format", "authority"))
    record.revision = _typed(change.get("revision"), str, optional=True)
    if "marc" in change:
        record.marc, record.mapping = base64.b64decode(change["marc"], validate=True), STANDARD
    fill_from_json(record, change)
    record.suppressed, record.terms = False, ()
    for marc in (*record.holdings, *([] if record.marc is None else [record.marc])):
        parse(marc)
        if not is_sound(marc) and not marc.startswith(OVERSIZE):
            raise ValueError
    _typed(record.type, str, optional=True)
    for text in (text for values in (record.own_fields or {}).values() for value in values for text in value):
        _typed(text.text, str), _typed(text.lang, str, optional=True), _typed(text.nonfiling, int)
    for link in record.links:
        _typed(link.relation, str), _typed(link.collection, str), _typed(link.id, str)
    for attachment in record.attachments:
        _typed(attachment.format, str), _typed(attachment.name, str), _typed(attachment.language, str, optional=True)
        for file in attachment.files:
            _typed(file.name, str), _typed(file.role, str), _typed(file.size, int)
            _matching(file.digest, r"[0-9a-f]{64}"), _matching(file.media_type, r"[\w.+-]+/[ -~]+")
    return record


def _typed(value: Any, kind: type, *, optional: bool = False) -> Any:
    if type(value) is not kind and not (optional and value is None):
        raise TypeError
    return value


def _matching(value: Any, pattern: str) -> str:
    if not re.fullmatch(pattern, value, re.ASCII):
        raise ValueError
    return str(value)
