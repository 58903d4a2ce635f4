"""The temporary repository: submissions and their files, until a librarian has decided."""

import json
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from zakros.accounts.sessions import token_hash
from zakros.deposit.addresses import named_apart
from zakros.deposit.submission_rows import COLUMNS, Row, SubmissionRows
from zakros.model.record import Attachment, Record
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.files import FileStore
from zakros.store.record_json import body_to_json, fill_from_json
from zakros.store.store import Store
from zakros.store.writer import Writer

State = Literal["draft", "waiting", "kept", "approved", "rejected", "discarded"]
OPEN_STATES: tuple[State, ...] = ("waiting", "kept", "draft")
_PLAIN_KEYS = (
    "base", "librarian", "note", "edited", "ticks", "unsent", "checked", "form_digest", "code_mailed", "in_part",
    "kept_as_draft", "owner", "depositor",
)  # fmt: skip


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
    owner: str = ""  # the account of an author who was signed in; it then has no code that anybody knows
    depositor: str = ""  # that author, as librarians are told
    note: str = ""  # why it was kept, or rejected
    replacement: Attachment | None = None  # the latest upload as it came, while it is open whether it replaces a file
    id: str = ""
    state: State = "draft"
    version: int = 1
    changed: int = 0
    edited: list[str] | None = None  # the fields in which a copy departs from its base; see `working_copy.py`
    ticks: dict[str, bool] = field(default_factory=dict)  # a librarian's, where they depart from the usual ones
    unsent: dict[str, str] = field(default_factory=dict)  # a note or reason that a librarian has only typed
    checked: list[str] = field(default_factory=list)  # doubts about files that somebody has looked into
    form_digest: str = ""  # of the form that began it, to know that form when it comes again
    code_mailed: bool = False
    kept_as_draft: bool = False  # it was put aside before its author sent it
    in_part: bool = False  # it was approved with something left out

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_unsent(self) -> bool:
        return self.state == "draft" or (self.state == "kept" and self.kept_as_draft)

    @property
    def attachments(self) -> tuple[Attachment, ...]:
        return self.record.attachments

    def close(self, state: State, note: str = "") -> None:
        """Only what its author is told remains."""
        title = {"title": self.record.fields["title"]} if "title" in self.record.fields else {}
        self.record = Record(self.record.id, title, type=self.record.type)
        self.state, self.note, self.replacement, self.contact = state, note, None, Contact()
        self.edited, self.ticks, self.unsent, self.checked, self.depositor = [], {}, {}, [], ""


class Submissions:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.rows = SubmissionRows(store)

    def create(self, submission: Submission, code: str = "") -> str:
        """Gives it an id, and returns its code. If a submission has that code already, nothing is made."""
        code = code or secrets.token_hex(16)
        with self.rows.locked():
            if self.with_code(code):
                return code
            serial = self.rows.last_serial()
            while not submission.id or self.store.latest(submission.collection, submission.id):
                serial += 1
                submission.id = f"{date.today().isoformat()}-{serial}"
            submission.record = replace(submission.record, id=submission.record.id or submission.id)
            submission.changed = int(time.time())
            self.rows.save(_row(submission, token_hash(code)))
        return code

    def get(self, submission_id: str) -> Submission | None:
        return next(self._select("id = ?", submission_id), None)

    def with_code(self, code: str) -> Submission | None:
        return next(self._select("code_hash = ?", token_hash(code)), None)

    def queue(self, state: State, collections: list[str], skip: int, limit: int) -> list[Submission]:
        """The oldest first; of drafts, which mostly are abandoned, the newest."""
        where = f"state = ? AND collection IN ({','.join('?' * len(collections))})"
        order = "changed DESC, place DESC" if state == "draft" else "changed, place"
        return list(self._select(f"{where} ORDER BY {order} LIMIT ? OFFSET ?", state, *collections, limit, skip))

    def owned_by(self, account_name: str, skip: int, limit: int) -> list[Submission]:
        """The open ones first, then the newest. Discarded ones are left out."""
        where = "json_extract(body, '$.owner') = ? AND state != 'discarded'"
        order = "state IN ('approved', 'rejected'), changed DESC, place DESC"
        return list(self._select(f"{where} ORDER BY {order} LIMIT ? OFFSET ?", account_name, limit, skip))

    def counts(self, collections: list[str]) -> dict[str, int]:
        where = f"collection IN ({','.join('?' * len(collections))})"
        return dict(self.rows.select("state, count(*)", f"WHERE {where} GROUP BY state", *collections))

    def base_of(self, submission: Submission) -> Record | None:
        return self.store.versions([submission.base])[0][0] if submission.base else None

    def begun_today(self) -> int:
        """By authors, and whatever became of them."""
        where = "WHERE id GLOB ? AND json_extract(body, '$.librarian') = ''"
        return int(self.rows.select("count(*)", where, f"{date.today().isoformat()}-*")[0][0])

    @property
    def pending_folder(self) -> Path:
        return self.store.files.folder / "pending"

    def files(self, submission_id: str) -> FileStore:
        return FileStore(self.pending_folder / submission_id)

    @contextmanager
    def editing(self, submission_id: str, version: int | None) -> Iterator[Submission]:
        """All or nothing. `version` is the one that the person saw; None suits a change that overwrites nothing."""
        with self.rows.locked():
            submission = self.still_open(submission_id, version)
            before = _digests(submission)
            yield submission
            self.rows.save(self._next_row(submission))
            self._delete_files(submission, before)

    @contextmanager
    def publishing(self, submission_id: str, version: int) -> Iterator[tuple[Submission, Writer]]:
        """As `editing`, in one transaction with changes to published records. It waits for a load."""
        with self.rows.with_the_store() as writer:
            submission = self.still_open(submission_id, version)
            before = _digests(submission)
            yield submission, writer
            self.rows.put(writer, self._next_row(submission))
        self._delete_files(submission, before)

    def annotate(self, submission_id: str, note: Callable[[Submission], None]) -> None:
        """A change that is no new version, such as a tick, so that it makes nobody's open form stale."""
        with self.rows.locked():
            if (submission := self.get(submission_id)) and submission.is_open:
                note(submission)
                self.rows.save(_row(submission, self._code_hash(submission_id)))

    def still_open(self, submission_id: str, version: int | None) -> Submission:
        submission = self.get(submission_id)
        if submission is None or not submission.is_open:
            raise Refusal(N_("This submission is closed."))
        if version not in (None, submission.version):
            raise Conflict
        return submission

    def _select(self, where: str, *parameters: object) -> Iterator[Submission]:
        return map(_submission, self.rows.select(COLUMNS, f"WHERE {where}", *parameters))

    def _code_hash(self, submission_id: str) -> bytes:
        return bytes(self.rows.select("code_hash", "WHERE id = ?", submission_id)[0][0])

    def _next_row(self, submission: Submission) -> Row:
        submission.version, submission.changed = submission.version + 1, int(time.time())
        return _row(submission, self._code_hash(submission.id))

    def _delete_files(self, submission: Submission, before: set[str]) -> None:
        """Those that it no longer needs."""
        files = self.files(submission.id)
        if submission.is_open:
            for digest in before - _digests(submission):
                files.path(digest).unlink(missing_ok=True)
        else:
            shutil.rmtree(files.folder, ignore_errors=True)


def _digests(submission: Submission) -> set[str]:
    return {file.digest for attachment in submission.attachments for file in attachment.files}


def _row(submission: Submission, code_hash: bytes) -> Row:
    body = {key: getattr(submission, key) for key in _PLAIN_KEYS}
    body["contact"] = asdict(submission.contact)
    body["id"] = submission.record.id
    attachments = submission.attachments
    if submission.replacement:
        attachments = (*attachments[:-1], submission.replacement)
    body["record"] = body_to_json(replace(submission.record, attachments=attachments, links=()))
    body["replacing"] = submission.replacement is not None  # then the last attachment is the replacement
    head = submission.id, submission.collection, submission.state, submission.version, submission.changed
    return Row(*head, json.dumps(body), code_hash)


def _submission(row: Any) -> Submission:
    submission_id, collection, state, version, changed, written, _ = row
    body = json.loads(written)
    record, replacement = fill_from_json(Record(body["id"], format="deposit"), body["record"]), None
    if body["replacing"]:
        *others, replacement = record.attachments
        record.attachments = (*others, named_apart(replacement, others))
    return Submission(
        collection, record, Contact(**body["contact"]), replacement=replacement, id=submission_id, state=state,
        version=version, changed=changed, **{key: body[key] for key in _PLAIN_KEYS if key in body},
    )  # fmt: skip
