"""How much people without an account may put on the disk."""

import fcntl
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from zakros.config.settings.limits import Limits
from zakros.deposit.submissions import Submissions
from zakros.model.refusal import N_, Refusal

RESERVE_BYTES, RESERVE_SHARE = 1 << 30, 0.05  # the smaller of the two is left for loads, indexes and librarians
_BLOCK_BYTES = 4096


class QuotaExceeded(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(N_("The library cannot take more deposits just now. Try again later."))
        self.cause = cause  # for the log


@dataclass(frozen=True)
class Quota:
    submissions: Submissions
    limits: Limits

    def check_disk(self, size: int = 0) -> None:
        disk = shutil.disk_usage(self.submissions.store.database.path.parent)
        if disk.free - size < min(RESERVE_BYTES, RESERVE_SHARE * disk.total):
            raise QuotaExceeded("the disk is nearly full")

    def check_submission(self) -> None:
        self.check_disk()
        if self.submissions.begun_today() >= self.limits.daily_submissions:
            raise QuotaExceeded("limits.daily_submissions is reached")

    def check_files(self, size: int) -> None:
        """It reads a folder tree, so keep it off the event loop."""
        self.check_disk(size)
        if size + _bytes_in(self.submissions.pending_folder) > self.limits.pending_bytes:
            raise QuotaExceeded("limits.pending_bytes is reached; review or reject some submissions")

    @contextmanager
    def taking(self, sizes: Iterable[int]) -> Iterator[None]:
        """One at a time in all processes, or uploads that arrive together would each find the same room."""
        with self.submissions.store.database.path.with_name("pending.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.check_files(sum(map(_on_disk, sizes)))
            yield


def _on_disk(size: int) -> int:
    """In whole blocks, or an archive of tiny files would count for nothing."""
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES


def _bytes_in(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(FileNotFoundError):  # a librarian has just decided on it
                total += _on_disk(os.stat(os.path.join(parent, name)).st_size)
    return total
