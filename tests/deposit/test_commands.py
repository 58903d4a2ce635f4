import io
import os
import sys

import pytest

from tests.support.files import image, pdf, scans, tarred, zipped
from tests.support.pages import rfc1807
from tests.support.running import make_library
from zakros import Library
from zakros.accounts.users import authenticate, find_account
from zakros.cli import main
from zakros.store.store import Store


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "records").write_text(rfc1807("UOC//1", title="Olives"))
    return make_library(tmp_path / "library", notes=tmp_path / "records")


@pytest.fixture
def run(root, monkeypatch, capsys):
    """In this process, which is quicker. Gives the output or, after a refusal, its message."""

    def invoke(*arguments, status=0, stdin="", **files):
        for name, content in files.items():
            (root.parent / name).write_bytes(content)
        monkeypatch.setattr(sys, "argv", ["zakros", "-C", str(root), *arguments])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as ended:
            main()
        assert bool(ended.value.code) == bool(status), ended.value.code
        return ended.value.code or capsys.readouterr().out

    return invoke


def attached(root):
    return [(one.format, one.name, one.language) for one in Store(root).get("notes", "UOC//1").attachments]


def test_a_collection_with_no_type_takes_any_file_and_a_load_keeps_it(run, root):
    run("attach", "notes", "UOC//1", "a", "b", "--language", "greek", a=pdf(), b=b"\x00\x01")
    (root.parent / "records").write_text(rfc1807("UOC//1", title="Olives, revised"))
    Library(root).load("notes", [root.parent / "records"])
    assert attached(root) == [("pdf", "a", "el"), ("other", "b", "el")]


def test_pages_are_printed_in_order(run):
    archive = tarred({f"p{number}.png": image() for number in range(10, 0, -1)}, "gz")
    printed = run("attach", "notes", "UOC//1", "a", "--as", "pages", a=archive)
    assert printed.split() == [f"p{number}.png" for number in range(1, 11)]


def test_children_are_made_once(run):
    assert run("attach", "notes", "UOC//1", "a", "--as", "children", a=scans(2)) == "UOC//1-0001\nUOC//1-0002\n"
    assert run("attach", "notes", "UOC//1", "a", "--as", "children", a=scans(3)) == "UOC//1-0003\n"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("notes UOC//2 good", "no record UOC//2"),
        ("nots UOC//1 good", "did you mean notes"),
        ("notes UOC//1 good absent", "absent"),
        ("notes UOC//1 library", "library"),
        ("notes UOC//1 good gap --as pages", "gap: There is a gap"),
        ("notes UOC//1 good --as page", "did you mean pages"),
        ("notes UOC//1 good --as html", "no index.html"),
        ("notes UOC//1 good --as pdf", "application/zip"),
    ],
)
def test_a_refusal_attaches_nothing(arguments, said, run, root):
    files = {"good": scans(1), "gap": zipped({"1.png": image(), "3.png": image()})}
    assert said in run("attach", *arguments.split(), status=1, **files)
    assert attached(root) == [] and not list(root.glob("data/files/*/*"))


def test_what_a_killed_upload_left_is_cleared_after_a_day(run, root):
    for name in ("old", "running"):
        (root / "data" / "incoming" / name).mkdir(parents=True)
    os.utime(root / "data" / "incoming" / "old", (0, 0))
    run("attach", "notes", "UOC//1", "a", a=pdf())
    assert os.listdir(root / "data" / "incoming") == ["running"]


def test_users_are_added_listed_and_removed(run, root):
    run("user", "add", "ελένη", "--collection", "NOTES", "--password-stdin", stdin="a b\r\n")
    run("user", "add", "tom", "--reader", "--password-stdin", stdin="c")
    assert "no collection" in run("user", "add", "x", "--collection", "y", "--password-stdin", status=1)
    assert authenticate(Store(root), "ελένη", "a b") and find_account(Store(root), "ελένη").may_review("notes")
    run("user", "remove", "ελένη")
    assert run("user", "list") == "tom\treader\tall collections\t\n"
