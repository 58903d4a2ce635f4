"""Records to what an index takes in: engine documents, lists of words and headings, and sort and facet values."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from catalog.config import Collection
from catalog.files import FileStore
from catalog.query import ANYTHING, FULLTEXT
from catalog.record import Record
from catalog.versions import codec
from indexer.analysis import BOUNDARY
from indexer.columns import Column
from indexer.feeds import feeds_of, indexed_fields
from indexer.layout import FACET_POINTS, OTHER, PROSE_POINTS, STEMS, heading_list, place_of, point_code, word_list
from indexer.line_sets import Block, Staged, sorted_run
from indexer.ordering import COLUMN_SORTS, packed_value, value_getter
from indexer.stemming import STEM_LIST, stem_lines


@dataclass
class Batch:
    seqs: list[int] = field(default_factory=list)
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
    files: FileStore | None,
    versions: Iterable[tuple[int, Record]],
    most: int,
    has_headings: Callable[[str], bool] = lambda point: point not in PROSE_POINTS,
    staged: Staged | None = None,
) -> Batch:
    """Of up to `most` versions. Each is let go once it is read, which keeps the work in the processor's cache."""
    batch = Batch()
    shown, unshown = (_Columns(collection, listed, most, has_headings) for listed in (True, False))
    getters = [value_getter(collection, point) for point in COLUMN_SORTS]
    for row, (seq, record) in enumerate(versions):
        for columns, fields in zip((shown, unshown), indexed_fields(record, files), strict=True):
            for name, values in fields.items():
                for column in columns[name]:
                    column.rows[row] = (
                        column[values[0]] if len(values) == 1 else "".join(map(column.__getitem__, values))
                    )
                    if column.stem_rows:
                        column.add_stems(row, values)
        batch.seqs.append(seq)
        batch.sort_values.append((seq, *[packed_value(getter(record)) for getter in getters]))
        batch.marc |= record.marc is not None
    by_point: dict[str, list[Column]] = {}
    for column in chain(*shown.values(), *unshown.values()):
        del column.rows[len(batch.seqs) :], column.stem_rows[len(batch.seqs) :]
        batch.languages |= column.languages
        for point in column.feed.points:
            by_point.setdefault(point, []).append(column)
    _add_texts(batch, by_point)
    _add_lines(batch, by_point, has_headings, Staged() if staged is None else staged)
    return batch


class _Columns(dict[str, list[Column]]):
    """By field name."""

    def __init__(self, collection: Collection, shown: bool, records: int, has_headings: Callable[[str], bool]) -> None:
        self._collection = collection
        self._shown = shown
        self._records = records
        self._has_headings = has_headings

    def __missing__(self, name: str) -> list[Column]:
        self[name] = [
            Column(feed, self._records, self._collection.settings.language, any(map(self._has_headings, feed.headings)))
            for feed in feeds_of(self._collection.field(name), self._shown)
        ]
        return self[name]


def _add_lines(
    batch: Batch, by_point: dict[str, list[Column]], has_headings: Callable[[str], bool], staged: Staged
) -> None:
    for point, columns in by_point.items():
        words = columns[0].word_lines.union(*(column.word_lines for column in columns[1:]))
        batch.lines[word_list(point)] = sorted_run(staged.new_of(word_list(point), words))
        if has_headings(point):
            listed = (column.heading_lines for column in columns if point in column.feed.headings)
            batch.lines[heading_list(point)] = sorted_run(chain.from_iterable(listed))
    texts = (column for point in (ANYTHING, FULLTEXT) for column in by_point.get(point, ()))
    words = set().union(*(column.words for column in texts))
    batch.lines[STEM_LIST] = sorted_run(stem_lines(staged.new_of(STEM_LIST, words)))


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
