"""The files of one record in an export: found only inside the export, and closed as it says."""

import os
import unicodedata
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from zakros.formats.field_building import tidy
from zakros.formats.repositories.restrictions import Restriction
from zakros.model.read_events import ReadOptions
from zakros.model.record import OPEN, Attachment

LONGEST_NAME = 250


class Unusable(Exception):
    """Its message says why a file that an export names cannot be had."""


def file_inside(folder: Path, name: str) -> Path:
    """The file that an export names, which no `..`, absolute path or link may lead out of the folder."""
    parts = PurePosixPath(name.replace("\\", "/")).parts
    if not parts or parts[0] == "/" or ".." in parts:
        raise Unusable("lies outside the export")
    try:
        path = folder / name if os.path.lexists(folder / name) else _spelt_otherwise(folder, parts)
        if not path.resolve().is_relative_to(folder.resolve()):
            raise Unusable("is a link that leads outside the export")
        if path.is_file():
            return path
    except (OSError, ValueError, RuntimeError):  # such as a name that is too long, or a loop of links
        pass
    raise Unusable("is not in the export")


def _spelt_otherwise(folder: Path, parts: tuple[str, ...]) -> Path:
    """Disks and zip programs change a name's letter case, the form of its accents, and its encoding."""
    for part in parts:
        alike = [name for name in os.listdir(folder) if lax_name(name) == lax_name(part)]
        folder /= part if part in alike or len(alike) != 1 else alike[0]
    return folder


def lax_name(name: str) -> str:
    with suppress(UnicodeError):
        name = name.encode("cp437").decode()  # UTF-8 in a zip that does not say so
    return unicodedata.normalize("NFC", name).casefold()


def _shown(name: str) -> str:
    return " ".join(tidy(name)[-LONGEST_NAME:].split()) or "file"


class RecordFiles:
    """Collects a record's attachments, and what the librarian should hear of them."""

    def __init__(self, options: ReadOptions, remarks: list[str]) -> None:
        self._take, self._remarks = options.take_file, remarks
        self._names: set[str] = set()
        self.attachments: tuple[Attachment, ...] = ()

    def add_from(self, folder: Path, name: str, restriction: Restriction) -> None:
        try:
            self.add(file_inside(folder, name), name, restriction)
        except Unusable as fault:
            self.missing(name, str(fault), restriction)

    def add(self, path: Path, name: str, restriction: Restriction) -> None:
        try:
            with path.open("rb") as file:
                if not file.read(1):
                    raise Unusable("is empty")
        except OSError as error:
            raise Unusable(f"cannot be read ({error.strerror})") from None
        name = self._own_name(name)
        if restriction.doubt:
            self._remarks.append(f"closed to all but staff: {name}, because of “{restriction.doubt}”")
        if self._take:
            taken = self._take(path, name)
            self.attachments += (replace(taken, access=restriction.access, embargo=restriction.embargo),)

    def missing(self, name: str, why: str, restriction: Restriction) -> None:
        was = "" if restriction.access == OPEN else f", for {restriction.access} only"
        was += f", under embargo until {restriction.embargo}" if restriction.embargo else ""
        self._remarks.append(f"missing file: {_shown(name)}{was}{',' * bool(was)} {why}")

    def _own_name(self, written: str) -> str:
        """Without its folders, and as `thesis (2).pdf` for a second `thesis.pdf`."""
        name = _shown(written.replace("\\", "/").rpartition("/")[2])
        (stem, extension), number = os.path.splitext(name), 1
        while name in self._names:
            number += 1
            name = f"{stem} ({number}){extension}"
        self._names.add(name)
        return name
