"""Noticing, without reading it, that another process has changed a file."""

import os
import time
from pathlib import Path
from typing import NamedTuple

_GLANCE_SECONDS = 0.002  # one request asks several times, and no command ends so soon after its change


class Stamp(NamedTuple):
    size: int
    modified_ns: int
    changed_ns: int
    inode: int = 0


def stamp_of(path: Path | str) -> Stamp | None:
    """None for a file that is not there."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


class Glance:
    """A file's stamp, for callers that ask many times in one request."""

    def __init__(self, path: Path) -> None:
        self._path = str(path)
        self.afresh()

    def __call__(self) -> Stamp | None:
        return self._stamp if time.monotonic() < self._expires else self.afresh()

    def afresh(self) -> Stamp | None:
        expires = time.monotonic() + _GLANCE_SECONDS
        self._stamp = stamp = stamp_of(self._path)
        self._expires = expires
        return stamp
