"""Unpacks a backup into an empty folder. The folder becomes a library only once all of it has been read."""

import gzip
import os
import shutil
import tarfile
from contextlib import closing, suppress
from pathlib import Path, PurePosixPath

from zakros.app.maintenance.backup import CHUNK_BYTES, DAMAGE, MARK, STORE, is_backup
from zakros.app.maintenance.store_check import store_problems
from zakros.config.configuration import LIBRARY_FILE
from zakros.model.errors import ZakrosError
from zakros.store.files import sync
from zakros.store.store import Store

_SCRATCH = ".restoring"


def restore(file: Path, root: Path) -> None:
    if not is_backup(file):
        raise ZakrosError(f"{file} is no backup that this Zakros can read, or its beginning is damaged")
    is_new = not root.exists()
    if not is_new and set(os.listdir(root)) - {_SCRATCH, "lost+found"}:
        raise ZakrosError(f"{root} is not empty; restore into a new folder with `zakros -C NEW restore FILE`")
    scratch = root / _SCRATCH
    shutil.rmtree(scratch, ignore_errors=True)  # left by a restore that was killed
    scratch.mkdir(parents=True)
    try:
        _unpack(file, scratch)
        _check(file, scratch)
        for folder in ("collections", "types"):
            (scratch / folder).mkdir(exist_ok=True)
        for path in scratch.rglob("*"):
            sync(path)
        for name in sorted(os.listdir(scratch), key=LIBRARY_FILE.__eq__):
            (scratch / name).rename(root / name)
        sync(root)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                root.rmdir()


def _unpack(file: Path, folder: Path) -> None:
    try:
        with gzip.open(file) as stream, tarfile.TarFile(fileobj=stream) as archive:
            for member in archive:
                path = PurePosixPath(member.name)
                if path.is_absolute() or ".." in path.parts:
                    raise ZakrosError(f"{file}: the path {member.name!r} leaves the folder; nothing was restored")
                if not member.isreg() or member.issparse():
                    raise ZakrosError(f"{file}: {member.name!r} is not an ordinary file; nothing was restored")
                if member.name != MARK and (content := archive.extractfile(member)):
                    (folder / path).parent.mkdir(parents=True, exist_ok=True)
                    with (folder / path).open("xb") as target:
                        os.fchmod(target.fileno(), member.mode & 0o666 | 0o600)
                        shutil.copyfileobj(content, target, CHUNK_BYTES)
            while stream.read(CHUNK_BYTES):  # the checksum stands at the end
                pass
    except (*DAMAGE, FileExistsError, NotADirectoryError):
        raise ZakrosError(f"{file} is damaged or cut short; nothing was restored. Try an earlier backup.") from None


def _check(file: Path, folder: Path) -> None:
    try:
        for name in (LIBRARY_FILE, STORE):
            if not (folder / name).is_file():
                raise ZakrosError(f"it lacks {name}")
        store = Store(folder)
        with closing(store.database):
            if problems := list(store_problems(store)):
                raise ZakrosError(problems[0].partition("; ")[0])
    except ZakrosError as error:
        reason = str(error).replace(f"{folder}/", "")
        raise ZakrosError(f"nothing was restored from {file}: {reason}") from None
