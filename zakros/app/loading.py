"""A load: what readers yield goes into the store in one transaction, and from there into the index."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from zakros.app.load_notes import LoadNotes, Say
from zakros.app.workspace import Workspace
from zakros.config.configuration import LIBRARY_FILE, check_collection_name, collection_file
from zakros.config.settings.collection import CollectionSettings
from zakros.config.settings.reading import read_table, read_toml
from zakros.indexer.building.head_start import HeadStart
from zakros.marc.mapping.mapping import MarcMapping, mapping_of
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, Opened, ReadOptions
from zakros.model.text import Value
from zakros.store.intake import Intake, LoadReport, OnDuplicate
from zakros.store.writer import Writer

if TYPE_CHECKING:
    from zakros.indexer.building.builder import Progress

TANTIVY_ABOVE = 10_000
_RECORDS_BETWEEN_LOOKS = 250


class _Seen(NamedTuple):
    records: int
    fields: Iterable[str]
    labels: Mapping[str, Value]


def read_files(
    workspace: Workspace,
    name: str,
    files: Sequence[Path],
    file_format: str | None = None,
    encoding: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> Iterator[Event]:
    from zakros.formats.reading import read_path

    check_collection_name(name)
    for file in files:
        if not file.exists():
            raise ZakrosError(f"{file}: no such file")
    config, collection = workspace.config, workspace.collection_to_be(name)
    options = ReadOptions(
        config.languages, file_format and file_format.lower(), encoding, collection.settings.tags, collection.field
    )
    return (event for file in files for event in read_path(file, options, progress))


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
    warn: Say | None = None,
    need_records: bool = False,
    index: bool = True,
    progress: "Progress | None" = None,
) -> LoadReport:
    """`state` is stored with the records, as it stands once the events have ended.

    Without `index`, the caller ends a run of loads with `index_stored`.
    """
    check_collection_name(name)
    if engine:  # a wrong one in the collection's file would stop every command
        read_table(CollectionSettings, {"engine": engine}, name)
    with ExitStack() as stack:
        with workspace.store.write() as writer, closing(LoadNotes(workspace.root, name, warn)) as notes:
            # Under the lock: another load may just have made the collection, in other letter case.
            workspace.fresh_config()
            collection = workspace.collection_to_be(name)
            name, first_load = collection.name, not workspace.store.head(collection.name)
            head_start = stack.enter_context(closing(HeadStart(workspace.store, collection, writer.start)))
            intake = Intake(writer, name, on_duplicate)
            seen = _take_all(events, mapping_of(collection), intake, notes, head_start if index else None)
            if notes.rejected and strict:
                raise ZakrosError(f"nothing was loaded: {notes.rejected:,} rejected, and --strict allows none")
            if need_records and not seen.records:
                raise ZakrosError(f"nothing was loaded: no record could be read{notes.file and f' in {notes.file}'}")
            report = _finish(intake, writer, notes, replace)
            for key, value in (state or {}).items():
                writer.set_state(key, value)
            chosen = engine or (_engine_for(workspace, name, report.added) if first_load else None)
            workspace.configure(name, {"engine": chosen} if chosen else {}, seen.fields, seen.labels)
        if index:
            index_stored(workspace, name, notes.say, progress, head_start)
    return report


def _take_all(
    events: Iterable[Event], mapping: MarcMapping, intake: Intake, notes: LoadNotes, head_start: HeadStart | None
) -> _Seen:
    fields: dict[str, None] = {}
    labels: dict[str, Value] = {}
    seen_tags: set[bytes] = set()
    records = 0
    for event in events:
        if isinstance(event, Found):
            records += 1
            if names := mapping.field_names(event.record, seen_tags):
                fields.update(dict.fromkeys(names))
            if warning := intake.take(event.record):
                notes.take(Notice(event.position, warning))
            if head_start and records % _RECORDS_BETWEEN_LOOKS == 0:
                head_start.keep_busy()
        else:
            labels.update(event.labels if isinstance(event, Opened) else {})
            notes.take(event)
    notes.sum_up()
    return _Seen(records, fields, labels)


def _finish(intake: Intake, writer: Writer, notes: LoadNotes, replace: bool) -> LoadReport:
    if replace and notes.rejected:
        # A rejected record is one that the files still hold, and its id may be what cannot be read.
        notes.say("nothing was withdrawn, because some records were rejected; mend them and load again")
    report = intake.finish(withdraw_the_rest=replace and not notes.rejected)
    report.rejected = notes.rejected
    if replace and (deposited := writer.withdrawn_ids("deposit")):
        notes.say(
            "--replace also withdrew records that were deposited or entered here, which a librarian can "
            f"restore at /review: {', '.join(deposited)}"
        )
    return report


def index_stored(
    workspace: Workspace, name: str, warn: Say, progress: "Progress | None" = None, head_start: HeadStart | None = None
) -> None:
    from zakros.indexer.engine import EngineUnavailable

    unfinished = "the changes are stored but not yet searchable; `serve` or the next load indexes them."
    try:
        workspace.update_index(name, progress, head_start)
    except EngineUnavailable as error:
        warn(f"{unfinished} {error.detail}")
    except KeyboardInterrupt:
        warn(unfinished)
        raise


def _engine_for(workspace: Workspace, name: str, records: int) -> str | None:
    """None where the collection's file has already chosen."""
    path = collection_file(workspace.root, name)
    if path.exists() and "engine" in read_toml(path):
        return None
    shared: str | None = read_toml(workspace.root / LIBRARY_FILE).get("defaults", {}).get("engine")
    return shared or ("tantivy" if records > TANTIVY_ABOVE else "whoosh")
