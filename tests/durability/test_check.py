import shutil

import pytest

from tests.durability.sample import waiting
from tests.durability.test_damaged_index import files_of, flip
from tests.support.engines import record
from tests.support.running import zakros
from zakros.app.maintenance.check import problems
from zakros.app.workspace import Workspace
from zakros.indexer.building.builder import IndexBuilder
from zakros.indexer.storage.state import IndexFolder
from zakros.store.store import Store


def checked(library):
    """The problems, and the notes."""
    notes = []
    return list(problems(library, notes.append)), notes


def change(library, *statements):
    store = Store(library)
    for statement in statements:
        store.database.connection.execute(statement)
    store.database.close()


def test_the_command_gives_a_line_for_each_problem(library):
    assert zakros(library, "check").stdout.startswith("No problems")
    store = Store(library)
    flip(published := store.files.path(store.get("theses", "T//1").attachments[0].files[0].digest))
    shutil.rmtree(library / "data/files/pending" / (submission := waiting(store)[0].id))
    shutil.rmtree(library / "data/indexes/books")
    flip(next(file for file in files_of(library, "theses") if file.suffix == ".seg"))
    done = zakros(library, "check", status=1)
    assert [line.partition(";")[0] for line in done.stdout.splitlines()] == [
        "theses: record T//1: the file thesis.pdf is damaged",
        f"submission {submission}: the file thesis.pdf is missing",
        "books: the index is missing",
        "theses: the index is damaged",
    ]
    assert str(published.relative_to(library)) in done.stdout and "zakros reindex books" in done.stdout
    assert "4 problems" in done.stderr


@pytest.mark.parametrize(
    ("statement", "problem"),
    [
        ("UPDATE versions SET marc = substr(marc, 1, 40) WHERE id = 'b2'", "books: record b2: a stored version is"),
        ("UPDATE versions SET digest = x'00' WHERE id = 'a1'", "articles: record a1: a stored version is"),
        ("DELETE FROM versions WHERE id = 'T//3' AND withdrawn", "theses: record T//3: its history has a gap"),
        ("DELETE FROM commits", "the change log does not end"),
        ("UPDATE submissions SET body = '{}'", "submission "),
        ("UPDATE accounts SET collections = '['", "librarian is damaged"),
        ("DELETE FROM versions WHERE id = 'b1'", "books: the index lacks 0 of the store's records and has 1 too many"),
        ("UPDATE commits SET mark = 'other'", "articles: the index was made from another copy"),
    ],
)
def test_a_store_that_was_tampered_with(library, statement, problem):
    change(library, statement)
    assert checked(library)[0][0].startswith(problem)


@pytest.mark.parametrize("kept", [0, 50, 16384 * 3 + 100])
def test_a_store_that_is_cut_short_is_never_taken_for_an_empty_one(library, kept):
    file = library / "data/store.sqlite"
    file.write_bytes(rest := file.read_bytes()[:kept])
    [problem], _ = checked(library)
    assert "restore" in problem and file.read_bytes() == rest


def test_a_garbled_page_of_the_store_stops_commands_with_advice(library):
    page = Store(library).database.connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'versions'")
    at = (page.fetchone()[0] - 1) * 16384
    page.connection.close()
    with (library / "data/store.sqlite").open("r+b") as file:
        file.seek(at)
        file.write(b"\xff" * 100)
    assert checked(library)[0][0].startswith("the store is damaged")
    assert "zakros check" in zakros(library, "export", "books", "--format", "marc", status=1).stderr


def test_an_index_that_differs_from_the_store_is_rebuilt(library):
    change(library, "DELETE FROM versions WHERE id = 'b1'")
    assert checked(library)[0]
    Workspace(library).update_index("books")
    assert checked(library) == ([], [])


def test_records_and_types(library):
    workspace = Workspace(library)
    with workspace.store.write() as writer:
        writer.put("theses", record("T//9", title="No author"))
    assert checked(library)[0] == [
        "theses: record T//9: author is mandatory in a thesis; change the record or its type"
    ]
    (library / "types/poster.toml").write_text('inherits = "wrok"')
    [problem], _ = checked(library)
    assert "poster.toml" in problem and "work" in problem


def test_what_mends_itself_or_was_meant_is_only_noted(library):
    workspace = Workspace(library)
    with workspace.store.write() as writer:
        writer.withdraw("books", "b1")
    (library / "collections/articles.toml").unlink()
    with IndexFolder(library, "theses").locked():
        found, notes = checked(library)
    assert found == []
    assert [note.partition(";")[0] for note in notes] == [
        "articles: 3 stored records are not served",
        "books: the index is behind the store",
        "theses: the index is being written, and was not checked",
    ]
    assert not IndexBuilder(workspace.store, lambda: workspace.config.collection("books")).is_current()
