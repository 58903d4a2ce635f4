"""Attached files against their hashes."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from zakros.app.maintenance.store_check import NamedFile, published_files, waiting_files
from zakros.store.store import Store


def file_problems(store: Store) -> Iterator[str]:
    read = set()
    for named in published_files(store):
        if named.file.digest not in read:
            read.add(named.file.digest)
            yield from _problem(store, named)
    for named in list(waiting_files(store)):
        # A librarian may have decided meanwhile, which removes the file.
        for line in _problem(store, named):
            if any((one.owner, one.file) == (named.owner, named.file) for one in waiting_files(store)):
                yield line


def _problem(store: Store, named: NamedFile) -> Iterator[str]:
    path = named.folder.path(named.file.digest)
    if fault := _fault(path):
        advice = f"copy the original, or the file from a backup, to {path.relative_to(store.root)}"
        yield f"{named.owner}: the file {named.file.name} {fault}; {advice}"


def _fault(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return None if hashlib.file_digest(file, "sha256").hexdigest() == path.name else "is damaged"
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
