"""What commands show besides their results: warnings, and on a terminal, progress."""

import select
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from zakros.app.wording import printable
from zakros.model.errors import ZakrosError

_ANSWER_SECONDS = 120  # other writers wait meanwhile


class Bars:
    def __init__(self, progress: Any = None) -> None:
        self._progress = progress
        self._tasks: dict[str, Any] = {}

    def show(self, label: str, total: int | None, **change: int) -> None:
        if self._progress is not None:
            if label not in self._tasks:
                self._tasks[label] = self._progress.add_task(label)
            self._progress.update(self._tasks[label], total=total, **change)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        if self._progress is not None:
            self._progress.stop()
        yield
        if self._progress is not None:
            self._progress.start()

    def indexing(self, done: int, total: int) -> None:
        self.show("Indexing", total, completed=done)


def warn(line: str) -> None:
    print(printable(line), file=sys.stderr)


def confirmation(bars: Bars | None = None) -> Callable[[str], bool] | None:
    """A way to ask whether to go on after a warning. None unless somebody sits at a terminal."""
    if not (sys.stdin and sys.stdin.isatty() and (sys.stderr.isatty() or sys.stdout.isatty())):
        return None

    def ask(warning: str) -> bool:
        with (bars or Bars()).hidden():
            screen = sys.stderr if sys.stderr.isatty() else sys.stdout
            print(f"{printable(warning[0].upper() + warning[1:])}. Go on? [y/N] ", end="", file=screen, flush=True)
            answered = select.select([sys.stdin], [], [], _ANSWER_SECONDS)[0]
            return bool(answered) and sys.stdin.readline().strip().lower() in ("y", "yes")

    return ask


def require_consent(given: bool, warning: str) -> None:
    """For a step that cannot be taken back. Without `--yes`, it asks at a terminal and refuses elsewhere."""
    if not given:
        ask = confirmation()
        if not (ask and ask(warning)):
            raise ZakrosError("nothing was changed" if ask else f"{warning}; add --yes to go on")


@contextmanager
def progress_bars() -> Iterator[Bars]:
    if not sys.stderr.isatty():
        yield Bars()
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as progress:
        yield Bars(progress)
