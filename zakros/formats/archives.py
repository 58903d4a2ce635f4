"""Compressed files and archives, unpacked into a scratch folder within limits."""

import bz2
import errno
import gzip
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from zakros.model.errors import ZakrosError

ALWAYS_ALLOWED = 32 << 20  # bytes
GREATEST_RATIO = 250  # catalogues shrink 5 to 30 times
MOST_MEMBERS = 200_000
DEEPEST = 4
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    b"BZh": bz2.open,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, tarfile.TarError)


class ArchiveBomb(ZakrosError):
    """Ends the whole load, even where the archive is one file among many."""


class Allowance:
    """How much one file on disk may unpack to, with all the archives inside it."""

    def __init__(self, name: str, size: int) -> None:
        self._name, self._size = name, size
        self._bytes = self._members = 0

    def spend(self, size: int, members: int = 0) -> None:
        self._bytes += size
        self._members += members
        self.check(self._bytes, self._size)
        if self._members > MOST_MEMBERS:
            raise self.refusal(f"holds over {MOST_MEMBERS:,} files")

    def check(self, unpacked: int, packed: int) -> None:
        if unpacked > max(ALWAYS_ALLOWED, GREATEST_RATIO * packed):
            raise self.refusal(f"unpacks to over {GREATEST_RATIO} times its size")

    def refusal(self, reason: str) -> ArchiveBomb:
        return ArchiveBomb(f"{self._name}: refused as an archive bomb: it {reason}; if you trust it, unpack it first")


def is_compressed(head: bytes) -> bool:
    return head.startswith(tuple(_DECOMPRESSORS)) and (not head.startswith(b"BZh") or head[4:10] == b"1AY&SY")


def decompress(path: Path, target: Path, allowance: Allowance) -> Iterator[str]:
    """Yields what was damaged. All that comes before the damage is kept."""
    with path.open("rb") as packed, target.open("wb") as unpacked:
        magic = packed.peek(8)
        source = next(opener for start, opener in _DECOMPRESSORS.items() if magic.startswith(start))(packed)
        while True:
            try:
                block = source.read1(1 << 20)
            except (*_DAMAGE, OSError) as error:  # bz2 reports damage as a bare OSError
                yield f"the compressed file is damaged or cut short ({error})"
                return
            if not block:
                return
            allowance.spend(len(block))
            allowance.check(unpacked.tell(), packed.tell())
            unpacked.write(block)


def zip_names(path: Path, allowance: Allowance) -> list[str]:
    """Checks the sizes that the members declare, beyond which `zipfile` does not read."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (*_DAMAGE, ValueError, NotImplementedError) as error:
        raise ZakrosError(f"the zip file is damaged or cut short ({error})") from None
    allowance.spend(sum(member.file_size for member in members), len(members))
    for member in members:
        allowance.check(member.file_size, member.compress_size)
    return [member.filename for member in members]


def extract_zip(path: Path, folder: Path) -> Iterator[str]:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.flag_bits & 1:
                yield f"{member.filename} needs a password; unpack it first"
            elif not member.is_dir():
                try:
                    with archive.open(member) as source:
                        _save(source, folder, member.filename)
                except (*_DAMAGE, NotImplementedError, ValueError, OSError) as error:
                    if getattr(error, "errno", None) not in (None, errno.EINVAL):  # such as a full disk
                        raise
                    yield f"{member.filename} cannot be unpacked ({error})"


def extract_tar(path: Path, folder: Path, allowance: Allowance) -> Iterator[str]:
    try:
        with tarfile.open(path, "r:") as archive:
            for member in archive:
                allowance.spend(member.size if member.issparse() else 0, 1)
                if member.isfile() and (source := archive.extractfile(member)):
                    _save(source, folder, member.name)
        with path.open("rb") as file:  # `tarfile` takes a cut between two members for the end
            file.seek(archive.offset)
            if file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise EOFError("its end mark is missing")
    except _DAMAGE as error:
        yield f"the tar file is damaged or cut short ({error})"


def _fitting(name: str) -> str:
    """Whole wherever a disk can hold it, since an export may refer to a file by its name."""
    return name if len(os.fsencode(name)) <= 250 else name[-60:]


def _save(source: IO[bytes], folder: Path, name: str) -> None:
    """Always inside `folder`, and never over another member."""
    parts = [_fitting(part) for part in re.split(r"[/\\]", name) if part.strip(".")][-16:] or ["unnamed"]
    target = folder.joinpath(*parts)
    if target.exists() or any(parent.is_file() for parent in target.parents):
        target = folder / f"{sum(1 for _ in folder.iterdir())}-{parts[-1][-60:]}"
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        while block := source.read(1 << 20):
            file.write(block)
