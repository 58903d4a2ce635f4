"""The store: every version of every record, and the numbered log of changes."""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from zakros.model.errors import ZakrosError
from zakros.model.record import Attachment, Record
from zakros.store import file_moves
from zakros.store.database import RESTORE, Database
from zakros.store.deltas import content_of
from zakros.store.files import FileStore
from zakros.store.parts import withdraw_parts
from zakros.store.record_json import fill_from_json
from zakros.store.versions import ERASED, HELD, RECORD_COLUMNS, Row, attachments_in, numbered_records, record_from_row
from zakros.store.writer import Writer

LAST_SEQ = (1 << 63) - 1
COMPACTED = "compacted"  # the key of the state that `compacted_until` reads
_CHANGE = (
    "SELECT seq, collection, (SELECT time FROM commits WHERE last_seq >= seq ORDER BY last_seq LIMIT 1), "
    f"{RECORD_COLUMNS} FROM versions"
)
_STANDING = "seq > ? AND seq <= ? AND coalesce(replaced_by > ?, 1)"  # takes a `Span`
_PUBLISHED_IN = f"FROM versions WHERE collection = ? AND {_STANDING} AND NOT withdrawn ORDER BY seq"
_PUBLISHED = f"SELECT seq, {RECORD_COLUMNS} {_PUBLISHED_IN}"


class Change(NamedTuple):
    seq: int
    collection: str
    time: int  # of its commit, in seconds since 1970
    record: Record  # hidden fields included; `withdrawn` for a deletion


class Span(NamedTuple):
    """The versions numbered above `after` and up to `until` that were published once change `at` was made."""

    after: int
    until: int
    at: int


class Attached(NamedTuple):
    """A version that has attachments."""

    seq: int
    collection: str
    id: str
    is_current: bool
    attachments: tuple[Attachment, ...]


def _among(collections: Sequence[str]) -> str:
    # For several collections, walking the log is cheaper than sorting all that their index gives.
    column = "collection" if len(collections) == 1 else "+collection"
    return f"{column} IN ({','.join('?' * len(collections))})"


def _change(row: Row) -> Change:
    return Change(row[0], row[1], row[2], record_from_row(row[3:]))


@lru_cache(maxsize=64)
def _versions_in_order(count: int) -> str:
    # SQLite never reorders a CROSS JOIN. `IN` would build a temporary table, which takes as long as the look-ups.
    wanted = ",".join(["(?)"] * count)
    return f"SELECT replaced_by, {RECORD_COLUMNS} FROM (VALUES {wanted}) CROSS JOIN versions ON seq = column1"


class Store:
    """Safe to share between threads. Reads never wait for a writer."""

    def __init__(self, root: Path) -> None:
        self.root = root
        path = root / "data" / "store.sqlite"
        # A new, empty store in its place would look like a library whose records were all withdrawn.
        if not (path.exists() and path.stat().st_size) and any(path.parent.glob("indexes/*/state.json")):
            raise ZakrosError(f"{path} is missing or empty; {RESTORE}, or remove {path.parent} to start again")
        self.database = Database(path)
        self.files = FileStore(root / "data" / "files")
        if self.state("node-id") is None:
            with self.write() as writer:
                writer.set_state("node-id", self.state("node-id") or secrets.token_hex(8))
        self.node_id: str = self.state("node-id")

    @contextmanager
    def write(self) -> Iterator[Writer]:
        """One transaction. A running server indexes what it changed by itself."""
        with self.database.transaction() as connection:
            file_moves.carry_out(connection, self.root)  # those of the last writer, if it has not come to them
            writer = Writer(connection)
            yield writer
            writer.withdrawn_parts += withdraw_parts(writer)
            writer.date_changes()
        self.finish_moves()

    def finish_moves(self) -> None:
        """Moves and removes the files that a committed change has planned to."""
        if file_moves.has_plan(self.root):
            with self.database.transaction() as connection:
                file_moves.carry_out(connection, self.root)

    def get(self, collection: str, record_id: str) -> Record | None:
        """The current version, unless it is withdrawn."""
        change = self.latest(collection, record_id)
        return change.record if change and not change.record.withdrawn else None

    def latest(self, collection: str, record_id: str) -> Change | None:
        where = "collection = ? AND id = ? AND replaced_by IS NULL"
        row = self._query(f"{_CHANGE} WHERE {where}", collection, record_id).fetchone()
        return _change(row) if row else None

    def history(self, collection: str, record_id: str) -> list[Change]:
        """Newest first."""
        chain = (
            "WITH RECURSIVE chain(link) AS (SELECT seq FROM versions WHERE collection = ? AND id = ? "
            "AND replaced_by IS NULL UNION SELECT replaces FROM versions JOIN chain ON seq = link)"
        )
        rows = self._query(
            f"{chain} {_CHANGE} WHERE seq IN chain AND NOT {ERASED} ORDER BY seq DESC", collection, record_id
        )
        changes = [_change(row) for row in rows]
        return [change._replace(record=self._filled(change.seq, change.record)) for change in changes]

    def original(self, seq: int) -> bytes | None:
        """A version as it came in."""
        content = content_of(self.database.connection, seq)
        return content.original or content.marc or None

    def whole_version(self, seq: int) -> Record:
        """With the form in which it came, which the other reads leave out."""
        record, original = self.versions([seq])[0][0], self.original(seq)
        return replace(record, original=None if original == record.marc else original)

    def versions(self, seqs: Sequence[int]) -> list[tuple[Record, bool]]:
        """These versions in the order given, each with whether it is still current. An erased one is empty."""
        rows = self.database.connection.execute(_versions_in_order(len(seqs)), seqs).fetchall() if seqs else []
        if len(rows) < len(seqs):
            if len(seqs) > 1:
                return [version for seq in seqs for version in self.versions([seq])]
            if seqs[0] > self.compacted_until():
                raise KeyError(f"the store lacks version {seqs[0]}")
            return [(Record(""), False)]
        return [
            (record_from_row(row[1:]), True) if row[0] is None else (self._filled(seq, record_from_row(row[1:])), False)
            for seq, row in zip(seqs, rows, strict=True)
        ]

    def is_erased(self, seq: int | None) -> bool:
        return bool(self._query(f"SELECT 1 FROM versions WHERE seq = ? AND {ERASED}", seq).fetchone())

    def compacted_until(self) -> int:
        """The log may lack the versions that were replaced up to this change."""
        return int(self.state(COMPACTED) or 0)

    def changes(
        self, collections: Sequence[str], after: int = 0, until: int = LAST_SEQ, limit: int = 500
    ) -> list[Change]:
        """The log in order, less the versions that a later one has replaced."""
        where = f"{_among(collections)} AND seq > ? AND seq <= ? AND replaced_by IS NULL"
        rows = self._query(f"{_CHANGE} WHERE {where} ORDER BY seq LIMIT ?", *collections, after, until, limit)
        return [_change(row) for row in rows.fetchall()]

    def attached(
        self, after: int = 0, until: int = LAST_SEQ, collection: str | None = None, replaced_too: bool = False
    ) -> Iterator[Attached]:
        """The versions in a stretch of the log that have attachments."""
        where = "seq > ?1 AND seq <= ?2 AND body NOT NULL AND " + ("collection = ?3" if collection else "?3 IS NULL")
        where += "" if replaced_too else " AND replaced_by IS NULL"
        # In lots, so that no read stays open while the caller works or writes.
        sql = f"SELECT seq, collection, id, replaced_by, body FROM versions WHERE {where} ORDER BY seq LIMIT 200"
        while rows := self._query(sql, after, until, collection).fetchall():
            for seq, name, record_id, replaced_by, body in rows:
                if attachments := attachments_in(body):
                    yield Attached(seq, name, record_id, replaced_by is None, attachments)
            after = rows[-1][0]

    def newest(self, collections: Sequence[str], limit: int) -> list[Change]:
        """The published records that changed last."""
        where = "collection = ? AND replaced_by IS NULL AND NOT withdrawn ORDER BY seq DESC LIMIT ?"
        rows = [row for name in collections for row in self._query(f"{_CHANGE} WHERE {where}", name, limit)]
        return [_change(row) for row in sorted(rows, key=lambda row: -row[0])[:limit]]

    def records(self, collection: str, suppressed_too: bool = False) -> Iterator[Record]:
        """Every published record, as of one moment."""
        where = f"collection = ? AND replaced_by IS NULL AND {HELD if suppressed_too else 'NOT withdrawn'}"
        rows = self._query(f"SELECT {RECORD_COLUMNS} FROM versions WHERE {where} ORDER BY seq", collection)
        return map(record_from_row, rows)

    def published(self, collection: str, after: int, until: int, at: int) -> Iterator[tuple[int, Record]]:
        """The numbered versions of a `Span`."""
        return numbered_records(self._query(_PUBLISHED, collection, after, until, at))

    def published_rows(self, collection: str, after: int, until: int, at: int) -> list[Row]:
        """The same, still packed, for `numbered_records` in another process."""
        return list(self._query(_PUBLISHED, collection, after, until, at))

    def published_seqs(self, collection: str, at: int) -> list[int]:
        """The numbers of the versions that were published once change `at` was made."""
        return [seq for (seq,) in self._query(f"SELECT seq {_PUBLISHED_IN}", collection, 0, at, at)]

    def earlier_with_same_data(self, seq: int) -> int | None:
        """The version that this one replaced, if the two have the same catalogue data."""
        sql = (
            "SELECT old.seq FROM versions new JOIN versions old ON old.seq = new.replaces WHERE new.seq = ? "
            "AND old.digest = new.digest AND old.revision IS new.revision"
        )
        row = self._query(sql, seq).fetchone()
        return row[0] if row else None

    def replaced(self, collection: str, after: int, until: int, size: int) -> Iterator[list[int]]:
        """The versions that were published at change `after` and no longer at `until`, in lists of `size`."""
        gone = "SELECT replaces FROM versions WHERE collection = ?1 AND seq > ?2 AND seq <= ?3 AND replaces <= ?2"
        sql = f"SELECT seq FROM versions WHERE seq IN ({gone}) AND NOT withdrawn"
        rows = self._query(sql, collection, after, until if after else 0)
        while some := rows.fetchmany(size):
            yield [seq for (seq,) in some]

    def stretch(self, collection: str, after: int, until: int, size: int) -> tuple[int, int]:
        """The number of the last of a collection's next `size` changes, and how many there are."""
        changes = "SELECT seq FROM versions WHERE collection = ? AND seq > ? AND seq <= ? ORDER BY seq LIMIT ?"
        last, count = self._query(
            f"SELECT max(seq), count(*) FROM ({changes})", collection, after, until, size
        ).fetchone()
        return last or until, count

    def successors(self, seqs: Sequence[int]) -> list[int]:
        """These versions, and all later ones of the same records."""
        later = "SELECT replaced_by FROM versions JOIN chain ON seq = link WHERE replaced_by NOT NULL"
        sql = f"WITH RECURSIVE chain(link) AS (SELECT value FROM json_each(?) UNION {later}) SELECT link FROM chain"
        return [seq for (seq,) in self._query(sql, json.dumps(seqs))]

    def count(self, collection: str) -> int:
        where = "collection = ? AND replaced_by IS NULL AND NOT withdrawn"
        return int(self._query(f"SELECT count(*) FROM versions WHERE {where}", collection).fetchone()[0])

    def counts(self) -> dict[str, int]:
        """The number of published records in each collection that has any."""
        sql = "SELECT collection, count(*) FROM versions WHERE replaced_by IS NULL AND NOT withdrawn GROUP BY 1"
        return dict(self._query(sql))

    def mended_ids(self, collection: str) -> set[str]:
        """Of the records whose encoding their last load had to mend."""
        return {record_id for (record_id,) in self._query("SELECT id FROM mended WHERE collection = ?", collection)}

    def head(self, collection: str | None = None) -> int:
        """The number of the last change, in one collection or in all; 0 before the first."""
        if collection is None:
            return self._query("SELECT max(seq) FROM versions").fetchone()[0] or 0
        return self._query("SELECT max(seq) FROM versions WHERE collection = ?", collection).fetchone()[0] or 0

    def head_at(self, time: int) -> int:
        """The number of the last change committed in or before that second."""
        row = self._query(
            "SELECT last_seq FROM commits WHERE time <= ? ORDER BY last_seq DESC LIMIT 1", time
        ).fetchone()
        return row[0] if row else 0

    def first_change_time(self) -> int | None:
        row = self._query("SELECT time FROM commits ORDER BY last_seq LIMIT 1").fetchone()
        return row[0] if row else None

    def mark(self, seq: int) -> str:
        """Names the history up to a change. After a restore from a backup, a lost change's number has another."""
        row = self._query("SELECT mark FROM commits WHERE last_seq >= ? ORDER BY last_seq LIMIT 1", seq).fetchone()
        return row[0] if row and seq else ""

    def state(self, key: str) -> Any:
        row = self._query("SELECT value FROM state WHERE key = ?", key).fetchone()
        return json.loads(row[0]) if row else None

    def _filled(self, seq: int, record: Record) -> Record:
        """With its content, if that is kept as a delta."""
        if record.marc or record.own_fields or record.withdrawn:
            return record
        content = content_of(self.database.connection, seq)
        return fill_from_json(replace(record, marc=content.marc or None), json.loads(content.body or "{}"))

    def _query(self, sql: str, *parameters: object) -> sqlite3.Cursor:
        return self.database.connection.execute(sql, parameters)
