"""The records in a file, a folder or an archive, whatever their format."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from zakros.formats import archives
from zakros.formats.detection import HEAD_SIZE, UnknownFormat, format_of
from zakros.formats.mending import mended
from zakros.formats.registry import reader
from zakros.formats.repositories import saf
from zakros.formats.repositories.eprints import STORED_DOCUMENT
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Notice, Opened, ReadOptions, Reject

_LITTER = {"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "system volume information"}
_RECORD_SUFFIXES = {".mrc", ".marc", ".mrk", ".iso", ".xml", ".ris", ".bib", ".csv", ".jsonl", ".gz", ".xz", ".zip"}
_TOO_SHORT_TO_TELL = 600  # bytes; a tar file shows what it is only after 262, and XML after its first tags
# What CDS/ISIS and its relatives keep beside a master file.
_ISIS_COMPANIONS = {
    ".xrf", ".fdt", ".fst", ".pft", ".fmt", ".cnt", ".ifp", ".l01", ".l02", ".n01", ".n02", ".ly1", ".ly2", ".iyp",
    ".lk1", ".lk2", ".ln1", ".ln2", ".stw", ".any", ".par", ".val", ".wpr", ".srt", ".hit", ".bkp", ".def",
}  # fmt: skip


@dataclass(frozen=True)
class _Item:
    path: Path
    name: str  # as the user knows it, such as "old.zip/books.csv"
    share: float  # how many bytes of the user's own files it stands for
    allowance: archives.Allowance | None = None
    depth: int = 0


def read_path(path: Path | str, options: ReadOptions, progress: Callable[[int], None] | None = None) -> Iterator[Event]:
    """`progress` is told how many further bytes of the files on disk have been read."""
    path = Path(path)
    if options.format:
        reader(options.format)
    if not path.exists():
        raise ZakrosError(f"{path}: no such file or folder")
    walk = _Walk(options, progress)
    try:
        if path.is_dir():
            yield from walk.folder(_Item(path, str(path), sum(file.stat().st_size for file in files_in(path))))
        elif path.is_file():
            yield from walk.file(_Item(path, str(path), path.stat().st_size))
        else:
            with path.open("rb") as pipe, tempfile.NamedTemporaryFile(prefix="zakros-") as copy:
                shutil.copyfileobj(pipe, copy)
                copy.flush()
                yield from walk.file(_Item(Path(copy.name), str(path), 0))
    except ZakrosError as error:
        raise error if str(error).startswith(str(path)) else type(error)(f"{path}: {error}") from None


def files_in(folder: Path) -> list[Path]:
    """At any depth and in a fixed order, without hidden files and what desktops and editors leave behind."""
    files = []
    for parent, folders, names in os.walk(folder, onerror=_raise):
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        files += [Path(parent, name) for name in sorted(names) if not _is_litter(name)]
    return [file for file in files if file.is_file()]


def _raise(error: OSError) -> None:
    raise error


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.endswith("~") or name.lower() in _LITTER


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_SIZE)


def record_files(files: list[Path], folder: Path) -> tuple[list[Path], list[Path]]:
    """Among a folder's files: the folders of DSpace's items, and the other files that may hold records."""
    items, others = saf.items_among(files, folder)
    return items, _without_isis_companions([file for file in others if not STORED_DOCUMENT.search(file.as_posix())])


def _without_isis_companions(files: list[Path]) -> list[Path]:
    """An export beside its own master file goes too: it holds the same records."""
    databases = {(file.parent, file.stem.lower()) for file in files if file.suffix.lower() == ".mst"}
    if not databases:
        return files
    return [
        file
        for file in files
        if file.suffix.lower() not in _ISIS_COMPANIONS
        and not (file.suffix.lower() == ".iso" and (file.parent, file.stem.lower()) in databases)
    ]


class _Walk:
    def __init__(self, options: ReadOptions, progress: Callable[[int], None] | None) -> None:
        self._options, self._progress = options, progress
        self._done = 0.0
        self._told = 0

    def folder(self, item: _Item) -> Iterator[Event]:
        items, files = record_files(files_in(item.path), item.path)
        if items:
            yield from self._dspace_items(item, items, share := item.share * len(items) / (len(items) + len(files)))
            item = replace(item, share=item.share - share)
        sizes = [file.stat().st_size for file in files]
        scale = item.share / (sum(sizes) or 1)
        skipped: dict[Path, str] = {}
        refused = []
        for file, size in zip(files, sizes, strict=True):
            name = file.relative_to(item.path).as_posix()
            try:
                yield from self.file(replace(item, path=file, name=f"{item.name}/{name}", share=size * scale))
            except archives.ArchiveBomb:
                raise
            except UnknownFormat as error:
                skipped[file] = f"{name}: {error}"
            except (ZakrosError, PermissionError) as error:
                refused.append(Reject(name, str(error).removeprefix(f"{file}: "), b""))
        if len(skipped) == len(files) and not items:
            raise UnknownFormat("it holds no file in a known format" + (f" ({skipped[files[0]]})" if files else ""))
        if skipped or refused:
            yield Opened(item.name, "archive" if item.depth else "folder", "")
        yield from refused
        suffixes = _RECORD_SUFFIXES | {file.suffix.lower() for file in files if file not in skipped}
        for file, reason in skipped.items():
            cut = file.suffix.lower() in suffixes and len(_head(file).rstrip(b"\0")) < _TOO_SHORT_TO_TELL
            yield Notice("", f"skipped {reason}" + "; it may have been cut short" * cut, cut)

    def _dspace_items(self, export: _Item, folders: list[Path], share: float) -> Iterator[Event]:
        yield from saf.opening(export.name)
        for folder in folders:
            position = f"item {folder.relative_to(export.path).as_posix()}" if folder != export.path else ""
            yield from mended(saf.read_item(folder, position, replace(self._options, mended=set())))
            self._done += share / len(folders)
            self._tell(self._done)

    def file(self, item: _Item) -> Iterator[Event]:
        end = self._done + item.share
        head = _head(item.path)
        if archives.is_compressed(head) or head.startswith(b"PK\x03\x04") or head[257:262] == b"ustar":
            yield from self._archive(item, head)
        elif item.path.suffix.lower() in (".xrf", ".fdt") and not self._options.format:
            yield from self._records(item, "isis")
        elif item.path.name == saf.METADATA and saf.is_item(item.path.parent) and not self._options.format:
            yield from self._records(item, saf.FORMAT)
        else:
            yield from self._records(item, self._options.format or format_of(head))
        self._done = end
        self._tell(end)

    def _archive(self, item: _Item, head: bytes) -> Iterator[Event]:
        allowance = item.allowance or archives.Allowance(item.name, item.path.stat().st_size)
        if item.depth >= archives.DEEPEST:
            raise allowance.refusal(f"nests archives over {archives.DEEPEST} deep")
        with tempfile.TemporaryDirectory(prefix="zakros-") as scratch:
            inner = replace(item, path=Path(scratch), allowance=allowance, depth=item.depth + 1)
            if archives.is_compressed(head):
                inner = replace(inner, path=inner.path / "content")
                damage = list(archives.decompress(item.path, inner.path, allowance))
            elif head.startswith(b"PK\x03\x04"):
                names = archives.zip_names(item.path, allowance)
                if "xl/workbook.xml" in names:
                    yield from self._records(item, "xlsx")
                    return
                if "[Content_Types].xml" in names or "mimetype" in names:
                    raise UnknownFormat("unknown format: it is an office document; save its table as xlsx or CSV")
                damage = list(archives.extract_zip(item.path, inner.path))
            else:
                damage = list(archives.extract_tar(item.path, inner.path, allowance))
            try:
                yield from self.folder(inner) if inner.path.is_dir() else self.file(inner)
            except UnknownFormat:
                if not damage:
                    raise
                raise ZakrosError(damage[0]) from None
            if damage and inner.path.is_dir():
                yield Opened(item.name, "archive", "")
            yield from (Reject("whole file", reason, b"") for reason in damage)

    def _records(self, item: _Item, format: str) -> Iterator[Event]:
        size = item.path.stat().st_size or 1
        options = replace(self._options, mended=set())
        with item.path.open("rb") as stream:
            # A reader gets the real path as the name, by which it finds companion files.
            if format == "isis":
                events = reader(format).read_database(item.path, options)
            else:
                events = reader(format).read(stream, str(item.path), options)
            try:
                for count, event in enumerate(mended(events)):
                    if count % 128 == 127 and self._progress and not stream.closed:
                        self._tell(self._done + item.share * stream.tell() / size)
                    if options.mended and isinstance(event, Found) and event.position in options.mended:
                        options.mended.remove(event.position)
                        event = event._replace(mended=True)
                    yield event._replace(file=item.name) if isinstance(event, Opened) else event
            except ZakrosError as error:
                raise type(error)(str(error).removeprefix(f"{item.path}: ")) from None

    def _tell(self, done: float) -> None:
        if self._progress and round(done) > self._told:
            self._progress(round(done) - self._told)
            self._told = round(done)
