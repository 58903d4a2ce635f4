"""Every later release opens an older library whole, and no release touches a newer one."""

import shutil
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.durability.next_release import upgraded
from tests.durability.sample import PASSWORD, waiting
from tests.durability.trials import content
from tests.support.thesaurus import said
from zakros import Library
from zakros.accounts.users import authenticate
from zakros.app.maintenance.backup import back_up
from zakros.app.maintenance.check import problems
from zakros.app.maintenance.restore import restore
from zakros.app.workspace import Workspace
from zakros.cli import zakros
from zakros.deposit.approval import approve
from zakros.deposit.submissions import Submissions
from zakros.model.errors import ZakrosError
from zakros.store import database
from zakros.store.store import Store

RELEASED_VERSIONS = [1, 2]  # each has its library in format-N.tar.xz


def schema(root):
    with closing(Store(root).database) as opened:
        tables = "SELECT one.name, two.name FROM sqlite_master one LEFT JOIN pragma_table_info(one.name) two"
        return set(opened.connection.execute(tables))


@pytest.mark.parametrize("kept_as", ["library", "backup"])
@pytest.mark.parametrize("version", RELEASED_VERSIONS)
def test_a_library_of_each_format_version_opens_whole(version, kept_as, tmp_path):
    with tarfile.open(Path(__file__).with_name(f"format-{version}.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    root = tmp_path / "library"
    if kept_as == "backup":
        restore(tmp_path / "backup", root := tmp_path / "restored")
    library, workspace = Library(root), Workspace(root)
    store = workspace.store

    def ids(query):
        return sorted(record.id for record in library.search(query).records)

    assert schema(root) == schema(tmp_path / "new"), "a change of the schema needs a new version and a migration"
    assert ids("cql.allRecords=1") == ["T//1", "T//2", "a1", "a2", "a3", "b1", "b2", "b3"]
    assert (ids("Crete"), ids("σεισμοι"), ids("война"), ids("cellar")) == (["T//1", "a1", "b1"], ["T//1"], ["b2"], [])
    assert [change.record.withdrawn for change in store.history("theses", "T//3")] == [True, False]
    assert store.files.path(store.get("theses", "T//1").attachments[0].files[0].digest).read_bytes()[:4] == b"%PDF"
    assert authenticate(store, "librarian", PASSWORD) and "poster" in workspace.config.types
    assert "σεισμός/σεισμική δόνηση@el" in said(workspace, "quake", "prefLabel")
    first = waiting(store)[0]
    assert first.contact.email == "author@example.org"
    approve(workspace.config, Submissions(store), first.id, first.version, 0, None)
    assert ids("title=waiting") == ["w1"]
    assert list(problems(root, pytest.fail)) == []


def test_migrations_run_in_order_and_together(library, monkeypatch):
    before, now = content(library), database.FORMAT_VERSION
    with upgraded():
        with monkeypatch.context() as patch, pytest.raises(ZakrosError, match="nothing was changed"):
            patch.setitem(database.MIGRATIONS, now + 1, lambda connection: connection.execute("DROP TABLE absent"))
            Store(library)
        assert content(library) == before
        notes = Store(library).database.connection.execute("SELECT count(*) FROM notes WHERE collection = 'books'")
        assert notes.fetchone() == (3,)
    assert content(library)[0] == [(now + 2,)] and content(library)[2:] == before[2:]


@pytest.mark.parametrize("crashed", [False, True])
def test_a_store_from_a_newer_version_is_refused_untouched(library, tmp_path, crashed):
    def everything():
        return {path: path.read_bytes() for path in newer.rglob("*") if path.is_file() and path.name[-4:] != "-shm"}

    with closing(sqlite3.connect(library / "data/store.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
        newer = shutil.copytree(library, tmp_path / "crashed") if crashed else library  # with its log unfolded
    (file := tmp_path / "more.csv").write_text("id,title\n1,More\n")
    before = everything()
    for line in ("status", "check", "reindex", "search a", "delete books b1", f"load more {file}", f"backup {file}2"):
        done = CliRunner().invoke(zakros, ["-C", str(newer), *line.split()])
        assert done.exit_code == 1 and "from a newer Zakros" in f"{done.exception} {done.output}", line
    assert everything() == before


def test_a_backup_from_a_newer_version_is_refused(library, tmp_path):
    with upgraded():
        back_up(library, tmp_path / "file", pytest.fail)
    with pytest.raises(ZakrosError, match="from a newer Zakros"):
        restore(tmp_path / "file", tmp_path / "restored")
    assert not (tmp_path / "restored").exists()
