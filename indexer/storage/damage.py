"""Watches the index that a server has open for damage, and asks for its rebuild."""

import logging
import os
import time
from contextlib import suppress

from zakros.indexer.storage.checksums import Checksums
from zakros.indexer.storage.state import IndexFolder
from zakros.model.diagnostics import Diagnostic

log = logging.getLogger(__name__)
_PAUSE_SECONDS = 0.02  # looking at every file before every search would slow a busy server
_SECONDS_BETWEEN_REBUILDS = 3600
_SHARED_MEMORY_BYTES = 32768  # the least that SQLite maps of a -shm file


class DamageWatch:
    def __init__(self, folder: IndexFolder) -> None:
        self._folder = folder
        self._name = folder.path.name
        self._build = self._shared_memory = ""
        self._checksums: Checksums | None = None
        self._damaged_builds: set[str] = set()
        self._used = self._next_rebuild = 0.0

    def follow(self, build: str, checksums: Checksums) -> None:
        """Of a build that has just been opened whole."""
        self._build, self._checksums = build, checksums
        self._shared_memory = f"{self._folder.lists_file(build)}-shm"
        self._damaged_builds.discard(build)

    def is_due(self) -> bool:
        """Ask before each use. A server that is never idle is looked after by `LiveIndex.keep_up`."""
        before, self._used = self._used, time.monotonic()
        return self._used - before >= _PAUSE_SECONDS

    def finds_damage(self) -> bool:
        """True once, when the files of the build have changed under its readers."""
        if self._checksums is None:
            return False
        with suppress(OSError):
            # Touching a mapped file past its end kills the process. Zeros make SQLite work the content out again.
            if os.stat(self._shared_memory).st_size < _SHARED_MEMORY_BYTES:
                os.truncate(self._shared_memory, 0)
                os.truncate(self._shared_memory, _SHARED_MEMORY_BYTES)
        if not self._checksums.is_broken():
            return False
        self._damaged_builds.add(self._build)
        self._checksums = None
        return True

    def refuse_if_damaged(self, build: str) -> None:
        if build in self._damaged_builds:
            raise Diagnostic("temporary-fault", f"the index of {self._name} is damaged, and is being rebuilt")

    def search_failed(self, build: str, error: BaseException) -> None:
        """Once is taken for damage; a query that breaks new builds too must not rebuild for ever."""
        if time.monotonic() < self._next_rebuild:
            log.warning("a search in %s failed: %r", self._name, error)
        else:
            self._next_rebuild = time.monotonic() + _SECONDS_BETWEEN_REBUILDS
            self.report(build, error)

    def report(self, build: str, error: BaseException) -> None:
        log.warning("the index of %s cannot be read (%r); it will be rebuilt", self._name, error)
        self._folder.report_damage(build)
