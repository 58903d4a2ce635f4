"""A followed database or folder, looked at step by step on a clock that the test moves."""

import contextlib
import os
import shutil
from unittest.mock import Mock

import pytest

from tests.support.commands import books, deletion
from tests.support.isis import book, write_database
from tests.support.needs import shared
from tests.support.running import make_library
from zakros.app.sources.following import follow, source_at
from zakros.app.sources.path import Watcher
from zakros.app.workspace import Workspace
from zakros.formats.isis.fields import named_fields
from zakros.model.errors import ZakrosError

ABC = {"1": "Salt", "2": "Tides", "3": "Cork"}


class Followed:
    def __init__(self, root, path):
        self.workspace, self.said, self._now = Workspace(make_library(root)), [], 0
        follow(self.workspace, "c", source_at(str(path)), False, self.said.append)
        self.restart()

    def restart(self):
        self._watcher = Watcher(self.workspace, "c", self.said.append, lambda: self._now)

    def look(self, times=3):
        """The titles by id, after the server has looked this often, a second apart."""
        for _ in range(times):
            self._now += 1
            self._watcher.look(self.workspace.fresh_config().collection("c").settings.source)
        return self.titles

    @property
    def titles(self):
        return {record.id: record.fields["title"][0][0].text for record in self.workspace.store.records("c")}


@pytest.fixture(autouse=True)
def no_index(monkeypatch):
    """test_following_live.py covers the indexes."""
    monkeypatch.setattr(Workspace, "update_index", lambda *arguments: None)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "source").mkdir()
    return tmp_path / "source"


@pytest.fixture
def master(folder):
    return write_database(folder / "books", [book(title) for title in ABC.values()])


@pytest.fixture
def followed(tmp_path):
    return lambda path: Followed(tmp_path / "library", path)


def reports(**titles):
    return "".join(
        f"BIB-VERSION:: CS-TR-v2.1\nID:: {key}\nENTRY:: May 1, 2020\nTITLE:: {title}\nEND:: {key}\n\n"
        for key, title in titles.items()
    )


@pytest.mark.parametrize("named", ["books.mst", "books.xrf", "books", "."])
def test_edits_additions_and_deletions_in_a_database(followed, master, named):
    copy = followed(master.parent / named)
    assert copy.titles == ABC
    write_database(master, [book("Sea salt"), None, book("Cork"), book("Olives")])
    assert copy.look(1) == {"1": "Sea salt", "3": "Cork", "4": "Olives"}
    write_database(master, [book("Sea salt"), book("Tides"), book("Cork")])
    assert copy.look() == ABC | {"1": "Sea salt"}


def test_only_what_changed_enters_the_log_and_the_source_is_only_read(followed, master):
    copy = followed(master)
    write_database(master, [book("Salt"), book("Ebb"), book("Cork")])
    before = {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in master.parent.iterdir()}
    copy.look()
    copy.restart()
    copy.look()
    assert [change.record.id for change in copy.workspace.store.changes(["c"], after=3)] == ["2"]
    assert copy.workspace.store.head() == 4
    assert before == {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in master.parent.iterdir()}


def test_of_a_large_database_only_the_edited_records_are_decoded(followed, master, monkeypatch):
    monkeypatch.setattr("zakros.app.sources.path_reading.SURVEYED_RECORDS", 1)
    copy, decoded = followed(master), Mock(wraps=named_fields)
    monkeypatch.setattr("zakros.formats.isis.records.named_fields", decoded)
    for title in ("Ebb", "Flow", "Tides"):
        write_database(master, [book("Salt"), book(title), book("Cork")])
        assert copy.look() == ABC | {"2": title}
        copy.restart()
    assert decoded.call_count == 3
    copy.workspace.configure("c", {"tags": {"70": "title", "24": "notes"}})
    assert copy.look() == dict.fromkeys(ABC, "Doe, J.")


def test_an_edit_that_keeps_size_and_time(followed, master):
    copy, status = followed(master), master.stat()
    master.write_bytes(master.read_bytes().replace(b"Salt", b"Silt"))
    os.utime(master, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert copy.look()["1"] == "Silt"


@pytest.mark.parametrize("suffix", [".mst", ".xrf"])
@pytest.mark.parametrize("zeroed", [False, True])
def test_a_half_written_database_deletes_nothing(followed, master, suffix, zeroed):
    copy, file = followed(master), master.with_suffix(suffix)
    whole = file.read_bytes()
    for size in (0, 10, 70, 200):
        file.write_bytes(whole[:size].ljust(len(whole) if zeroed else 0, b"\0"))
        assert copy.look() == ABC
    write_database(master, [book("Salt"), None, book("Cork")])
    assert copy.look().keys() == {"1", "3"}


@pytest.mark.parametrize("named", ["books.mst", "."])
@pytest.mark.parametrize("away", ["books.mst", "books.xrf", "."])
def test_a_missing_database_deletes_nothing(followed, master, tmp_path, named, away):
    copy, gone = followed(master.parent / named), master.parent / away
    gone.rename(tmp_path / "away")
    with contextlib.suppress(ZakrosError):
        copy.look()
    assert copy.titles == ABC
    (tmp_path / "away").rename(gone)
    write_database(master, [book("Salt"), None, book("Cork")])
    assert copy.look().keys() == {"1", "3"}


def test_a_real_database_cut_in_half(followed, folder):
    shutil.copytree(shared("data/isis/cds-cisis"), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    copy, master = followed(folder), folder / "CDS.mst"
    before, whole = copy.titles, master.read_bytes()
    master.write_bytes(whole[: len(whole) // 2])
    assert copy.look() == before
    assert len(before) == 150
    assert "are not withdrawn" in copy.said[-1]


def test_files_come_change_move_and_go(followed, folder):
    (folder / "one.txt").write_text(reports(a="A", b="B", c="C"))
    copy = followed(folder)
    (folder / "deep").mkdir()
    (folder / "deep" / "two.txt").write_text(reports(d="D"))
    (folder / "one.txt").write_text(reports(a="A2", c="C"))
    assert copy.look() == {"a": "A2", "c": "C", "d": "D"}
    head = copy.workspace.store.head()
    (folder / "one.txt").rename(folder / "deep" / "moved.txt")
    assert copy.look() == {"a": "A2", "c": "C", "d": "D"}
    assert copy.workspace.store.head() == head
    (folder / "deep" / "two.txt").unlink()
    assert copy.look() == {"a": "A2", "c": "C"}


@pytest.mark.parametrize(("kept", "left"), [("abcde", "abcde"), ("abcd", "abcd"), ("abc", "abcdef"), ("bcd", "bcd")])
def test_the_last_records_of_a_file_are_withdrawn_unless_they_are_half_of_it(followed, folder, kept, left):
    (folder / "one.txt").write_text(reports(**dict.fromkeys("abcdef", "T")))
    copy = followed(folder)
    (folder / "one.txt").write_text(reports(**dict.fromkeys(kept, "T")))
    assert "".join(copy.look()) == left


def test_a_record_that_moves_to_another_file_keeps_its_id(followed, folder):
    (folder / "one.txt").write_text(reports(a="A", b="B"))
    (folder / "two.txt").write_text(reports(c="C"))
    copy = followed(folder)
    (folder / "two.txt").write_text(reports(c="C", a="A2"))
    copy.look()
    (folder / "one.txt").write_text(reports(b="B"))
    assert copy.look() == {"a": "A2", "b": "B", "c": "C"}


def test_a_file_that_is_gone_for_a_moment_deletes_nothing(followed, folder):
    for key in "ab":
        (folder / key).write_text(reports(**{key: key}))
    copy = followed(folder)
    (folder / "a").unlink()
    copy.look(1)
    (folder / "a").write_text(reports(a="a"))
    copy.look()
    assert copy.workspace.store.head() == 2


def test_an_emptied_folder_deletes_nothing(followed, folder):
    """It is what a share looks like while it is not mounted."""
    (folder / "one.txt").write_text(reports(a="A"))
    copy = followed(folder)
    (folder / "one.txt").unlink()
    assert copy.look() == {"a": "A"}
    assert "none is withdrawn" in copy.said[-1]
    (folder / "two.txt").write_text(reports(b="B"))
    assert copy.look() == {"b": "B"}


def dublin_core(titles):
    records = "".join(f"<dc><title>{title}</title></dc>\n" for title in titles)
    return f"<records>\n{records}</records>\n"


@pytest.mark.parametrize("whole", [reports(a="Salt", b="Tides", c="Cork", d="Figs"), dublin_core(ABC.values())])
def test_a_half_written_file_deletes_and_spoils_nothing(followed, folder, whole):
    (folder / "records").write_text(whole)
    copy = followed(folder)
    before = copy.titles
    for size in range(0, len(whole) * 3 // 5, 13):
        (folder / "records").write_text(whole[:size])
        assert copy.look() == before


def test_a_file_in_no_known_format_is_named_once_and_costs_nothing(followed, folder):
    (folder / "one.txt").write_text(reports(a="A"))
    copy = followed(folder)
    (folder / "photo.jpg").write_bytes(b"\xff\xd8\xff\xe0" + bytes(200))
    assert copy.look(5) == {"a": "A"}
    assert sum("photo.jpg: skipped" in line for line in copy.said) == 1


@pytest.mark.parametrize(("named", "message"), [("nothing", "no such file"), (".", "holds the library itself")])
def test_a_wrong_path_makes_no_collection(followed, tmp_path, named, message):
    with pytest.raises(ZakrosError, match=message):
        followed(tmp_path / named)
    assert not Workspace(tmp_path / "library").config.collections


@pytest.mark.parametrize(
    "names",
    [
        ("full.mrc", "delta-2026-03-09.mrc", "delta-2026-03-10.mrc", "delta-2026-03-11.mrc"),
        ("z-20260301.mrc", "y_20260302_0200.mrc", "x_20260302_1400.mrc", "2026/04/01/a.mrc"),
        ("31.12.2025.mrc", "30.01.2026.mrc", "01.02.2026.mrc", "02.02.2026.mrc"),
        ("full-20260301.mrc", "changed-9-20260301.mrc", "changed-10-20260301.mrc", "alas-deleted-20260301.mrc"),
    ],
)
@pytest.mark.parametrize("arrival", [(0, 1, 2, 3), (0, 3, 2, 1), ()], ids=["in order", "late", "at once"])
def test_dated_files_are_applied_in_order(followed, folder, names, arrival):
    contents = [
        books(a="Salt", b="Tides", c="Cork"),
        books(a="Salt 2", d="Oars") + deletion("b"),
        books(a="Salt 3", b="Tides again"),
        deletion("c") + deletion("d"),
    ]

    def write(*places):
        for at in places:
            (folder / names[at]).parent.mkdir(exist_ok=True, parents=True)
            (folder / names[at]).write_bytes(contents[at])

    write(*arrival[:1] or range(4))
    copy = followed(folder)
    for at in arrival[1:]:
        write(at)
        copy.look()
    assert copy.titles == {"a": "Salt 3", "b": "Tides again"}
    head = copy.workspace.store.head()
    write(0)
    copy.look()
    assert copy.workspace.store.head() == head


def test_the_changes_of_a_removed_delta_stand(followed, folder):
    (whole := folder / "catalogue.mrc").write_bytes(books(a="Salt", b="Tides", c="Cork"))
    (folder / "2026-03-01.mrc").write_bytes(books(a="Salt 2", d="Oars") + deletion("b"))
    (folder / "2026-03-02.mrc").write_bytes(books(e="Nets"))
    copy, changed = followed(folder), {"a": "Salt 2", "c": "Cork", "d": "Oars", "e": "Nets"}
    for day in ("01", "02"):
        (folder / f"2026-03-{day}.mrc").unlink()
        assert copy.look() == changed
    whole.write_bytes(whole.read_bytes())
    assert copy.look() == changed
    whole.write_bytes(books(a="Salt 3", b="Tides", c="Cork"))
    assert copy.look() == changed | {"a": "Salt 3", "b": "Tides"}


def test_a_later_whole_export_takes_the_place_of_a_removed_one(followed, folder):
    (old := folder / "export-20260301.mrc").write_bytes(books(a="Salt", b="Tides", c="Cork"))
    copy = followed(folder)
    (folder / "export-20260308.mrc").write_bytes(books(a="Salt 2", b="Tides"))
    assert copy.look() == {"a": "Salt 2", "b": "Tides", "c": "Cork"}
    old.unlink()
    assert copy.look() == {"a": "Salt 2", "b": "Tides"}


def test_dated_files_that_change_nothing_take_their_records_with_them(followed, folder):
    for day in "123":
        (folder / f"2026-03-0{day}-report.txt").write_text(reports(**{day: ABC[day]}))
    copy = followed(folder)
    (folder / "2026-03-01-report.txt").unlink()
    assert sorted(copy.look()) == ["2", "3"]
