"""Records as CSV that a spreadsheet opens as text, in any script."""

import csv
import io
import re
from collections.abc import Iterable

from zakros.formats.field_building import without_implied_language
from zakros.formats.field_writing import shown_fields
from zakros.formats.tables.columns import BETWEEN_VALUES, Column
from zakros.model.presentation import Presentation
from zakros.model.record import Record

# A spreadsheet runs a cell that starts so as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")


def write_csv(items: Iterable[tuple[Record, Presentation]]) -> str:
    """A column for each field and language. Without the byte-order mark, Excel would not take it for UTF-8."""
    rows = [_cells(*item) for item in items]
    columns = list(dict.fromkeys(["id", *(name for row in rows for name in row)]))
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)  # or, where `;` parts cells, one could start inside a value
    writer.writerow(map(_inert, columns))
    writer.writerows([_inert(row.get(name, "")) for name in columns] for row in rows)
    return "\ufeff" + text.getvalue()


def _cells(record: Record, presentation: Presentation) -> dict[str, str]:
    cells = {}
    for info, stored in shown_fields(record, presentation):
        values = [without_implied_language(info.name, value, record.fields) for value in stored]
        for lang in dict.fromkeys(text.lang for value in values for text in value):
            texts = (" = ".join(text.text for text in value if text.lang == lang) for value in values)
            cell = BETWEEN_VALUES.join(texts)
            if len(Column(info.name).texts(cell)) > len(values):  # one value that would be read as a list
                cell += BETWEEN_VALUES
            cells[f"{info.name}_{lang}" if lang else info.name] = cell
    return {**cells, "id": record.id}


def _inert(cell: str) -> str:
    return f"'{cell}" if FORMULA.match(cell) else cell
