"""Reads versions from the store and analyses them; in child processes when there are many."""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from catalog.config import Collection
from catalog.errors import ZakrosError
from catalog.store import Store
from indexer.documents import Batch
from indexer.line_sets import Staged

BATCH_RECORDS = 2500
_MOST_PROCESSES = 3  # more cannot be fed to one engine writer, and each costs memory


class Span(NamedTuple):
    """The versions numbered above `after` and up to `until` that were published once change `at` was made."""

    after: int
    until: int
    at: int


def analysed(store: Store, collection: Collection, spans: list[Span], parallel: bool) -> Iterator[Batch]:
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES, len(spans))
    if not parallel or processes < 2:
        yield from _analyse(store, collection, spans)
        return
    # Not multiprocessing: a fork is unsafe beside threads, and a spawn would run the caller's script again.
    with ExitStack() as stack:
        children = []
        for number in range(processes):
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
            stack.enter_context(child)
            stack.callback(child.kill)
            assert child.stdin and child.stdout
            with child.stdin:
                pickle.dump((store.root, collection, spans[number::processes]), child.stdin)
            children.append(child.stdout)
        for number in range(len(spans)):
            try:
                yield pickle.load(children[number % processes])
            except (EOFError, pickle.UnpicklingError):
                raise ZakrosError(f"indexing {collection.name} stopped: a child process ended early") from None


def _analyse(store: Store, collection: Collection, spans: list[Span]) -> Iterator[Batch]:
    from indexer.batch_analysis import analyse_batch  # numpy, which only a change to an index needs

    staged = Staged()
    for span in spans:
        versions = store.published(collection.name, *span)
        yield analyse_batch(collection, store.files, versions, staged=staged)


def _serve_parent(root: Path, collection: Collection, spans: list[Span]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    gc.disable()  # a batch makes millions of objects, and no cycles
    for batch in _analyse(Store(root), collection, spans):
        sys.stdout.buffer.write(pickle.dumps(batch, pickle.HIGHEST_PROTOCOL))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve_parent(*pickle.load(sys.stdin.buffer))
