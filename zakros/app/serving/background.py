"""Background work, in a process of its own so that it never holds up a request."""

import importlib
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from zakros.app.priority import give_way
from zakros.app.serving.indexing import keep_indexed
from zakros.app.serving.ports import Ports
from zakros.app.serving.spare_memory import SpareMemory
from zakros.app.workspace import Workspace
from zakros.deposit.submission_rows import SubmissionRows
from zakros.model.errors import ZakrosError
from zakros.store.datestamps import note_settings
from zakros.store.embargoes import has_lifted_embargoes, keep_logging_embargoes
from zakros.store.file_moves import has_plan
from zakros.store.history.erasing import has_traces
from zakros.thesaurus.tables import Concepts

log = logging.getLogger(__name__)
_TICK_SECONDS = 0.2
_RETRY_SECONDS = 5

Job = Callable[[threading.Event], None]  # it runs until the event is set


def keep(workspace: Workspace, ports: Ports) -> None:
    """Every job is safe to cut off at any point, so a stop waits for none."""
    ports.close()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    give_way()
    supervisor, memory = os.getppid(), SpareMemory()
    running: dict[object, threading.Event] = {}
    while os.getppid() == supervisor:
        wanted = dict(_jobs(workspace))
        for key in running.keys() - wanted.keys():
            running.pop(key).set()
        for key in wanted.keys() - running.keys():
            running[key] = threading.Event()
            threading.Thread(target=_persist, args=(wanted[key], running[key]), daemon=True).start()
        memory.release_when_quiet()
        time.sleep(_TICK_SECONDS)


def _jobs(workspace: Workspace) -> Iterator[tuple[object, Job]]:
    """A job starts again when its key changes."""
    yield "indexes", partial(keep_indexed, workspace)
    yield ("datestamps", workspace.store), partial(note_settings, workspace.store, lambda: workspace.config)
    for name, collection in workspace.config.collections.items():
        if (source := collection.settings.source) and not source.searched_live:
            module = importlib.import_module(f"zakros.app.sources.{source.kind}")
            yield (source, name), partial(module.keep_current, workspace, name)
    if (submissions := SubmissionRows(workspace.store)).spool.exists():
        yield "spool", submissions.keep_spool_empty
    if (settings := workspace.config.settings).mail.host:
        queue = importlib.import_module("zakros.deposit.mail").MailQueue(workspace.config)
        yield (settings.mail, settings.admin_email), queue.keep_sending
    if workspace.config.settings.keep_days is not None or has_traces(workspace.store) or has_plan(workspace.root):
        yield "compact", partial(importlib.import_module("zakros.app.changes.compacting").keep_compact, workspace)
    if has_lifted_embargoes(workspace.store):
        yield "embargoes", partial(keep_logging_embargoes, workspace.store)
    if workspace.store.files.folder.exists():
        yield "full text", partial(importlib.import_module("zakros.app.fulltext.following").keep_current, workspace)
    if (thesaurus := workspace.config.settings.thesaurus).central or Concepts(workspace.store).version:
        yield thesaurus, partial(importlib.import_module("zakros.app.thesaurus_sync").keep_current, workspace)


def _persist(job: Job, stop: threading.Event) -> None:
    said = None
    while not stop.is_set():
        try:
            job(stop)
            return
        except Exception as error:
            if str(error) != said:
                log.warning("%s", error, exc_info=not isinstance(error, ZakrosError | OSError))
            said = str(error)
            stop.wait(_RETRY_SECONDS)
