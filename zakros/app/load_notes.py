"""What a load has to say: every rejected record, a few notes of each kind, and the files that keep the rest."""

import os
import re
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from zakros.app.wording import printable
from zakros.model.read_events import Notice, Opened, Reject

Say = Callable[[str], object]
_SHOWN_OF_A_KIND = 5
_UNENDED = "its last line has no line end, so it may have been cut short"


def kept_files(root: Path, collection: str) -> list[Path]:
    """The files of rejects and of notes that the collection's loads have left."""
    pattern = re.compile(rf"{re.escape(collection)}-\d{{8}}-\d{{6}}-\d+")
    files = (file for folder in ("rejects", "notes") for file in (root / "data" / folder).glob("*"))
    return [file for file in files if pattern.fullmatch(file.stem)]


class _LateFile:
    """Made at the first write, so that a load with nothing to keep leaves no file."""

    def __init__(self, path: Path, wanted: bool) -> None:
        self.path, self._wanted = path, wanted
        self._file: BinaryIO | None = None

    def write(self, content: bytes) -> None:
        if not self._wanted:
            return
        if self._file is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("ab")
        self._file.write(content)

    def close(self) -> None:
        if self._file:
            self._file.close()


class LoadNotes:
    def __init__(self, root: Path, collection: str, warn: Say | None, keep_files: bool = True) -> None:
        """With no `warn`, only the rejected records are kept."""
        stem = f"{collection}-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}"
        self._rejects = _LateFile(root / "data" / "rejects" / f"{stem}.rejects", keep_files)
        self._notes = _LateFile(root / "data" / "notes" / f"{stem}.txt", keep_files)
        self._warn, self._keep_files = warn, keep_files
        self._unwritten: list[str] = []
        self._seen: Counter[str] = Counter()
        self._examples: dict[str, str] = {}  # of the kinds that had too many
        self.file = ""
        self.rejected = 0
        self.cut = ""  # the first sign that a file is cut short

    def take(self, event: Opened | Reject | Notice) -> None:
        if isinstance(event, Opened):
            self.file = event.file
            self._note("", f"read as {event.format}" + (f", {event.encoding}" if event.encoding else ""))
        elif isinstance(event, Reject):
            self.rejected += 1
            # Byte for byte, so that it can be mended and loaded again.
            self._rejects.write(event.raw if event.raw.endswith((b"\n", b"\x1d")) else event.raw + b"\n")
            self.say(self._line(event.position, f"rejected: {event.reason}"))
        else:
            if event.cut:
                self.cut = self.cut or self._line(event.position, event.message or _UNENDED)
            if event.message:
                self._note(event.position, event.message)

    def say(self, line: str) -> None:
        if self._warn:
            self._warn(line)

    def sum_up(self) -> None:
        for kind, example in self._examples.items():
            self.say(f"{self._seen[kind] - _SHOWN_OF_A_KIND:,} more like: {example}")
        if self._examples and self._keep_files:
            self.say(f"all {self._seen.total():,} notes are in {self._notes.path}")
        if self.rejected and self._keep_files:
            self.say(f"the rejected records are in {self._rejects.path}")

    def close(self) -> None:
        self._rejects.close()
        self._notes.close()

    def _note(self, position: str, message: str) -> None:
        if not self._warn:
            return
        # Messages go on with names and numbers, so only the first word tells their kind.
        kind, line = message.partition(" ")[0], self._line(position, message)
        self._seen[kind] += 1
        if self._seen[kind] <= _SHOWN_OF_A_KIND:
            self._warn(line)
        else:
            self._examples.setdefault(kind, message)
        self._unwritten.append(line)
        if self._examples:
            self._notes.write("".join(f"{printable(one)}\n" for one in self._unwritten).encode())
            self._unwritten.clear()

    def _line(self, position: str, message: str) -> str:
        return ": ".join(filter(None, (self.file, position, message)))
