"""Keeps the store true to a collection's `suppress`.

A suppressed record's version counts as withdrawn but keeps its content. So indexes, harvesters and replicas
learn of it from the change log like any other deletion, and it can come back.
"""

from dataclasses import replace

from zakros.config.configuration import Collection
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.record import CHILD, Record
from zakros.store.parts import goes_with_its_parent
from zakros.store.store import Store
from zakros.store.writer import Writer


def _key(collection: Collection) -> str:
    return f"suppress:{collection.name}"


def _rules(collection: Collection) -> list[str]:
    return sorted(f"{one}={value}" for one, values in collection.marc.suppress.items() for value in values)


def is_applied(store: Store, collection: Collection) -> bool:
    done, rules = store.state(_key(collection)) or {"rules": []}, _rules(collection)
    return bool(done["rules"] == rules and (not rules or done["until"] >= store.head(collection.name)))


def keep_applied(store: Store, collection: Collection) -> None:
    if not is_applied(store, collection):
        with store.write() as writer:
            apply(store, writer, collection)


def apply(store: Store, writer: Writer, collection: Collection) -> None:
    """Judges the records that have changed since the last call, or all if the setting has.

    The transaction's own records are taken to be marked already, as a load's are.
    """
    if is_applied(store, collection):
        return
    name, rules, done = collection.name, _rules(collection), store.state(_key(collection))
    is_suppressed = mapping_of(collection).is_suppressed
    for record in writer.held(name, done["until"] if done and done["rules"] == rules else 0, own_need_body=True):
        if record.marc:
            _mark(store, writer, name, record, is_suppressed(record))
    writer.set_state(_key(collection), {"rules": rules, "until": writer.head()})


def _mark(store: Store, writer: Writer, collection: str, record: Record, suppressed: bool) -> None:
    """Its pages and other parts follow it."""
    if record.suppressed != suppressed:
        current = writer.current(collection, record.id)
        original = store.whole_version(current.seq).original if current else None
        writer.put(collection, replace(record, withdrawn=False, suppressed=suppressed, original=original))
    for link in record.links:
        if link.relation == CHILD and (change := store.latest(link.collection, link.id)):
            part = change.record
            is_there = part.suppressed or not part.withdrawn
            if is_there and part.suppressed != suppressed and goes_with_its_parent(part.format, part.type):
                _mark(store, writer, link.collection, part, suppressed)
