"""Joins the keys of a batch's columns into each record's text for each engine field."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from zakros.analysis.forms import BETWEEN_VALUES
from zakros.analysis.titles import OTHER_FORM, PROPER, main_title, title_token
from zakros.analysis.words import BOUNDARY, key_of
from zakros.indexer.building.columns import Column
from zakros.indexer.layout import STEMS, place_of, point_code
from zakros.model.field_table import Cell, Numbers

_Pieces = tuple[Numbers, list[str], Numbers]  # rows, distinct texts, and which of them each of the rows has


def engine_texts(by_point: dict[str, list[Column]], records: int) -> dict[str, list[str]]:
    pieces: dict[str, list[_Pieces]] = defaultdict(list)
    for point, columns in by_point.items():
        field, prefix = place_of(point)
        pieces[field] += _keys_in(columns, prefix)
        for column in columns:
            if any(column.stems):
                pieces[STEMS].append((column.cells.rows, _prefixed(column.stems, point_code(point)), column.cells.uses))
    pieces[STEMS] += _title_tokens([one for one in by_point.get("title", ()) if one.feed.points[0] == "title"])
    return {field: _by_row(some, records) for field, some in pieces.items() if some}


def _title_tokens(columns: list[Column]) -> Iterator[_Pieces]:
    """The columns are those of the field `title`: the titles that are shown, and MARC's titles proper."""
    given = [column.cells.rows for column in columns if not column.feed.headings]
    for column in columns:
        cells, values = column.cells, (keys[1:-2].split(BETWEEN_VALUES) for keys in column.keys)
        tokens = ["".join([f" {PROPER}{token}" for token in dict.fromkeys(map(title_token, keys))]) for keys in values]
        if not column.feed.headings:
            yield cells.rows, tokens, cells.uses
            continue
        shorter = np.isin(cells.rows, np.concatenate(given)) if given else np.zeros(len(cells.rows), bool)
        yield cells.rows[shorter], "\n".join(tokens).replace(PROPER, OTHER_FORM).split("\n"), cells.uses[shorter]
        with_mains = [own + _main_title_tokens(cell) for own, cell in zip(tokens, cells.distinct, strict=True)]
        yield cells.rows[~shorter], with_mains, cells.uses[~shorter]


def _main_title_tokens(cell: Cell) -> str:
    titles = (cell,) if isinstance(cell, str) else [text.text for text in cell]
    return "".join([f" {OTHER_FORM}{title_token(key_of(main))}" for one in titles if (main := main_title(one)) != one])


def _keys_in(columns: list[Column], prefix: str) -> Iterator[_Pieces]:
    """Each key ends in a boundary, so a record that has any needs one more before them."""
    with_keys = [column.cells.rows[np.array([*map(bool, column.keys)])[column.cells.uses]] for column in columns]
    rows = np.flatnonzero(np.bincount(np.concatenate(with_keys)))
    yield rows, [f" {prefix}{BOUNDARY}"], np.zeros(len(rows), np.intp)
    for column in columns:
        yield column.cells.rows, _prefixed(column.keys, prefix), column.cells.uses


def _prefixed(texts: list[str], prefix: str) -> list[str]:
    return "\n".join(texts).replace(" ", f" {prefix}").split("\n") if prefix else texts


def _by_row(pieces: Iterable[_Pieces], records: int) -> list[str]:
    all_rows, all_texts = [], []
    for rows, texts, uses in pieces:
        all_rows.append(rows)
        all_texts.append(np.array(texts, object)[uses])
    rows = np.concatenate(all_rows)
    in_order = np.concatenate(all_texts)[rows.astype(np.min_scalar_type(records)).argsort(kind="stable")].tolist()
    ends = np.bincount(rows, minlength=records).cumsum().tolist()
    return ["".join(in_order[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
