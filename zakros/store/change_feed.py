"""A collection's change log as its replicas read it, page by page. `docs/following.md` gives the JSON."""

import base64
import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from zakros.config.configuration import Collection
from zakros.config.labels import label_value
from zakros.config.marc_rules import NO_SYSTEM, MarcRules
from zakros.config.settings.collection import FieldSettings
from zakros.config.settings.reading import Label, Table
from zakros.marc.mapping.mapping import mapping_of, public_view
from zakros.model.fields import FieldInfo, default_field
from zakros.model.metadata.access import access_statement, open_attachments
from zakros.model.record import Record
from zakros.model.text import Value, plain
from zakros.store.record_json import body_to_json
from zakros.store.store import Store
from zakros.store.versions import PURGED

FEED_VERSION = 1
SHARED_SETTINGS = ("label", "description", "language", "legacy_charset", "login", "order", "types", "fields")
MARC_SETTINGS = ("system", "tags", "copies", "codes", "record_url")  # an earlier release neither sends nor reads these
_PAGE_RECORDS = 1000
_PAGE_BYTES = 4 << 20
_CURSOR = re.compile(r"(\d{1,18})-(\d{1,18})-[0-9a-f]+", re.ASCII)


def feed_page(store: Store, collection: Collection, cursor: str) -> bytes:
    """The changes after `cursor`. They begin again at the first if the cursor is not of this history."""
    given = _CURSOR.fullmatch(cursor)
    resumed = given is not None and cursor == _cursor(store, collection, int(given[1]), int(given[2]))
    last = int(given[1]) if given and resumed else 0
    changes, size = [], 0
    for change in store.changes([collection.name], last, limit=_PAGE_RECORDS):
        purged = {"purged": True} if change.record.withdrawn and change.record.format == PURGED else {}
        changes.append(_json(_record_to_json(public_view(change.record, collection)) | purged))
        last, size = change.seq, size + len(changes[-1])
        if size > _PAGE_BYTES:
            break
    head = store.head(collection.name)
    page = {
        "version": FEED_VERSION,
        "collection": collection.name,
        "settings": _shared_settings(collection),
        "type_files": _type_files(collection),
        "from_start": not resumed,
        "cursor": _cursor(store, collection, last, head),
        "more": last < head,
    }
    if not resumed:
        page["records"] = store.count(collection.name)
    return f'{_json(page)[:-1]},"changes":[{",".join(changes)}]}}'.encode()


def _cursor(store: Store, collection: Collection, last: int, head: int) -> str:
    # It vouches for the history up to the head, not just up to `last`: the page left out versions
    # that later ones had replaced, and a restore that loses those later ones brings them back.
    facts = [store.node_id, collection.first_name, last, head, store.mark(head), mapping_of(collection).secrets]
    return f"{last}-{head}-{hashlib.sha256(_json(facts).encode()).hexdigest()[:24]}"


def _record_to_json(record: Record) -> dict[str, Any]:
    if record.withdrawn:
        return {"id": record.id, "withdrawn": True}
    if record.attachments or record.terms:
        record = _with_open_files(record)
    marc = record.marc and base64.b64encode(record.marc).decode()
    given = {"format": record.format, "authority": record.id_source, "revision": record.revision, "marc": marc}
    return {"id": record.id} | {key: value for key, value in given.items() if value} | body_to_json(record)


def _with_open_files(record: Record) -> Record:
    """A note stands in for closed files. The others go as an earlier release reads them: with no word of access."""
    fields = record.own_fields
    if fields is not None and (statement := access_statement(record)):
        fields = fields | {"access": [*fields.get("access", ()), plain(statement, "en")]}
    attachments = tuple(replace(one, embargo=None, is_decided=False) for one in open_attachments(record))
    return replace(record, own_fields=fields, attachments=attachments, terms=())


def _shared_settings(collection: Collection) -> dict[str, Any]:
    """With what the library's defaults and the types add, and nothing of the hidden fields, not even their names."""
    settings = collection.settings
    return {key: getattr(settings, key) for key in SHARED_SETTINGS} | {
        "label": _portable(collection.label),
        "description": _portable(collection.summary),
        "order": [name for name in settings.order if name not in collection.hidden],
        "types": list(collection.types),
        "fields": {name: _field_settings(field) for name, field in collection.description.fields.items()},
        **_marc_settings(collection.marc),
    }


def _type_files(collection: Collection) -> dict[str, Table]:
    files = {name: table for one in collection.types.values() for name, table in one.own_files.items()}
    stated = (field for table in files.values() for field in table.get("fields", {}).items())
    hidden = collection.hidden | {name for name, field in stated if field.get("hidden")}
    return {name: _public_type(table, hidden, collection.languages) for name, table in files.items()}


def _public_type(table: Table, hidden: frozenset[str], languages: Sequence[str]) -> Table:
    def portable(label: Label) -> Label:
        return _portable(label_value(label, languages))

    def with_labels(own: Table) -> Table:
        labels = {key: portable(own[key]) for key in ("label", "reverse", "help", "default") if key in own}
        return own | labels | ({"values": [*map(portable, own["values"])]} if "values" in own else {})

    public = with_labels(table)
    for part in table.keys() & {"fields", "files", "relations"}:
        shown = (name for name in table[part] if part != "fields" or name not in hidden)
        public[part] = {name: with_labels(table[part][name]) for name in shown}
    if "views" in table:
        public["views"] = {view: [one for one in names if one not in hidden] for view, names in table["views"].items()}
    return public


def _marc_settings(given: MarcRules) -> dict[str, Any]:
    """With the preset's keys spelt out. What is private never reaches a replica, so it is not named either."""
    if not (given.system or given.tags or given.copies.tag or given.codes or given.record_url):
        return {}
    copies = {key: value for key, value in asdict(given.copies).items() if value and key != "suppress"}
    return {
        "system": NO_SYSTEM,
        "tags": {str(one): name for one, name in given.tags.items() if name and name not in given.hidden},
        "copies": copies,
        "codes": {
            name: {code: _portable(label) for code, label in labels.items()}
            for name, labels in given.codes.items()
            if name not in given.hidden
        },
        "record_url": given.record_url,
    }


def _field_settings(field: FieldInfo) -> dict[str, Any]:
    """Where it differs from the field of that name in any library."""
    default = default_field(field.name)
    keys = [key for key in vars(FieldSettings()) if getattr(field, key) != getattr(default, key)]
    keys += ["translatable"] * ("kind" in keys)  # left unset, it would follow from the kind
    return {key: _portable(field.label) if key == "label" else getattr(field, key) for key in keys}


def _portable(label: Value) -> Label:
    """In `Maps#Χάρτες` the order of this library's languages is implied, and a replica's may differ."""
    return {text.lang: text.text for text in label if text.lang} or "".join(t.text for t in label).replace("#", "\\#")


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))
