"""Records to what an index takes in: engine documents, lists of words and headings, and sort and facet values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from catalog.config import Collection
from catalog.files import FileStore
from catalog.query import ANYTHING, FULLTEXT
from catalog.record import Record
from catalog.versions import codec
from indexer.analysis import BOUNDARY
from indexer.columns import Column
from indexer.feeds import feeds_of, indexed_fields
from indexer.layout import FACET_POINTS, OTHER, PROSE_POINTS, STEMS, heading_list, place_of, point_code, word_list
from indexer.line_sets import Block, sorted_run
from indexer.ordering import COLUMN_SORTS, packed_value, value_getter
from indexer.stemming import STEM_LIST, stem_lines


@dataclass
class Batch:
    seqs: list[int]
    texts: dict[str, list[str]] = field(default_factory=dict)  # by engine field, for each record
    lines: dict[str, list[Block]] = field(default_factory=dict)  # by the name of their list
    sort_values: list[tuple[object, ...]] = field(default_factory=list)  # seq, then COLUMN_SORTS
    facets: dict[str, bytes] = field(default_factory=dict)
    languages: set[str] = field(default_factory=set)
    marc: bool = False

    def documents(self) -> list[tuple[int, dict[str, str]]]:
        fields = list(self.texts)
        rows = zip(self.seqs, *self.texts.values(), strict=True)
        return [(seq, {name: text for name, text in zip(fields, texts, strict=True) if text}) for seq, *texts in rows]


def analyse_batch(
    collection: Collection,
    files: FileStore,
    versions: Iterable[tuple[int, Record]],
    has_headings: Callable[[str], bool] = lambda point: point not in PROSE_POINTS,
) -> Batch:
    numbered = dict(versions)
    records = list(numbered.values())
    batch = Batch(list(numbered), marc=any(record.marc is not None for record in records))
    by_point: dict[str, list[Column]] = {}
    for column in _columns(collection, files, records):
        batch.languages |= column.languages
        for point in column.feed.points:
            by_point.setdefault(point, []).append(column)
    _add_texts(batch, by_point)
    for point, columns in by_point.items():
        batch.lines[word_list(point)] = sorted_run(set().union(*(column.word_lines for column in columns)))
        if has_headings(point):
            listed = (column.heading_lines for column in columns if point in column.feed.headings)
            batch.lines[heading_list(point)] = sorted_run(set().union(*listed))
    words = (column.words for point in (ANYTHING, FULLTEXT) for column in by_point.get(point, ()))
    batch.lines[STEM_LIST] = sorted_run(stem_lines(set().union(*words)))
    sorts = (map(packed_value, map(value_getter(collection, point), records)) for point in COLUMN_SORTS)
    batch.sort_values = list(zip(batch.seqs, *sorts, strict=True))
    return batch


def _columns(collection: Collection, files: FileStore, records: list[Record]) -> Iterator[Column]:
    parts = zip(*(indexed_fields(record, files) for record in records), strict=True)
    for shown, part in zip((True, False), parts, strict=False):
        for name in sorted(set().union(*part)):
            for feed in feeds_of(collection.field(name), shown):
                yield Column(feed, [fields.get(name, ()) for fields in part], collection.settings.language or None)


def _add_texts(batch: Batch, by_point: dict[str, list[Column]]) -> None:
    other, stems = [], []
    for point, columns in by_point.items():
        rows = _side_by_side([column.rows for column in columns])
        if prefix := place_of(point)[1]:
            blank_and_prefix = f" {prefix}"
            other.append([row and f" {BOUNDARY}{row}".replace(" ", blank_and_prefix) for row in rows])
        else:
            batch.texts[point] = [row and BOUNDARY + row for row in rows]
        if point in FACET_POINTS:
            batch.facets[point] = codec.pack("\n".join(rows).encode())
        if own := [column.stem_rows for column in columns if column.stem_rows]:
            stems.append("\n".join(_side_by_side(own)).replace(" ", f" {point_code(point)}").split("\n"))
    for name, parts in ((OTHER, other), (STEMS, stems)):
        if parts:
            batch.texts[name] = _side_by_side(parts)


def _side_by_side(columns: Sequence[list[str]]) -> list[str]:
    return columns[0] if len(columns) == 1 else list(map("".join, zip(*columns, strict=True)))
