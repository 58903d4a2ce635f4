"""One reading of a followed file: what to load from it, and which of its records are really gone."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from zakros.app.sources.path_files import Loss, is_database, short_hash
from zakros.formats.isis.database import companion, read_database
from zakros.formats.isis.entry import Entry
from zakros.formats.isis.records import SURVEYED_RECORDS
from zakros.formats.reading import read_path
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, ReadOptions, Reject
from zakros.model.record import Record
from zakros.store.versions import content_digest


@dataclass
class FileState:
    """What the store remembers of a file."""

    ids: list[str] = field(default_factory=list)  # of the records that it gave, in its order
    held: list[str] = field(default_factory=list)  # of those that it lacks, kept because it is damaged
    rejects: list[str] = field(default_factory=list)  # hashes
    # Of a database's records by MFN, so that an edit in a large one does not decode them all.
    checksums: dict[str, int] = field(default_factory=dict)
    read_as: str = ""  # a hash: with another encoding or other rules, the same bytes give other records
    content: str = ""  # a hash of its bytes
    cut: bool = False  # it ended as a file does that is cut short
    deletes: bool = False  # it holds deletions

    def known(self) -> list[str]:
        return list(dict.fromkeys(self.ids + self.held))


class FileReading:
    def __init__(self, file: Path, options: ReadOptions, before: FileState, alone: bool, has_copy: bool) -> None:
        """`alone` is whether it is the only followed file, so that no other can take its ids.

        With `has_copy`, the copy tells better than a missing line end whether the file was cut.
        """
        self.file, self.before = file, before
        self.after = FileState()
        self.rejects: list[Reject] = []  # the new ones
        self.trouble = ""  # why the records that it lacks may not have been deleted
        self.failed = False  # it was not read to its end
        self.try_again = False  # even if the file does not change
        self._options, self._alone, self._has_copy = options, alone, has_copy
        self._old_rejects = set(before.rejects)
        self._withdrawn: set[str] = set()

    def events(self, skip: Callable[[Record], bool], all_rejects: bool) -> Iterator[Event]:
        try:
            for event in self._read():
                if isinstance(event, Found) and skip(event.record):
                    continue
                if not isinstance(event, Reject) or self._is_new(event) or all_rejects:
                    yield event
                self._note(event)
        except OSError as error:
            self.trouble, self.failed, self.try_again = error.strerror or str(error), True, True
        except ZakrosError as error:
            self.trouble, self.failed = str(error).removeprefix(f"{self.file}: "), True
        self.after.deletes = bool(self._withdrawn)
        if self.failed or not self._alone:
            self.after.checksums = {}
        if not self.after.ids and not self._withdrawn:
            self.trouble = self.trouble or "it holds no records"

    def lost(self, steady: bool) -> list[str]:
        """Once the events have ended: the ids to withdraw. The others that it lacks are noted as held."""
        accounted = {*self.after.ids, *self._withdrawn}
        lacking = [each for each in self.before.known() if each not in accounted]
        # Damage that was there before explains only what it cost then, so it does not block deletions for ever.
        excused = set(lacking if self.trouble or not steady else self.before.held if self.after.rejects else ())
        self.after.held = [each for each in lacking if each in excused]
        return [each for each in lacking if each not in excused]

    def is_cut(self, loss: Loss, stored: Callable[[str], Record | None]) -> bool:
        """Whether an unfinished write explains the loss better than an edit does."""
        if loss is Loss.END_INSIDE_A_LINE:
            return True
        count, last = 0, None
        try:
            for event in read_path(self.file, self._options):
                if isinstance(event, Found) and not event.record.withdrawn:
                    count, last = count + 1, event.record
        except (ZakrosError, OSError):
            return True
        digest = last and content_digest(last)
        lacking = len(self.before.ids) - count
        candidates = self.before.ids[count - 1 :] if count else ()
        intact = any((record := stored(each)) and content_digest(record) == digest for each in candidates)
        if loss is Loss.LAST_LINE_END:
            return not intact and lacking > 0
        # It ends between two records, as after deleting the last ones. Only how many are gone tells the two apart.
        return not intact or lacking >= max(count, 2)

    def _read(self) -> Iterator[Event]:
        if not is_database(self.file):
            return read_path(self.file, self._options)
        if self.before.known() and not companion(self.file, ".xrf"):
            raise ZakrosError("its .xrf file is missing")
        return read_database(self.file, self._options, self._is_changed)

    def _note(self, event: Event) -> None:
        if isinstance(event, Notice):
            if event.cut and (event.message or not self._has_copy):
                self.trouble, self.after.cut = self.trouble or "it may have been cut short", True
        elif isinstance(event, Reject):
            self.after.cut = True  # unless a record follows
        elif isinstance(event, Found):
            self.after.cut = False
            # Only now, because the load has by now given the record the id that it is stored under.
            if event.record.withdrawn:
                self._withdrawn.add(event.record.id)
            else:
                self.after.ids.append(event.record.id)
        else:
            self.after.read_as = short_hash(repr((event, self._options.languages, self._options.tags)))

    def _is_new(self, reject: Reject) -> bool:
        self.after.rejects.append(short_hash(reject.raw.hex() or reject.position + reject.reason))
        if self.after.rejects[-1] in self._old_rejects:
            return False
        self.trouble = "it has damaged records"
        self.rejects.append(reject._replace(raw=b""))
        return True

    def _is_changed(self, entry: Entry) -> bool:
        if entry.deleted or not any(text.strip() for _, text in entry.fields):
            return True
        mfn, old = str(entry.mfn), self.before.checksums
        checksum = self.after.checksums[mfn] = zlib.crc32(entry.raw)
        # In a small database, one edit may change what layout it is taken to have.
        trusted = self._alone and len(old) > SURVEYED_RECORDS and self.before.read_as == self.after.read_as
        if trusted and old.get(mfn) == checksum:
            self.after.ids.append(mfn)
            return False
        return True
