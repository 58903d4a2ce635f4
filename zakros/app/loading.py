"""A load: what readers yield goes into the store in one transaction, and from there into the index."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from zakros.app.exported_files import ExportedFiles
from zakros.app.load_notes import LoadNotes, Say
from zakros.app.marc_loading import MarcIntake, check_options, new_settings, with_sample
from zakros.app.safeguards import NO_SAFEGUARDS, Safeguards, replaced_by_other_works
from zakros.app.workspace import Workspace
from zakros.config.configuration import check_collection_name
from zakros.config.marc_rules import COPY_FIELDS
from zakros.config.settings.collection import CollectionSettings
from zakros.config.settings.reading import read_table
from zakros.indexer.building.head_start import HeadStart
from zakros.marc.mapping.mapping import MarcMapping, mapping_of
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, Opened, ReadOptions, Reject
from zakros.model.text import Value
from zakros.store.intake import Intake, LoadReport, OnDuplicate
from zakros.thesaurus.references import OneKind

if TYPE_CHECKING:
    from zakros.indexer.building.builder import Progress

_RECORDS_BETWEEN_LOOKS = 250
_SHORTENED = (
    "a file ends with only the beginning of record {}, so it may have been cut short; "
    "if it is whole, load it once without --replace"
)
log = logging.getLogger(__name__)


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
    keep_files: bool = True,
) -> Iterator[Event]:
    """With `keep_files`, the files that come with a repository's records are stored as the events are read."""
    from zakros.formats.reading import read_path

    check_collection_name(name)
    for file in files:
        if not file.exists():
            raise ZakrosError(f"{file}: no such file")
    config, collection = workspace.config, workspace.collection_to_be(name)
    options = ReadOptions(
        config.languages,
        file_format and file_format.lower(),
        encoding,
        collection.settings.tags,
        collection.field,
        take_file=ExportedFiles(config, workspace.store.files, keep_files).take,
    )
    return (event for file in files for event in read_path(file, options, progress))


def load_events(
    workspace: Workspace,
    name: str,
    events: Iterable[Event],
    *,
    replace: bool = False,
    keep_deposits: bool = False,
    strict: bool = False,
    safeguards: Safeguards = NO_SAFEGUARDS,
    command: Literal["load", "delete", "harvest"] = "load",
    run: str = "",
    on_duplicate: OnDuplicate = "keep",
    engine: str | None = None,
    system: str | None = None,
    id_at: str | None = None,
    preview: Iterable[Event] | None = None,
    state: Mapping[str, object] | None = None,
    warn: Say | None = None,
    need_records: bool = False,
    index: bool = True,
    progress: "Progress | None" = None,
) -> LoadReport:
    """`state` is stored with the records, as it stands once the events have ended.

    Without `index`, the caller ends a run of loads with `index_stored`. `undo` takes back those of one `run` together.
    The command `delete` withdraws the records instead of storing them. The first events are read ahead, to recognise
    a library system; where each must be stored before the next is made, give a `preview` of them.
    """
    check_collection_name(name)
    if engine:  # a wrong one in the collection's file would stop every command
        read_table(CollectionSettings, {"engine": engine}, name)
    check_options(system, id_at)
    store, deleting, existed = workspace.store, command == "delete", workspace.config.find(name)
    index = index and not safeguards.dry_run
    with ExitStack() as stack:
        with (
            safeguards.transaction(store) as writer,
            closing(LoadNotes(workspace.root, name, warn, not safeguards.dry_run)) as notes,
        ):
            # Under the lock: another command may just have made the collection in other letter case, or dropped it.
            if not workspace.fresh_config().find(name) and existed:
                raise ZakrosError(f"nothing was loaded: {name} was dropped meanwhile")
            collection = workspace.collection_to_be(name)
            name, first_load = collection.name, not store.head(collection.name) or not (existed or store.count(name))
            if preview is None:
                events, sample = with_sample(events)
            else:
                sample = [] if collection.settings.system else with_sample(preview)[1]
            if settings := {} if deleting else new_settings(collection, sample, system, id_at, first_load, notes.say):
                collection = workspace.collection_to_be(name, settings)
            marc = MarcIntake(workspace, writer, collection, command)
            head_start = stack.enter_context(closing(HeadStart(store, collection, writer.start)))
            intake, mapping = Intake(writer, name, on_duplicate), mapping_of(collection)
            kinds = OneKind(store, name)
            seen = _take_all(events, mapping, intake, marc, kinds, notes, head_start if index else None, deleting)
            if replace and (shortened := intake.spare_shortened()):
                notes.cut = notes.cut or _SHORTENED.format(shortened)
            if notes.rejected and strict:
                raise ZakrosError(f"nothing was loaded: {notes.rejected:,} rejected, and --strict allows none")
            if notes.cut and strict and replace:
                raise ZakrosError(f"nothing was loaded, because of --strict: {notes.cut}")
            if (need_records or (deleting and notes.rejected)) and not seen.records:
                raise ZakrosError(f"nothing was loaded: no record could be read{notes.file and f' in {notes.file}'}")
            report = _finish(intake, marc, notes, replace, keep_deposits, first_load)
            if warning := replaced_by_other_works(writer, mapping):
                (warn or log.warning)(warning if warn else f"{name}: {warning}")
            safeguards.check(store, writer, name, notes.say)
            if replace:
                _name_deposits(writer.withdrawn_ids("deposit"), safeguards.dry_run, notes.say)
            writer.allow_undo(name, command, run)
            for key, value in (state or {}).items():
                writer.set_state(key, value)
            if not (safeguards.dry_run or deleting):
                workspace.configure(name, settings | ({"engine": engine} if engine else {}), seen.fields, seen.labels)
        if index:
            index_stored(workspace, name, notes.say, progress, head_start)
    return report


def _take_all(
    events: Iterable[Event],
    mapping: MarcMapping,
    intake: Intake,
    marc: MarcIntake,
    kinds: OneKind,
    notes: LoadNotes,
    head_start: HeadStart | None,
    deleting: bool,
) -> _Seen:
    fields: dict[str, None] = {}
    labels: dict[str, Value] = {}
    seen_tags: set[bytes] = set()
    records = 0
    for event in events:
        if isinstance(event, Found):
            records += 1
            if reason := kinds.misfit(event.record):
                notes.take(Reject(event.position, reason, event.record.original or event.record.marc or b""))
                continue
            if marc.took_holdings(event.record):
                fields.update(dict.fromkeys(COPY_FIELDS))
                continue
            if warning := marc.prepare(event.record):
                notes.take(Notice(event.position, warning))
            if names := mapping.field_names(event.record, seen_tags):
                fields.update(dict.fromkeys(names))
            record = event.record
            if (
                warning := intake.withdraw(record, event.former)
                if deleting
                else intake.take(record, event.oai_identifier, event.mended, event.former)
            ):
                notes.take(Notice(event.position, warning))
            if head_start and records % _RECORDS_BETWEEN_LOOKS == 0:
                head_start.keep_busy()
        else:
            if isinstance(event, Opened):
                labels.update(event.labels)
                intake.begin_file(event.is_delta)
                marc.holdings.begin_file(event.is_delta)
            notes.take(event)
    notes.sum_up()
    return _Seen(records, fields, labels)


def _finish(
    intake: Intake, marc: MarcIntake, notes: LoadNotes, replace: bool, keep_deposits: bool, is_new: bool
) -> LoadReport:
    if replace and notes.rejected:
        # A rejected record is one that the files still hold, and its id may be what cannot be read.
        notes.say("nothing was withdrawn, because some records were rejected; mend them and load again")
    elif replace and notes.cut:
        notes.say(f"nothing was withdrawn for being absent: {notes.cut}")
    complete = replace and not notes.rejected and not notes.cut
    # A file of holdings records alone is the whole of the holdings, and says nothing of the books.
    if complete and not marc.only_holdings:
        intake.withdraw_the_rest(keep_deposits)
    marc.finish(complete, is_new, notes.say)
    report = intake.report()
    report.rejected = notes.rejected
    return report


def _name_deposits(ids: list[str], dry_run: bool, say: Say) -> None:
    if ids:
        say("with --keep-deposits, --replace spares what was deposited")
        say(
            f"--replace {'would also withdraw' if dry_run else 'also withdrew'} records that were deposited or "
            f"entered here, which a librarian can restore at /review: {', '.join(ids)}"
        )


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
