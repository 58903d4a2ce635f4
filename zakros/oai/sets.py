"""The sets that cut across collections: one for each type of work, and one for open access."""

from zakros.config.configuration import Collection
from zakros.formats.aggregators.coar import access_right
from zakros.marc.mapping.mapping import public_view
from zakros.model.metadata.resource_types import resource_types, stated_types, types_of
from zakros.model.record import Record
from zakros.model.text import Value, plain
from zakros.store.store import Change, Store

OPEN_ACCESS, BY_TYPE = "open_access", "type"
_TYPE = frozenset(["type"])


def content_sets() -> dict[str, Value]:
    """Their names, by setSpec."""
    types = {f"{BY_TYPE}:{code}": kind.label for code, kind in resource_types().items()}
    return {OPEN_ACCESS: plain("Open access"), BY_TYPE: plain("By type"), **types}


def sets_of(record: Record) -> list[str]:
    # Of a MARC record, one field is much quicker to map than all.
    types = stated_types(record.some_fields(_TYPE).get("type", ())) or types_of(record)
    return [f"{BY_TYPE}:{code}" for code in types] + [OPEN_ACCESS] * (access_right(record) == "open")


def sets_of_deleted(store: Store, change: Change, collection: Collection | None) -> list[str] | None:
    """Every set that a harvester may have got the record from. None where its history is erased."""
    versions = [one.record for one in store.history(change.collection, change.record.id)]
    if not collection or not any(one.suppressed or not one.withdrawn for one in versions):
        return None
    shown = (public_view(one, collection) for one in versions)
    return list(dict.fromkeys(spec for one in shown if not one.withdrawn for spec in sets_of(one)))
