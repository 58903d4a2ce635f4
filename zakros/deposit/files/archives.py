"""Reads a zip or tar into a file store. No member's name is ever used as a path on disk."""

import bz2
import gzip
import io
import lzma
import re
import stat
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from zakros.model.refusal import N_, Refusal, size_text
from zakros.store.files import FileStore

MOST_MEMBERS = 10_000
MOST_DEPTH = 32
LONGEST_NAME = 1_000
CHUNK_BYTES = 1 << 20
_GREATEST_RATIO = 100
_ALWAYS_ALLOWED_BYTES = 32 << 20
_LARGEST_READ = 16 << 20
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_SYSTEM_NAMES = re.compile(
    r"__MACOSX|\._.*|\.DS_Store|\.AppleDouble|\.Spotlight-V100|\.Trash(es|-\d+)|\.fseventsd|\.localized|\.directory"
    r"|Icon\r|(eh)?thumbs\.db(:encryptable)?|desktop\.ini|\$RECYCLE\.BIN|@eaDir|.*:Zone\.Identifier",
    re.IGNORECASE | re.DOTALL,
)
# Windows writes a zip's names in the DOS code page of its language, and does not say so.
_DOS_CODE_PAGES = {"el": "cp737", "ru": "cp866", "uk": "cp866", "bg": "cp866", "ar": "cp720", "he": "cp862"}
_DAMAGE = (
    zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, lzma.LZMAError, zlib.error, struct.error, EOFError,
    ValueError, OverflowError, NotImplementedError, RecursionError,
)  # fmt: skip


class Member(NamedTuple):
    name: str
    digest: str
    size: int


class _Entry(NamedTuple):
    name: str
    size: int
    is_folder: bool
    is_special: bool
    open: Callable[[], Any]


class _ModestReader(io.BufferedReader):
    """zipfile and tarfile read a header whole, whatever length it claims."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > _LARGEST_READ:
            raise ValueError("a header is too long")
        return super().read(size)


def chunks_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, CHUNK_BYTES), b"")


def unpack(
    path: Path,
    files: FileStore,
    upload_bytes: int,
    languages: Sequence[str] = (),
    check_room: Callable[[int], None] = lambda size: None,
) -> list[Member]:
    """The archive's files, less what an operating system adds. Every entry is checked before one is stored."""
    allowed = min(4 * upload_bytes, max(_ALWAYS_ALLOWED_BYTES, _GREATEST_RATIO * path.stat().st_size))
    try:
        with ExitStack() as stack:
            stream = stack.enter_context(_ModestReader(io.FileIO(path)))
            if stream.peek(2).startswith((b"PK\x03\x04", b"PK\x05\x06")):
                entries = _zip_entries(stack.enter_context(zipfile.ZipFile(stream)), languages)
            else:
                plain = stack.enter_context(_decompressed(stream, files.folder, allowed, check_room))
                entries = _tar_entries(stack.enter_context(tarfile.open(fileobj=plain, mode="r:")), plain, languages)
            members = []
            for entry in _checked(entries, allowed):
                check_room(entry.size)
                with entry.open() as content:
                    members.append(Member(entry.name, *files.add(chunks_of(content))))
            return members
    except (*_DAMAGE, OSError) as error:
        # bz2 reports bad data as an OSError with no number, and a seek to a false offset gives EINVAL.
        if isinstance(error, OSError) and error.errno not in (None, 22):
            raise
        raise Refusal(N_("This is not a zip or tar archive, or it is damaged.")) from None


def _decompressed(
    stream: _ModestReader, folder: Path, allowed: int, check_room: Callable[[int], None]
) -> _ModestReader:
    head = stream.peek(6)
    opener = next((opener for magic, opener in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    if opener is None:
        return stream
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=folder) as plain, opener(stream) as packed:
        for chunk in chunks_of(packed):
            check_room(len(chunk))
            plain.write(chunk)
            if plain.tell() > allowed:
                raise _bomb(allowed)
        plain.flush()
        return _ModestReader(io.FileIO(plain.name))


def _zip_entries(archive: zipfile.ZipFile, languages: Sequence[str]) -> Iterator[_Entry]:
    for info in archive.infolist():
        name = info.filename
        if not info.flag_bits & 0x800:
            name = _unicode_path(info.extra) or _decoded(name.encode("cp437"), languages)
        # zipfile inflates the other methods without a bound.
        if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refusal(N_("%(name)s is encrypted or packed in an unusual way; make an ordinary zip."), name=name)
        special = stat.S_IFMT(info.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR)
        yield _Entry(name, info.file_size, name.endswith(("/", "\\")), special, partial(archive.open, info))


def _tar_entries(archive: tarfile.TarFile, stream: IO[bytes], languages: Sequence[str]) -> Iterator[_Entry]:
    for info in archive:
        name = _decoded(info.name.encode(errors="surrogateescape"), languages)
        special = not (info.isfile() or info.isdir())
        yield _Entry(name, info.size, info.isdir(), special, partial(archive.extractfile, info))
    # tarfile takes a cut or damaged header for the end, and the later pages would be lost.
    stream.seek(archive.offset)
    if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
        raise EOFError


def _checked(entries: Iterator[_Entry], allowed: int) -> list[_Entry]:
    kept: dict[str, _Entry] = {}
    total = 0
    for count, entry in enumerate(entries, 1):
        if count > MOST_MEMBERS:
            raise Refusal(N_("The archive has more than %(number)s files."), number=MOST_MEMBERS)
        path = entry.name.replace("\\", "/")
        parts = [part for part in path.split("/") if part not in ("", ".")]
        if ".." in parts or re.match(r"/|[A-Za-z]:/", path):
            raise Refusal(N_("The path %(name)s leaves the archive."), name=entry.name)
        if entry.is_special:
            raise Refusal(N_("%(name)s is a link or a device, not a file."), name=entry.name)
        if len(parts) > MOST_DEPTH or len(path) > LONGEST_NAME:
            raise Refusal(N_("The name %(name)s is too long."), name=path[:80] + "…")
        if (total := total + entry.size) > allowed:
            raise _bomb(allowed)
        if entry.is_folder or not parts or any(map(_SYSTEM_NAMES.fullmatch, parts)):
            continue
        if (name := "/".join(parts)) in kept:
            raise Refusal(N_("The archive holds %(name)s twice."), name=name)
        kept[name] = entry._replace(name=name)
    if not kept:
        raise Refusal(N_("The archive holds no files."))
    return list(kept.values())


def _bomb(allowed: int) -> Refusal:
    return Refusal(N_("The archive unpacks to more than its limit of %(size)s."), size=size_text(allowed))


def _unicode_path(extra: bytes) -> str | None:
    """Info-ZIP's extra field 0x7075: a version byte, a checksum, then the name in UTF-8."""
    at = 0
    while at + 4 <= len(extra):
        kind, size = struct.unpack_from("<HH", extra, at)
        if kind == 0x7075:
            return extra[at + 9 : at + 4 + size].decode(errors="replace")
        at += 4 + size
    return None


def _decoded(name: bytes, languages: Sequence[str]) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode(next(filter(None, map(_DOS_CODE_PAGES.get, languages)), "cp437"), errors="replace")
