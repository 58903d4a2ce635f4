"""A row of numbers for each record: all that the rule compares. It is worked out a column at a time, when indexing."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from zakros.indexer.editions import statements
from zakros.indexer.editions.titles import read_titles
from zakros.indexer.storage.segments import spread
from zakros.marc.structure import control_field
from zakros.model.dates import year_of
from zakros.model.facets import TYPE_POINT
from zakros.model.field_table import Cell, Cells, FieldTable
from zakros.model.languages import language_code
from zakros.model.metadata.resource_types import OTHER, resource_types, types_of
from zakros.model.record import Record

Array = NDArray[Any]
AUTHORS, ISBNS = 4, 3  # that count, of one record
# 0 is "not stated". A change here, or in how a value is read, needs a new `_FILES_VERSION` in `storage/state.py`.
TRAITS = np.dtype(
    [
        ("authors", "u8", AUTHORS), ("isbns", "u8", ISBNS), ("oclc", "u8"), ("doi", "u8"),
        ("serial_number", "u8"),  # the LCCN, or a serial's ISSN
        ("words", "u8"), ("publisher", "u8"), ("journal", "u8"),
        ("titles", "u4", 2), ("main_titles", "u4", 2),  # the second is a translation, or in another script
        ("numbers", "u4"), ("part", "u4"), ("volume", "u4"), ("issue", "u4"), ("edition", "u4"),
        ("first_page", "u4"), ("pages", "u4"), ("report", "u4"), ("gov_doc", "u4"), ("in_series", "u4"),
        ("id", "u4"),
        ("year", "i2"), ("language", "u2"), ("kinds", "u2"),
        ("carrier", "u1"), ("names_a_part", "?"), ("is_latin", "?"),
    ],
    align=True,
)  # fmt: skip
# One library's thesis or report is another's book. A microform is a carrier of any kind.
_SAME_KIND = {"thesis": "book", "report": "book", "manuscript": "book"}
KINDS = {
    code: 0 if code in (OTHER, "microform") else 1 << list(resource_types()).index(_SAME_KIND.get(code, code))
    for code in resource_types()
}
_NAME_FIELDS = ("author", "editor", "corp-author", "conference")
_FIELDS = frozenset(
    (*_NAME_FIELDS, "title", "date", "isbn", "oclc", "doi", "lccn", "issn", "publisher", "journal", "volume", "issue",
     "edition", "pages", "extent", "format", "report-number", "gov-doc", "series", "language", "type")
)  # fmt: skip
_MEDIUM = re.compile(r"\[(?:electronic resource|microform)\]")
_FORM_IN_008 = dict.fromkeys("oqs", statements.ELECTRONIC) | dict.fromkeys("abc", statements.MICROFORM)


def traits_of_records(records: Sequence[Record], hidden: Collection[str] = ()) -> Array:
    table, fields = FieldTable(), [record.some_fields(_FIELDS) for record in records]
    table.add_records((row, own, {}) for row, own in enumerate(fields))
    typed = (record if record.marc is None else Record("", own) for record, own in zip(records, fields, strict=True))
    table.add(TYPE_POINT, Cells.of((row, code) for row, record in enumerate(typed) for code in types_of(record)))
    return traits_of(table, records, hidden)


def traits_of(table: FieldTable, records: Sequence[Record], hidden: Collection[str]) -> Array:
    """Hidden fields tell nothing."""
    traits = np.zeros(len(records), TRAITS)
    shown = {name: cells for name, cells in table.shown.items() if name not in hidden}

    def fill(trait: str, field: str, read: Callable[[str], int]) -> None:
        """With the first value that says anything, where the trait is still unknown."""
        if cells := shown.get(field):
            values = np.array([read(_text(cell)) for cell in cells.distinct], TRAITS[trait])[cells.uses]
            new = np.flatnonzero((values != 0) & (traits[trait][cells.rows] == 0))[::-1]
            traits[trait][cells.rows[new]] = values[new]

    if cells := shown.get(TYPE_POINT):
        kinds = np.array([KINDS[str(code)] for code in cells.distinct], np.uint16)
        np.bitwise_or.at(traits["kinds"], cells.rows, kinds[cells.uses])
    if cells := shown.get("title"):
        _add_titles(traits, cells)
    _spread(traits["authors"], [(shown[name], _name_reader(name)) for name in _NAME_FIELDS if name in shown])
    if cells := shown.get("isbn"):
        _spread(traits["isbns"], [(cells, statements.isbns)])
    fill("year", "date", lambda text: year_of(text) or 0)
    fill("oclc", "oclc", statements.oclc)
    fill("doi", "doi", statements.doi)
    fill("serial_number", "issn", _serial_number)
    traits["serial_number"][traits["kinds"] & KINDS["serial"] == 0] = 0
    fill("serial_number", "lccn", _serial_number)
    fill("publisher", "publisher", statements.issuer)
    fill("journal", "journal", statements.issuer)
    fill("volume", "volume", statements.number)
    fill("edition", "edition", statements.edition)
    fill("report", "report-number", statements.report_number)
    fill("gov_doc", "gov-doc", statements.code)
    fill("in_series", "series", statements.series_number)
    fill("language", "language", lambda text: crc32((language_code(text) or "").encode()) & 0xFFFF)
    is_article = traits["kinds"] & KINDS["article"] != 0
    traits["isbns"][is_article] = 0  # a chapter has that of its book
    fill("pages", "pages", statements.bare_count)
    traits["pages"][is_article] = 0
    fill("first_page", "pages", statements.first_page)
    traits["first_page"][traits["pages"] != 0] = 0
    for part in ("volume", "issue", "first_page"):
        fill(part, "issue", partial(statements.in_host, part))
    fill("pages", "pages", statements.page_count)
    fill("pages", "extent", lambda text: statements.bare_count(text) or statements.page_count(text))
    traits["carrier"] = [_coded_carrier(record.marc) if record.marc else 0 for record in records]
    fill("carrier", "title", lambda text: statements.carrier(found[0]) if (found := _MEDIUM.search(text)) else 0)
    for field in ("format", "type", "extent"):
        fill("carrier", field, statements.carrier)
    is_marc = np.array([bool(record.marc) for record in records], bool)
    traits["carrier"][is_marc & (traits["carrier"] == 0)] = statements.PHYSICAL
    traits["carrier"][is_article] = 0
    traits["id"] = [crc32(record.id.encode(errors="replace")) for record in records]
    return traits


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell[0].text if cell else ""


def _add_titles(traits: Array, cells: Cells) -> None:
    rows, firsts = np.unique(cells.rows, return_index=True)
    uses = cells.uses[firsts]
    titles = read_titles([*map(_text, cells.distinct)])
    for trait in ("words", "numbers", "part", "names_a_part", "is_latin"):
        traits[trait][rows] = getattr(titles, trait)[uses]
    traits["titles"][rows, 0], traits["main_titles"][rows, 0] = titles.whole[uses], titles.main[uses]
    seconds = [cell[1].text if not isinstance(cell, str) and len(cell) > 1 else "" for cell in cells.distinct]
    if any(seconds):
        titles = read_titles(seconds)
        traits["titles"][rows, 1], traits["main_titles"][rows, 1] = titles.whole[uses], titles.main[uses]


def _name_reader(field: str) -> Callable[[str], Iterable[int]]:
    return statements.names if field in ("author", "editor") else lambda text: filter(None, (statements.body(text),))


def _spread(slots: Array, columns: Sequence[tuple[Cells, Callable[[str], Iterable[int]]]]) -> None:
    """Fills each record's slots with the first numbers that its values give, in any of their translations."""
    all_rows, numbers = [np.zeros(0, np.intp)], [np.zeros(0, np.uint64)]
    for cells, read in columns:
        lists = [
            tuple(read(cell) if isinstance(cell, str) else chain.from_iterable(read(one.text) for one in cell))
            for cell in cells.distinct
        ]
        lengths = np.fromiter(map(len, lists), np.intp, len(lists))
        places = spread((lengths.cumsum() - lengths)[cells.uses], lengths[cells.uses])
        numbers.append(np.fromiter(chain.from_iterable(lists), np.uint64)[places])
        all_rows.append(cells.rows.repeat(lengths[cells.uses]))
    order = np.concatenate(all_rows).argsort(kind="stable")
    rows = np.concatenate(all_rows)[order]
    slot = np.arange(len(rows)) - rows.searchsorted(rows)
    fits = slot < slots.shape[1]
    slots[rows[fits], slot[fits]] = np.concatenate(numbers)[order][fits]


def _serial_number(text: str) -> int:
    closed = "".join(filter(str.isalnum, text)).lower()
    return statements.fingerprint(closed) if len(closed) > 6 and len(set(closed)) > 1 else 0


def _coded_carrier(marc: bytes) -> int:
    """By the form of item in 008, or else by 338."""
    form = control_field(marc, b"008")[29 if marc[6] in b"efgkor" else 23 :][:1]
    return _FORM_IN_008.get(form) or statements.ELECTRONIC * (b"\x1faonline resource" in marc)
