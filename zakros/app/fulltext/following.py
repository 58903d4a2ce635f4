"""The background process's job: follows the change log and the review queue, and has new files read.

An index knows a record by its version. So once there is text, the record is logged again, unchanged.
"""

import json
import logging
import threading
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field

from zakros.app.fulltext.reading import Reading, Steps
from zakros.app.workspace import Workspace
from zakros.deposit.submissions import Submissions
from zakros.fulltext.extraction import limits_text
from zakros.fulltext.sources import text_sources, with_files
from zakros.fulltext.tesseract import installed_packs
from zakros.fulltext.texts import Texts
from zakros.model.query import FULLTEXT
from zakros.store.datestamps import log_again_undated
from zakros.store.files import write_atomically

log = logging.getLogger(__name__)
_TICK_SECONDS = 0.25
_PACKS_SECONDS = 60
_SAVE_SECONDS = 5
_DONE = object()
# Those that a librarian may look at. An author's draft is read once it is sent.
_IN_REVIEW = (
    "SELECT id, version FROM submissions WHERE state IN ('waiting', 'kept') "
    "OR state = 'draft' AND json_extract(body, '$.librarian') != ''"
)


def keep_current(workspace: Workspace, stop: threading.Event) -> None:
    while not stop.is_set():
        with closing(TextFollower(workspace)) as follower:
            while not stop.is_set() and not follower.is_outdated():
                if not follower.step():
                    stop.wait(_TICK_SECONDS)


@dataclass
class _Progress:
    """How far each pass has come in the log. Without it, both start again and pass over what is done."""

    setup: str
    passed: dict[str, int] = field(default_factory=lambda: {"text": 0, "scans": 0})
    mark: str = ""  # the store's, for the first pass
    lacks_packs: bool = False


class TextFollower:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._store = workspace, workspace.store
        self._texts = Texts(self._store.files)
        self._file = self._texts.folder / "progress.json"
        self._installed, self._checked = installed_packs() or [], time.monotonic()
        self._config = workspace.config
        self._reading = Reading(self._config, self._store, self._installed)
        self._progress = _Progress(self._setup())
        with suppress(OSError, ValueError, TypeError, KeyError):
            kept = _Progress(**json.loads(self._file.read_bytes()))
            if (kept.setup, kept.mark) == (self._setup(), self._store.mark(kept.passed["text"])):
                self._progress, self._reading.lacks_packs = kept, kept.lacks_packs
        self._reviewed: dict[bool, set[tuple[str, int]]] = {False: set(), True: set()}
        self._running: list[Steps | None] = [None] * 4
        self._idle_at: object = None
        self._saved = time.monotonic()

    def step(self) -> bool:
        """A file, or a scanned page; False if there is none. Scans take long, so all else comes before them."""
        # It changes with the commits of others only, so a step that did something is followed by another.
        changes = self._store.database.connection.execute("PRAGMA data_version").fetchone()
        if changes == self._idle_at:
            return False
        passes = ((self._submissions, False), (self._records, False), (self._submissions, True), (self._records, True))
        for at, (begin, scans) in enumerate(passes):
            steps = self._running[at] = self._running[at] or begin(scans)
            if next(steps, _DONE) is not _DONE:
                return True
            self._running[at] = None
        self._idle_at = changes
        self._reading.extractor.close()
        return False

    def is_outdated(self) -> bool:
        if self._reading.lacks_packs and time.monotonic() - self._checked > _PACKS_SECONDS:
            self._installed, self._checked = installed_packs() or [], time.monotonic()
        return self._setup() != self._progress.setup

    def close(self) -> None:
        self._reading.extractor.close()

    def _setup(self) -> str:
        config = self._workspace.config
        return " ".join((*config.languages, limits_text(config.limits), *self._installed))

    def _submissions(self, scans: bool) -> Steps:
        waiting = set(self._store.database.connection.execute(_IN_REVIEW).fetchall())
        for submission_id, _ in sorted(waiting - self._reviewed[scans]):
            if submission := Submissions(self._store).get(submission_id):
                yield from self._reading.submission(submission, scans)
                yield
        self._reviewed[scans] = waiting

    def _records(self, scans: bool) -> Steps:
        name, passed = "scans" if scans else "text", self._progress.passed
        until = passed["text"] if scans else self._store.head()
        if until <= passed[name]:
            return
        for seq, collection, record in with_files(self._store, passed[name], until):
            yield from self._reading.record(f"{collection}: record {record.id!r}", record, scans)
            self._log_again(collection, record.id)
            passed[name] = seq
            if time.monotonic() - self._saved > _SAVE_SECONDS:
                self._save_progress()
            yield
        passed[name] = until
        self._save_progress()
        yield

    def _log_again(self, collection: str, record_id: str) -> None:
        """If it has text that is newer than its version."""
        change = self._store.latest(collection, record_id)
        if change is None:
            return
        texts = (self._texts.get(source.file.digest) for source in text_sources(change.record))
        if not (saved := [text.seq for text in texts if text and text.has_words]):
            return
        if max(saved) >= change.seq:
            with self._store.write() as writer:
                if (current := writer.current(collection, record_id)) and current.seq == change.seq:
                    log_again_undated(self._store, writer, change)
        self._list_field(collection)

    def _list_field(self, name: str) -> None:
        """As a load lists the fields that it finds. Forms, Explain, replicas and the web's search go by that."""
        collection = self._workspace.config.find(name)
        if collection and FULLTEXT not in collection.fields:
            try:
                self._workspace.configure(name, {}, [FULLTEXT])
            except OSError as error:
                log.warning("%s; add the line [fields.%s] to collections/%s.toml", error, FULLTEXT, name)

    def _save_progress(self) -> None:
        self._progress.mark = self._store.mark(self._progress.passed["text"])
        self._progress.lacks_packs = self._reading.lacks_packs
        write_atomically(self._file, json.dumps(vars(self._progress)))
        self._saved = time.monotonic()
