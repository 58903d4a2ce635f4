"""The rules by which a load's records enter the store: ids, repeats and revisions."""

import json
import re
from dataclasses import dataclass, replace
from typing import Literal

from zakros.model.record import Record
from zakros.store.record_json import fill_from_json
from zakros.store.versions import codec, content_digest
from zakros.store.writer import Current, Writer

OnDuplicate = Literal["keep", "last"]
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffe\uffff]+")


@dataclass
class LoadReport:
    """What a load did, in numbers of records."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    repeated: int = 0  # exact repeats, and versions that a later one in the same load replaced
    rejected: int = 0


class Intake:
    def __init__(self, writer: Writer, collection: str, on_duplicate: OnDuplicate) -> None:
        self._writer = writer
        self._collection = collection
        self._on_duplicate = on_duplicate
        self._repeated = 0
        self._execute = writer.connection.execute
        # The stored versions that the load holds unchanged. In SQLite, so that memory stays flat.
        self._execute("DROP TABLE IF EXISTS temp.kept")
        self._execute("CREATE TEMP TABLE kept (seq INTEGER PRIMARY KEY)")

    def take(self, record: Record) -> str | None:
        """Gives a warning if the record had to get another id."""
        digest = content_digest(record)
        given = record.id = _UNPRINTABLE.sub(" ", record.id).strip() or digest.hex()[:16]
        current = self._writer.current(self._collection, given)
        if current is None:
            if not record.withdrawn or record.revision:  # a dated withdrawal also stands against a later load
                self._writer.replace(self._collection, None, record, digest)
            return None
        warning = None
        if current.id_source and record.id_source and current.id_source != record.id_source:
            current = self._rename(record, f"{given}@{record.id_source}")
            warning = f"id {given} is also that of a record from another source (MARC 003); kept as {record.id}"
        if current and self._is_rival(current, record, digest):
            current = self._rename(record, f"{record.id}-{digest.hex()[:8]}")
            warning = f"id {given} is repeated with other content; kept as {record.id}"
        self._put(current, record, digest)
        return warning

    def finish(self, withdraw_the_rest: bool) -> LoadReport:
        collection, start = self._collection, self._writer.start
        own = "SELECT new.withdrawn, coalesce(NOT old.withdrawn, 0), count(*) FROM versions new LEFT JOIN versions old"
        counts = {
            (gone, existed): count
            for gone, existed, count in self._execute(
                f"{own} ON old.seq = new.replaces WHERE new.seq > ? GROUP BY 1, 2", (start,)
            )
        }
        kept = "SELECT count(*) FROM kept JOIN versions USING (seq) WHERE replaced_by IS NULL AND NOT withdrawn"
        report = LoadReport(
            counts.get((0, 0), 0), counts.get((0, 1), 0), self._execute(kept).fetchone()[0], counts.get((1, 1), 0)
        )
        report.repeated = self._repeated
        if withdraw_the_rest:
            where = "collection = ? AND seq <= ? AND replaced_by IS NULL AND NOT withdrawn AND seq NOT IN kept"
            for (record_id,) in self._execute(f"SELECT id FROM versions WHERE {where}", (collection, start)).fetchall():
                report.withdrawn += self._writer.withdraw(collection, record_id)
        return report

    def _rename(self, record: Record, new_id: str) -> Current | None:
        record.id = new_id
        return self._writer.current(self._collection, new_id)

    def _in_this_load(self, current: Current) -> bool:
        return current.seq > self._writer.start or bool(
            self._execute("SELECT 1 FROM kept WHERE seq = ?", (current.seq,)).fetchone()
        )

    def _is_rival(self, current: Current, record: Record, digest: bytes) -> bool:
        """Another record of this load with the same id, and no revision of it."""
        return (
            self._on_duplicate == "keep"
            and current.digest != digest
            and current.revision == record.revision
            and not (current.withdrawn or record.withdrawn)
            and self._in_this_load(current)
        )

    def _put(self, current: Current | None, record: Record, digest: bytes) -> None:
        if current is None:
            self._writer.replace(self._collection, None, record, digest)
            return
        self._repeated += self._in_this_load(current)
        outdated = current.revision and record.revision and record.revision < current.revision
        if not outdated and not record.withdrawn and current.body:
            record = _with_additions(record, current.body)
        if outdated or not self._writer.replace(self._collection, current, record, digest):
            standing = self._writer.current(self._collection, record.id)
            if standing and standing.seq <= self._writer.start:
                self._execute("INSERT OR IGNORE INTO kept VALUES (?)", (standing.seq,))


def _with_additions(record: Record, body: bytes) -> Record:
    """Files, links and the type were added here, so a new export of the catalogue does not take them away."""
    old = fill_from_json(Record(""), json.loads(codec.unpack(body)))
    return replace(
        record,
        type=record.type or old.type,
        attachments=record.attachments or old.attachments,
        links=record.links or old.links,
    )
