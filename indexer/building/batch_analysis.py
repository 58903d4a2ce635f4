"""Turns records into a `Batch`, a field at a time."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from zakros.analysis.forms import call_number_keys
from zakros.analysis.ordering import COLUMN_SORTS, ascending_key, packed_value, sorting_fields
from zakros.analysis.romanised.spelling import SOUND_LIST, SOUND_POINTS, name_lines, sound_lines
from zakros.analysis.stemming import STEM_LIST, stem_lines
from zakros.config.configuration import Collection
from zakros.fulltext.sources import text_values
from zakros.indexer.building.columns import Column
from zakros.indexer.building.derived_points import add_derived
from zakros.indexer.building.engine_texts import engine_texts
from zakros.indexer.building.segment_writer import facet_keys
from zakros.indexer.building.shelf_column import ShelfColumn, in_place_of_call_numbers
from zakros.indexer.editions.traits import traits_of
from zakros.indexer.feeds import feeds_of
from zakros.indexer.layout import PROSE_POINTS, heading_list, shelf_list, word_list
from zakros.indexer.storage.documents import Batch
from zakros.indexer.storage.line_sets import Staged, sorted_run
from zakros.marc.mapping.bulk_mapping import add_marc
from zakros.marc.mapping.mapping import MarcMapping, mapping_of
from zakros.model.field_table import Cell, Cells, FieldTable, numbered
from zakros.model.fields import SHELF_FIELDS
from zakros.model.metadata.authority import is_authority
from zakros.model.query import ANYTHING, FULLTEXT, RECORD_ID
from zakros.model.record import Record
from zakros.store.files import FileStore

_UNLISTED_POINTS = PROSE_POINTS | SHELF_FIELDS  # the shelf has lists of its own


def analyse_batch(
    collection: Collection,
    files: FileStore | None,
    versions: Iterable[tuple[int, Record]],
    has_headings: Callable[[str], bool] | None = None,
    staged: Staged | None = None,
) -> Batch:
    seqs, records = tuple(zip(*versions, strict=True)) or ((), ())
    batch = Batch(list(seqs), marc=any(record.marc is not None for record in records))
    table = _table_of(records, files, mapping_of(collection))
    add_derived(table, records, collection.hidden)
    batch.traits = traits_of(table, records, collection.hidden)
    sort_columns = {point: _sort_column(collection, point, table, len(records)) for point in COLUMN_SORTS}
    batch.sort_values = list(zip(seqs, *(values for values, _ in sort_columns.values()), strict=True))
    batch.places = {point: places for point, (_, places) in sort_columns.items()}
    has_headings = has_headings or (lambda point: point not in _UNLISTED_POINTS or point in collection.facet_points)
    by_point: dict[str, list[Column]] = {}
    fed = [
        (feed, cells)
        for shown, fields in ((True, table.shown), (False, table.unshown))
        for name, cells in fields.items()
        for feed in feeds_of(collection.field(name), shown)
    ]
    for feed, cells in (*fed, *in_place_of_call_numbers(table, collection)):
        kind = ShelfColumn if feed.keys_of is call_number_keys else Column
        column = kind(feed, cells, collection.settings.language, any(map(has_headings, feed.headings)))
        batch.languages |= column.languages
        for point in feed.points:
            by_point.setdefault(point, []).append(column)
    batch.texts = engine_texts(by_point, len(records))
    for point in by_point.keys() & collection.facet_points:
        batch.facets[point] = facet_keys(by_point[point], collection.field(point).kind == "date")
    _add_lines(batch, by_point, has_headings, Staged() if staged is None else staged)
    return batch


def _table_of(records: Sequence[Record], files: FileStore | None, mapping: MarcMapping) -> FieldTable:
    """What `feeds.indexed_fields` gives for each."""
    table = FieldTable()
    marc = {row: record for row, record in enumerate(records) if _is_bibliographic_marc(record)}
    if marc:
        add_marc(table, marc, mapping)
    table.add_records(
        (row, *mapping.whole(record).indexed_fields()) for row, record in enumerate(records) if row not in marc
    )
    if files:
        attached = ((row, record) for row, record in enumerate(records) if record.attachments)
        table.add_records((row, {}, {FULLTEXT: text_values(record, files)}) for row, record in attached)
    table.add(RECORD_ID, Cells.of((row, record.id) for row, record in enumerate(records)))
    return table


def _sort_column(
    collection: Collection, point: str, table: FieldTable, records: int
) -> tuple[list[str | None], list[bytes]]:
    """Each record's value to sort by, and its place in the order of the library's first language."""
    firsts: dict[int, Cell] = {}
    for name in reversed(sorting_fields(collection, point)):
        if name in table.shown:
            firsts |= table.shown[name].firsts()
    distinct, uses = numbered([firsts.get(row, ()) for row in range(records)])
    place = ascending_key(collection, point, collection.languages[0], collection.languages)
    packed, places = [*map(packed_value, distinct)], [*map(place, distinct)]
    return [*map(packed.__getitem__, uses.data)], [*map(places.__getitem__, uses.data)]


def _add_lines(
    batch: Batch, by_point: dict[str, list[Column]], has_headings: Callable[[str], bool], staged: Staged
) -> None:
    for point, columns in by_point.items():
        words = columns[0].word_lines.union(*(column.word_lines for column in columns[1:]))
        batch.lines[word_list(point)] = sorted_run(staged.new_of(word_list(point), words))
        if point in SHELF_FIELDS:
            shelved = (one.shelf_lines for one in columns if isinstance(one, ShelfColumn) and one.feed.headings)
            batch.lines[shelf_list(point)] = sorted_run(chain.from_iterable(shelved))
        if has_headings(point):
            listed = (column.heading_lines for column in columns if point in column.feed.headings)
            batch.lines[heading_list(point)] = sorted_run(chain.from_iterable(listed))
    texts = (column for point in (ANYTHING, FULLTEXT) for column in by_point.get(point, ()))
    words = set().union(*(column.words for column in texts))
    batch.lines[STEM_LIST] = sorted_run(stem_lines(staged.new_of(STEM_LIST, words)))
    words = set().union(*(column.words for point in SOUND_POINTS for column in by_point.get(point, ())))
    names = {word for column in by_point.get("author", ()) for word in column.words if not word.isascii()}
    sounds = sound_lines(staged.new_of(SOUND_LIST, words)) + name_lines(staged.new_of(f"{SOUND_LIST} of names", names))
    batch.lines[SOUND_LIST] = sorted_run(sounds)


def _is_bibliographic_marc(record: Record) -> bool:
    return bool(record.marc) and record.own_fields is None and not is_authority(record)
