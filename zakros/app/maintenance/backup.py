"""A library as of one moment, in one gzipped tar."""

import fcntl
import gzip
import io
import os
import shutil
import sqlite3
import tarfile
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from zakros.app.load_notes import Say
from zakros.app.maintenance.file_check import file_problems
from zakros.app.maintenance.store_check import store_problems, waiting_files
from zakros.config.configuration import LIBRARY_FILE, load_config
from zakros.config.settings.reading import ConfigError
from zakros.indexer.engine import is_service
from zakros.indexer.storage.state import IndexBusy, IndexFolder
from zakros.model.errors import ZakrosError
from zakros.store.file_moves import files_lock
from zakros.store.files import publish
from zakros.store.store import Store

MARK = "zakros-backup-1"  # the first member, which is empty
STORE = "data/store.sqlite"
CHUNK_BYTES = 1 << 20
DAMAGE = (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError, ValueError, OverflowError)
_FOLDERS = ("collections", "types", "templates", "data/rejects", "data/followed", "data/texts")
_ATTEMPTS = 20


class Backup(NamedTuple):
    records: int
    problems: list[str]  # with attached files, which it holds as they are


def back_up(root: Path, file: Path, warn: Say) -> Backup:
    named = _named_in_settings(root, warn)
    _check_place(root, file)
    store = Store(root.absolute())
    with closing(store.database), files_lock(store.root, removing=False), _scratch(file) as scratch:
        store.finish_moves()
        copy = scratch / "library"
        # Before the store, which they must not be ahead of.
        for name in (path.parent.name for path in root.glob("data/indexes/*/state.json")):
            _copy_index(root, name, copy)
        try:
            _copy_store(store, copy)
        except sqlite3.Error as error:
            raise ZakrosError(f"no backup was made: cannot copy the store to {file.parent}: {error}") from None
        # After the store: a load writes a collection's file before it commits the records.
        for name in (LIBRARY_FILE, *named, *_files_under(root)):
            _copy(root / name, copy / name)
        records = _checked_records(copy)
        problems = list(file_problems(store))
        if problems and file.exists() and file.stat().st_size:
            raise ZakrosError(
                f"{problems[0]}. {file} may hold the only sound copy, so it is not replaced; name a new file"
            )
        members = {str(path.relative_to(copy)): path for path in sorted(copy.rglob("*")) if path.is_file()}
        # A published file is never changed, nor removed while the lock is held, so these are all that the copy names.
        members |= {str(path.relative_to(store.root)): path for path in sorted(store.files.folder.glob("??/*"))}
        _write(scratch / "archive", members)
        publish(scratch / "archive", file)
    return Backup(records, problems)


def is_backup(file: Path) -> bool:
    with suppress(*DAMAGE), gzip.open(file) as stream:
        return stream.read(len(MARK) + 1) == f"{MARK}\0".encode()
    return False


def _named_in_settings(root: Path, warn: Say) -> list[str]:
    try:
        config = load_config(root)
    except ConfigError as error:
        if not (root / LIBRARY_FILE).exists():
            raise
        warn(f"{error}; the backup holds this mistake, and no logo")
        return []
    names = [config.settings.logo, *(one.settings.opensearch.ca_file for one in config.collections.values())]
    paths = [Path(os.path.normpath(name)) for name in names if name]
    return [str(path) for path in paths if not path.is_absolute() and ".." not in path.parts]


def _check_place(root: Path, file: Path) -> None:
    if not file.parent.is_dir():
        raise ZakrosError(f"{file.parent}: no such folder")
    if any(file.resolve().is_relative_to((root / folder).resolve()) for folder in ("data", *_FOLDERS)):
        raise ZakrosError(f"{file} is among the files that are backed up; name another place")
    if file.exists() and not (file.is_file() and (not file.stat().st_size or is_backup(file))):
        raise ZakrosError(f"{file} exists and is no backup, so it is not replaced; name another file")


@contextmanager
def _scratch(file: Path) -> Iterator[Path]:
    """Its name is fixed, so that what a killed backup left is cleared by the next."""
    folder = file.with_name(f".{file.name}.part")
    folder.mkdir(mode=0o700, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ZakrosError(f"another backup is writing {file}") from None
        try:
            shutil.rmtree(folder / "library", ignore_errors=True)
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _copy_index(root: Path, name: str, copy: Path) -> None:
    """It spares a restore the rebuild, which would also shift scores. One that is being written is left out."""
    folder = IndexFolder(root, name)
    with suppress(IndexBusy), folder.locked(wait=False):
        state = folder.read()
        if not state or is_service(state.engine) or not folder.checksums(state.build).exists():
            return
        if not folder.is_damaged(state.build):
            for path in (folder.state_file, *(folder.path / state.build).rglob("*")):
                if path.is_file() and not path.name.endswith(("-wal", "-shm")):
                    _copy(path, copy / path.relative_to(root))


def _copy_store(store: Store, copy: Path) -> None:
    """With the files of open submissions, which go when a librarian decides. It holds up no writer."""
    (copy / "data").mkdir(parents=True, exist_ok=True)
    connection = store.database.connection
    for attempts_left in reversed(range(_ATTEMPTS)):
        connection.execute("BEGIN")
        try:
            paths = [named.folder.path(named.file.digest) for named in waiting_files(store)]
            gone = [path for path in paths if not _copy(path, copy / path.relative_to(store.root))]
            if not gone or not attempts_left:
                with closing(sqlite3.connect(copy / STORE)) as target:
                    target.execute("PRAGMA journal_mode = OFF")
                    connection.backup(target)
                shutil.copymode(store.database.path, copy / STORE)
                return
        finally:
            connection.execute("ROLLBACK")


def _copy(source: Path, target: Path) -> bool:
    """False if it is gone."""
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            shutil.copy(source, target)
        except FileNotFoundError:
            return False
    return True


def _files_under(root: Path) -> Iterator[str]:
    """Less hidden ones, which are drafts and editors' locks."""
    for folder in _FOLDERS:
        for parent, folders, names in os.walk(root / folder, followlinks=True, onerror=_raise_unless_absent):
            folders[:] = [name for name in folders if name[0] != "."]
            yield from (str(Path(parent, name).relative_to(root)) for name in names if name[0] != ".")
    # What remote servers said of themselves, which stands in for them while they are away.
    yield from (str(path.relative_to(root)) for path in root.glob("data/remote/*.json"))


def _raise_unless_absent(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error


def _checked_records(copy: Path) -> int:
    store = Store(copy)
    with closing(store.database):
        if problems := list(store_problems(store)):
            raise ZakrosError(f"no backup was made: {problems[0]}")
        return sum(store.counts().values())


def _write(path: Path, members: dict[str, Path]) -> None:
    path.touch(mode=0o600)  # it holds password hashes and authors' addresses
    # Records and most files are compressed already. Gzip is here for its checksum over every byte.
    with (
        path.open("wb") as file,
        gzip.GzipFile("", "wb", 0, file) as stream,
        tarfile.TarFile(fileobj=stream, mode="w", copybufsize=CHUNK_BYTES, dereference=True) as archive,
    ):
        mark = tarfile.TarInfo(MARK)
        mark.mtime = int(time.time())
        archive.addfile(mark, io.BytesIO())
        for name, source in members.items():
            with source.open("rb") as content:
                member = archive.gettarinfo(arcname=name, fileobj=content)
                member.mtime = int(member.mtime)  # a fraction would cost a header of its own
                archive.addfile(member, content)
