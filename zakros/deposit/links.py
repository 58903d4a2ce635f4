"""Links between records, as their types allow. A link is stored at both of its ends."""

from dataclasses import replace

from zakros.config.configuration import Config
from zakros.config.object_types import BASE_TYPE, ObjectType
from zakros.deposit.published import REVERSE, current_record, opposite
from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.model.refusal import N_, Refusal
from zakros.store.store import Store


def type_in(config: Config, collection: str, record: Record) -> ObjectType | None:
    known = config.collections.get(collection)
    return known.type_of(record) if known else None


def relations_of(config: Config, object_type: ObjectType | None) -> list[str]:
    """The links that a record of this type can begin."""
    children = [CHILD] if object_type is None or object_type.settings.children else []
    return [*children, PARENT, *(object_type or config.types[BASE_TYPE]).settings.relations]


def allows(config: Config, own: ObjectType | None, relation: str, other: ObjectType | None) -> bool:
    """A record with no type is bound by no list of types."""
    if relation == PARENT or relation.startswith(REVERSE):
        return allows(config, other, opposite(relation), own)
    if relation not in relations_of(config, own):
        return False
    if own is None:
        return True
    wanted = own.settings.children if relation == CHILD else own.settings.relations[relation].types
    return not wanted or (other is not None and other.is_one_of(wanted))


def add_link(config: Config, store: Store, collection: str, record_id: str, link: Link) -> None:
    with store.write() as writer:
        record, other = current_record(store, collection, record_id), current_record(store, link.collection, link.id)
        back = Link(opposite(link.relation), collection, record_id)
        if (link.collection, link.id) == (collection, record_id) or _closes_circle(store, link, back):
            raise Refusal(N_("That would link the record to itself, or make it a part of itself."))
        if not allows(
            config, type_in(config, collection, record), link.relation, type_in(config, link.collection, other)
        ):
            raise Refusal(N_("The types of these two records do not allow that link."))
        for name, one, added in ((collection, record, link), (link.collection, other, back)):
            writer.put(name, replace(one, links=tuple(dict.fromkeys((*one.links, added)))))


def remove_link(store: Store, collection: str, record_id: str, link: Link) -> None:
    back = Link(opposite(link.relation), collection, record_id)
    with store.write() as writer:
        for end, removed in ((back, link), (link, back)):
            if store.get(end.collection, end.id):
                record = current_record(store, end.collection, end.id)
                writer.put(end.collection, replace(record, links=tuple(one for one in record.links if one != removed)))


def _closes_circle(store: Store, link: Link, back: Link) -> bool:
    if link.relation not in (CHILD, PARENT):
        return False
    child, parent = (link, back) if link.relation == CHILD else (back, link)
    above = [(parent.collection, parent.id)]
    for place in above:
        record = store.get(*place)
        parents = [(one.collection, one.id) for one in (record.links if record else ()) if one.relation == PARENT]
        above.extend(one for one in parents if one not in above)
    return (child.collection, child.id) in above
