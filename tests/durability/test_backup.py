import gzip
import os
import random
import resource
import shutil
import tarfile

import pytest

from tests.durability.sample import PASSWORD, answers, waiting
from tests.durability.test_damaged_index import flip
from tests.durability.trials import content
from tests.support.engines import record
from tests.support.files import tarred
from tests.support.running import serving, zakros
from zakros.accounts.users import authenticate
from zakros.app.maintenance import backup as backing_up
from zakros.app.maintenance.backup import MARK, back_up
from zakros.app.maintenance.check import problems
from zakros.app.maintenance.file_check import file_problems
from zakros.app.maintenance.restore import restore
from zakros.app.sources.replica import catch_up
from zakros.app.workspace import Workspace
from zakros.deposit.approval import approve
from zakros.deposit.submissions import Submissions
from zakros.model.errors import ZakrosError
from zakros.store.store import Store


@pytest.fixture(scope="module")
def backup(sample, tmp_path_factory):
    back_up(sample, file := tmp_path_factory.mktemp("backup") / "sample.backup", pytest.fail)
    return file


def test_a_restored_library_gives_the_same_answers_and_its_replica_goes_back_with_it(library, tmp_path):
    file, restored = tmp_path / "night.backup", tmp_path / "new" / "restored"
    (library / "collections/books.toml").chmod(0o600)
    replica, store = Workspace.create(tmp_path / "replica", ["en"]), Store(library)

    def replicated():
        catch_up(replica, "copy", replica.config.collection("copy").settings.source)
        return sorted(one.id for one in replica.store.records("copy"))

    with serving(library) as server:
        right = answers(server)
        with store.write() as writer:  # a load that is under way
            writer.put("books", record("late", title="Late"))
            writer.withdraw("books", "b1")
            assert "Backed up 8 records" in zakros(library, "backup", file).stdout
        replica.configure("copy", {"source": {"kind": "replica", "location": f"{server.url}/collections/books"}})
        assert replicated() == ["b2", "b3", "late"]
    assert "books: 3 records" in zakros(restored, "restore", file).stdout
    assert list(problems(restored, pytest.fail)) == []
    assert authenticate(Store(restored), "librarian", PASSWORD)
    assert waiting(Store(restored)) == waiting(store) != []
    assert "poster" in Workspace(restored).config.types
    assert [path.stat().st_mode & 0o777 for path in (file, restored / "collections/books.toml")] == [0o600] * 2
    with serving(restored, ports=(server.z3950_port, server.http_port)) as again:
        assert answers(again) == right
        assert replicated() == ["b1", "b2", "b3"]


def test_an_approval_during_a_backup_takes_no_file_from_it(library, tmp_path, monkeypatch):
    workspace, copy = Workspace(library), shutil.copy

    def approving_first(source, target):
        for one in waiting(workspace.store)[1:]:
            approve(workspace.config, Submissions(workspace.store), one.id, one.version, 0, None)
        return copy(source, target)

    monkeypatch.setattr(backing_up.shutil, "copy", approving_first)
    back_up(library, tmp_path / "file", pytest.fail)
    restore(tmp_path / "file", tmp_path / "restored")
    assert content(tmp_path / "restored") == content(library)
    assert list(file_problems(Store(tmp_path / "restored"))) == []


@pytest.mark.parametrize("share", [0.5, 0.999])
def test_a_backup_that_cannot_be_written_leaves_the_last_one(sample, backup, tmp_path, share):
    file, room = shutil.copy(backup, tmp_path / "file"), int(backup.stat().st_size * share)
    limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))}
    assert "no backup was made" in zakros(sample, "backup", file, status=1, **limited).stderr
    assert (os.listdir(tmp_path), file.read_bytes()) == (["file"], backup.read_bytes())


def test_a_backup_replaces_only_a_backup_and_only_with_a_sound_one(library, backup, tmp_path):
    file = shutil.copy(backup, tmp_path / "file")
    (tmp_path / ".file.part/library/data").mkdir(parents=True)  # from a backup that was killed
    assert back_up(library, file, pytest.fail) == (8, [])
    sound = file.read_bytes()
    for place, reason in (("zakros.toml", "is no backup"), ("data/file", "among the files"), ("no/file", "no such")):
        with pytest.raises(ZakrosError, match=reason):
            back_up(library, library / place, pytest.fail)
    flip(next(library.glob("data/files/??/*")))
    with pytest.raises(ZakrosError, match="only sound copy"):
        back_up(library, file, pytest.fail)
    assert "is damaged" in back_up(library, tmp_path / "other", pytest.fail).problems[0]
    Store(library).database.connection.execute("UPDATE versions SET marc = x'00' WHERE id = 'b1'")
    with pytest.raises(ZakrosError, match="no backup was made: books: record b1"):
        back_up(library, file, pytest.fail)
    assert (sorted(os.listdir(tmp_path)), file.read_bytes()) == (["file", "library", "other"], sound)


def test_a_mistake_in_the_configuration_does_not_stop_a_backup(library, tmp_path):
    (library / "collections/books.toml").write_text("lable = 1")
    warnings = []
    assert back_up(library, tmp_path / "file", warnings.append).records == 8
    assert "books.toml" in warnings[0]


def test_a_damaged_backup_restores_nothing(backup, tmp_path):
    whole, chance, file = backup.read_bytes(), random.Random(1), tmp_path / "file"
    places = [20, 200, 600, len(whole) - 1, len(whole) - 6, len(whole) - 600, *chance.sample(range(10, len(whole)), 15)]
    for at in places:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x10]) + whole[at + 1 :]):
            file.write_bytes(damaged)
            with pytest.raises(ZakrosError, match="damaged"):
                restore(file, tmp_path / "restored")
            assert os.listdir(tmp_path) == ["file"]


def link(kind):
    member = tarfile.TarInfo("data")
    member.type, member.linkname = kind, ".."
    return member


@pytest.mark.parametrize(
    ("member", "reason"),
    [
        ("../../outside", "leaves the folder"),
        ("data/../../../outside", "leaves the folder"),
        ("{}/outside", "leaves the folder"),
        (link(tarfile.SYMTYPE), "not an ordinary file"),
        (link(tarfile.LNKTYPE), "not an ordinary file"),
        ("zakros.toml", "lacks data/store.sqlite"),
        (".", "damaged"),
    ],
)
def test_an_archive_that_no_backup_wrote(tmp_path, member, reason):
    member = member.format(tmp_path) if isinstance(member, str) else member
    (tmp_path / "file").write_bytes(gzip.compress(tarred({MARK: b"", member: b""})))
    with pytest.raises(ZakrosError, match=reason):
        restore(tmp_path / "file", tmp_path / "restored")
    assert os.listdir(tmp_path) == ["file"]


def test_only_an_empty_folder_is_restored_into(backup, tmp_path):
    (tmp_path / "letter").touch()
    with pytest.raises(ZakrosError, match="not empty"):
        restore(backup, tmp_path)
    assert os.listdir(tmp_path) == ["letter"]
    (tmp_path / "letter").rename(tmp_path / "lost+found")
    (tmp_path / ".restoring/data").mkdir(parents=True)  # from a restore that was killed
    restore(backup, tmp_path)
    assert Store(tmp_path).count("books") == 3
