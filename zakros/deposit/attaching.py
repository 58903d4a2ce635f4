"""Files added straight to a published record, or made into its children."""

from collections.abc import Sequence
from dataclasses import replace

from zakros.config.configuration import Collection, Config
from zakros.config.object_types import ObjectType
from zakros.deposit.addresses import attachment_key
from zakros.deposit.files.intake import copy_files
from zakros.deposit.form import blank_record, in_library_languages
from zakros.deposit.published import current_record, is_editable
from zakros.model.record import CHILD, PARENT, Attachment, Link, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Text
from zakros.store.files import FileStore
from zakros.store.store import Store

_PAGE_TYPE = "page"


def attach(
    store: Store, collection: str, record_id: str, attachments: Sequence[Attachment], source: FileStore
) -> list[Attachment]:
    """Gives those that were replaced: they had the same format, language and name."""
    copy_files(attachments, source, store.files)
    with store.write() as writer:
        record = current_record(store, collection, record_id)
        by_key = {attachment_key(one): one for one in (*record.attachments, *attachments)}
        writer.put(collection, replace(record, attachments=tuple(by_key.values())))
    return [one for one in record.attachments if one not in by_key.values()]


def child_type(config: Config, collection: Collection, parent: Record) -> ObjectType:
    """The first that the parent's type allows."""
    own = collection.type_of(parent)
    if not is_editable(collection) or (own and not own.settings.children):
        raise Refusal(N_("This record cannot have children."))
    return config.types[own.settings.children[0] if own else _PAGE_TYPE]


def add_children(
    config: Config,
    store: Store,
    collection: Collection,
    record_id: str,
    attachments: Sequence[Attachment],
    source: FileStore,
) -> list[Record]:
    """A child for each file, unless a child already has that file."""
    copy_files(attachments, source, store.files)
    name, made = collection.name, []
    with store.write() as writer:
        parent = current_record(store, name, record_id)
        object_type = child_type(config, collection, parent)
        others = [store.get(link.collection, link.id) for link in parent.links if link.relation == CHILD]
        held = {attachment for child in others if child for attachment in child.attachments}
        number = len(others)
        for attachment in attachments:
            if attachment in held:
                continue
            while writer.current(name, child_id := f"{record_id}-{(number := number + 1):04}"):
                pass
            label = in_library_languages(object_type.label, config.languages)
            title = tuple(Text(f"{text.text} {number}", text.lang) for text in label)
            fields = blank_record(config, object_type).fields if collection.types else {}
            child = Record(
                child_id, {"title": [title], **fields}, format="deposit",
                type=object_type.name if collection.types else None,
                attachments=(attachment,), links=(Link(PARENT, name, record_id),),
            )  # fmt: skip
            writer.put(name, child)
            made.append(child)
        writer.put(name, replace(parent, links=parent.links + tuple(Link(CHILD, name, child.id) for child in made)))
    return made
