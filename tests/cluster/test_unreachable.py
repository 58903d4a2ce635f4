"""Each command says in one line why the cluster cannot be used, and does what it can without it."""

import os
import shutil

import pytest

from tests.cluster.libraries import library_on, map_file, maps
from tests.support.running import free_ports, make_library, serving, zakros

WITHOUT_URL = {key: value for key, value in os.environ.items() if key != "ZAKROS_OPENSEARCH_URL"}


@pytest.fixture(scope="module")
def indexed(cluster, tmp_path_factory):
    """`books` was indexed by a cluster at whose address nothing listens now."""
    sample = library_on(cluster.urls[:1], folder := tmp_path_factory.mktemp("down"), maps(range(5)))
    sample.engine = "tantivy"
    sample.load(maps(range(3)), "local")
    sample.workspace.store.database.close()
    settings = folder / "zakros.toml"
    settings.write_text(settings.read_text().replace(cluster.urls[0], f"http://127.0.0.1:{free_ports(1)[0]}"))
    return folder


@pytest.fixture
def library(indexed, tmp_path):
    return shutil.copytree(indexed, tmp_path / "library")


def told(library, *arguments, status=0, cause="no answer from http://127.0.0.1:", **options):
    """The command's output. It must give the cause once, and say nothing else but how it read a file."""
    done = zakros(library, *arguments, status=status, **options)
    lines = [line for line in done.stderr.splitlines() if "read as" not in line]
    assert len(lines) == 1 and cause in lines[0], lines
    return done.stdout


def test_changes_reach_the_store(library, tmp_path):
    loaded = told(library, "load", "books", map_file(tmp_path / "maps.csv", [5, 6]))
    assert loaded == "books: 2 added; it has 7 records, not yet indexed by opensearch\n"
    assert told(library, "delete", "books", "m0") == "books: 1 withdrawn\n"
    (note := tmp_path / "note.txt").write_text("A note")
    assert told(library, "attach", "books", "m1", note).startswith("Attached note.txt")
    assert "1 added" in told(library, "follow", "books", map_file(tmp_path / "more.csv", [7]), "--once")
    assert len(zakros(library, "export", "books", "--format", "jsonl").stdout.splitlines()) == 7
    assert told(library, "search", "map").startswith("3 records")
    assert "no answer from" in zakros(library, "status").stdout


def test_copies_from_another_server_reach_the_store(library, tmp_path):
    origin = make_library(tmp_path / "origin", "tantivy", maps=map_file(tmp_path / "maps.csv", range(600)))
    with serving(origin) as server:
        assert "600 added" in told(library, "harvest", "books", f"{server.url}/oai")
        (library / "collections/copy.toml").write_text('engine = "opensearch"\n')
        assert "600 added" in told(library, "follow", "copy", f"{server.url}/collections/maps", "--once")


def test_other_collections_answer(library):
    assert told(library, "search", "map", "--in", "books", status=1) == ""
    assert told(library, "search", "map").startswith("3 records")
    assert zakros(library, "search", "map", "--in", "local").stderr == ""


def test_check_and_backup_do_not_take_the_index_for_damaged(library, tmp_path):
    checked = zakros(library, "check", status=1)
    assert checked.stdout.startswith("books: the index cannot be checked") and "no answer from" in checked.stderr
    assert "opensearch index up to date" in zakros(library, "status").stdout
    assert zakros(library, "backup", tmp_path / "backup").stderr == ""
    told(tmp_path / "restored", "restore", tmp_path / "backup", cause="books: not indexed yet")


def test_a_move_that_fails_changes_nothing_and_the_way_back_is_open(library):
    assert told(library, "reindex", "local", "--engine", "opensearch", status=1) == ""
    assert told(library, "reindex", status=1) == "local: 3 records indexed by tantivy\n"
    zakros(library, "reindex", "books", "--engine", "tantivy")
    assert zakros(library, "search", "map").stdout.startswith("8 records")


def test_without_the_extra(library, tmp_path):
    (tmp_path / "opensearchpy.py").write_text("raise ModuleNotFoundError('opensearchpy')")
    options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}, "cause": "pip install opensearch-py"}
    told(library, "load", "books", map_file(tmp_path / "maps.csv", [5]), **options)
    told(library, "reindex", "local", "--engine", "opensearch", status=1, **options)
    told(library, "search", "map", "--in", "books", status=1, **options)


def test_without_hosts(tmp_path):
    library, file = make_library(tmp_path / "library"), map_file(tmp_path / "maps.csv", [1])
    told(library, "load", "books", file, "--engine", "opensearch", env=WITHOUT_URL, cause="has no hosts")
