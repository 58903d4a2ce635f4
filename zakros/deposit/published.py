"""A librarian's changes to published records. Each makes a new version, so each can be undone."""

from dataclasses import replace

from zakros.config.configuration import Collection
from zakros.marc.structure import Field, build, parse
from zakros.model.metadata.access import with_rules_of
from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.store import Change, Store
from zakros.store.writer import Writer

REVERSE = "reverse:"  # before a relation's name, on the record that it points to
# Keys of the store's state. After each stands a version's number: the old id's last, the new id's first, any.
_MOVED_TO, _FORMER_ID, _TYPED = "moved-to:", "former-id:", "typed:"
SUPPRESSED = N_("The collection's settings suppress this record, so the public cannot see it.")


def is_editable(collection: Collection) -> bool:
    """The records of any other belong to its source, whose next change would undo an edit."""
    return collection.settings.source is None


def takes_deposits(collection: Collection) -> bool:
    return collection.settings.deposit and is_editable(collection)


def opposite(relation: str) -> str:
    if relation in (CHILD, PARENT):
        return PARENT if relation == CHILD else CHILD
    return relation.removeprefix(REVERSE) if relation.startswith(REVERSE) else REVERSE + relation


def edition(store: Store, seq: int) -> int:
    """The first of a run of equal versions. A record is logged again when the text of its files has been read."""
    while earlier := store.earlier_with_same_data(seq):
        (old, _), (new, _) = store.versions([earlier, seq])
        if old != new:
            break
        seq = earlier
    return seq


def editions(store: Store, collection: str, record_id: str) -> list[Change]:
    """The history, under earlier ids too, newest first and without the versions that changed nothing."""
    history = store.history(collection, record_id)
    while history and (former := store.state(f"{_FORMER_ID}{history[-1].seq}")):
        former_id, last = former
        if not (earlier := [one for one in store.history(collection, former_id) if one.seq < last]):
            break
        history += earlier
    return [new for new, old in zip(history, [*history[1:], None], strict=False) if not old or old.record != new.record]


def current_record(store: Store, collection: str, record_id: str, seen: int | None = None) -> Record:
    """Call it inside the transaction. `seen` is the `edition` that the person had before them."""
    change = store.latest(collection, record_id)
    if change and seen is not None and seen != edition(store, change.seq):
        raise Conflict
    if change is None or change.record.withdrawn:
        raise Refusal(N_("%(collection)s has no record %(id)s"), collection=collection, id=record_id)
    return store.whole_version(change.seq)


def put_typed(writer: Writer, collection: str, record: Record) -> None:
    """Publishes what a person typed, and notes that of a loaded record."""
    if writer.put(collection, record) and record.format != "deposit" and (new := writer.current(collection, record.id)):
        writer.set_state(f"{_TYPED}{new.seq}", True)


def is_typed(store: Store, change: Change) -> bool:
    """Whether a person made this version, and no load."""
    return change.record.format == "deposit" or bool(store.state(f"{_TYPED}{change.seq}"))


def withdraw(store: Store, collection: str, record_id: str, seen: int) -> None:
    with store.write() as writer:
        current_record(store, collection, record_id, seen)
        writer.withdraw(collection, record_id)


def restore(store: Store, collection: str, record_id: str, seq: int, seen: int) -> None:
    """Publish an earlier version again, with the parts that were withdrawn with it."""
    with store.write() as writer:
        history = editions(store, collection, record_id)
        if history[0].record.suppressed:
            raise Refusal(SUPPRESSED)
        if history[0].seq != seen or all(change.seq != seq or change.record.withdrawn for change in history):
            raise Conflict
        _restore(store, writer, history, seq)


def _restore(store: Store, writer: Writer, history: list[Change], seq: int) -> None:
    """The record keeps its latest links, which are held at both ends, and the latest access to each file."""
    last = history[0]
    collection, record_id = last.collection, last.record.id
    latest = next(change.record for change in history if not change.record.withdrawn)
    links = tuple(link for link in latest.links if _is_returned(store, collection, record_id, link))
    version = with_id(store.whole_version(seq), record_id)
    held = (one for change in reversed(history) for one in change.record.attachments)
    attachments = with_rules_of(held, version.attachments)
    kept = replace(version, links=links, revision=latest.revision, attachments=attachments, terms=latest.terms)
    writer.put(collection, kept)
    for link in links if last.record.withdrawn else ():
        part = editions(store, link.collection, link.id) if link.relation == CHILD else []
        if len(part) > 1 and part[0].record.withdrawn and store.mark(part[0].seq) == store.mark(last.seq):
            _restore(store, writer, part, part[1].seq)


def with_id(record: Record, record_id: str) -> Record:
    """A MARC record's 001 follows, if that held the old id."""
    if record.marc and record.id != record_id:
        leader, fields = parse(record.marc)
        old, new = ("001", record.id), Field("001", record_id)
        marc = build(leader, (new if (one.tag, one.content.strip()) == old else one for one in fields))
        record = replace(record, marc=marc, original=None)
    return replace(record, id=record_id)


def present_id(store: Store, collection: str, record_id: str) -> str:
    """The id itself, unless a librarian has given the record another."""
    latest = store.latest(collection, record_id)
    moved = store.state(f"{_MOVED_TO}{latest.seq}") if latest and latest.record.withdrawn else None
    return present_id(store, collection, moved) if moved else record_id


def _is_returned(store: Store, collection: str, record_id: str, link: Link) -> bool:
    other = store.get(link.collection, link.id)
    return other is None or Link(opposite(link.relation), collection, record_id) in other.links


def leave_old_id(store: Store, writer: Writer, collection: str, old_id: str, record: Record) -> None:
    """After the record was put under its new id. Its old address, its history and links to it lead there."""
    writer.withdraw(collection, old_id)
    old, new = writer.current(collection, old_id), writer.current(collection, record.id)
    assert old and new
    writer.set_state(f"{_MOVED_TO}{old.seq}", record.id)
    writer.set_state(f"{_FORMER_ID}{new.seq}", (old_id, old.seq))
    for link in record.links:
        if store.get(link.collection, link.id):
            other = current_record(store, link.collection, link.id)
            links = (
                replace(back, id=record.id) if (back.collection, back.id) == (collection, old_id) else back
                for back in other.links
            )
            writer.put(link.collection, replace(other, links=tuple(links)))
