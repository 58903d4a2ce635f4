"""Reads Excel workbooks: every visible sheet that has a header row."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from zakros.charsets.encodings import LONGEST_RECORD
from zakros.formats.tables.columns import is_known
from zakros.formats.tables.rows import Row, Table
from zakros.formats.xml.parsing import refuse_entities
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Notice, Opened, ReadOptions

FORMAT = "xlsx"
_MOST_ROWS = 1 << 20  # Excel's own limit
_ESCAPED = re.compile(r"_x(00[01][0-9A-F])_")  # a control character, as Excel writes it


def recognises(head: bytes) -> bool:
    """A workbook is a zip file, so it is told by its members' names."""
    return False


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    import openpyxl  # given defusedxml, it expands no XML entity

    with _reporting_damage():
        with zipfile.ZipFile(stream) as archive:
            for member in archive.namelist():
                with archive.open(member) as part:
                    refuse_entities(part.read(4096))
        workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    with closing(workbook):
        sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        tables = {
            sheet.title: Table(partial(_rows, sheet, len(sheets) > 1), options, FORMAT, Path(name).parent)
            for sheet in sheets
        }
        headed = {title: table.header.cells for title, table in tables.items() if table.header}
        # Beside a sheet of records, one with no known heading holds notes or lists of codes.
        chosen = [title for title, cells in headed.items() if any(map(is_known, cells))] or list(headed)
        if not chosen:
            raise ZakrosError("no sheet has a header row; name the columns in a first row, such as id, title, author")
        labels = {field: label for title in chosen for field, label in tables[title].labels().items()}
        yield Opened(name, FORMAT, "", labels)
        for sheet in workbook.worksheets:
            if sheet.title in chosen:
                yield from tables[sheet.title].events()
            elif sheet.title not in tables:
                yield Notice("", f"skipped the sheet {sheet.title}: it is hidden")
            elif next(_rows(sheet, False), None):
                yield Notice("", f"skipped the sheet {sheet.title}: no row of it names a known field")


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            yield
    except ZakrosError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        cause = error.__cause__ or error
        if type(cause).__name__ == "EntitiesForbidden":
            raise ZakrosError("the workbook declares XML entities, which are refused as unsafe") from None
        raise ZakrosError(f"the workbook is damaged ({str(cause)[:120]}); open it and save it again") from None


def _rows(sheet: Any, with_title: bool) -> Iterator[Row]:
    sheet.reset_dimensions()  # many tools state them wrongly
    rows = sheet.iter_rows()
    for number in range(1, _MOST_ROWS + 1):
        with _reporting_damage():
            row = next(rows, None)
        if row is None:
            return
        cells = [_text(cell) for cell in row]
        if not any(cells):
            continue
        position = f"sheet {sheet.title}, " * with_title + f"row {number}"
        if sum(map(len, cells)) > LONGEST_RECORD:
            raise ZakrosError(f"{position}: it is longer than {LONGEST_RECORD >> 20} MB")
        raw = io.StringIO()
        csv.writer(raw).writerow(cells)
        yield Row(position, cells, raw.getvalue().encode(errors="replace"))


def _text(cell: Any) -> str:
    """As the sheet shows it, where that matters: `007` for a padded number, `1999` for a date shown as its year."""
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, datetime.date):
        shown = re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())
        return value.isoformat()[: 10 if "d" in shown else 7 if "m" in shown else 4]
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if value % 1:
            return f"{value:.15g}"
        return f"{value:.0f}".zfill(len(cell.number_format) if set(cell.number_format) == {"0"} else 0)
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(value))
