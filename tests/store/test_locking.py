import fcntl
import shutil
import threading

import pytest

from tests.support.running import eventually, make_library, serving, zakros
from zakros.app.workspace import Workspace
from zakros.model.errors import ZakrosError
from zakros.store import locking
from zakros.store.locking import StoreBusy, network_file_system
from zakros.store.store import Store


def test_the_lock_outlasts_the_commit_and_so_covers_its_checkpoint(tmp_path):
    database, held = Store(tmp_path).database, []

    def note(statement):
        with (tmp_path / "data/store.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                held.append(statement)

    database.connection.set_trace_callback(note)
    with database.transaction():
        pass
    database.connection.execute("SELECT 1")
    assert [one for one in held if not one.startswith("PRAGMA")] == ["BEGIN IMMEDIATE", "COMMIT"]


def test_a_writer_that_will_not_wait_is_told(tmp_path):
    database, refused = Store(tmp_path).database, []

    def write():
        with pytest.raises(StoreBusy, match="nothing was changed") as error, database.transaction(wait_seconds=0):
            pass
        refused.append(error)

    with database.transaction():
        (thread := threading.Thread(target=write)).start()
        thread.join()
    assert refused


def test_a_library_on_a_network_disk_gets_a_warning(tmp_path, monkeypatch, caplog):
    remote, local = tmp_path / "net disk", tmp_path / "net disk/local"
    escaped = str(remote).replace(" ", "\\040")
    (mounts := tmp_path / "mounts").write_text(f"a / ext4 rw\nb {escaped} nfs4 rw\nc {escaped}/local xfs rw\n")
    monkeypatch.setattr(locking, "_MOUNTS", mounts)
    assert [network_file_system(path) for path in (tmp_path, remote / "a/b", local / "a")] == [None, "nfs4", None]
    assert Workspace.create(remote / "library", ["en"]).store
    assert "network file system (nfs4)" in caplog.text


@pytest.mark.parametrize("during", [False, True])
def test_a_store_that_was_moved_away_takes_no_change(tmp_path, during):
    store = Store(tmp_path / "library")
    if not during:
        shutil.move(tmp_path / "library", tmp_path / "old")
    with pytest.raises(ZakrosError, match="moved away or replaced"), store.write() as writer:
        writer.set_state("lost", 1)
        shutil.move(tmp_path / "library", tmp_path / "old")
    assert Store(tmp_path / "old").state("lost") is None and not (tmp_path / "library").exists()


def test_a_server_follows_a_restored_library_that_is_moved_into_place(tmp_path):
    def load(title):
        (file := tmp_path / f"{title}.csv").write_text(f"id,title\n{title},{title}\n")
        return file

    root = make_library(tmp_path / "library", books=load("kept"))
    zakros(root, "backup", tmp_path / "backup")
    zakros(root, "load", "books", load("undone"))
    zakros(tmp_path / "restored", "restore", tmp_path / "backup")
    with serving(root) as server:
        assert server.request("/record/books/undone").status == 200
        root.rename(tmp_path / "old")
        assert server.request("/healthz").status == 503
        eventually(lambda: "zakros.toml" in server.log)
        assert not root.exists(), "or `mv` would put the restored library inside it"
        (tmp_path / "restored").rename(root)
        eventually(lambda: server.request("/healthz").status == 200)
        zakros(root, "load", "books", load("later"))
        found = [server.request(f"/record/books/{name}").status for name in ("kept", "undone", "later")]
        assert found == [200, 404, 200] and b"later" in server.get("/sru/books", query="title=later")
