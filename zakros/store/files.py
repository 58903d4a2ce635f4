"""Files on disk: attachments stored by content hash, and writes that are whole or absent."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class FileStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, digest: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{64}", digest):
            raise ValueError(f"not a SHA-256 digest: {digest!r}")
        return self.folder / digest[:2] / digest

    def add(self, chunks: Iterable[bytes]) -> tuple[str, int]:
        """Store a file durably; gives its digest and size."""
        self.folder.mkdir(parents=True, exist_ok=True)
        hashed, size = hashlib.sha256(), 0
        with _draft(self.folder) as draft:
            with draft.open("wb") as file:
                for chunk in chunks:
                    hashed.update(chunk)
                    size += file.write(chunk)
            path = self.path(hashed.hexdigest())
            path.parent.mkdir(exist_ok=True)
            publish(draft, path)
        return hashed.hexdigest(), size


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft(path.parent) as draft:
        draft.touch()
        if path.exists():
            draft.chmod(path.stat().st_mode)  # it may hold a password, and have been made private
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        publish(draft, path)


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    draft = folder / f".{secrets.token_hex(8)}.part"
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def publish(draft: Path, path: Path) -> None:
    sync(draft)
    draft.replace(path)
    sync(path.parent)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
