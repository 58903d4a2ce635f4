"""A library that cannot be written to, such as one on a snapshot or in another user's folder.

Even a search writes: SQLite and the engines keep locks, an index may be behind, and a store may need its migration.
So such a library is read through a temporary folder, with copies of what is written and links to the rest.
"""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from zakros.model.errors import ZakrosError
from zakros.store.stamps import stamp_of

_STORE = "store.sqlite"
_LINKED = ("files", "texts", "rejects", "followed")
_COPIED = ("remote", "restrictions.json", "submissions.json")


def is_read_only(root: Path) -> bool:
    data = root / "data"
    return any(path.exists() and not os.access(path, os.W_OK) for path in (data, data / _STORE))


@contextmanager
def readable(root: Path, with_indexes: bool = True) -> Iterator[Path]:
    """The library itself if it can be written to, and else its temporary stand-in."""
    if not is_read_only(root):
        yield root
        return
    root = root.absolute()
    with tempfile.TemporaryDirectory(prefix="zakros-") as folder:
        data, own = root / "data", Path(folder, "data")
        own.mkdir()
        for path in (*root.iterdir(), *(data / name for name in _LINKED)):
            if path != data and path.exists():
                Path(folder, path.relative_to(root)).symlink_to(path)
        for name in (*_COPIED, *["indexes"] * with_indexes):  # before the store, which no index may be ahead of
            _copy(data / name, own / name)
        _copy_store(data / _STORE, own / _STORE)
        yield Path(folder)


def _copy(source: Path, target: Path) -> None:
    """Without the permissions, so that the copy can be written to."""
    if source.is_dir():
        target.mkdir()
        for path in source.iterdir():
            _copy(path, target / path.name)
    elif not source.name.endswith("-shm"):
        with suppress(FileNotFoundError):
            shutil.copyfile(source, target)


def _copy_store(source: Path, target: Path) -> None:
    log = Path(f"{source}-wal")
    if log.exists():  # its owner may be writing it now, and SQLite can copy it as of one moment
        with suppress(sqlite3.OperationalError):
            with (
                closing(sqlite3.connect(f"{source.as_uri()}?mode=ro", uri=True)) as stored,
                closing(sqlite3.connect(target)) as copy,
            ):
                stored.backup(copy)
            return
    before = stamp_of(source), stamp_of(log)
    _copy(source, target)
    _copy(log, Path(f"{target}-wal"))
    if before != (stamp_of(source), stamp_of(log)):
        raise ZakrosError(f"{source} changed while it was being read; try again")
