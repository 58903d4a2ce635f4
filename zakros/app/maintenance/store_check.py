"""What is wrong inside the store, and which files it names."""

import json
import sqlite3
from collections.abc import Iterator
from typing import Any, NamedTuple

import zstandard

from zakros.deposit.submissions import OPEN_STATES, Submissions
from zakros.model.record import Attachment, StoredFile
from zakros.store.database import RESTORE
from zakros.store.files import FileStore
from zakros.store.store import Store
from zakros.store.versions import RECORD_COLUMNS, codec, content_digest, record_from_row

_UNREADABLE = (zstandard.ZstdError, ValueError, LookupError, TypeError, AttributeError, MemoryError)
_BROKEN_CHAINS = """
SELECT own.collection, own.id FROM versions own
LEFT JOIN versions later ON later.seq = own.replaced_by LEFT JOIN versions earlier ON earlier.seq = own.replaces
WHERE (own.replaced_by NOT NULL AND (later.replaces, later.id) IS NOT (own.seq, own.id))
   OR (own.replaces NOT NULL AND earlier.replaced_by IS NOT own.seq)
"""
_JSON_COLUMNS = (("state", "key", "value"), ("accounts", "name", "collections"), ("concepts", "uri", "body"))


class NamedFile(NamedTuple):
    owner: str  # such as "theses: record t1"
    file: StoredFile
    folder: FileStore


def store_problems(store: Store) -> Iterator[str]:
    try:
        yield from (f"{problem}; {RESTORE}" for problem in _problems(store))
    except (sqlite3.DatabaseError, UnicodeError) as error:
        yield f"the store is damaged ({error}); {RESTORE}"


def _problems(store: Store) -> Iterator[str]:
    execute = store.database.connection.execute
    if (verdict := execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise sqlite3.DatabaseError(verdict.splitlines()[-1])
    for collection, digest, original, *row in execute(
        f"SELECT collection, digest, original, {RECORD_COLUMNS} FROM versions"
    ):
        if not _is_whole(row, digest, original):
            yield f"{collection}: record {row[0]}: a stored version is damaged"
    for collection, record_id in execute(_BROKEN_CHAINS):
        yield f"{collection}: record {record_id}: its history has a gap"
    last = "SELECT (SELECT max(seq) FROM versions) IS (SELECT max(last_seq) FROM commits)"
    if not execute(last).fetchone()[0]:
        yield "the change log does not end where its last commit did"
    for table, key, column in _JSON_COLUMNS:
        for (name,) in execute(f"SELECT {key} FROM {table} WHERE NOT json_valid({column})"):
            yield f"{name} is damaged in the store's table of {table}"
    for (submission_id,) in execute("SELECT id FROM submissions").fetchall():
        try:
            Submissions(store).get(submission_id)
        except _UNREADABLE:
            yield f"submission {submission_id} is damaged"


def _is_whole(row: list[Any], digest: bytes, original: bytes | None) -> bool:
    try:
        if original:
            codec.unpack(original)
        return content_digest(record_from_row(row)) == digest
    except _UNREADABLE:
        return False


def published_files(store: Store) -> Iterator[NamedFile]:
    """Those of earlier versions too, since a librarian can bring one back."""
    rows = store.database.connection.execute(
        f"SELECT collection, replaced_by, body, {RECORD_COLUMNS} FROM versions WHERE body NOT NULL ORDER BY seq DESC"
    )
    for collection, replaced_by, body, *row in rows:
        if "attachments" in json.loads(codec.unpack(body)):
            owner = f"{collection}: {'an earlier version of ' if replaced_by else ''}record {row[0]}"
            yield from _named(owner, record_from_row(row).attachments, store.files)


def waiting_files(store: Store) -> Iterator[NamedFile]:
    """Those that open submissions have brought. One that proposes a change also names its record's files."""
    submissions = Submissions(store)
    open_ones = "SELECT id FROM submissions WHERE state IN (SELECT value FROM json_each(?))"
    for (submission_id,) in store.database.connection.execute(open_ones, (json.dumps(OPEN_STATES),)).fetchall():
        if submission := submissions.get(submission_id):
            for named in _named(
                f"submission {submission_id}", submission.attachments, submissions.files(submission_id)
            ):
                digest = named.file.digest
                if named.folder.path(digest).exists() or not store.files.path(digest).exists():
                    yield named


def _named(owner: str, attachments: tuple[Attachment, ...], folder: FileStore) -> Iterator[NamedFile]:
    return (NamedFile(owner, file, folder) for attachment in attachments for file in attachment.files)
