"""Brings the text of one record's files, or one submission's, up to date."""

import logging
import time
from collections.abc import Iterator
from dataclasses import replace

from zakros.analysis.forms import BETWEEN_VALUES
from zakros.config.configuration import Config
from zakros.deposit.submissions import Submission, Submissions
from zakros.fulltext.extraction import Extractor, limits_text
from zakros.fulltext.sources import TextSource, text_sources
from zakros.fulltext.tesseract import packs_for
from zakros.fulltext.texts import FileText, Part, Texts
from zakros.model.record import Record
from zakros.store.files import FileStore
from zakros.store.store import Store

log = logging.getLogger(__name__)
SUBMISSION_SCANS = 20  # enough to suggest subjects; anybody can submit, and must not keep Tesseract for hours
_SAVE_SECONDS = 10

Steps = Iterator[None]  # work that pauses after each file and scanned page, so that other work can come between


def wanted_packs(config: Config, source: TextSource) -> list[str]:
    return packs_for((source.attachment.language, *config.languages))


class Reading:
    def __init__(self, config: Config, store: Store, installed: list[str]) -> None:
        self.extractor = Extractor(config.limits)
        self.lacks_packs = False
        self._config = config
        self._store = store
        self._installed = installed
        self._published = Texts(store.files)

    def record(self, place: str, record: Record, scans: bool) -> Steps:
        for source in text_sources(record):
            text = self._published.get(source.file.digest)
            if text and text.mark != self._store.mark(text.seq):  # from review, or from before a restore
                self._save(source, text, None)
            if self._is_unread(text):
                text = self._read(place, source, None)
                yield
            if text and scans:
                yield from self._recognise(place, source, text, None, len(text.parts))

    def submission(self, submission: Submission, scans: bool) -> Steps:
        files = self._files(submission)
        left = SUBMISSION_SCANS
        for source in text_sources(submission.record):
            if not files.path(source.file.digest).exists():  # the published record's own, or just removed
                continue
            place, text = f"submission {submission.id}", Texts(files).get(source.file.digest)
            if self._is_unread(text):
                text = self._read(place, source, submission)
                yield
            if text and scans:
                yield from self._recognise(place, source, text, submission, left)
                left = max(0, left - sum(part.packs is not None for part in text.parts))

    def _is_unread(self, text: FileText | None) -> bool:
        return text is None or text.limits not in ("", limits_text(self._config.limits))

    def _files(self, submission: Submission | None) -> FileStore:
        return Submissions(self._store).files(submission.id) if submission else self._store.files

    def _read(self, place: str, source: TextSource, submission: Submission | None) -> FileText | None:
        path = self._files(submission).path(source.file.digest)
        if not path.exists():
            log.warning("%s: %r is missing from data/files", place, source.file.name)
            return None
        languages = [source.attachment.language] if source.attachment.language else self._config.languages
        text = self.extractor.read(path, source.kind, languages)
        if text.problem:
            log.warning("%s: the text of %r: %s", place, source.file.name, text.problem)
        self._save(source, text, submission)
        return text

    def _recognise(
        self, place: str, source: TextSource, text: FileText, submission: Submission | None, most: int
    ) -> Steps:
        scans = [at for at, part in enumerate(text.parts) if part.packs is not None][:most]
        wanted = wanted_packs(self._config, source)
        usable = [pack for pack in wanted if pack in self._installed]
        self.lacks_packs |= bool(scans) and usable != wanted
        unread = [at for at in scans if not set(usable) <= set(text.parts[at].packs or ())]
        path, saved = self._files(submission).path(source.file.digest), time.monotonic()
        for at in unread:
            old = text.parts[at]
            # Two records may give one file two languages; with both, it is not read again for each.
            packs = [pack for pack in dict.fromkeys((*usable, *(old.packs or ()))) if pack in self._installed]
            read = self.extractor.recognise(path, source.kind, old.page, packs, self._installed)
            if not path.exists():
                return
            if read.problem:
                log.warning("%s: page %s of %r: %s", place, old.page, source.file.name, read.problem)
                text.problem, text.limits = text.problem or f"page {old.page}: {read.problem}", read.limits
            text.parts[at] = _with_stamp(read.parts[0], old) if read.parts else old._replace(packs=packs)
            if at == unread[-1] or time.monotonic() - saved > _SAVE_SECONDS:
                self._save(source, text, submission)
                saved = time.monotonic()
            yield

    def _save(self, source: TextSource, text: FileText, submission: Submission | None) -> None:
        # With the write lock: no version can come between `seq` and the file, and no submission can close.
        with self._store.write():
            if submission is None:
                seq = self._store.head()
                text.seq, text.mark = seq, self._store.mark(seq)
                self._published.put(source.file.digest, text)
            elif (now := Submissions(self._store).get(submission.id)) and now.is_open:
                Texts(self._files(submission)).put(source.file.digest, replace(text, mark="review"))


def _with_stamp(read: Part, old: Part) -> Part:
    """Real text on a scanned page is exact, and may be in a language that Tesseract does not have."""
    if old.packs or not old.keys or old.keys.partition(BETWEEN_VALUES)[0] in read.keys:
        return read
    return read._replace(text=f"{read.text}\n\n{old.text}".strip(), keys=read.keys + BETWEEN_VALUES + old.keys)
