"""`zakros compact`, and the server's job that does the same by itself."""

import logging
import threading
import time
from typing import NamedTuple

from zakros.app.changes.erasing import file_paths, open_submissions, remove_traces, unused_files
from zakros.app.load_notes import Say
from zakros.app.workspace import Workspace
from zakros.indexer.storage.state import IndexFolder
from zakros.store import file_moves
from zakros.store.history import compaction
from zakros.store.history.erasing import has_traces

DEFAULT_KEEP_DAYS = 30
_DAY = 86400
_LAST_RUN = "compaction"  # the state that has its time, and how many versions it has shrunk since the last rewrite
_WORTH_A_REWRITE = 0.05  # shrunk versions for each record
_TICK_SECONDS = 0.5

log = logging.getLogger(__name__)


class Compacted(NamedTuple):
    erased: int  # versions
    deltas: int
    files: int


def compact(workspace: Workspace, keep_days: float, warn: Say, always_rewrite: bool = True) -> Compacted:
    """Erases the versions that were replaced over `keep_days` ago, and keeps later ones as deltas."""
    store, now = workspace.store, time.time()
    with file_moves.files_lock(store.root, removing=True), store.write() as writer:
        until = store.head_at(int(now - keep_days * _DAY)) if keep_days else store.head()
        bases = [submission.base for submission in open_submissions(workspace) if submission.base]
        erased, digests = compaction.erase_replaced(writer, until, bases)
        states = {name: IndexFolder(store.root, name).read() for name in workspace.fresh_config().collections}
        indexed = {name: state.seq for name, state in states.items() if state}
        removed = compaction.remove_erased(store, writer, min(until, store.head_at(int(now - _DAY))), indexed)
        if unused := unused_files(workspace, digests):
            file_moves.plan(writer, store.root, [(path, None) for path in file_paths(store, unused)])
    deltas = compaction.keep_as_deltas(store)
    shrunk = erased + removed + deltas + (store.state(_LAST_RUN) or {}).get("shrunk", 0)
    rewrite = always_rewrite or shrunk > _WORTH_A_REWRITE * sum(store.counts().values())
    if has_traces(store):
        remove_traces(workspace, warn)
    elif rewrite:
        store.database.rewrite()
    with store.write() as writer:
        writer.set_state(_LAST_RUN, {"time": int(now), "shrunk": 0 if rewrite else shrunk})
    return Compacted(erased, deltas, len(unused))


def keep_compact(workspace: Workspace, stop: threading.Event) -> None:
    """Compacts once a day if `keep_days` is set, and finishes what a killed command left."""
    while not stop.wait(_TICK_SECONDS):
        store, keep_days = workspace.store, workspace.config.settings.keep_days
        store.finish_moves()
        if has_traces(store):
            remove_traces(workspace, log.warning)
        if keep_days is not None and time.time() >= (store.state(_LAST_RUN) or {}).get("time", 0) + _DAY:
            done = compact(workspace, keep_days, log.warning, always_rewrite=False)
            log.info("compacted the store: %d versions erased, %d kept as deltas, %d files removed", *done)
