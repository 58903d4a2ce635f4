"""A load: what readers yield goes into the store in one transaction, and from there into the index."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from catalog.config import LIBRARY_FILE, check_collection_name, collection_file, make_collection
from catalog.diagnostics import Diagnostic
from catalog.errors import ZakrosError
from catalog.formats.events import Event, Found, Notice, Opened, ReadOptions, Reject
from catalog.intake import Intake, LoadReport, OnDuplicate
from catalog.settings.reading import read_toml
from catalog.text import Value
from zakros.workspace import Workspace

if TYPE_CHECKING:
    from indexer.building import Progress

TANTIVY_ABOVE = 10_000
_NOTICES_SHOWN = 100
Say = Callable[[str], object]


def read_files(
    workspace: Workspace,
    name: str,
    files: Sequence[Path],
    file_format: str | None = None,
    encoding: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> Iterator[Event]:
    from catalog.formats.reading import read_path

    check_collection_name(name)
    for file in files:
        if not file.exists():
            raise ZakrosError(f"{file}: no such file")
    config = workspace.config
    defaults = read_toml(workspace.root / LIBRARY_FILE).get("defaults", {})
    collection = config.find(name) or make_collection(workspace.root, name, {}, defaults, config.settings)
    options = ReadOptions(config.languages, file_format, encoding, collection.settings.tags, collection.field)
    return (event for file in files for event in read_path(file, options, progress))


class _Rejects:
    """Keeps what could not be read, byte for byte, so that it can be mended and loaded again."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        self.path = (
            workspace.root / "data" / "rejects" / f"{name}-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.rejects"
        )
        self.count = 0
        self._file: BinaryIO | None = None

    def keep(self, reject: Reject) -> None:
        self.count += 1
        if self._file is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("ab")
        self._file.write(reject.raw if reject.raw.endswith((b"\n", b"\x1d")) else reject.raw + b"\n")

    def close(self) -> None:
        if self._file:
            self._file.close()


def load_events(
    workspace: Workspace,
    name: str,
    events: Iterable[Event],
    *,
    replace: bool = False,
    strict: bool = False,
    on_duplicate: OnDuplicate = "keep",
    engine: str | None = None,
    state: Mapping[str, object] | None = None,
    warn: Say = lambda line: None,
    need_records: bool = False,
    progress: "Progress | None" = None,
) -> LoadReport:
    """`state` is stored with the records, as it stands once the events have ended."""
    check_collection_name(name)
    known = workspace.fresh_config().find(name)
    name = known.name if known else name
    fields: dict[str, None] = {}
    labels: dict[str, Value] = {}
    file, found, notices = "", 0, 0

    def note(position: str, message: str) -> None:
        warn(": ".join(filter(None, (file, position, message))))

    with workspace.store.write() as writer, closing(_Rejects(workspace, name)) as rejects:
        first_load = not workspace.store.head(name)
        intake = Intake(writer, name, on_duplicate)
        for event in events:
            if isinstance(event, Found):
                found += 1
                fields.update(dict.fromkeys(event.record.field_names()))
                warning = intake.take(event.record)
                event = Notice(event.position, warning) if warning else event
            if isinstance(event, Opened):
                file = event.file
                labels.update(event.labels)
                note("", f"read as {event.format}" + (f", {event.encoding}" if event.encoding else ""))
            elif isinstance(event, Reject):
                rejects.keep(event)
                note(event.position, f"rejected: {event.reason}")
            elif isinstance(event, Notice):
                notices += bool(event.position)
                if notices <= _NOTICES_SHOWN or not event.position:
                    note(*event)
        if notices > _NOTICES_SHOWN:
            warn(f"{notices - _NOTICES_SHOWN:,} more notes on single records are not shown")
        if rejects.count:
            warn(f"the rejected records are in {rejects.path}")
        if rejects.count and strict:
            raise ZakrosError(f"nothing was loaded: {rejects.count:,} rejected, and --strict allows none")
        if need_records and not found:
            raise ZakrosError(f"nothing was loaded: no record could be read{f' in {file}' if file else ''}")
        if replace and rejects.count:
            # A rejected record is one that the files still hold, and its id may be what cannot be read.
            warn("nothing was withdrawn, because some records were rejected; mend them and load again")
        report = intake.finish(withdraw_the_rest=replace and not rejects.count)
        report.rejected = rejects.count
        for key, value in (state or {}).items():
            writer.set_state(key, value)
        chosen = engine or (_engine_for(workspace, name, report.added) if first_load else None)
        workspace.configure(name, {"engine": chosen} if chosen else {}, fields, labels)
    try:
        workspace.update_index(name, progress)
    except Diagnostic as error:  # the engine is a service that is not there now
        warn(f"the records are stored but not yet searchable; `serve` or the next load indexes them. {error.detail}")
    return report


def _engine_for(workspace: Workspace, name: str, records: int) -> str | None:
    """None where the collection's file has already chosen."""
    path = collection_file(workspace.root, name)
    if path.exists() and "engine" in read_toml(path):
        return None
    shared: str | None = read_toml(workspace.root / LIBRARY_FILE).get("defaults", {}).get("engine")
    return shared or ("tantivy" if records > TANTIVY_ABOVE else "whoosh")
