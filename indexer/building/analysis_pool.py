"""Child processes that analyse batches of one collection's versions."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO

from zakros.config.configuration import Collection
from zakros.indexer.storage.documents import Batch
from zakros.indexer.storage.line_sets import Staged
from zakros.model.errors import ZakrosError
from zakros.store.files import FileStore
from zakros.store.versions import Row, numbered_records

Job = Future[IO[bytes]]  # a batch waits for its turn in a file with no name, so that memory stays flat
PROCESSES = min(os.cpu_count() or 1, 3)  # more cannot be fed to one engine writer, and each costs memory


def batch_of(job: Job) -> Batch:
    with job.result() as file:
        file.seek(0)
        batch: Batch = pickle.load(file)
    return batch


class AnalysisPool:
    """A child leaves out the words that its earlier batches had. So use every batch, or none."""

    def __init__(self, files: FileStore, collection: Collection) -> None:
        self._files = files
        self._collection = collection
        self._threads = ThreadPoolExecutor(PROCESSES)
        self._children: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []

    def submit(self, rows: Callable[[], Sequence[Row]]) -> Job:
        """`rows` is called in another thread, and gives those of `Store.published_rows`."""
        return self._threads.submit(self._analyse, rows)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            child.kill()
        self._threads.shutdown()
        while self._children:
            with suppress(BrokenPipeError), self._children.pop() as child:
                child.kill()  # one that was only just starting

    def _analyse(self, rows: Callable[[], Sequence[Row]]) -> IO[bytes]:
        try:
            child = self._idle.pop()
        except IndexError:
            # Not multiprocessing: a fork is unsafe beside threads, and a spawn would run the caller's script again.
            command = [sys.executable, "-P", "-m", __name__]
            child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, pipesize=1 << 18)
            self._children.append(child)
        assert child.stdin and child.stdout
        try:
            child.stdin.write(pickle.dumps((self._collection, self._files, rows())))
            child.stdin.flush()
            pickled = pickle.load(child.stdout)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            raise ZakrosError(f"indexing {self._collection.name} stopped: a child process ended early") from None
        self._idle.append(child)
        file = tempfile.TemporaryFile(dir=self._files.folder.parent)  # noqa: SIM115  (`batch_of` closes it)
        file.write(pickled)
        return file


def _serve_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    gc.disable()  # a batch makes millions of objects, and no cycles
    from zakros.indexer.building.batch_analysis import analyse_batch

    staged = Staged()
    with suppress(EOFError, pickle.UnpicklingError):  # the parent has gone
        while True:
            collection, files, rows = pickle.load(sys.stdin.buffer)
            batch = analyse_batch(collection, files, numbered_records(rows), staged=staged)
            pickle.dump(pickle.dumps(batch), sys.stdout.buffer)
            sys.stdout.buffer.flush()
            del rows, batch


if __name__ == "__main__":
    _serve_parent()
