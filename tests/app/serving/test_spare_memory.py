"""A server that runs for years must not hold on to the indexes that it once searched."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.running import CASES, eventually, make_library, serving, zakros
from zakros.indexer.storage.state import IndexFolder

_HURRY = """
from zakros.app.serving import spare_memory
from zakros.indexer.searching import live_index
live_index.KEPT_SECONDS = spare_memory._PERIOD_SECONDS = 0.2
"""


def open_files(server):
    """With removed ones, which psutil leaves out."""
    paths = []
    for child in psutil.Process(server.process.pid).children():
        for descriptor in Path(f"/proc/{child.pid}/fd").iterdir():
            with suppress(OSError):
                paths.append(os.readlink(descriptor))
    return " ".join(paths)


def test_a_replaced_index_is_closed_though_pages_were_made_from_it(tmp_path):
    library = make_library(tmp_path / "library", "tantivy", theses=next((CASES / "library").glob("theses.*")))
    old = IndexFolder(library, "theses").read().build
    (tmp_path / "sitecustomize.py").write_text(_HURRY)
    with serving(library, env={**os.environ, "PYTHONPATH": str(tmp_path)}) as server:
        assert b"Petraki" in server.get("/search", q="petraki")
        assert old in open_files(server)
        zakros(library, "reindex", "theses")
        assert eventually(lambda: old not in open_files(server))
