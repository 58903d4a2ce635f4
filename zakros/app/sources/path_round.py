"""One look at a followed path, and the one load that brings the collection up to it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from zakros.app.exported_files import ExportedFiles
from zakros.app.load_notes import Say
from zakros.app.loading import load_events
from zakros.app.sources.dated_files import dates_in, is_named_as_changes, place_in_order
from zakros.app.sources.path_files import Copies, content_hash, followed_files, is_database, short_hash, signature
from zakros.app.sources.path_reading import FileReading, FileState
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.formats.reading import read_path
from zakros.model.errors import ZakrosError
from zakros.model.fields import default_field
from zakros.model.read_events import Event, Found, Opened, ReadOptions
from zakros.model.record import Record
from zakros.store.intake import LoadReport

GONE = "gone"  # as a file's signature
_REJECTS_TOLD = 5


class _Overlap(Exception):
    """A changed file has an id in common with one that was not going to be read."""


def _given_id(stored_id: str) -> str:
    """Without what the load adds to an id that another record has."""
    return re.sub(r"-[0-9a-f]{8}$|@[^@]+$", "", stored_id)


def _as_delta(events: Iterator[Event]) -> Iterator[Event]:
    """Marks the first `Opened`. A file may have more, such as one for each of its encodings."""
    for event in events:
        yield event._replace(is_delta=True) if isinstance(event, Opened) else event
        if isinstance(event, Opened):
            break
    yield from events


class Round:
    """The store keeps each file's signature under one key, and its `FileState` under a key of its own."""

    def __init__(self, workspace: Workspace, name: str, source: SourceSettings) -> None:
        self._workspace, self._name = workspace, name
        self._key = f"follow:{name}"
        self._removed_key = f"{self._key}:removed"
        self._removed_delta = ""  # the place in the order of the last delta file that was applied and then removed
        self._copies = Copies(workspace.root / "data" / "followed" / name)
        config = workspace.config
        collection = config.find(name)
        tags = (collection.settings if collection else config.settings.defaults).tags
        field_info = collection.field if collection else default_field
        take_file = ExportedFiles(config, workspace.store.files).take
        self._options = ReadOptions(
            config.languages, None, source.encoding or None, tags, field_info, take_file=take_file
        )
        # These change what a file gives, so they count as changes of the file.
        self._setup = short_hash(repr((config.languages, source.encoding, tags)))[:8]
        self._path = workspace.root / Path(source.location).expanduser()
        self._recorded = self._recorded_signatures()
        present = followed_files(self._path, self._recorded)
        dates = dates_in([file for file in {*present, *self._recorded} if not is_database(file)], self._path)
        self._dated = {file: place_in_order(file, date) for file, date in dates.items()}
        self.signatures = dict.fromkeys(self._recorded, GONE) | {file: self._signature(file) for file in present}
        self.changed = {file for file, mark in self.signatures.items() if mark != self._recorded.get(file)}
        self.troubles: list[str] = []
        self._state: dict[str, Any] = {}
        self._readings: list[FileReading] = []

    def load(self, files: set[Path], settled: set[Path], warn: Say | None = None) -> LoadReport:
        """Only settled files can cost a record by lacking it. With `warn`, the load is a command's: it
        tells all that it reads, and fails if the one file that it follows cannot be read.
        """
        try:
            return self._load(files, settled, warn, together=files >= self.signatures.keys())
        except _Overlap:
            # Which of two records keeps an id is decided within a load, so they must meet in one.
            return self._load(files | settled, settled, warn, together=True)

    def _load(self, files: set[Path], settled: set[Path], warn: Say | None, together: bool) -> LoadReport:
        self.troubles, self._state, self._readings = [], {}, []
        events = self._events(files, settled, together, command=warn is not None)
        report = load_events(
            self._workspace, self._name, events, preview=self._preview(files), state=self._state, warn=warn
        )
        for file in (file for file in settled if self.signatures[file] == GONE):
            self._copies.forget(file)
        for reading in self._readings:
            with suppress(OSError):
                if reading.after.ids and not reading.after.held and self._is_still(reading.file):
                    self._copies.keep(reading.file)
        return report

    def _preview(self, files: set[Path]) -> Iterator[Event]:
        for file in sorted(files):
            if self.signatures[file] != GONE and not is_database(file):
                with suppress(OSError, ZakrosError):  # the real reading reports it
                    yield from read_path(file, self._options)

    def _events(self, files: set[Path], settled: set[Path], together: bool, command: bool) -> Iterator[Event]:
        if (known := self._workspace.fresh_config().find(self._name)) and known.name != self._name:
            raise ZakrosError(f"it was renamed to {known.name}")
        recorded = self._recorded_signatures()  # again, now that no other process can write
        self._removed_delta = self._workspace.store.state(self._removed_key) or ""
        states = {file: self._file_state(file) for file in self.signatures}
        files = self._with_later_files(files)
        taken = {each for file in self.signatures.keys() - files - self._dated.keys() for each in states[file].known()}
        lost: list[str] = []
        for file in sorted((file for file in files if self.signatures[file] != GONE), key=self._place):
            reading = FileReading(file, self._options, states[file], len(self.signatures) == 1, self._copies.has(file))
            recorded[file] = self.signatures[file]
            reading.after.content = "" if is_database(file) else content_hash(file)
            if self._is_outdated(reading):
                continue
            if self._is_cut(reading):
                self._trouble(file, "it seems cut short and is left unread; if that was meant, use `zakros delete`")
                continue
            if file in self._dated:
                yield from _as_delta(reading.events(lambda record: False, all_rejects=command))
            else:
                yield from self._without_clashes(reading, taken, together, command)
            steady = file in settled and self._is_still(file)
            lost += reading.lost(steady)
            if reading.try_again or not steady:
                recorded[file] += "?"
            self._report(reading, steady, command)
            states[file] = reading.after
            self._state[self._file_key(file)] = vars(reading.after)
            self._readings.append(reading)
            taken.update(() if file in self._dated else reading.after.ids)
        withdrawn = self._withdrawals(lost, states, recorded, settled)
        if not together and not {_given_id(each) for each in taken}.isdisjoint(withdrawn):
            raise _Overlap  # the record that had to yield this id may have it now
        yield from (Found("", Record(each, withdrawn=True)) for each in withdrawn)
        self._state[self._key] = {str(file): mark for file, mark in recorded.items()}

    def _withdrawals(
        self, lost: list[str], states: dict[Path, FileState], recorded: dict[Path, str], settled: set[Path]
    ) -> list[str]:
        gone = [file for file in recorded if file in settled and self.signatures[file] == GONE]
        remaining = {each for file in states.keys() - gone for each in states[file].known()}
        if gone and not remaining:
            recorded.update(dict.fromkeys(gone, GONE))
            self._trouble(self._path, "it holds no records any more, so none is withdrawn")
            return []
        for file in sorted(gone, key=self._place):
            ids = set(states[file].known())
            heirs = [other for other in states.keys() - gone if not ids.isdisjoint(states[other].ids)]
            if cut := next((other for other in heirs if states[other].cut), None):
                recorded[file] = GONE
                self._trouble(cut, f"it may have been cut short, so the records of {file.name} are not withdrawn")
                continue
            if self._is_applied_delta(file, states, heirs):
                self._removed_delta = self._state[self._removed_key] = max(self._removed_delta, self._dated[file])
            else:
                lost += states[file].known()
            del recorded[file]
            self._state[self._file_key(file)] = None
        return [each for each in dict.fromkeys(lost) if each not in remaining]

    def _place(self, file: Path) -> tuple[str, Path]:
        """Files without a date come first."""
        return self._dated.get(file, ""), file

    def _with_later_files(self, files: set[Path]) -> set[Path]:
        """The dated files that follow one which is read are applied again, so that their records still stand."""
        first = min((self._place(file) for file in files if self.signatures[file] != GONE), default=None)
        return files | {file for file in self._dated if first and self._place(file) > first}

    def _is_outdated(self, reading: FileReading) -> bool:
        """An unchanged file must not be read again once a later delta is gone: it would take that delta back."""
        is_before = self._place(reading.file)[0] < self._removed_delta
        return is_before and reading.before.content == reading.after.content != ""

    def _is_applied_delta(self, file: Path, states: dict[Path, FileState], heirs: list[Path]) -> bool:
        """Whether a removed file held changes, which stand, and not records that have gone with it."""
        if file not in self._dated:
            return False
        ids = set(states[file].known())
        later = (states[other].ids for other in heirs if self._place(other) > self._place(file))
        is_whole = 2 * len(ids) > self._workspace.store.count(self._name) and not is_named_as_changes(file)
        if is_whole and any(2 * len(ids.intersection(others)) > len(ids) for others in later):
            return False  # a later export of the whole catalogue has taken its place
        # Without any of these signs, the folder may hold a file for each record or for each day's accessions.
        given = [each for state in states.values() for each in state.ids]
        return (
            bool(self._removed_delta)
            or len(set(given)) < len(given)
            or any(is_named_as_changes(other) or states[other].deletes for other in self._dated)
        )

    def _without_clashes(self, reading: FileReading, taken: set[str], together: bool, command: bool) -> Iterator[Event]:
        def clashes(record: Record) -> bool:
            if record.id not in taken:
                return False
            if not together:
                raise _Overlap
            return record.withdrawn and is_database(reading.file)  # its MFN 5 is not another database's

        return reading.events(clashes, all_rejects=command)

    def _is_cut(self, reading: FileReading) -> bool:
        store, loss = self._workspace.store, self._copies.loss(reading.file)
        return loss is not None and reading.is_cut(loss, lambda record_id: store.get(self._name, record_id))

    def _report(self, reading: FileReading, steady: bool, command: bool) -> None:
        if command and reading.failed and not reading.after.ids and not self._path.is_dir():
            raise ZakrosError(f"{reading.file}: {reading.trouble}")
        if not command:  # the load has told those of a command
            for reject in reading.rejects[:_REJECTS_TOLD]:
                self._trouble(reading.file, f"{reject.position}: rejected: {reject.reason}")
        if steady and (held := len(reading.after.held)):
            cause = reading.trouble or "it has damaged records"
            self._trouble(reading.file, f"{cause}; the {held:,} that it lacks are not withdrawn")
        elif steady and reading.failed:
            self._trouble(reading.file, f"skipped: {reading.trouble}")

    def _trouble(self, file: Path, message: str) -> None:
        self.troubles.append(f"{file}: {message}")

    def _signature(self, file: Path) -> str:
        return self._setup + signature(file) + "d" * (file in self._dated)  # an earlier release ignored the dates

    def _is_still(self, file: Path) -> bool:
        return self._signature(file) == self.signatures[file]

    def _recorded_signatures(self) -> dict[Path, str]:
        return {Path(file): mark for file, mark in (self._workspace.store.state(self._key) or {}).items()}

    def _file_state(self, file: Path) -> FileState:
        return FileState(**self._workspace.store.state(self._file_key(file)) or {})

    def _file_key(self, file: Path) -> str:
        return f"{self._key}:{short_hash(str(file))}"
