"""The store, the files, the indexes and the types of a library, against each other."""

from collections.abc import Iterator
from pathlib import Path

from zakros.app.load_notes import Say
from zakros.app.maintenance.file_check import file_problems
from zakros.app.maintenance.settings_check import settings_warnings
from zakros.app.maintenance.store_check import store_problems
from zakros.app.workspace import Workspace
from zakros.config.configuration import LIBRARY_FILE, Collection
from zakros.config.settings.reading import ConfigError
from zakros.deposit.checking import type_problems
from zakros.indexer.building.builder import IndexBuilder
from zakros.indexer.building.verifying import index_fault
from zakros.indexer.engine import EngineUnavailable
from zakros.indexer.storage.state import IndexBusy
from zakros.model.errors import ZakrosError
from zakros.store.history.erasing import has_traces
from zakros.store.store import Store


def problems(root: Path, note: Say) -> Iterator[str]:
    """A line for each, which says what to do. `note` is told what is worth knowing and needs no action."""
    workspace = None
    try:
        workspace = Workspace(root)
    except ConfigError as error:
        if not (root / LIBRARY_FILE).exists():
            raise
        yield f"{error}; mend it, and check again"
    try:
        store = Store(root.absolute())
    except ZakrosError as error:
        yield str(error)
        return
    if damage := list(store_problems(store)):
        yield from damage
        return  # all else is judged by the store
    yield from file_problems(store)
    if workspace is None:
        return
    local = {collection.name: collection for collection in workspace.local_collections()}
    for name, count in store.counts().items():
        if name not in workspace.fresh_config().collections:
            note(f"{name}: {count:,} stored records are not served; the file collections/{name}.toml brings them back")
    if has_traces(store):
        note("a purge or drop has left traces on the disk; `zakros compact` or a running server removes them")
    for line in settings_warnings(workspace.config, store):
        note(line)
    for collection in local.values():
        yield from _index_problems(store, collection, note)
    yield from (f"{problem}; change the record or its type" for problem in type_problems(workspace.config, store))


def _index_problems(store: Store, collection: Collection, note: Say) -> Iterator[str]:
    name = collection.name
    try:
        if fault := index_fault(store, collection):
            yield f"{name}: the index {fault}; run `zakros reindex {name}`, or leave it to a running server"
        elif not IndexBuilder(store, lambda: collection).is_current():
            note(f"{name}: the index is behind the store; `serve` brings it up to date")
    except IndexBusy:
        note(f"{name}: the index is being written, and was not checked")
    except EngineUnavailable as error:
        yield f"{name}: the index cannot be checked: {error.detail}; check again when the cluster answers"
