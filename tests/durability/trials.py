"""One kind of work, cut short by a kill or a full disk, and what must hold afterwards."""

import gc
import io
import random
import re
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager, nullcontext, redirect_stderr, redirect_stdout
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from unittest import mock

from lxml import etree

from tests.durability import victim
from tests.durability.next_release import upgraded
from tests.support import marc, running
from tests.support.needs import ROOT
from tests.support.reading import rfc1807
from zakros.app.maintenance.check import problems
from zakros.app.maintenance.store_check import published_files
from zakros.app.workspace import Workspace
from zakros.indexer.building.builder import IndexBuilder
from zakros.store.history.erasing import has_traces

_ON_HISTORY = ("undo", "rename", "drop", "purge", "compact")
KINDS = ("load", "approval", "reindex", "migration", *_ON_HISTORY)
_STORE_PLACES = r"store/(?!store|database.py:_connect)|history/|deposit/|changes/|durability/next_release"
_CONTENT = (
    "PRAGMA user_version",
    "SELECT name, sql FROM sqlite_master ORDER BY name",
    "SELECT seq, collection, id, replaced_by, withdrawn, digest, body FROM versions",
    "SELECT id, state, version FROM submissions",
    "SELECT * FROM accounts",
)


def content(root, history=True):
    """Read from a copy, so that the library stays as the crash left it."""
    with tempfile.TemporaryDirectory() as folder:
        for file in root.glob("data/store.sqlite*"):
            shutil.copy(file, folder)
        with closing(sqlite3.connect(Path(folder, "store.sqlite"))) as connection:
            rows = [connection.execute(query).fetchall() for query in _CONTENT]
    return rows if history else [*rows[:2], [row for row in rows[2] if row[3] is None], *rows[3:]]


class Trial:
    def __init__(self, kind, sample, folder):
        self.kind, self._sample, self._folder = kind, sample, folder
        (folder / "books.mrc").write_bytes(b"".join(marc.books([f"Revised tome {at}" for at in range(200)])[1:]))
        theses = (rfc1807(f"T//{at}", f"TITLE:: Revised work {at}", "AUTHOR:: Doe, Jo") for at in range(2, 8))
        (folder / "theses.rfc1807").write_text("".join(theses))
        if kind in _ON_HISTORY:
            self._sample = shutil.copytree(sample, Path(tempfile.mkdtemp(dir=folder), "sample"))
            with closing(sqlite3.connect(self._sample / "data/store.sqlite")) as store, store:
                store.execute("UPDATE commits SET time = time - 100 * 86400")
            victim.add_history(self._sample, folder)
            gc.collect()  # closes the store, so that it can be copied

    def _content(self, root):
        """Compacting takes several steps, and none of them may change a current version."""
        return content(root, history=self.kind != "compact")

    @cached_property
    def _states(self):
        """The store before the first step, and after each."""
        with self._library(self._folder) as root, mock.patch.object(sys, "argv"):
            states = [self._content(root)]
            for step in victim.steps(self.kind, root, self._folder):
                with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                    step()
                states.append(self._content(root))
        assert self.kind in ("reindex", "compact") or all(one != following for one, following in pairwise(states))
        return states

    @cached_property
    def _places(self):
        with self._library(self._folder) as root:
            lines = map(str.split, self._run(root).stdout.splitlines())
            return {line[1]: int(line[2]) for line in lines if line[0] == "passed"}

    def kill(self, seed, at=""):
        """Gives a line on what happened. Odd seeds aim at the store: most other places are in the engines.

        `at` is a pattern for the places to aim at instead.
        """
        chance = random.Random(f"{self.kind} {seed}")
        in_store = [place for place in self._places if re.match(at or _STORE_PLACES, place)]
        place = chance.choice(in_store if seed % 2 and self.kind != "reindex" else list(self._places))
        occurrence, delay = chance.randint(1, self._places[place]), chance.choice([0, chance.uniform(1e-5, 2e-3)])
        with self._library(self._folder) as root:
            done = self._run(root, place, occurrence, delay)
            assert -done.returncode in (signal.SIGKILL, signal.SIGALRM), done.stderr
            return f"killed at {place} #{occurrence}; {self._verify(root, done)}"

    def fill(self, room, mount=False):
        """With `room` more bytes on a file system of its own, or else with no file allowed past that size."""
        with ExitStack() as stack:
            disk = stack.enter_context(small_disk(self._folder / "disk")) if mount else self._folder
            root = stack.enter_context(self._library(disk))
            if mount:
                resize(disk, shutil.disk_usage(disk).used + room)
                done = self._run(root)
                resize(disk, ROOMY)
            else:
                done = self._run(root, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
            last_line = done.stderr.splitlines()[-1].replace(str(root), "") if done.returncode else "had room"
            assert "Traceback" not in done.stderr and "panicked at" not in done.stderr, done.stderr
            assert done.returncode == 0 or (done.returncode == 1 and last_line.startswith("zakros: ")), done.stderr
            return f"{last_line}; {self._verify(root, done)}"

    @contextmanager
    def _library(self, parent):
        with tempfile.TemporaryDirectory(dir=parent) as folder:
            yield shutil.copytree(self._sample, Path(folder, "library"))

    def _run(self, root, *death, **options):
        line = [sys.executable, "-B", "-m", victim.__name__, self.kind, root, self._folder, *map(str, death)]
        return subprocess.run(line, capture_output=True, text=True, cwd=ROOT, timeout=600, **options)

    def _verify(self, root, done):
        acknowledged = done.stdout.splitlines().count("acknowledged")
        allowed = self._states[acknowledged : acknowledged + 2]
        found = self._content(root)
        assert found in allowed, "a change is lost, or half there"
        command = "tests.durability.next_release" if self.kind == "migration" else "zakros"
        with (
            mock.patch.object(running, "ZAKROS", [sys.executable, "-m", command]),
            running.serving(root) as server,
            upgraded() if self.kind == "migration" else nullcontext(),
        ):
            workspace = Workspace(root)
            assert workspace.store.counts().keys() <= workspace.config.collections.keys(), (
                "records have lost their file"
            )
            assert self.kind == "load" or all(map(workspace.store.head, workspace.config.collections))
            running.eventually(lambda: not has_traces(workspace.store), 120)
            for collection in workspace.local_collections():
                running.eventually(IndexBuilder(workspace.store, lambda: collection).is_current, 120)  # noqa: B023
                _compare(server, workspace.store, collection.name)
            named = {one.file.digest for one in published_files(workspace.store)}
            stored = {path.name for path in workspace.store.files.folder.glob("??/*")}
            assert self.kind not in _ON_HISTORY or stored == named, "the file of an erased record is still there"
            assert list(problems(root, lambda note: None)) == []
            workspace.store.database.close()
        return f"{acknowledged} acknowledged, and the next is {'absent' if found == allowed[0] else 'whole'}"


def _compare(server, store, name):
    titles = {record.id: record.fields["title"][0][0].text for record in store.records(name)}
    for query, word in (("cql.allRecords=1", ""), ("title=revised", "Revised"), ("title=waiting", "Waiting")):
        reply = etree.fromstring(server.get(f"/sru/{name}", query=query, maximumRecords=500))
        found = reply.xpath("//*[@tag='001']/text()")
        assert not reply.findall(".//{*}diagnostic"), etree.tostring(reply)
        assert sorted(found) == sorted(key for key, title in titles.items() if word in title), (name, query)


ROOMY = 64 << 20


def resize(disk, size):
    subprocess.run(["mount", "-o", f"remount,size={size}", disk], check=True)


@contextmanager
def small_disk(folder):
    folder.mkdir(exist_ok=True)
    subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={ROOMY}", "tmpfs", folder], check=True, capture_output=True)
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)
