"""Keeps a collection current from a CDS/ISIS database, a folder or a file, which it only reads."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from zakros.app.load_notes import Say
from zakros.app.sources.path_files import is_database
from zakros.app.sources.path_round import GONE, Round
from zakros.app.sources.polling import poll
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.store.intake import LoadReport

EVERY_SECONDS = 0.5
SETTLE_SECONDS = 0.9  # a file that has stood still for so long is taken to be written

log = logging.getLogger(__name__)


def keep_current(workspace: Workspace, name: str, stop: threading.Event) -> None:
    watcher = Watcher(workspace, name, lambda line: log.warning("%s: %s", name, line))
    poll(workspace, name, "path", EVERY_SECONDS, watcher.look, stop)


def read_now(workspace: Workspace, name: str, source: SourceSettings, warn: Say) -> LoadReport:
    """Every file, without waiting for it to settle, and with all that a load says."""
    round_ = Round(workspace, name, source)
    report = round_.load(set(round_.signatures), set(round_.signatures), warn)
    for line in round_.troubles:
        warn(line)
    return report


class Watcher:
    def __init__(self, workspace: Workspace, name: str, warn: Say, clock: Callable[[], float] = time.monotonic) -> None:
        self._workspace, self._name, self._warn, self._clock = workspace, name, warn, clock
        self._since: dict[tuple[Path, str], float] = {}  # when each file was first seen with its signature
        self._said: set[str] = set()

    def look(self, source: SourceSettings) -> None:
        """Loads the files that have changed."""
        round_, now = Round(self._workspace, self._name, source), self._clock()
        self._since = {seen: self._since.get(seen, now) for seen in round_.signatures.items()}
        settled = {file for (file, _), since in self._since.items() if now - since >= SETTLE_SECONDS}
        # A database need not settle: it names its deletions, and a busy one would never be read.
        databases = {file for file in round_.changed if is_database(file) and round_.signatures[file] != GONE}
        if ready := round_.changed & (settled | databases):
            round_.load(ready, settled)
            for line in (line for line in round_.troubles if line not in self._said):
                self._warn(line)
            self._said = set(round_.troubles)
