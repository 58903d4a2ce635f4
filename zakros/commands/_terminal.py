"""What commands show besides their results: warnings, and on a terminal, progress."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Bars:
    def __init__(self, progress: Any = None) -> None:
        self._progress = progress
        self._tasks: dict[str, Any] = {}

    def show(self, label: str, total: int | None, **change: int) -> None:
        if self._progress is not None:
            if label not in self._tasks:
                self._tasks[label] = self._progress.add_task(label)
            self._progress.update(self._tasks[label], total=total, **change)

    def indexing(self, done: int, total: int) -> None:
        self.show("Indexing", total, completed=done)


def printable(text: str) -> str:
    """What a file holds must not act on the terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", lambda control: ascii(control[0])[1:-1], text)


def warn(line: str) -> None:
    print(printable(line), file=sys.stderr)


@contextmanager
def progress_bars() -> Iterator[Bars]:
    if not sys.stderr.isatty():
        yield Bars()
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as progress:
        yield Bars(progress)
