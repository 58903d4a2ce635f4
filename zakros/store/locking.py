"""One writer at a time for an SQLite file in WAL mode, and a warning where the disk cannot support that mode.

SQLite 3.7.0 to 3.51.2 can lose a commit when one connection checkpoints while another starts the log anew. Its own
write lock does not cover a checkpoint, which follows a commit. This lock is held across both.
"""

import fcntl
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from zakros.model.errors import ZakrosError

_MOUNTS = Path("/proc/self/mounts")
_NETWORK_FILE_SYSTEMS = re.compile(r"nfs\d?|cifs|smb\d?|smbfs|afs|9p|ceph|lustre|fuse\.(sshfs|glusterfs|rclone|s3fs)")
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.001, 0.02


class StoreBusy(ZakrosError):
    """Another writer, such as a load, did not finish in time."""


@contextmanager
def write_lock(database: Path, wait_seconds: float) -> Iterator[None]:
    """Hold it around every write and every checkpoint. It keeps out other threads as well as other processes."""
    deadline, pause = time.monotonic() + wait_seconds, _FIRST_PAUSE_SECONDS
    # A file of its own: closing any descriptor of the database would drop SQLite's locks on it.
    with database.with_suffix(".lock").open("a") as lock:
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            if time.monotonic() >= deadline:
                raise StoreBusy(f"{database}: another change is still being stored; nothing was changed")
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        yield


def network_file_system(path: Path) -> str | None:
    """The kind of network file system that holds the path, if one does."""
    try:
        mounts = [line.split()[1:3] for line in _MOUNTS.read_text(errors="surrogateescape").splitlines()]
    except OSError:
        return None
    kinds = {Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), place)): kind for place, kind in mounts}
    real = path.resolve()
    kind = next((kinds[folder] for folder in (real, *real.parents) if folder in kinds), "")
    return kind if _NETWORK_FILE_SYSTEMS.fullmatch(kind) else None
