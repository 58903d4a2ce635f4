"""The Python interface. Its types are its own, so that the internal ones can change."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zakros.model.record import Record as StoredRecord

log = logging.getLogger("zakros")
PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Translation:
    text: str
    language: str | None


@dataclass(frozen=True)
class Record:
    collection: str
    id: str
    fields: dict[str, list[list[Translation]]]  # each field's values, and each value's translations


@dataclass(frozen=True)
class Results:
    count: int  # of all hits
    records: list[Record]  # the page that was asked for


@dataclass(frozen=True)
class LoadSummary:
    added: int
    updated: int
    unchanged: int
    withdrawn: int
    repeated: int
    rejected: int


class Library:
    """A library's folder. Every method raises `ZakrosError` for what it refuses."""

    def __init__(self, folder: PathLike = ".") -> None:
        from zakros.app.workspace import Workspace

        self._workspace = Workspace.for_reading(Path(folder))

    @classmethod
    def create(cls, folder: PathLike, languages: Sequence[str] = ("en", "el")) -> Library:
        from zakros.app.workspace import Workspace

        Workspace.create(Path(folder), languages)
        return cls(folder)

    def collections(self) -> list[str]:
        return list(self._workspace.fresh_config().collections)

    def load(
        self, collection: str, files: PathLike | Iterable[PathLike], *, engine: str | None = None, replace: bool = False
    ) -> LoadSummary:
        """As `zakros load`. What that reports goes to the logger `zakros`, at level INFO."""
        from zakros.app.loading import load_events, read_files

        self._workspace.writable(collection)
        paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(file) for file in files]
        events = read_files(self._workspace, collection, paths)
        report = load_events(
            self._workspace, collection, events, engine=engine, replace=replace, warn=log.info, need_records=True
        )
        return LoadSummary(**asdict(report))

    def search(self, cql: str, collections: Sequence[str] = (), *, start: int = 0, limit: int = 10) -> Results:
        """In all collections unless some are named. `start` counts from 0."""
        from zakros.app.searching import search_once

        names = [collections] if isinstance(collections, str) else collections
        page = search_once(self._workspace, cql, names, start=start, limit=limit)
        for name, diagnostic in page.failures:
            log.warning("%s: %s", name, diagnostic)
        return Results(page.count, [public_record(name, record) for name, record in page.records])

    def record(self, collection: str, record_id: str) -> Record | None:
        from zakros.marc.mapping.mapping import public_view

        found = self._workspace.fresh_config().collection(collection)
        record = self._workspace.store.get(found.name, record_id)
        shown = record and public_view(record, found)
        return public_record(found.name, shown) if shown and not shown.withdrawn else None

    def records(self, collection: str) -> Iterator[Record]:
        from zakros.marc.mapping.mapping import public_records

        found = self._workspace.fresh_config().collection(collection)
        records = public_records(self._workspace.store.records(found.name), found)
        return (public_record(found.name, record) for record in records)


def public_record(collection: str, record: StoredRecord) -> Record:
    fields = {
        name: [[Translation(text.text, text.lang) for text in value] for value in values]
        for name, values in record.fields.items()
    }
    return Record(collection, record.id, fields)
