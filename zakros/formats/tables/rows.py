"""Records out of the rows of a table, whether it came as text or as a spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from zakros.formats.field_building import FieldBuilder, name_language, tidy
from zakros.formats.repositories.dspace import CSV_FORMAT, MetadataTable
from zakros.formats.tables.columns import BETWEEN_VALUES, Column, columns_of, folded, is_known
from zakros.formats.tables.csv_writer import FORMULA
from zakros.formats.tables.layouts import layout_of
from zakros.formats.written_dates import date_in_cell, numeric_order
from zakros.model.fields import standard_fields
from zakros.model.read_events import Event, Found, Notice, ReadOptions, Reject
from zakros.model.record import Record
from zakros.model.text import Value, plain

HEADER_WITHIN = 30  # rows that are not empty
_LOCAL_FILES = "fileattachments"  # Zotero's column of paths on its owner's computer
_TOTALS = re.compile(r"(?i)(?:(?:grand )?totals?|sum|σύνολο|итого|всего):?[\W\d]*")


class Row(NamedTuple):
    position: str
    cells: list[str]
    raw: bytes = b""
    notices: Sequence[Notice] = ()
    fault: str = ""  # why its cells cannot be told apart


def _filled(cells: Iterable[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip())]


def _is_heading(cell: str) -> bool:
    return (
        len(cell) <= 60
        and len(cell.split()) <= 6
        and any(map(str.isalpha, cell))
        and not re.search("[{}<>=]|://", cell)
    )


def header_index(rows: Sequence[Sequence[str]]) -> int | None:
    """The row that names most known fields. Failing that, the first wide row, if it reads like headings."""
    filled = [_filled(row) for row in rows[:HEADER_WITHIN]]
    widest = max(map(len, filled), default=0)
    known = [sum(map(is_known, row)) for row in filled]
    for index in sorted(range(len(filled)), key=lambda index: -known[index]):
        row = filled[index]
        if known[index] > 2 or (known[index] and 2 * len(row) > widest / known[index] and all(map(_is_heading, row))):
            return index
    first = next((index for index, row in enumerate(filled) if 2 * len(row) > widest > 1), None)
    return first if first is not None and all(map(_is_heading, filled[first])) else None


class Table:
    """`rows` gives the rows from the top each time it is called. `folder` is where the table's file is."""

    def __init__(self, rows: Callable[[], Iterator[Row]], options: ReadOptions, format: str, folder: Path) -> None:
        self._rows, self._options = rows, options
        top = list(islice(self._filled_rows(), HEADER_WITHIN))
        self._index = header_index([row.cells for row in top])
        self.header = None if self._index is None else top[self._index]
        self._headings = [tidy(_as_typed(cell)) for cell in self.header.cells] if self.header else []
        dspace = MetadataTable(self._headings, options, folder)
        self._dspace = dspace if dspace.fits() or options.format == CSV_FORMAT else None
        self.format = CSV_FORMAT if self._dspace and format != "xlsx" else format
        self._keys = [folded(heading) for heading in self._headings]
        self._layout = layout = layout_of(set(self._keys))
        self._private = {_LOCAL_FILES, *(layout.private if layout else "").split()}
        unread = self._private | set((layout.converted if layout else "").split())
        renamed = dict.fromkeys(unread, "") | dict(layout.fields if layout else {})
        self._columns = [
            Column(renamed[key]) if key in renamed else column
            for key, column in zip(self._keys, columns_of(self._headings, options), strict=True)
        ]
        first_rows = [row.cells for row in top[(self._index or 0) + 1 :]]
        self._columns = [
            column.as_in([cells[place] for cells in first_rows if place < len(cells)])
            for place, column in enumerate(self._columns)
        ]
        self._dates = [
            place
            for place, (key, column) in enumerate(zip(self._keys, self._columns, strict=True))
            if options.field_info(column.name).kind == "date" or (layout and key in layout.dates.split())
        ]

    def labels(self) -> dict[str, Value]:
        """The headings of the collection's own fields, where they say more than the fields' names."""
        return (
            {}
            if self._dspace
            else {
                column.name: plain(heading)
                for heading, column in zip(self._headings, self._columns, strict=True)
                if heading and not column.lang and column.name not in ("", heading.lower(), *standard_fields())
            }
        )

    def events(self) -> Iterator[Event]:
        assert self.header
        if self._index:
            yield Notice("", f"the header is {self.header.position}; what stands above it was skipped")
        if self._dspace:
            if self._dspace.private:
                yield Notice("", f"left out as private: {', '.join(self._dspace.private)}")
        else:
            yield from self._about_columns()
        orders = self._date_orders()
        unsure = set(self._dates)
        header = self.header.raw  # the rejects file gets it once, so that it can be loaded when mended
        for row in self._body():
            if fault := row.fault or self._fault(row):
                yield Reject(row.position, fault, header + row.raw)
                header = b""
                continue
            if self._is_totals(row):
                yield Notice(row.position, "skipped: it is a row of totals")
                continue
            yield from row.notices
            cells = [_as_typed(cell) for cell in row.cells]
            for place in (place for place in self._dates if place < len(cells)):
                cells[place], doubt = date_in_cell(cells[place], self._options.languages, orders[place])
                if doubt and place in unsure:
                    unsure.remove(place)
                    yield Notice(row.position, f"{self._headings[place]}: {doubt}")
            if self._dspace:
                yield from self._dspace.events(row.position, cells, row.raw)
                continue
            texts = [(column, column.texts(cell)) for column, cell in zip(self._columns, cells, strict=False)]
            record = record_of([*self._converted(cells), *(one for one in texts if one[0].name)], self._options)
            record.format, record.original = self.format, row.raw or None
            if self._layout and "title" not in record.fields:
                yield Reject(row.position, "it has no title", header + row.raw)
                header = b""
            else:
                yield (
                    Found(row.position, record) if record.fields else Notice(row.position, "skipped: it has only an id")
                )

    def _about_columns(self) -> Iterator[Notice]:
        if private := [name for name, key in zip(self._headings, self._keys, strict=True) if key in self._private]:
            yield Notice("", f"left out as private: {', '.join(private)}")
        if self._layout:
            yield Notice("", f"took it for a {self._layout.name} table")
        elif renamed := [
            f"{heading} as {column.name}"
            for heading, column in zip(self._headings, self._columns, strict=True)
            if column.name in standard_fields() and not heading.lower().startswith(column.name)
        ]:
            yield Notice("", f"took the column{'s' * (len(renamed) > 1)} {', '.join(renamed)}")

    def _converted(self, cells: list[str]) -> list[tuple[Column, list[str]]]:
        if not self._layout:
            return []
        row = defaultdict(str, zip(self._keys, map(str.strip, cells), strict=False))
        entries = dict.fromkeys((name, text.strip()) for name, text in self._layout.convert(row))
        return [(Column(name), [text]) for name, text in entries]

    def _filled_rows(self) -> Iterator[Row]:
        """Without empty rows, and those that only draw a line."""
        return (row for row in self._rows() if row.fault or any(map(str.isalnum, "".join(row.cells))))

    def _body(self) -> Iterator[Row]:
        """Without the header, which a printed or joined table repeats."""
        headings = _filled(self.header.cells) if self.header else []
        return (
            row for row in islice(self._filled_rows(), (self._index or 0) + 1, None) if _filled(row.cells) != headings
        )

    def _is_totals(self, row: Row) -> bool:
        """A work can be called “Sum” too. Its year or standard number tells it apart."""
        return bool(_TOTALS.fullmatch(" ".join(_filled(row.cells)))) and not any(
            re.search(r"\d{4}", cell) and (place in self._dates or column.name in ("isbn", "issn"))
            for place, (column, cell) in enumerate(zip(self._columns, row.cells, strict=False))
        )

    def _fault(self, row: Row) -> str:
        if not _filled(row.cells[len(self._columns) :]):
            return ""
        cure = "name the further columns" if self.format == "xlsx" else "a value may lack its quotes"
        return f"it has {len(row.cells)} cells and the header {len(self._columns)}; {cure}"

    def _date_orders(self) -> dict[int, str | None]:
        """Whether the day or the month comes first in a column, where its dates show it."""
        seen: dict[int, set[str | None]] = {place: set() for place in self._dates}
        for row in self._body() if seen else ():
            for place, orders in seen.items():
                orders.update(map(numeric_order, row.cells[place : place + 1]))
        return {place: found.pop() if len(found := orders - {None}) == 1 else None for place, orders in seen.items()}


def record_of(cells: Iterable[tuple[Column, Sequence[str]]], options: ReadOptions) -> Record:
    builder, record_id = FieldBuilder(in_step=True), ""
    for column, texts in cells:
        if column.name == "id":
            record_id = record_id or tidy(BETWEEN_VALUES.join(texts))
        else:
            for text in texts:
                builder.add(column.name, text, column.lang)
    return Record(record_id, name_language(builder.fields(), options.languages))


def _as_typed(cell: str) -> str:
    """Without the ways of making a spreadsheet take a cell for text: `'=sum` and `="0123"`."""
    if cell.startswith("'") and FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell
