"""Whatever happens to an index's files, a search is right or gets the temporary fault, and the index comes back."""

import os

import pytest

from tests.durability.sample import answers
from tests.support.engines import SampleLibrary, ids_in, record
from tests.support.running import eventually, serving
from zakros.indexer.building.builder import IndexBuilder
from zakros.indexer.searching import live_index
from zakros.indexer.storage import checksums, damage
from zakros.indexer.storage.state import IndexFolder
from zakros.model.diagnostics import Diagnostic

RECORDS = [record("one", title="Maps", date="1990"), record("two", title="Globes and maps", date="1980")]
RIGHT = ["two", "one"], ["globes and maps", "maps"]


def flip(file):
    with file.open("r+b") as stream:
        stream.seek(middle := file.stat().st_size // 2)
        byte = stream.read(1) or b"\0"
        stream.seek(middle)
        stream.write(bytes([byte[0] ^ 1]))


def halve(file):
    os.truncate(file, file.stat().st_size // 2)


def files_of(root, name="books"):
    return sorted(file for file in IndexFolder(root, name).path.rglob("*") if file.is_file() and file.stat().st_size)


def asked(sample):
    try:
        return sample.ids("maps sortBy date"), [heading.term for heading in sample.scan("title", "").after]
    except Diagnostic as diagnostic:
        return diagnostic.kind


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(live_index, "_WAIT_SECONDS", 0)
    monkeypatch.setattr(damage, "_PAUSE_SECONDS", 0)


@pytest.mark.parametrize("harm", [flip, halve, os.unlink])
@pytest.mark.parametrize("engine", ["whoosh", "tantivy"])
def test_each_file_of_an_index(engine, harm, tmp_path):
    sample = SampleLibrary(tmp_path, engine, RECORDS)
    builder = IndexBuilder(sample.workspace.store, lambda: sample.workspace.config.collection("books"))
    kinds = {file.suffix for file in files_of(tmp_path) if file.suffix != ".json"}
    kinds |= {file.name for file in files_of(tmp_path) if file.suffix == ".json"}
    for kind in sorted(kinds):
        assert asked(sample) == RIGHT
        harm(next(file for file in files_of(tmp_path) if file.name.endswith(kind)))
        assert asked(sample) in (RIGHT, "temporary-fault"), kind
        sample.directory = sample.workspace.directory()
        assert asked(sample) in (RIGHT, "temporary-fault"), kind
        if kind != "seal.json":  # a changed time in it does no harm
            assert not builder.is_current(), kind
        sample.workspace.update_index("books")
    assert asked(sample) == RIGHT


def test_an_open_result_set_is_refused_after_damage_but_outlives_a_rebuild(tmp_path):
    sample = SampleLibrary(tmp_path, "tantivy", RECORDS)
    before = sample.search("globes")
    IndexBuilder(sample.workspace.store, lambda: sample.workspace.config.collection("books")).update(rebuild=True)
    assert ids_in(before) == ["two"]
    after = sample.search("globes")
    flip(next(file for file in files_of(tmp_path) if file.suffix == ".idx"))
    with pytest.raises(Diagnostic, match="being rebuilt"):
        ids_in(after)


def test_touched_files_are_no_damage(tmp_path):
    sample = SampleLibrary(tmp_path, "tantivy", RECORDS)
    build = IndexFolder(tmp_path, "books").read().build
    assert asked(sample) == RIGHT
    for file in files_of(tmp_path):
        os.utime(file)
    assert asked(sample) == RIGHT
    sample.load([record("three", title="Charts")])
    assert (sample.ids("charts"), IndexFolder(tmp_path, "books").read().build) == (["three"], build)


def test_decay_that_leaves_the_times_alone_is_found_by_reading(tmp_path, monkeypatch):
    stamp = checksums.stamp_of
    monkeypatch.setattr(
        checksums, "stamp_of", lambda path: (now := stamp(path)) and now._replace(modified_ns=0, changed_ns=0)
    )
    sample = SampleLibrary(tmp_path, "tantivy", RECORDS)
    builder = IndexBuilder(sample.workspace.store, lambda: sample.workspace.config.collection("books"))
    flip(next(file for file in files_of(tmp_path) if file.suffix == ".term"))
    assert builder.is_current()
    builder.look_for_decay()
    assert (builder.is_current(), asked(sample)) == (False, "temporary-fault")


def test_a_running_server_mends_its_indexes(library):
    def builds():
        return [(state := IndexFolder(library, name).read()) and state.build for name in harms]

    harms = {"theses": flip, "books": lambda file: os.truncate(file, 0), "articles": os.unlink}
    with serving(library) as server:
        right, old = answers(server, ranked=False), builds()
        for name, harm in harms.items():
            with IndexFolder(library, name).locked():
                for file in files_of(library, name):
                    harm(file)
        eventually(lambda: all(new not in (None, *old) for new in builds()), 120)
        assert answers(server, ranked=False) == right
        assert "a process ended" not in server.log
