"""A librarian's changes to published records. Each makes a new version, so each can be undone."""

from dataclasses import replace

from zakros.config.configuration import Collection
from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.store import Change, Store
from zakros.store.writer import Writer

REVERSE = "reverse:"  # before a relation's name, on the record that it points to


def is_editable(collection: Collection) -> bool:
    """The records of any other belong to its source, whose next change would undo an edit."""
    return collection.settings.source is None


def takes_deposits(collection: Collection) -> bool:
    return collection.settings.deposit and is_editable(collection)


def opposite(relation: str) -> str:
    if relation in (CHILD, PARENT):
        return PARENT if relation == CHILD else CHILD
    return relation.removeprefix(REVERSE) if relation.startswith(REVERSE) else REVERSE + relation


def whole_version(store: Store, seq: int) -> Record:
    """With the form in which it came, which the store's usual reads leave out."""
    record, original = store.versions([seq])[0][0], store.original(seq)
    return replace(record, original=None if original == record.marc else original)


def edition(store: Store, seq: int) -> int:
    """The first of a run of equal versions. A record is logged again when the text of its files has been read."""
    while earlier := store.earlier_with_same_data(seq):
        (old, _), (new, _) = store.versions([earlier, seq])
        if old != new:
            break
        seq = earlier
    return seq


def editions(store: Store, collection: str, record_id: str) -> list[Change]:
    """The history, newest first, without the versions that changed nothing."""
    history = store.history(collection, record_id)
    return [new for new, old in zip(history, [*history[1:], None], strict=False) if not old or old.record != new.record]


def current_record(store: Store, collection: str, record_id: str, seen: int | None = None) -> Record:
    """Call it inside the transaction. `seen` is the `edition` that the person had before them."""
    change = store.latest(collection, record_id)
    if change and seen is not None and seen != edition(store, change.seq):
        raise Conflict
    if change is None or change.record.withdrawn:
        raise Refusal(N_("%(collection)s has no record %(id)s"), collection=collection, id=record_id)
    return whole_version(store, change.seq)


def withdraw(store: Store, collection: str, record_id: str, seen: int) -> None:
    with store.write() as writer:
        current_record(store, collection, record_id, seen)
        writer.withdraw(collection, record_id)


def restore(store: Store, collection: str, record_id: str, seq: int, seen: int) -> None:
    """Publish an earlier version again. Links are held at both ends, so the record keeps its latest ones."""
    with store.write() as writer:
        history = editions(store, collection, record_id)
        published = {change.seq: change.record for change in history if not change.record.withdrawn}
        if seq not in published or history[0].seq != seen:
            raise Conflict
        latest = next(iter(published.values()))
        links = tuple(link for link in latest.links if _is_returned(store, collection, record_id, link))
        writer.put(collection, replace(whole_version(store, seq), links=links, revision=latest.revision))


def _is_returned(store: Store, collection: str, record_id: str, link: Link) -> bool:
    other = store.get(link.collection, link.id)
    return other is None or Link(opposite(link.relation), collection, record_id) in other.links


def repoint_links(store: Store, writer: Writer, collection: str, old_id: str, record: Record) -> None:
    """After a record's id has changed."""
    for link in record.links:
        if store.get(link.collection, link.id):
            other = current_record(store, link.collection, link.id)
            links = (
                replace(back, id=record.id) if (back.collection, back.id) == (collection, old_id) else back
                for back in other.links
            )
            writer.put(link.collection, replace(other, links=tuple(links)))
