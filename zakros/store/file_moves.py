"""Files that are moved or removed together with a transaction, even if its process is killed after the commit.

The plan is written to a file before the commit, and the commit names it. Whoever next holds the write lock carries
out a plan that was committed, and drops one that was not.
"""

import fcntl
import json
import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from zakros.store.files import sync, write_atomically
from zakros.store.writer import Writer

Move = tuple[Path, Path | None]  # from and to; None removes the file or folder
_COMMITTED = "file-moves"


def has_plan(root: Path) -> bool:
    return os.path.exists(_plan_file(root))


def plan(writer: Writer, root: Path, moves: Sequence[Move]) -> None:
    """Call it once, in the transaction."""
    token = secrets.token_hex(8)
    relative = [[path and str(path.relative_to(root)) for path in move] for move in moves]
    write_atomically(_plan_file(root), json.dumps({"token": token, "moves": relative}))
    writer.set_state(_COMMITTED, token)


def carry_out(connection: sqlite3.Connection, root: Path) -> None:
    """Call it with the write lock. It can be cut off and run again."""
    if not has_plan(root):
        return
    planned = json.loads(_plan_file(root).read_bytes())
    committed = "SELECT 1 FROM state WHERE key = ? AND value = ?"
    if connection.execute(committed, (_COMMITTED, json.dumps(planned["token"]))).fetchone():
        for source, target in planned["moves"]:
            _move(root / source, target and root / target)
    _plan_file(root).unlink()
    sync(_plan_file(root).parent)


@contextmanager
def files_lock(root: Path, removing: bool) -> Iterator[None]:
    """Keeps a command that moves or removes files apart from a backup, which must find those that the store names."""
    descriptor = os.open(root / "data", os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX if removing else fcntl.LOCK_SH)
        yield
    finally:
        os.close(descriptor)


def _move(source: Path, target: Path | None) -> None:
    if not os.path.lexists(source):
        return
    if target is None:
        shutil.rmtree(source) if source.is_dir() and not source.is_symlink() else source.unlink()
    else:
        if target.is_dir() and not target.samefile(source):  # the same, where letter case makes no difference
            shutil.rmtree(target)
        source.replace(target)
        sync(target.parent)
    sync(source.parent)


def _plan_file(root: Path) -> Path:
    return root / "data" / "moves.json"
