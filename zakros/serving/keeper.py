"""Background work, in a process of its own so that it never holds up a request."""

import importlib
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from catalog.errors import ZakrosError
from catalog.thesaurus.tables import Concepts
from zakros.serving.ports import Ports
from zakros.workspace import Workspace

log = logging.getLogger(__name__)
_TICK_SECONDS = 0.2
_RETRY_SECONDS = 5

Job = Callable[[threading.Event], None]  # it runs until the event is set


def keep(workspace: Workspace, ports: Ports) -> None:
    """Every job is safe to cut off at any point, so a stop waits for none."""
    ports.close()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.nice(5)
    supervisor = os.getppid()
    running: dict[object, threading.Event] = {}
    while os.getppid() == supervisor:
        wanted = dict(_jobs(workspace))
        for key in running.keys() - wanted.keys():
            running.pop(key).set()
        for key in wanted.keys() - running.keys():
            running[key] = threading.Event()
            threading.Thread(target=_persist, args=(wanted[key], running[key]), daemon=True).start()
        time.sleep(_TICK_SECONDS)


def _jobs(workspace: Workspace) -> Iterator[tuple[object, Job]]:
    """A job starts again when its key changes."""
    for collection in workspace.local_collections():
        name = collection.name
        yield ("index", name), partial(_keep_indexed, workspace, name)
        if source := collection.settings.source:
            module = importlib.import_module(f"zakros.sources.{source.kind}")
            yield (source, name), partial(module.keep_current, workspace, name)
    if workspace.store.files.folder.exists():
        yield "full text", partial(importlib.import_module("zakros.fulltext.keeping").keep_current, workspace)
    if (thesaurus := workspace.config.settings.thesaurus).central or Concepts(workspace.store).version:
        yield thesaurus, partial(importlib.import_module("zakros.thesaurus_sync").keep_current, workspace)


def _keep_indexed(workspace: Workspace, name: str, stop: threading.Event) -> None:
    from indexer.building import IndexBuilder

    while collection := workspace.config.find(name):
        builder = IndexBuilder(workspace.store, lambda: collection)
        builder.drop_retired()
        if not builder.is_current():
            workspace.update_index(name, wait=False)
        if stop.wait(_TICK_SECONDS):
            return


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
