"""What commands show besides their results: warnings, and on a terminal, progress."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from zakros.app.wording import printable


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
