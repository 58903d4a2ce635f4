"""Changes to the store, inside one transaction."""

import json
import secrets
import sqlite3
import time
from typing import NamedTuple

from zakros.model.record import Record
from zakros.store.versions import codec, content_digest, packed_body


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
        self.start = self._head()  # versions above this number are this transaction's own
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
        """False if there is no such published record."""
        current = self.current(collection, record_id)
        if current is None or current.withdrawn:
            return False
        self.replace(collection, current, Record(record_id, id_source=current.id_source, withdrawn=True), b"")
        return True

    def replace(
        self, collection: str, current: Current | None, record: Record, digest: bytes, force: bool = False
    ) -> bool:
        """`put`, for a caller that already has the current version and the new one's digest."""
        execute = self.connection.execute
        if record.withdrawn and current and current.body and b'"links":' in codec.unpack(current.body):
            self.withdrawn_bodies[collection, record.id] = current.body
        if current and current.seq > self.start:
            # Nobody has seen that version, so the log keeps only the transaction's net effect.
            execute("DELETE FROM versions WHERE seq = ?", (current.seq,))
            execute("UPDATE versions SET replaced_by = NULL WHERE seq = ?", (current.replaces,))
            current = self.current(collection, record.id)
        body = packed_body(record)
        if current:
            if (
                not force
                and (current.digest, current.revision) == (digest, record.revision)
                and _same(current.body, body)
            ):
                return False
            execute("UPDATE versions SET replaced_by = ? WHERE seq = ?", (self._head() + 1, current.seq))
        marc = record.marc and codec.pack_quickly(record.marc)
        original = record.original and codec.pack(record.original)
        execute(
            "INSERT INTO versions VALUES (NULL, ?, ?, ?, NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
            (collection, record.id, current and current.seq, record.withdrawn, digest, record.id_source,
             record.revision, record.format, body, marc, original),
        )  # fmt: skip
        return True

    def withdrawn_ids(self, record_format: str) -> list[str]:
        """The records of one format that this transaction has withdrawn."""
        rows = self.connection.execute(
            "SELECT new.id FROM versions new JOIN versions old ON old.seq = new.replaces "
            "WHERE new.seq > ? AND new.withdrawn AND old.format = ?",
            (self.start, record_format),
        )
        return [record_id for (record_id,) in rows]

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
        if (head := self._head()) > self.start:
            before = self.connection.execute("SELECT time FROM commits ORDER BY last_seq DESC LIMIT 1").fetchone()
            now = max(int(time.time()), before[0] if before else 0)
            self.connection.execute("INSERT INTO commits VALUES (?, ?, ?)", (head, now, secrets.token_hex(8)))

    def _head(self) -> int:
        return self.connection.execute("SELECT max(seq) FROM versions").fetchone()[0] or 0


def _same(one: bytes | None, other: bytes | None) -> bool:
    # Another release of Zstandard may pack the same bytes differently.
    return one == other or bool(one and other and codec.unpack(one) == codec.unpack(other))
