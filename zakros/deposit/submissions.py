"""The temporary repository: submissions and their files, until a librarian has decided."""

import json
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from zakros.accounts.sessions import token_hash
from zakros.model.record import Attachment, Record
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.files import FileStore
from zakros.store.record_json import body_to_json, fill_from_json
from zakros.store.store import Store
from zakros.store.writer import Writer

State = Literal["draft", "waiting", "kept", "approved", "rejected", "discarded"]
OPEN_STATES: tuple[State, ...] = ("waiting", "kept", "draft")
_SERIAL = "deposit-serial"
_COLUMNS = "id, collection, state, version, changed, body"


@dataclass(frozen=True)
class Contact:
    """Kept beside the record and never in it, so it cannot be published."""

    email: str = ""
    phone: str = ""
    comment: str = ""
    language: str = ""


@dataclass
class Submission:
    collection: str
    record: Record  # as it would be published; always with `own_fields`
    contact: Contact = field(default_factory=Contact)
    base: int = 0  # the published version that it is a copy of, if it proposes a change
    librarian: str = ""  # who began it, if no author did
    note: str = ""  # why it was kept, or rejected
    replacement: Attachment | None = None  # an upload that waits for "yes, replace"
    id: str = ""
    state: State = "draft"
    version: int = 1
    changed: int = 0

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def attachments(self) -> tuple[Attachment, ...]:
        return self.record.attachments + ((self.replacement,) if self.replacement else ())

    def close(self, state: State, note: str = "") -> None:
        """Only what its author is told remains."""
        title = {"title": self.record.fields["title"]} if "title" in self.record.fields else {}
        self.record = Record(self.record.id, title, type=self.record.type)
        self.state, self.note, self.replacement, self.contact = state, note, None, Contact()


class Submissions:
    def __init__(self, store: Store) -> None:
        self.store = store

    def create(self, submission: Submission) -> str:
        """Gives it an id, and returns its code."""
        code = secrets.token_hex(16)
        with self.store.write() as writer:
            serial = self.store.state(_SERIAL) or 0
            while not submission.id or writer.current(submission.collection, submission.id):
                serial += 1
                submission.id = f"{date.today().isoformat()}-{serial}"
            writer.set_state(_SERIAL, serial)
            submission.record = replace(submission.record, id=submission.record.id or submission.id)
            submission.changed = int(time.time())
            row = (submission.id, submission.collection, submission.state, 1, submission.changed, _body(submission))
            insert = f"INSERT INTO submissions ({_COLUMNS}, code_hash) VALUES (?, ?, ?, ?, ?, ?, ?)"
            writer.connection.execute(insert, (*row, token_hash(code)))
        return code

    def get(self, submission_id: str) -> Submission | None:
        return next(self._select("id = ?", submission_id), None)

    def with_code(self, code: str) -> Submission | None:
        return next(self._select("code_hash = ?", token_hash(code)), None)

    def queue(self, state: State, collections: list[str], skip: int, limit: int) -> list[Submission]:
        """The oldest first; of drafts, which mostly are abandoned, the newest."""
        where = f"state = ? AND collection IN ({','.join('?' * len(collections))})"
        order = "changed DESC, rowid DESC" if state == "draft" else "changed, rowid"
        return list(self._select(f"{where} ORDER BY {order} LIMIT ? OFFSET ?", state, *collections, limit, skip))

    def counts(self, collections: list[str]) -> dict[str, int]:
        where = f"collection IN ({','.join('?' * len(collections))})"
        query = f"SELECT state, count(*) FROM submissions WHERE {where} GROUP BY state"
        return dict(self.store.database.connection.execute(query, collections).fetchall())

    def base_of(self, submission: Submission) -> Record | None:
        return self.store.versions([submission.base])[0][0] if submission.base else None

    def begun_today(self) -> int:
        """By authors, and whatever became of them."""
        query = "SELECT count(*) FROM submissions WHERE id GLOB ? AND json_extract(body, '$.librarian') = ''"
        return int(self.store.database.connection.execute(query, (f"{date.today().isoformat()}-*",)).fetchone()[0])

    @property
    def pending_folder(self) -> Path:
        return self.store.files.folder / "pending"

    def files(self, submission_id: str) -> FileStore:
        return FileStore(self.pending_folder / submission_id)

    @contextmanager
    def editing(self, submission_id: str, version: int | None) -> Iterator[tuple[Submission, Writer]]:
        """One transaction. `version` is the one that the person saw; None suits a change that overwrites nothing."""
        with self.store.write() as writer:
            submission = self.still_open(submission_id, version)
            before = _digests(submission)
            yield submission, writer
            submission.version += 1
            writer.connection.execute(
                "UPDATE submissions SET state = ?, version = ?, changed = ?, body = ? WHERE id = ?",
                (submission.state, submission.version, int(time.time()), _body(submission), submission.id),
            )
        files = self.files(submission_id)
        if submission.is_open:
            for digest in before - _digests(submission):
                files.path(digest).unlink(missing_ok=True)
        else:
            shutil.rmtree(files.folder, ignore_errors=True)

    def still_open(self, submission_id: str, version: int | None) -> Submission:
        submission = self.get(submission_id)
        if submission is None or not submission.is_open:
            raise Refusal(N_("This submission is closed."))
        if version not in (None, submission.version):
            raise Conflict
        return submission

    def _select(self, where: str, *parameters: object) -> Iterator[Submission]:
        rows = self.store.database.connection.execute(f"SELECT {_COLUMNS} FROM submissions WHERE {where}", parameters)
        return map(_submission, rows.fetchall())


def _digests(submission: Submission) -> set[str]:
    return {file.digest for attachment in submission.attachments for file in attachment.files}


def _body(submission: Submission) -> str:
    body = {key: getattr(submission, key) for key in ("base", "librarian", "note")}
    body["contact"] = asdict(submission.contact)
    body["id"] = submission.record.id
    body["record"] = body_to_json(replace(submission.record, attachments=submission.attachments, links=()))
    body["replacing"] = submission.replacement is not None  # then the last attachment is the replacement
    return json.dumps(body)


def _submission(row: Any) -> Submission:
    submission_id, collection, state, version, changed, written = row
    body = json.loads(written)
    record, replacement = fill_from_json(Record(body["id"], format="deposit"), body["record"]), None
    if body["replacing"]:
        record.attachments, replacement = record.attachments[:-1], record.attachments[-1]
    return Submission(
        collection, record, Contact(**body["contact"]), body["base"], body["librarian"], body["note"], replacement,
        submission_id, state, version, changed,
    )  # fmt: skip
