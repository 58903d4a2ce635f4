"""Changes to the store, inside one transaction."""

import json
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import zstandard

from zakros.marc.structure import entry_at
from zakros.model.metadata.access import embargo_of
from zakros.model.record import Record
from zakros.store.versions import (
    HELD,
    RECORD_COLUMNS,
    codec,
    content_digest,
    is_marked_deleted,
    packed_body,
    record_from_row,
)

_PAIRS = "versions new JOIN versions old ON old.seq = new.replaces"


class Tally(NamedTuple):
    added: int
    updated: int
    withdrawn: int


class Current(NamedTuple):
    seq: int
    replaces: int | None
    withdrawn: bool
    digest: bytes
    id_source: str
    revision: str | None
    body: bytes | None


class Writer:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection  # for other packages' tables, which so change in the same transaction
        self.start = self.head()  # versions above this number are this transaction's own
        self.withdrawn_bodies: dict[tuple[str, str], bytes] = {}  # of withdrawn records that may have parts
        self.withdrawn_parts: list[tuple[str, str]] = []  # set at the transaction's end; see `parts.py`

    def current(self, collection: str, record_id: str) -> Current | None:
        row = self.connection.execute(
            "SELECT seq, replaces, withdrawn, digest, authority, revision, body FROM versions "
            "WHERE collection = ? AND id = ? AND replaced_by IS NULL",
            (collection, record_id),
        ).fetchone()
        return Current(*row) if row else None

    def put(self, collection: str, record: Record, *, force: bool = False) -> bool:
        """Make this the current version. False if it is just what was there, unless `force` logs it again."""
        return self.replace(collection, self.current(collection, record.id), record, content_digest(record), force)

    def withdraw(self, collection: str, record_id: str) -> bool:
        """False if there is no such record, published or suppressed."""
        current = self.current(collection, record_id)
        if current is None or not current.digest:
            return False
        self.replace(collection, current, Record(record_id, id_source=current.id_source, withdrawn=True), b"")
        return True

    def replace(
        self, collection: str, current: Current | None, record: Record, digest: bytes, force: bool = False
    ) -> bool:
        """`put`, for a caller that already has the current version and the new one's digest."""
        execute = self.connection.execute
        if not digest and current and current.body and b'"links":' in codec.unpack(current.body):
            self.withdrawn_bodies[collection, record.id] = current.body
        if current and current.seq > self.start:
            self.discard(current)  # nobody has seen it, so the log keeps only the transaction's net effect
            current = self.current(collection, record.id)
        body = packed_body(record)
        if current:
            if (
                not force
                and (current.digest, current.revision) == (digest, record.revision)
                and _same(current.body, body)
            ):
                return False
            execute("UPDATE versions SET replaced_by = ? WHERE seq = ?", (self.head() + 1, current.seq))
        withdrawn = record.withdrawn or record.suppressed
        marc = record.marc and codec.pack_quickly(record.marc)
        original = record.original and codec.pack(record.original)
        execute(
            "INSERT INTO versions VALUES (NULL, ?, ?, ?, NULL, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
            (collection, record.id, current and current.seq, withdrawn, digest, record.id_source,
             record.revision, record.format, body, marc, original),
        )  # fmt: skip
        for attachment in record.attachments:
            if day := embargo_of(attachment):
                execute("INSERT OR IGNORE INTO embargoes VALUES (?, ?, ?)", (day.isoformat(), collection, record.id))
        return True

    def held(self, collection: str, after: int, own_need_body: bool = False) -> Iterator[Record]:
        """The published and suppressed records that changed after that number. The caller may change them as it goes.

        `own_need_body` passes over this transaction's plain MARC records.
        """
        where = f"collection = ? AND seq > ? AND seq <= ? AND replaced_by IS NULL AND {HELD}"
        where += f" AND (seq <= {self.start} OR body NOT NULL)" * own_need_body
        sql, until = f"SELECT seq, {RECORD_COLUMNS} FROM versions WHERE {where} ORDER BY seq LIMIT 500", self.head()
        while rows := self.connection.execute(sql, (collection, after, until)).fetchall():
            yield from (record_from_row(row[1:]) for row in rows)
            after = rows[-1][0]

    def discard(self, own: Current) -> None:
        """Remove a version that this transaction made, so that the one before it stands again."""
        self.connection.execute("DELETE FROM versions WHERE seq = ?", (own.seq,))
        self.connection.execute("UPDATE versions SET replaced_by = NULL WHERE seq = ?", (own.replaces,))

    def tally(self) -> Tally:
        """What this transaction has done so far."""
        rows = self.connection.execute(
            "SELECT new.withdrawn, coalesce(NOT old.withdrawn, 0), count(*) FROM versions new "
            "LEFT JOIN versions old ON old.seq = new.replaces WHERE new.seq > ? GROUP BY 1, 2",
            (self.start,),
        )
        counts = {(gone, existed): count for gone, existed, count in rows}
        return Tally(*(counts.get(kind, 0) for kind in ((0, 0), (0, 1), (1, 1))))

    def withdrawn_ids(self, record_format: str = "*") -> list[str]:
        """The records that this transaction has withdrawn, of one format or of all."""
        where = "new.seq > ? AND new.withdrawn AND NOT old.withdrawn AND old.format GLOB ?"
        rows = self.connection.execute(f"SELECT new.id FROM {_PAIRS} WHERE {where}", (self.start, record_format))
        return [record_id for (record_id,) in rows]

    def updates(self) -> Iterator[tuple[Record, Record]]:
        """Each record whose catalogue data this transaction has changed, as it was and as it is."""
        names = RECORD_COLUMNS.split(", ")
        columns = ", ".join(f"{side}.{name}" for side in ("old", "new") for name in names)
        where = "new.seq > ? AND NOT new.withdrawn AND NOT old.withdrawn AND old.digest != new.digest"
        for row in self.connection.execute(f"SELECT {columns} FROM {_PAIRS} WHERE {where}", (self.start,)):
            yield record_from_row(row[: len(names)]), record_from_row(row[len(names) :])

    def allow_undo(self, collection: str, command: str, run: str = "") -> None:
        """Call it once the changes are made. The transactions of one `run` are taken back together."""
        if self.head() > self.start:
            row = (self.start, collection, command, run or secrets.token_hex(8))
            self.connection.execute("INSERT INTO loads VALUES (?, ?, ?, ?)", row)

    def doubt_all(self, collection: str) -> None:
        """Mark every published record as unconfirmed, before its source is read again from the start."""
        self.connection.execute(
            "INSERT OR IGNORE INTO unconfirmed SELECT collection, id FROM versions "
            "WHERE collection = ? AND replaced_by IS NULL AND NOT withdrawn",
            (collection,),
        )

    def confirm(self, collection: str, record_id: str) -> None:
        self.connection.execute("DELETE FROM unconfirmed WHERE collection = ? AND id = ?", (collection, record_id))

    def withdraw_unconfirmed(self, collection: str) -> int:
        execute = self.connection.execute
        rows = execute("SELECT id FROM unconfirmed WHERE collection = ?", (collection,)).fetchall()
        execute("DELETE FROM unconfirmed WHERE collection = ?", (collection,))
        return sum(self.withdraw(collection, record_id) for (record_id,) in rows)

    def set_state(self, key: str, value: object) -> None:
        self.connection.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, json.dumps(value)))

    def date_changes(self) -> None:
        if (head := self.head()) > self.start:
            before = self.connection.execute("SELECT time FROM commits ORDER BY last_seq DESC LIMIT 1").fetchone()
            now = max(int(time.time()), before[0] if before else 0)
            self.connection.execute("INSERT INTO commits VALUES (?, ?, ?)", (head, now, secrets.token_hex(8)))

    def head(self) -> int:
        return self.connection.execute("SELECT max(seq) FROM versions").fetchone()[0] or 0


def withdraw_blank_deletions(writer: Writer) -> None:
    """Format 1 kept a MARC deletion as a live record. One that has a title stays, and `zakros report` names it."""
    sql = f"SELECT collection, {RECORD_COLUMNS} FROM versions WHERE replaced_by IS NULL AND marc NOT NULL"
    blank = []
    for collection, *row in writer.connection.execute(sql):
        with suppress(zstandard.ZstdError):  # `zakros check` tells of damage
            if is_marked_deleted(record := record_from_row(row)) and not entry_at(record.marc or b"", b"245"):
                blank.append((collection, record.id))
    for place in blank:
        writer.withdraw(*place)


def _same(one: bytes | None, other: bytes | None) -> bool:
    # Another release of Zstandard may pack the same bytes differently.
    return one == other or bool(one and other and codec.unpack(one) == codec.unpack(other))
