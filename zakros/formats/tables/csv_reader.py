"""Reads CSV and TSV, whatever parts the cells."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from zakros.charsets.encodings import LONGEST_RECORD, TextFile
from zakros.formats.detection import HEAD_SIZE
from zakros.formats.tables.columns import columns_of, is_known
from zakros.formats.tables.rows import HEADER_WITHIN, Row, Table, header_index
from zakros.formats.text_records import unless_ended
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, ReadOptions

_DELIMITERS = "\t,;|%"
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[\r\n]')
_NO_HEADER = "no header row was found; name the columns in a first row, such as id,title,author,date"
csv.field_size_limit(LONGEST_RECORD)


class _Layout(NamedTuple):
    known: int  # headings
    regular: bool  # nearly all rows are as wide as the header
    width: int
    delimiter: str
    header_row: int


def recognises(head: bytes) -> bool:
    layout = _layout(_start(TextFile(io.BytesIO(head), ReadOptions())))
    return bool(layout and (layout.regular or layout.known > (layout.header_row > 0)))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    file = TextFile(stream, options)
    start = file.tell()
    if not (layout := _layout(_start(file))):
        raise ZakrosError(_NO_HEADER)
    format = "tsv" if layout.delimiter == "\t" else "csv"

    cells_in_last_row = 0

    def rows() -> Iterator[Row]:
        nonlocal cells_in_last_row
        file.seek(start)
        for line, written in _records(file.lines(), layout.delimiter):
            if not _EXCEL_HINT.match(written):
                text, notices = file.mend(written, f"line {line}")
                cells = _cells(text.replace("\x1a", ""), layout.delimiter, layout.width)
                fault = "a quote is opened and never closed" if cells is None else ""
                cells_in_last_row = len(cells or ()) if line > 1 else 0  # a header alone may be cut too
                yield Row(f"line {line}", cells or [], file.original(written), notices, fault)

    table = Table(rows, options, format, Path(name).parent)
    if not table.header:
        raise ZakrosError(_NO_HEADER)
    yield from file.opening(name, table.format, table.labels())
    yield from table.events()
    # Some spreadsheets end no file with a line end, but they fill every row.
    yield from unless_ended(file, lambda line: cells_in_last_row >= layout.width)


def _start(file: TextFile) -> str:
    return file.mend(file.read(HEAD_SIZE), "")[0]


def _layout(text: str) -> _Layout | None:
    """With the delimiter that gives the best header."""
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > len(text) // 100:
        return None
    hint = _EXCEL_HINT.match(text)
    lines = io.StringIO(text[hint.end() :] if hint else text, newline="").readlines()
    layouts = []
    for delimiter in hint[1] if hint else _DELIMITERS:
        cells = (_cells(record, delimiter, 0) for _, record in _records(lines, delimiter))
        rows = list(islice((row for row in cells if row and "".join(row).strip()), 2 * HEADER_WITHIN))
        if (index := header_index(rows)) is not None:
            header, *body = rows[index:]
            fitting = sum(len(row) == len(header) for row in body)
            # Any text would pass for a table of one column.
            if len(header) == 1 and (index or columns_of(header, ReadOptions())[0].name not in ("title", "isbn")):
                continue
            if delimiter == "|" and not header[0].strip():  # a table in a Markdown page
                continue
            regular = fitting > 0.8 * len(body)
            layouts.append(_Layout(sum(map(is_known, header)), regular, len(header), delimiter, index))
    return max(layouts, key=lambda layout: layout[:3], default=None)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, str]]:
    """Each row's first line and its text. A row whose quotes do not pair up ends with that line."""
    source, waiting = iter(lines), deque[str]()
    number = 1

    def more(taken: list[str]) -> Iterator[str]:
        yield taken[0].lstrip("\ufeff")
        while line := waiting.popleft() if waiting else next(source, ""):
            taken.append(line)
            yield line

    while line := waiting.popleft() if waiting else next(source, ""):
        taken = [line]
        if '"' in line:
            try:
                next(csv.reader(more(taken), delimiter=delimiter, skipinitialspace=True, strict=True))
            except csv.Error:
                waiting.extendleft(reversed(taken[1:]))
                del taken[1:]
        yield number, "".join(taken)
        number += len(taken)


def _cells(text: str, delimiter: str, width: int) -> list[str] | None:
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True), [])
    except csv.Error:
        # Tools that never quote leave a title's own quotes as they are.
        if len(cells := text.split(delimiter)) == width:
            return [re.sub(r'^\s*"([^"]*)"\s*$', r"\1", cell) for cell in cells]
    if text.count('"') % 2:
        return None
    return next(csv.reader([" ".join(text.splitlines())], delimiter=delimiter, skipinitialspace=True))
