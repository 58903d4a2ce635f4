"""What is wrong inside the store, and which files it names."""

import json
import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from zakros.deposit.submissions import OPEN_STATES, Submissions
from zakros.model.record import Attachment, StoredFile
from zakros.store.database import RESTORE
from zakros.store.files import FileStore
from zakros.store.integrity import UNREADABLE, version_problems
from zakros.store.store import Store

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
    yield from version_problems(store)
    for table, key, column in _JSON_COLUMNS:
        for (name,) in execute(f"SELECT {key} FROM {table} WHERE NOT json_valid({column})"):
            yield f"{name} is damaged in the store's table of {table}"
    for (submission_id,) in execute("SELECT id FROM submissions").fetchall():
        try:
            Submissions(store).get(submission_id)
        except UNREADABLE:
            yield f"submission {submission_id} is damaged"


def published_files(store: Store) -> Iterator[NamedFile]:
    """Those of earlier versions too, since a librarian can bring one back."""
    for version in reversed(list(store.attached(replaced_too=True))):
        owner = f"{version.collection}: {'' if version.is_current else 'an earlier version of '}record {version.id}"
        yield from _named(owner, version.attachments, store.files)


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
