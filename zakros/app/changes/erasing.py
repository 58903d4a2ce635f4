"""`zakros purge` and `zakros drop`: the store's part, and every file that holds something of the records."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import get_args

from zakros.app.load_notes import Say, kept_files
from zakros.app.loading import index_stored
from zakros.app.workspace import Workspace
from zakros.config.configuration import Collection, collection_file
from zakros.deposit.published import editions
from zakros.deposit.submission_rows import SubmissionRows
from zakros.deposit.submissions import OPEN_STATES, State, Submission, Submissions
from zakros.fulltext.texts import Texts
from zakros.indexer.building.builder import IndexBuilder
from zakros.indexer.engine import EngineUnavailable, is_service
from zakros.indexer.storage.state import IndexFolder
from zakros.model.errors import ZakrosError
from zakros.search.remote.connection import remote_folder
from zakros.store import file_moves
from zakros.store.history import erasing
from zakros.store.history.collections import drop_collection
from zakros.store.parts import Place
from zakros.store.store import Store
from zakros.store.writer import Writer

_FINISH = "`zakros compact` or a running server finishes the erasing"


def purge(workspace: Workspace, name: str, ids: Sequence[str], warn: Say) -> list[Place]:
    """Erases all of them with their parts and earlier ids, or none. Gives what was erased."""
    store = workspace.store
    with file_moves.files_lock(workspace.root, removing=True), SubmissionRows(store).with_the_store() as writer:
        if unknown := [record_id for record_id in dict.fromkeys(ids) if not writer.current(name, record_id)]:
            raise ZakrosError(f"{name} has never had a record {', '.join(unknown)}; nothing was purged")
        former = (change.record.id for record_id in ids for change in editions(store, name, record_id))
        places = erasing.with_parts(store, ((name, record_id) for record_id in dict.fromkeys((*ids, *former))))
        shared = purge_records(workspace, writer, places)
    if shared:
        warn(f"{shared} of their files stay, because other records or submissions have the same ones")
    remove_traces(workspace, warn)
    return places


def purge_records(workspace: Workspace, writer: Writer, places: Sequence[Place]) -> int:
    """Gives the number of their files that others have too. Hold `files_lock`, and then call `remove_traces`."""
    store, names, purged = workspace.store, list(dict.fromkeys(name for name, _ in places)), set(places)
    versions = {change.seq for place in places for change in store.history(*place)}
    about = [
        one for one in _submissions(store, names) if one.base in versions or (one.collection, one.record.id) in purged
    ]
    paths = _remove_submissions(store, writer, about)
    digests = {digest for place in places for digest in erasing.purge(writer, *place)}
    unused = unused_files(workspace, digests)
    collections = filter(None, map(workspace.config.find, names))
    paths += [*file_paths(store, unused), *(path for one in collections for path in _copies_of_input(store.root, one))]
    file_moves.plan(writer, store.root, [(path, None) for path in paths])
    _note_traces(store, writer, names)
    return len(digests - unused)


def drop(workspace: Workspace, collection: Collection, warn: Say) -> None:
    store, name = workspace.store, collection.name
    index, in_cluster = IndexFolder(store.root, name), is_service(collection.settings.engine)
    with file_moves.files_lock(store.root, removing=True), index.locked():
        with SubmissionRows(store).with_the_store() as writer:
            paths = [collection_file(store.root, name), *_copies_of_input(store.root, collection)]
            paths += _remove_submissions(store, writer, _submissions(store, [name]))
            paths += file_paths(store, unused_files(workspace, drop_collection(store, writer, collection)))
            paths += [remote_folder(store.root) / f"{name}.json", *([] if in_cluster else [index.path])]
            file_moves.plan(writer, store.root, [(path, None) for path in paths])
            _note_traces(store, writer, [])
        if in_cluster:
            IndexBuilder(store, lambda: collection).remove()
    others = {other for other, _ in writer.withdrawn_parts}
    for other in others & workspace.fresh_config().collections.keys():
        index_stored(workspace, other, warn)
    remove_traces(workspace, warn)


def remove_traces(workspace: Workspace, warn: Say) -> None:
    """Builds the indexes of purged records anew, and rewrites the store without its free space."""
    store, unfinished = workspace.store, "the records are gone, but traces of them are still on the disk"
    with file_moves.files_lock(store.root, removing=True):  # also so that a command and a server do not both do it
        if not (traces := store.state(erasing.TRACES)):
            return
        try:
            for collection in filter(None, map(workspace.fresh_config().find, traces["collections"])):
                builder = IndexBuilder(store, partial(_current, workspace, collection.name))
                builder.update(rebuild=True)
                builder.drop_retired(at_once=True)
            with store.write() as writer:
                writer.set_state(erasing.TRACES, {"collections": []})
            store.database.rewrite()
        except (ZakrosError, EngineUnavailable) as error:
            raise ZakrosError(f"{unfinished}: {error}; {_FINISH}") from None
        except KeyboardInterrupt:
            warn(f"{unfinished}; {_FINISH}")
            raise
        with store.write() as writer:
            writer.set_state(erasing.TRACES, None)


def unused_files(workspace: Workspace, digests: set[str]) -> set[str]:
    """Those that no version and no open submission names."""
    waiting = open_submissions(workspace) if digests else []
    named = {file.digest for one in waiting for attachment in one.attachments for file in attachment.files}
    return erasing.unused_files(workspace.store, digests - named)


def open_submissions(workspace: Workspace) -> list[Submission]:
    return _submissions(workspace.store, [*workspace.config.collections, *workspace.store.counts()], OPEN_STATES)


def file_paths(store: Store, digests: Iterable[str]) -> list[Path]:
    """Of these attached files, and of the text that was taken from them."""
    return [path for digest in digests for path in (store.files.path(digest), Texts(store.files).path(digest))]


def _submissions(store: Store, names: list[str], states: Iterable[State] = get_args(State)) -> list[Submission]:
    return [one for state in states for one in Submissions(store).queue(state, names, 0, -1)]


def _remove_submissions(store: Store, writer: Writer, submissions: list[Submission]) -> list[Path]:
    """Gives the folders of their files."""
    writer.connection.executemany("DELETE FROM submissions WHERE id = ?", [(one.id,) for one in submissions])
    return [Submissions(store).files(one.id).folder for one in submissions]


def _current(workspace: Workspace, name: str) -> Collection:
    return workspace.fresh_config().collection(name)


def _copies_of_input(root: Path, collection: Collection) -> Iterator[Path]:
    """A damaged record cannot be told by its id, so all of the collection's rejects and notes go."""
    yield root / "data" / "followed" / collection.name
    for name in (collection.name, *collection.settings.former_names):
        yield from kept_files(root, name)


def _note_traces(store: Store, writer: Writer, names: list[str]) -> None:
    before = store.state(erasing.TRACES) or {"collections": []}
    writer.set_state(erasing.TRACES, {"collections": sorted({*before["collections"], *names})})
