"""An index is derived: it follows the configuration and the analyser, and moves between engines."""

import json
import threading

import pytest

from tests.support.engines import SampleLibrary, record
from tests.support.running import eventually, make_case_library, serving, zakros
from tests.support.yaz import Zoom
from zakros.indexer.building import builder
from zakros.indexer.searching import live_index
from zakros.indexer.storage.state import IndexFolder
from zakros.model.diagnostics import Diagnostic


@pytest.fixture
def sample(tmp_path):
    return SampleLibrary(
        tmp_path, "tantivy", [record("one", title="Maps", shelf="secret"), record("two", title="Globes")]
    )


def state_of(library, name="books"):
    return IndexFolder(library, name).read()


def test_searches_go_on_while_an_index_moves_to_another_engine(tmp_path):
    library, counts, done = make_case_library(tmp_path), [], threading.Event()

    def search():
        with Zoom(server.z3950_port, "theses") as zoom:
            while not done.wait(0.005):
                counts.append(zoom.count("Petraki"))
            counts.append("ended well")

    with serving(library) as server:
        searcher = threading.Thread(target=search)
        searcher.start()
        try:
            for engine in ("tantivy", "whoosh"):
                zakros(library, "reindex", "theses", "--engine", engine)
                assert state_of(library, "theses").engine == engine
                assert f'engine = "{engine}"' in (library / "collections" / "theses.toml").read_text()
        finally:
            done.set()
            searcher.join()
    assert set(counts) == {2, "ended well"}
    assert sum(path.is_dir() for path in IndexFolder(library, "theses").path.iterdir()) == 1


def test_a_server_rebuilds_an_index_from_another_analyser(sample, tmp_path):
    old, file = state_of(tmp_path), IndexFolder(tmp_path, "books").state_file
    file.write_text(json.dumps({**vars(old), "analyser": "0 icu 60.1"}))
    with serving(tmp_path) as server, Zoom(server.z3950_port, "books") as zoom:
        assert eventually(lambda: state_of(tmp_path).build != old.build)
        assert zoom.ids("maps") == ["one"]


def test_a_field_that_becomes_hidden_is_never_searched_again(sample, monkeypatch):
    monkeypatch.setattr(live_index, "_WAIT_SECONDS", 0)
    assert sample.ids("secret") == ["one"]
    sample.workspace.configure("books", {"fields": {"shelf": {"hidden": True}, "title": {}}})
    with pytest.raises(Diagnostic, match="being built"):
        sample.ids("secret")
    sample.workspace.update_index("books")
    assert (sample.ids("secret"), sample.ids("maps")) == ([], ["one"])
    assert "secret" not in [heading.term for heading in sample.scan("anything", "", words=True, counted=False).after]


def test_a_change_is_applied_in_place_until_many_versions_are_gone(sample, tmp_path, monkeypatch):
    first = state_of(tmp_path).build
    sample.load([record("one", title="Charts")])
    assert state_of(tmp_path).build == first
    monkeypatch.setattr(builder, "_REMOVED_KEPT", 1)
    sample.load([record("one", title="Plans")])
    assert state_of(tmp_path).build != first
    assert [heading.term for heading in sample.scan("title", "", counted=False).after] == ["globes", "plans"]
