"""Which access points each of a record's values feeds."""

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import NamedTuple

from zakros.analysis.forms import BETWEEN_VALUES, KeyMaker, anything_key_maker, key_maker, text_keys, text_test
from zakros.config.configuration import Collection
from zakros.fulltext.sources import text_values
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.facets import ONLINE_POINT, TYPE_POINT, YES
from zakros.model.fields import CALL_NUMBER, CLASS_FIELDS, FieldInfo
from zakros.model.metadata.links import is_online
from zakros.model.metadata.resource_types import resource_types, types_of
from zakros.model.query import ANYTHING, FULLTEXT, RECORD_ID
from zakros.model.record import Fields, Record
from zakros.model.text import Text, Value, plain
from zakros.store.files import FileStore

# A statement of responsibility is searched with the authors, but is nobody's name.
_NOT_HEADINGS = ("responsibility",)
# The name of a library or a room would find all that stands there.
_NOT_IN_ANYTHING = (FULLTEXT, "library", "location")


class Feed(NamedTuple):
    """Values of one field, the way that they are analysed, and the access points that then hold them."""

    keys_of: KeyMaker
    points: tuple[str, ...]
    headings: tuple[str, ...]  # the points that list them
    reads_as_text: Callable[[str], bool] | None = None  # see `forms.text_test`


def feeds_of(field: FieldInfo, shown: bool) -> list[Feed]:
    """Values that are not `shown` are further forms, such as a title without its subtitle."""
    if field.hidden or not field.searchable:
        return []
    if field.name == "other" and not shown:  # MARC's subfields that no field takes
        return [Feed(key_maker(field), (ANYTHING,), ())]
    if field.name in (TYPE_POINT, ONLINE_POINT) or (field.name == "type" and not shown):  # see `derived_fields`
        return [Feed(text_keys, (field.name,), (field.name,) * shown)]
    points = tuple(dict.fromkeys((field.name, *field.within)))
    # A heading's short form has no word that the heading lacks.
    in_anything = field.name not in _NOT_IN_ANYTHING and (shown or {"title", "author", "subject"}.isdisjoint(points))
    other_keys = anything_key_maker(field) if in_anything else None
    if in_anything and not other_keys:
        points += (ANYTHING,)
    headings = () if not shown else points[:1] if field.name in _NOT_HEADINGS else points
    own = Feed(key_maker(field), points, headings, text_test(field))
    return [own, Feed(other_keys, (ANYTHING,), (ANYTHING,) * shown)] if other_keys else [own]


def indexed_fields(record: Record, files: FileStore | None) -> tuple[Fields, Fields]:
    """The values that are shown, and those that are only searched. With `files`, these include the full text."""
    shown, unshown = record.indexed_fields()
    if record.attachments and files and (texts := text_values(record, files)):
        unshown = {**unshown, FULLTEXT: texts}
    return {**shown, RECORD_ID: [*shown.get(RECORD_ID, ()), plain(record.id)]}, unshown


def derived_fields(record: Record) -> tuple[Fields, Fields]:
    """The codes of the record's types and whether it is online; then the names of its types, to be found by.

    None of these is in `anything`, where the word for "book" would find every book.
    """
    codes = types_of(record)
    online = {ONLINE_POINT: [plain(YES)]} if is_online(record) else {}
    return {TYPE_POINT: [*map(plain, codes)], **online}, {"type": [*map(type_names, codes)]}


def type_names(code: str) -> Value:
    return tuple(map(Text, resource_types()[code].names))


class RecordKeys:
    """One record's keys, for what an engine cannot answer."""

    def __init__(self, record: Record, collection: Collection, files: FileStore | None) -> None:
        self._collection = collection
        self._record = mapping_of(collection).whole(record)
        self._files = files
        self._parts = indexed_fields(self._record, None)
        self._points: dict[str, list[tuple[str, str | None]]] = {}

    def of(self, point: str) -> list[tuple[str, str | None]]:
        """Each key with the language of its value."""
        if point not in self._points:
            self._points[point] = list(self._keys(point))
        return self._points[point]

    def _keys(self, point: str) -> Iterator[tuple[str, str | None]]:
        language = self._collection.settings.language or None
        parts: tuple[Fields, ...] = indexed_fields(self._record, self._files) if point == FULLTEXT else self._parts
        if point in ("type", TYPE_POINT, ONLINE_POINT):
            parts += derived_fields(self._record)
        if point == CALL_NUMBER and CALL_NUMBER not in parts[0]:
            classes = (name for name in CLASS_FIELDS if feeds_of(self._collection.field(name), True))
            parts = ({CALL_NUMBER: [value for name in classes for value in parts[0].get(name, ())]},)
        for shown, fields in zip(cycle((True, False)), parts):
            for name, values in fields.items():
                field = self._collection.field(name)
                if point not in (name, ANYTHING) and point not in field.within:
                    continue
                for feed in feeds_of(field, shown):
                    for text in (text for value in values for text in value) if point in feed.points else ():
                        keys = feed.keys_of(text).split(BETWEEN_VALUES)
                        yield from ((key, text.lang or language) for key in keys if key)
