"""A field of call numbers or class numbers in a batch of records."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from zakros.analysis.call_numbers import shelf_key, tokens_of
from zakros.analysis.forms import call_number_keys
from zakros.analysis.words import BOUNDARY
from zakros.config.configuration import Collection
from zakros.indexer.building.columns import Column
from zakros.indexer.feeds import Feed, feeds_of
from zakros.indexer.storage.documents import BATCH_RECORDS
from zakros.indexer.storage.line_sets import SHOWN
from zakros.model.field_table import Cells, FieldTable
from zakros.model.fields import CALL_NUMBER, CLASS_FIELDS


class ShelfColumn(Column):
    """Its `shelf_lines` stand in shelf order once they are sorted, so that no search has to order the whole shelf."""

    def _analyse(self) -> None:
        self.shelf_lines: list[str] = []
        for number, cell in enumerate(self.cells.distinct):
            for text in (cell,) if isinstance(cell, str) else (one.text for one in cell):
                keys, line = _analysed(text)
                if keys:
                    self.keys[number] += keys
                    self.shelf_lines.append(line)
                    if self._has_headings:
                        self.heading_lines.append(keys[1 : keys.index(BOUNDARY) - 1] + line[line.index(SHOWN) :])
        self._as_written.update("".join(self.keys).split())


def in_place_of_call_numbers(table: FieldTable, collection: Collection) -> Iterator[tuple[Feed, Cells]]:
    """The class numbers of the records that have no call number, to be fed to that access point."""
    for name in CLASS_FIELDS if feeds_of(collection.field(CALL_NUMBER), True) else ():
        if (cells := table.shown.get(name)) and feeds_of(collection.field(name), True):
            if own := table.shown.get(CALL_NUMBER):
                kept = ~np.isin(cells.rows, own.rows)
                used, uses = np.unique(cells.uses[kept], return_inverse=True)
                cells = Cells([cells.distinct[at] for at in used.tolist()], uses, cells.rows[kept])
            if cells.distinct:
                yield Feed(call_number_keys, (CALL_NUMBER,), (CALL_NUMBER,)), cells


@lru_cache(maxsize=4 * BATCH_RECORDS)  # a class number is met again as its record's call number
def _analysed(text: str) -> tuple[str, str]:
    parts, closed = tokens_of(text)
    keys = parts and (f" {parts} {BOUNDARY} {closed} {BOUNDARY}" if closed else f" {parts} {BOUNDARY}")
    shown = text if text.isprintable() else " ".join(text.split()).encode(errors="replace").decode()
    return keys, shelf_key(text) + SHOWN + shown
