import io
import os
import sys

import pytest
from click.testing import CliRunner
from PIL import Image

from tests.support.files import image, pdf, scans, tarred, zipped
from tests.support.pages import rfc1807
from tests.support.running import make_library
from zakros import Library
from zakros.accounts.users import authenticate, find_account
from zakros.cli import main
from zakros.cli.commands import attach
from zakros.config.configuration import load_config
from zakros.deposit.addresses import originals
from zakros.deposit.links import add_link
from zakros.deposit.published import leave_old_id, with_id
from zakros.model.record import Link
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


def tiff_of(*shades):
    first, *rest = (Image.new("L", (30, 40), shade) for shade in shades)
    first.save(written := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
    return written.getvalue()


def test_each_page_of_a_tiff_counts_and_the_whole_file_is_kept(run, root):
    whole = tiff_of(10, 20, 30)
    run("attach", "notes", "UOC//1", "a", "--as", "pages", a=zipped({"1.tif": whole, "2.png": image(shade=40)}))
    run("attach", "notes", "UOC//1", "bare.tif", **{"bare.tif": whole})
    store = Store(root)
    archive, bare = store.get("notes", "UOC//1").attachments
    shades = [Image.open(store.files.path(file.digest)).getpixel((0, 0)) for file in originals(archive)]
    assert shades == [10, 20, 30, 40] and (bare.format, len(originals(bare))) == ("pages", 3)
    assert store.files.path(archive.files[-1].digest).read_bytes() == whole
    assert len(run("attach", "notes", "UOC//1", "bare.tif", "--as", "children").split()) == 3


@pytest.mark.parametrize(
    ("content", "kind", "said"),
    [
        (pdf()[:200], "pdf", "cut short"),
        (b"%PDF-1.4\n1 0 obj\n<</Linearized 1>>\nendobj\n%%EOF\n2 0 obj\n<<", "pdf", "cut short"),
        (zipped({"cover.png": image(), "1.png": image()}), "pages", "was guessed"),
        (pdf() + bytes(500), "pdf", ""),
    ],
    ids=["cut", "cut and linearized", "guessed order", "padded"],
)
def test_a_doubtful_file_is_attached_with_a_warning(content, kind, said, root):
    (root / "a").write_bytes(content)
    told = CliRunner().invoke(attach.command, ["notes", "UOC//1", str(root / "a"), "--as", kind], obj=root).stderr
    assert said in told and bool(said) == bool(told) and attached(root)


@pytest.mark.parametrize("path", ["delete", "a load"])
def test_pages_are_withdrawn_with_their_book(path, run, root):
    run("attach", "notes", "UOC//1", "a", "--as", "children", a=scans(3))
    store, library = Store(root), Library(root)
    (root.parent / "more").write_text(rfc1807("other", title="Another book") + rfc1807("loaded", title="A volume"))
    library.load("notes", [root.parent / "more"])
    config = load_config(root)
    add_link(config, store, "notes", "other", Link("child", "notes", "UOC//1-0003"))
    add_link(config, store, "notes", "UOC//1", Link("child", "notes", "loaded"))
    if path == "delete":
        run("delete", "notes", "UOC//1")
    else:
        (root.parent / "gone").write_text(rfc1807("UOC//1", withdraw="by its author", revision="May 1, 2021; gone"))
        library.load("notes", [root.parent / "gone"])
    assert {record.id for record in store.records("notes")} == {"other", "loaded", "UOC//1-0003"}
    run("undo", "notes")
    assert store.count("notes") == 6


def test_a_purge_reaches_the_versions_under_an_earlier_id(run, root):
    store = Store(root)
    with store.write() as writer:
        writer.put("notes", moved := with_id(store.get("notes", "UOC//1"), "new"))
        leave_old_id(store, writer, "notes", "UOC//1", moved)
    run("purge", "notes", "new", "--yes")
    assert not any(change.record.fields for change in store.history("notes", "UOC//1"))
