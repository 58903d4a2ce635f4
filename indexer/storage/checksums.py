"""The checksums of a build's files as its writer left them. Engines answer wrongly, or crash, on damaged files.

A writer removes the checksums before it changes anything. So a build with none is being written, and is not judged.
"""

import json
import os
import sqlite3
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from zakros.indexer.storage.crc import checksum
from zakros.store.files import write_atomically
from zakros.store.stamps import Stamp, stamp_of

_checksums: dict[tuple[str, Stamp | None], int] = {}  # a file is read again only once its stamp has changed
_CHECKSUMS_KEPT = 10_000


class Checksums:
    def __init__(self, build: Path) -> None:
        self._build = build
        self._file = str(build / "seal.json")
        self._read_at: Stamp | None = None
        self._entries: list[tuple[str, Stamp, int]] = []

    def exists(self) -> bool:
        return os.path.exists(self._file)

    def remove(self) -> None:
        Path(self._file).unlink(missing_ok=True)

    def put(self, files: Iterable[Path]) -> None:
        entries = {}
        for file in files:
            if file.suffix == ".sqlite" and not _settled(file):
                return  # the next update tries again
            stamp = stamp_of(file)
            entries[str(file.relative_to(self._build))] = stamp, _checksum(str(file), stamp)
        write_atomically(Path(self._file), json.dumps(entries))

    def is_broken(self, thorough: bool = False) -> bool:
        """`thorough` reads every file, which also finds decay on the disk, and lets other processes know of it."""
        if (written_at := stamp_of(self._file)) is None:
            return False
        with suppress(OSError, ValueError, TypeError, AttributeError):
            if written_at != self._read_at:
                self._entries, self._read_at = self._read(), written_at
            if all(_is_whole(*entry, thorough) for entry in self._entries):
                return False
        if stamp_of(self._file) != written_at:  # a writer came meanwhile
            return False
        if thorough:
            self.mark_damaged()
        return True

    def mark_damaged(self) -> None:
        """Every process then takes the build for damaged."""
        with suppress(OSError):
            Path(self._file).write_bytes(b"")

    def _read(self) -> list[tuple[str, Stamp, int]]:
        written = json.loads(Path(self._file).read_bytes())
        entries = [(str(self._build / name), Stamp(*stamp), crc) for name, (stamp, crc) in written.items()]
        _checksums.update({(path, stamp): crc for path, stamp, crc in entries})
        return entries


def _is_whole(path: str, stamp: Stamp, crc: int, thorough: bool) -> bool:
    if thorough:
        return checksum(path) == crc
    now = stamp_of(path)
    return now == stamp or (now is not None and now.size == stamp.size and _checksum(path, now) == crc)


def _checksum(path: str, stamp: Stamp | None) -> int:
    if (crc := _checksums.get((path, stamp))) is None:
        if len(_checksums) > _CHECKSUMS_KEPT:
            _checksums.clear()
        crc = _checksums[path, stamp] = checksum(path)
    return crc


def _settled(database: Path) -> bool:
    """Moves the write-ahead log into the file, which otherwise would change when its last reader leaves."""
    with closing(sqlite3.connect(database, timeout=10)) as connection:
        return not connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
