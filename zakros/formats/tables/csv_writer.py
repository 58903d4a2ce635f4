"""Records as CSV that a spreadsheet opens as text, in any script."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from zakros.formats.field_building import OWN_PREFIX, without_implied_language
from zakros.formats.field_writing import shown_fields
from zakros.formats.tables.columns import BETWEEN_VALUES, LEADING, TRAILING, UNTAGGED, Column
from zakros.model.metadata.roles import CREATOR_FIELDS
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import pick

# A spreadsheet runs a cell that starts so as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
_STAND_INS = {"title": ("uniform-title", "alt-title"), "author": (*CREATOR_FIELDS, "editor")}


def write_csv(items: Iterable[tuple[Record, Presentation]], warning: str = "") -> str:
    """`title`, `author` and `date` in the reader's language; a column for each field and language; the record's place.

    A `warning` about the whole list fills a last column, since a row of its own would pass for a record.
    """
    items = list(items)
    rows = [_cells(*item) for item in items]
    for name in LEADING:
        stored, chosen = [row.get(name, "") for row in rows], [_chosen(*item, name) for item in items]
        if stored != chosen:  # the texts that name no language keep a column, so that a load gives the records back
            for row, own, text in zip(rows, stored, chosen, strict=True):
                row |= {name: text, f"{name}{UNTAGGED}": own}
    for row, (record, presentation) in zip(rows, items, strict=True):
        row |= {OWN_PREFIX + name: row.pop(name) for name in TRAILING if name in row}
        row |= zip(TRAILING, (presentation.collection, presentation.page_url(record) or "", warning), strict=True)
    return _table(rows, ["id", *LEADING], TRAILING if warning else TRAILING[:-1])


def _chosen(record: Record, presentation: Presentation, name: str) -> str:
    values = next(filter(None, map(record.fields.get, (name, *_STAND_INS.get(name, ())))), [])
    return _cell(name, [pick(value, presentation.language, presentation.languages).text for value in values])


def _table(rows: list[dict[str, str]], first: list[str], last: Sequence[str]) -> str:
    """Without the byte-order mark, Excel would not take it for UTF-8."""
    columns = [*dict.fromkeys([*first, *(name for row in rows for name in row if name not in TRAILING)]), *last]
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
            texts = [" = ".join(text.text for text in value if text.lang == lang) for value in values]
            cells[f"{info.name}_{lang}" if lang else info.name] = _cell(info.name, texts)
    return {**cells, "id": record.id}


def _cell(name: str, texts: list[str]) -> str:
    cell = BETWEEN_VALUES.join(texts)
    is_ambiguous = texts and len(Column(name).texts(cell)) > len(texts)  # one value that would be read as a list
    return cell + BETWEEN_VALUES if is_ambiguous else cell


def _inert(cell: str) -> str:
    return f"'{cell}" if FORMULA.match(cell) else cell
