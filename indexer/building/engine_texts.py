"""Joins the keys of a batch's columns into each record's text for each engine field."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from zakros.analysis.words import BOUNDARY
from zakros.indexer.building.columns import Column
from zakros.indexer.layout import STEMS, place_of, point_code
from zakros.model.field_table import Numbers

_Pieces = tuple[Numbers, list[str], Numbers]  # rows, distinct texts, and which of them each of the rows has


def engine_texts(by_point: dict[str, list[Column]], records: int) -> dict[str, list[str]]:
    pieces: dict[str, list[_Pieces]] = defaultdict(list)
    for point, columns in by_point.items():
        field, prefix = place_of(point)
        pieces[field] += _keys_in(columns, prefix)
        for column in columns:
            if any(column.stems):
                pieces[STEMS].append((column.cells.rows, _prefixed(column.stems, point_code(point)), column.cells.uses))
    for column in by_point.get("title", ()):
        if column.feed.points[0] == "title":  # and not a series or another title
            pieces[STEMS].append((column.cells.rows, column.title_tokens(), column.cells.uses))
    return {field: _by_row(some, records) for field, some in pieces.items()}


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
