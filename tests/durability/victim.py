"""Makes a few changes to a library, acknowledges each on standard output, and dies where it is told to.

    python -m tests.durability.victim KIND LIBRARY INPUTS [PLACE OCCURRENCE DELAY]

A place is a line that calls for a write. With no place, it lists those that it passed.
"""

import os
import signal
import sys
import threading
import time
from collections import Counter
from functools import partial
from pathlib import Path
from unittest import mock

from tests.durability.next_release import upgraded
from zakros import Library, cli
from zakros.app.workspace import Workspace
from zakros.deposit.approval import approve
from zakros.deposit.submissions import Submissions
from zakros.model.errors import ZakrosError

_WRITING = {
    "execute", "executemany", "executescript", "commit", "add_document", "wait_merging_threads",
    "open", "write", "fsync", "close", "replace", "rename", "unlink", "remove", "rmdir", "mkdir", "flock",
}  # fmt: skip
_IN_MEMORY = (str, bytes, list, set)


def _command(root, *arguments):
    sys.argv = ["zakros", "-C", str(root), *map(str, arguments)]
    try:
        cli.main()
    except SystemExit as end:
        if end.code:
            raise


def _approve_next(root):
    try:
        workspace = Workspace(root)
        submissions = Submissions(workspace.store)
        first = submissions.queue("waiting", ["theses"], 0, 1)[0]
        approve(workspace.config, submissions, first.id, first.version, 0, None)
        workspace.update_index("theses")  # as a server does next
    except (ZakrosError, OSError) as error:
        sys.exit(f"zakros: {error}")


def _migrate(root):
    with upgraded():
        _command(root, "status")


def add_history(root, inputs):
    """Gives `books` versions that were replaced long ago and lately, for the commands that work on them."""
    revised = (inputs / "books.mrc").read_bytes()
    for days_ago, word in ((90, b"Ancient"), (60, b"Antique"), (0, b"Earlier"), (0, b"Revised")):
        (inputs / "history.mrc").write_bytes(revised.replace(b"Revised", word))
        with mock.patch("time.time", return_value=time.time() - days_ago * 86400):
            Library(root).load("books", inputs / "history.mrc")


def steps(kind, root, inputs):
    command = partial(partial, _command, root)
    return {
        "load": [
            command("load", "books", inputs / "books.mrc", "--replace"),
            command("load", "theses", inputs / "theses.rfc1807"),
            command("load", "fresh", inputs / "theses.rfc1807", "--engine", "tantivy"),
        ],
        "approval": [partial(_approve_next, root)] * 2,
        "reindex": [command("reindex", "books", "--engine", "whoosh"), command("reindex", "theses")],
        "undo": [command("undo", "books"), command("undo", "books"), command("undo", "articles")],
        "rename": [command("rename", "theses", "works"), command("rename", "books", "theses")],
        "drop": [command("drop", "theses", "--yes"), command("drop", "books", "--yes")],
        "purge": [command("purge", "theses", "T//1", "--yes"), command("purge", "books", "b2", "b3", "--yes")],
        "compact": [command("compact"), command("compact", "--keep-days", 0)],
        "migration": [partial(_migrate, root)],
    }[kind]


def main(kind, root, inputs, fatal_place="", occurrence=0, delay=0):
    passed = Counter()

    def watch(frame, event, function):
        if event != "c_call" or function.__name__ not in _WRITING or isinstance(function.__self__, _IN_MEMORY):
            return
        if (file := frame.f_code.co_filename).startswith("<frozen importlib"):
            return
        place = f"{'/'.join(Path(file).parts[-2:])}:{frame.f_code.co_name}:{function.__name__}".replace(" ", "-")
        passed[place] += 1
        if (place, passed[place]) == (fatal_place, int(occurrence)):
            if float(delay):  # nothing handles this signal, so it is as sudden, and can come in the middle of a write
                signal.setitimer(signal.ITIMER_REAL, float(delay))
            else:
                os.kill(os.getpid(), signal.SIGKILL)

    threading.setprofile(watch)
    sys.setprofile(watch)
    for step in steps(kind, Path(root), Path(inputs)):
        step()
        print("acknowledged", flush=True)
    sys.setprofile(None)
    if fatal_place:
        os.kill(os.getpid(), signal.SIGKILL)
    for place, count in sorted(passed.items()):
        print("passed", place, count)


if __name__ == "__main__":
    main(*sys.argv[1:])
