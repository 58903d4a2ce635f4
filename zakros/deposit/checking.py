"""Where records depart from their types, for `zakros check`. Reading the configuration checks the types themselves."""

from collections.abc import Iterator

from zakros.config.configuration import Collection, Config
from zakros.config.labels import label_value
from zakros.config.object_types import ObjectType
from zakros.config.settings.object_type import HTML_FORMAT
from zakros.deposit.addresses import originals
from zakros.deposit.files.formats import Formats
from zakros.deposit.files.media_types import is_among
from zakros.deposit.links import allows, type_in
from zakros.deposit.published import REVERSE
from zakros.deposit.value_checks import complaint
from zakros.model.record import PARENT, Record
from zakros.store.store import Store


def type_problems(config: Config, store: Store) -> Iterator[str]:
    for name, collection in config.collections.items():
        if collection.settings.deposit and collection.settings.source:
            yield f"{name}: deposit is on, but a collection with a [source] takes no deposits"
        for record in store.records(name):
            yield from (f"{name}: record {record.id}: {one}" for one in _problems(config, store, collection, record))


def _problems(config: Config, store: Store, collection: Collection, record: Record) -> Iterator[str]:
    if object_type := collection.type_of(record):
        yield from _field_problems(config, collection, object_type, record)
        yield from _file_problems(Formats(config, object_type), object_type, record)
    elif record.type and not collection.settings.source:
        yield f"its type {record.type} is not among the collection's types, so the type's hidden fields are shown"
    for link in record.links:
        if link.relation == PARENT or link.relation.startswith(REVERSE):
            continue  # told at the other end
        other = store.get(link.collection, link.id)
        if other and not allows(config, object_type, link.relation, type_in(config, link.collection, other)):
            yield f"its type does not allow the link {link.relation} to {link.id}"


def _field_problems(config: Config, collection: Collection, object_type: ObjectType, record: Record) -> Iterator[str]:
    for name, rules in object_type.settings.fields.items():
        values = record.fields.get(name, [])
        if rules.mandatory and not values:
            yield f"{name} is mandatory in a {object_type.name}"
        if len(values) > 1 and not (rules.repeatable or rules.separator):
            yield f"{name} is not repeatable, but has {len(values)} values"
        listed = {text.text for value in rules.values for text in label_value(value, config.languages)}
        for text in (text.text for value in values for text in value):
            if listed and text not in listed:
                yield f"{name}: “{text}” is not one of the listed values"
            elif message := complaint(rules.check or collection.field(name).kind, text):
                yield f"{name}: {message % {'text': text}}"


def _file_problems(formats: Formats, object_type: ObjectType, record: Record) -> Iterator[str]:
    for attachment in record.attachments:
        if attachment.format not in formats.by_name:
            yield f"{attachment.name}: a {object_type.name} has no format {attachment.format}"
        elif attachment.format != HTML_FORMAT:
            for file in originals(attachment):
                if not is_among(file.media_type, formats.by_name[attachment.format].media_types):
                    yield f"{file.name}: the format {attachment.format} does not take {file.media_type}"
