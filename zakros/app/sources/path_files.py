"""The files behind a followed path, and what can be told of them without reading their records."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from enum import Enum
from pathlib import Path

from zakros.formats.isis.database import companion, field_table_of, master_of
from zakros.formats.reading import files_in, record_files
from zakros.formats.repositories.saf import METADATA
from zakros.model.errors import ZakrosError
from zakros.store.stamps import stamp_of

_LARGEST_COPY = 32 << 20
_RECORD_END = re.compile(rb"[\r\n\0\x1d]")


class Loss(Enum):
    END = "it is the beginning of what it was"
    END_INSIDE_A_LINE = "the same, and it stops inside a line"
    LAST_LINE_END = "it was edited, and no longer ends with a line end"


def is_database(file: Path) -> bool:
    return file.suffix.lower() == ".mst"


def followed_files(path: Path, known: Iterable[Path]) -> list[Path]:
    """A CDS/ISIS database is named by its master file, and a DSpace item by its dublin_core.xml."""
    if not path.exists():
        raise ZakrosError(f"{path}: no such file or folder")
    if not path.is_dir():
        return [master_of(path) or path]
    files = files_in(path)
    # A master file that is away while its .xrf is there has not been deleted, and its old export is no stand-in.
    indexes = {file.with_suffix("").as_posix().casefold() for file in files if file.suffix.lower() == ".xrf"}
    away = [file for file in known if is_database(file) and file.with_suffix("").as_posix().casefold() in indexes]
    items, others = record_files(list(dict.fromkeys(files + away)), path)
    return [*(item / METADATA for item in items), *others]


def signature(file: Path) -> str:
    """Changes whenever the file does. It is stored, so in any other form every followed file would be read again."""
    stamps = []
    with suppress(OSError):
        for part in (file, companion(file, ".xrf"), field_table_of(file)) if is_database(file) else (file,):
            if (stamp := part and stamp_of(part)) is None and part:
                break
            stamps.append(stamp and (stamp.inode, stamp.size, stamp.modified_ns, stamp.changed_ns))
    return short_hash(repr(stamps))


def content_hash(file: Path) -> str:
    """Empty if it cannot be read."""
    with suppress(OSError), file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
    return ""


def short_hash(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


class Copies:
    """Each file as it last was when whole. Most formats have no end mark, so only this shows that one was cut."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keep(self, file: Path) -> None:
        self.forget(file)
        if not is_database(file) and file.stat().st_size <= _LARGEST_COPY:
            self._folder.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, self._path(file))

    def has(self, file: Path) -> bool:
        return self._path(file).exists()

    def forget(self, file: Path) -> None:
        self._path(file).unlink(missing_ok=True)

    def loss(self, file: Path) -> Loss | None:
        """None unless the file has shrunk in a way that a write which stopped half-way would explain."""
        copy = self._path(file)
        with suppress(OSError):
            if file.stat().st_size < copy.stat().st_size:
                now, before = file.read_bytes(), copy.read_bytes()
                if before.startswith(now) and before[len(now) :].strip():
                    between = _RECORD_END.search(before[max(len(now) - 1, 0) : len(now) + 1])
                    return Loss.END if between else Loss.END_INSIDE_A_LINE
                if _RECORD_END.match(before[-1:]) and not _RECORD_END.match(now[-1:]):
                    return Loss.LAST_LINE_END
        return None

    def _path(self, file: Path) -> Path:
        return self._folder / short_hash(str(file))
