"""The values of many records, field by field, for work that is quicker on a whole column than on each record."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zakros.model.record import Fields
from zakros.model.text import Text, Value

Cell = str | Value  # a text alone stands for a value with no language, translation or article, as most are
Numbers = NDArray[np.intp]


def cell_of(value: Value) -> Cell:
    return value[0][0] if len(value) == 1 and not value[0][1] and not value[0][2] else value


def value_of(cell: Cell) -> Value:
    return (Text(cell),) if isinstance(cell, str) else cell


def numbered(cells: Sequence[Cell]) -> tuple[list[Cell], Numbers]:
    """The distinct ones, and for each of those given, its index among them."""
    numbers: dict[Cell, int] = defaultdict(count().__next__)
    uses = np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))
    return list(numbers), uses


class Cells(NamedTuple):
    """One field's values, and which record has which. Those of one record stand in their order."""

    distinct: list[Cell]
    uses: Numbers  # indexes into `distinct`
    rows: Numbers  # the record of each use

    @classmethod
    def of(cls, pairs: Iterable[tuple[int, Cell]]) -> "Cells":
        rows, cells = tuple(zip(*pairs, strict=True)) or ((), ())
        return cls(*numbered(cells), np.array(rows, np.intp))

    def pairs(self) -> Iterator[tuple[int, Cell]]:
        return zip(self.rows.tolist(), map(self.distinct.__getitem__, self.uses.tolist()), strict=True)

    def firsts(self) -> dict[int, Cell]:
        return dict(Cells(self.distinct, self.uses[::-1], self.rows[::-1]).pairs())

    def then(self, later: "Cells") -> "Cells":
        distinct, numbers = numbered(self.distinct + later.distinct)
        uses = np.concatenate((self.uses, numbers[later.uses + len(self.distinct)]))
        return Cells(distinct, uses, np.concatenate((self.rows, later.rows)))


class FieldTable:
    """By field name. `unshown` values are searched but never displayed."""

    def __init__(self) -> None:
        self.shown: dict[str, Cells] = {}
        self.unshown: dict[str, Cells] = {}

    def add(self, name: str, cells: Cells, shown: bool = True) -> None:
        columns = self.shown if shown else self.unshown
        if cells.distinct:
            columns[name] = columns[name].then(cells) if name in columns else cells

    def add_records(self, records: Iterable[tuple[int, Fields, Fields]]) -> None:
        """Each is a row, its shown fields and its unshown ones."""
        found: dict[tuple[str, bool], list[tuple[int, Cell]]] = defaultdict(list)
        for row, *parts in records:
            for shown, fields in zip((True, False), parts, strict=True):
                for name, values in fields.items():
                    found[name, shown] += [(row, cell_of(value)) for value in values]
        for (name, shown), pairs in found.items():
            self.add(name, Cells.of(pairs), shown)
