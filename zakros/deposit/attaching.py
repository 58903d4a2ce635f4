"""Files added straight to a published record, or made into its children, and changes to who may have them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from zakros.config.configuration import Collection, Config
from zakros.config.object_types import ObjectType
from zakros.deposit.addresses import attachment_key
from zakros.deposit.files.intake import copy_files
from zakros.deposit.form import blank_record, in_library_languages
from zakros.deposit.published import current_record, is_editable
from zakros.model.metadata.access import AccessRule, may_have, rule_of, with_rule, with_rules_of
from zakros.model.record import CHILD, PARENT, Attachment, Link, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Text
from zakros.store.files import FileStore
from zakros.store.store import Store
from zakros.store.writer import Writer

_PAGE_TYPE = "page"


def attach(
    store: Store,
    collection: str,
    record_id: str,
    attachments: Sequence[Attachment],
    source: FileStore,
    rule: AccessRule | None = None,
) -> list[Attachment]:
    """Gives the files that were replaced: they had the same format, language and name.

    With no `rule`, a file takes that of the one that it replaces.
    """
    copy_files(attachments, source, store.files)
    with store.write() as writer:
        record = current_record(store, collection, record_id)
        new = [with_rule(one, rule) for one in attachments] if rule else with_rules_of(record.attachments, attachments)
        by_key = {attachment_key(one): one for one in (*record.attachments, *new)}
        writer.put(collection, replace(record, attachments=tuple(by_key.values())))
    return [one for one in record.attachments if one.files != by_key[attachment_key(one)].files]


def ruled(attachments: Iterable[Attachment], rules: Mapping[str, AccessRule]) -> tuple[Attachment, ...]:
    """Those whose keys are given take these rules."""
    return tuple(with_rule(one, rules[key]) if (key := attachment_key(one)) in rules else one for one in attachments)


def change_access(
    store: Store,
    collection: str,
    record_id: str,
    seen: int,
    rules: Mapping[str, AccessRule],
    of_parts: AccessRule | None,
) -> None:
    """`rules` are by the files' keys. `of_parts` is for all files of its parts in the collection, at any depth."""
    with store.write() as writer:
        record = current_record(store, collection, record_id, seen)
        writer.put(collection, replace(record, attachments=ruled(record.attachments, rules)))
        for part in parts_of(store, collection, record) if of_parts else ():
            _rule_all(store, writer, collection, part.id, of_parts)


def _rule_all(store: Store, writer: Writer, collection: str, record_id: str, rule: AccessRule | None) -> None:
    record = current_record(store, collection, record_id)
    if rule and any(rule_of(one) != rule for one in record.attachments):
        writer.put(collection, replace(record, attachments=tuple(with_rule(one, rule) for one in record.attachments)))


def parts_of(store: Store, collection: str, record: Record) -> list[Record]:
    """Its published children in the collection, then theirs."""
    found, seen = [record], {record.id}
    for parent in found:
        for link in parent.links:
            if (link.relation, link.collection) == (CHILD, collection) and link.id not in seen:
                seen.add(link.id)
                found += filter(None, [store.get(collection, link.id)])
    return found[1:]


def rule_for_parts(record: Record, parts: Sequence[Record]) -> AccessRule | None:
    """New pages of a closed book are closed too: like its other pages, or for lack of them like its own files."""
    files = [one for part in parts for one in part.attachments] or record.attachments
    return rule_of(files[0]) if files and not any(map(may_have, files)) else None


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
    rule: AccessRule | None = None,
) -> list[Record]:
    """A child for each file. A child that already has the file only takes the `rule`."""
    copy_files(attachments, source, store.files)
    name, made = collection.name, []
    with store.write() as writer:
        parent = current_record(store, name, record_id)
        object_type = child_type(config, collection, parent)
        parts = parts_of(store, name, parent)
        held = {one.files: part.id for part in parts for one in part.attachments}
        for_new = rule or rule_for_parts(parent, parts)
        number = sum(link.relation == CHILD for link in parent.links)
        for attachment in attachments:
            if attachment.files in held:
                _rule_all(store, writer, name, held[attachment.files], rule)
                continue
            while writer.current(name, child_id := f"{record_id}-{(number := number + 1):04}"):
                pass
            label = in_library_languages(object_type.label, config.languages)
            title = tuple(Text(f"{text.text} {number}", text.lang) for text in label)
            fields = blank_record(config, object_type).fields if collection.types else {}
            child = Record(
                child_id, {"title": [title], **fields}, format="deposit",
                type=object_type.name if collection.types else None,
                attachments=(with_rule(attachment, for_new) if for_new else attachment,),
                links=(Link(PARENT, name, record_id),),
            )  # fmt: skip
            writer.put(name, child)
            made.append(child)
        writer.put(name, replace(parent, links=parent.links + tuple(Link(CHILD, name, child.id) for child in made)))
    return made
