"""Files for readers, for staff and under embargo: who gets them, by every way that leads to a file or its text."""

import base64
import json
import time
from datetime import date, timedelta

import pytest

from tests.support.clock import Clock
from tests.support.commands import Desk
from tests.support.documents import read_all
from tests.support.files import image, scans, zipped
from tests.support.oai import ask
from tests.support.pages import rfc1807
from tests.support.person import PASSWORD, Person
from tests.support.repository_exports import saf_item, written
from tests.support.running import eventually, serving
from tests.support.yaz import Zoom
from zakros.accounts.users import add_user

OPENS = date.today() + timedelta(days=10)
RULES = {
    "open": (),
    "readers": ("--access", "readers"),
    "staff": ("--access", "staff"),
    "embargo": ("--embargo", OPENS),
    "later": ("--embargo", OPENS, "--access", "readers"),
}


def basic(name):
    return {"Authorization": "Basic " + base64.b64encode(f"{name}:{PASSWORD}".encode()).decode()} if name else {}


def library(folder, *ids):
    desk = Desk(folder)
    desk.load("".join(rfc1807(one, title=f"Thesis {one}") for one in ids), name="theses")
    desk.workspace.configure("theses", {"deposit": True, "types": ["book"]})
    return desk


def attach_text(desk, record_id, *flags):
    """Its one rare word is `secret` and the id."""
    text = desk.file(f"The miller kept a secret{record_id} all winter.", f"{record_id}.txt")
    return desk.run("attach", "theses", record_id, text, *flags)


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = library(tmp_path_factory.mktemp("closed"), *RULES, "scans", "book", "closing")
    for record_id, flags in RULES.items():
        attach_text(desk, record_id, *flags)
    attach_text(desk, "closing")
    closed = ("--embargo", OPENS)
    pages = desk.file(scans(2), "pages.zip")
    desk.run("attach", "theses", "scans", pages, "--as", "pages", *closed)
    desk.run(
        "attach",
        "theses",
        "scans",
        desk.file(zipped({"index.html": "<p>x", "a.png": image()}), "w.zip"),
        "--as",
        "html",
        *closed,
    )
    desk.run("attach", "theses", "book", pages, "--as", "children", *closed)
    add_user(desk.store, "librarian", PASSWORD, ["theses"])
    add_user(desk.store, "reader", PASSWORD, reader=True)
    add_user(desk.store, "elsewhere", PASSWORD, ["maps"])
    return desk


@pytest.fixture(scope="module")
def server(desk):
    with serving(desk.root) as server:
        eventually(lambda: hits(server, "secretopen") and hits(server, "secretclosing"))
        yield server


def hits(server, word):
    found = json.loads(server.get("/search", q=word, format="json", exact=1))
    return [record["id"] for record in found["records"]]


def files(server, record_id):
    return json.loads(server.get(f"/record/theses/{record_id}", format="json"))["files"]


def fetch(server, url, who=""):
    with server.request(url.removeprefix(server.url), headers=basic(who)) as response:
        response.body = response.read()
        return response


def statuses(server, record_id, *people):
    return [fetch(server, files(server, record_id)[0]["url"], who).status for who in people]


@pytest.mark.parametrize(
    ("record_id", "expected"),
    [
        ("open", [200, 200, 200, 200]),
        ("readers", [401, 403, 200, 200]),
        ("staff", [403, 403, 403, 200]),
        ("embargo", [403, 403, 403, 200]),
        ("later", [403, 403, 403, 200]),
    ],
)
def test_who_gets_a_file(server, record_id, expected):
    assert statuses(server, record_id, "", "elsewhere", "reader", "librarian") == expected


def test_no_cache_and_no_other_site_keeps_a_closed_file(server):
    headers = fetch(server, files(server, "readers")[0]["url"], "reader").headers
    assert (headers["Cache-Control"], headers["Access-Control-Allow-Origin"]) == ("private, no-store", None)


def test_the_record_says_when_it_opens(server):
    assert [(one["access"], one["embargo"]) for name in ("open", "staff", "later") for one in files(server, name)] == [
        ("open", None), ("staff", None), ("readers", str(OPENS)),
    ]  # fmt: skip
    page = Person(server).open("/record/theses/embargo")
    assert f"Under embargo. It opens on {OPENS:%B} {OPENS.day}, {OPENS.year}." in page.text
    harvested = ask(server, "ListRecords", metadataPrefix="oai_dc").valid()
    own = "//*[local-name()='dc'][contains(., 'Thesis embargo')]/*[starts-with(., 'info:')]/text()"
    assert harvested.all(own) == ["info:eu-repo/semantics/embargoedAccess", f"info:eu-repo/date/embargoEnd/{OPENS}"]


def test_images_pages_and_web_pages_are_closed_too(server):
    viewer, work = (one["url"] for one in files(server, "scans"))
    librarian = Person(server, "librarian")
    images = librarian.open(viewer).tree.xpath("//main//img/@src")
    assert librarian.headers["Cache-Control"] == "private, no-store"
    images += librarian.open("/record/theses/book-0001").tree.xpath("//main//img/@src")
    addresses = [viewer, work, work.replace("index.html", "a.png"), *images]
    assert len(images) == 4
    assert {(fetch(server, one).status, fetch(server, one, "librarian").status) for one in addresses} == {(403, 200)}
    for path in (
        "/record/theses/scans",
        "/record/theses/book",
        "/record/theses/book-0001",
        "/search?q=thesis",
        "/feed",
    ):
        assert b"/files/" not in server.get(path) and b"/pages/" not in server.get(path), path


def test_closed_text_is_in_no_search_scan_or_passage(server):
    assert sorted(hits(server, "miller")) == ["closing", "open"]
    with Zoom(server.z3950_port, "theses") as z3950:
        assert sorted(z3950.ids("@attr 1=fulltext @attr 5=1 secret")) == ["closing", "open"]
    scanned = server.get("/sru/theses", version="1.2", operation="scan", scanClause="fulltext=secret")
    passages = server.get("/search", q="thesis OR miller")
    offered = server.get("/suggest", q="secret") + server.get("/search", q="secretembarga")
    assert b"secretopen" in scanned and b"secretopen" in passages
    assert [name for name in RULES if f"secret{name}".encode() in scanned + passages + offered and name != "open"] == []


def test_only_what_readers_can_have_counts_as_online(server):
    found = json.loads(server.get("/search", q="thesis", online=1, format="json"))
    assert sorted(record["id"] for record in found["records"]) == ["closing", "open", "readers"]


def test_a_replica_is_offered_only_open_files_in_the_form_of_format_1(server, desk):
    feed = json.loads(fetch(server, "/collections/theses/changes", "librarian").body)
    changes = {change["id"]: change for change in feed["changes"]}
    assert {name for name, change in changes.items() if "attachments" in change} == {"open", "closing"}
    assert changes["open"]["attachments"][0].keys() == {"format", "name", "files", "language"}
    assert changes["embargo"]["fields"]["access"] == [[[f"Under embargo until {OPENS}.", "en", 0]]]
    for name in RULES:
        digest = desk.store.get("theses", name).attachments[0].files[0].digest
        status = fetch(server, f"/collections/theses/files/{digest}?record={name}", "librarian").status
        assert status == (200 if name == "open" else 404)


def propose(server, record_id):
    stranger = Person(server).open(f"/deposit/new?collection=theses&record={record_id}")
    stranger.press("Save and go on to the files")
    return stranger, stranger.path, stranger.tree.xpath("//select[starts-with(@name, 'access.')]/@name")[0][7:]


def test_a_proposal_is_no_way_to_a_closed_file(server):
    stranger, home, key = propose(server, "embargo")
    stranger.open(f"{home}/files/{key}/embargo.txt", 403)
    stranger.open(home).press("Send for review", {f"embargo.{key}": ""})
    stranger.open(f"{home}/files/{key}/embargo.txt", 403)
    librarian = Person(server, "librarian").open(home.replace("deposit", "review")).press("Approve and publish")
    assert "This opens embargo.txt sooner" in librarian.text and "This replaces" not in librarian.text


def test_a_file_that_is_closed_later_is_gone_from_everywhere(server, desk):
    stranger, home, key = propose(server, "closing")
    assert "secretclosing" in stranger.open(f"{home}/files/{key}/closing.txt").text
    librarian = Person(server, "librarian").open("/review/record/theses/closing")
    librarian.press("Save the access", {f"access.{key}": "staff"})
    stranger.open(f"{home}/files/{key}/closing.txt", 403)
    eventually(lambda: not hits(server, "secretclosing"))
    seen = server.get("/sru/theses", version="1.2", operation="scan", scanClause="fulltext=secret")
    assert b"secretclosing" not in seen + server.get("/search", q="secretclosng") + server.get("/suggest", q="secretc")

    # Neither the older proposal nor an older version opens it again.
    stranger.open(f"{home}/edit").press("Save", {"f.abstract@en": "Of mills"}).press("Send for review")
    librarian.open(home.replace("deposit", "review")).approve()
    librarian.open(librarian.tree.xpath("//ol[@class='history']//a/@href")[1]).press("Restore this version").confirm()
    assert statuses(server, "closing", "", "librarian") == [403, 200]
    attach_text(desk, "closing", "--access", "open")
    eventually(lambda: hits(server, "secretclosing"))


def test_one_choice_covers_a_books_pages_and_new_ones_follow_it(server, desk):
    librarian = Person(server, "librarian").open("/review/record/theses/book")
    librarian.press("Save the access", {"access.parts": "readers"})
    librarian.upload("more.zip", zipped({"3.png": image(shade=77)}))
    assert [statuses(server, f"book-000{number}", "", "reader") for number in (1, 2, 3)] == [[401, 200]] * 3


def test_attaching_again_keeps_a_file_closed_unless_told(tmp_path):
    desk = library(tmp_path, "t")
    assert f"then anybody from {OPENS}" in attach_text(desk, "t", "--embargo", OPENS).err
    assert f"from {OPENS}" in desk.run("attach", "theses", "t", desk.file("Corrected.", "t.txt")).err
    assert "--embargo" in desk.run("attach", "theses", "t", tmp_path / "t.txt", "--embargo", "soon", status=2).err
    assert desk.store.get("theses", "t").attachments[0].embargo == OPENS
    desk.run("attach", "theses", "t", tmp_path / "t.txt", "--access", "open")
    assert desk.store.get("theses", "t").attachments[0].embargo is None


def test_loading_an_export_again_does_not_open_what_a_librarian_closed(tmp_path):
    desk, export = Desk(tmp_path), written(tmp_path / "export", saf_item("1"))
    desk.run("load", "theses", export)
    desk.run("attach", "theses", "10442/7", export / "1" / "thesis.pdf", "--access", "staff")
    desk.run("load", "theses", export)
    assert [one.access for one in desk.store.get("theses", "10442/7").attachments] == ["staff"]


def test_a_search_without_a_server_finds_the_text_once_the_day_has_come(tmp_path, monkeypatch):
    desk, now = library(tmp_path, "t"), time.time
    attach_text(desk, "t", "--embargo", OPENS)
    read_all(desk.workspace)
    assert desk.found("fulltext = miller", "theses") == []
    monkeypatch.setattr(time, "time", lambda: now() + 10 * 86400)
    assert (desk.found("fulltext = miller", "theses"), desk.problems()) == (["t"], [])


def test_an_embargo_lifts_by_itself(tmp_path):
    desk, clock, replica = library(tmp_path, *RULES), Clock(tmp_path), Desk(tmp_path / "replica")
    for record_id, flags in RULES.items():
        attach_text(desk, record_id, *flags)
    add_user(desk.store, "reader", PASSWORD, reader=True)

    def copied():
        replica.run("follow", "theses", f"{server.url}/collections/theses", "--files", "--once")
        return sorted(record.id for record in replica.store.records("theses") if record.attachments)

    with serving(desk.root, program=clock.program) as server:
        eventually(lambda: hits(server, "miller") == ["open"])
        clock.set_ahead(9)
        assert (statuses(server, "embargo", ""), copied()) == ([403], ["open"])
        clock.set_ahead(10)
        assert [*statuses(server, "embargo", ""), *statuses(server, "later", "", "reader")] == [200, 401, 200]
        eventually(lambda: sorted(hits(server, "miller")) == ["embargo", "open"])
        assert copied() == ["embargo", "open"]
        changed = ask(server, "ListRecords", metadataPrefix="oai_dc", **{"from": str(OPENS - timedelta(days=1))})
        own = "//*[local-name()='dc'][contains(., 'Thesis embargo')]/*[starts-with(., 'info:')]/text()"
        assert changed.all(own) == ["info:eu-repo/semantics/openAccess"]
        assert "Under embargo" not in Person(server).open("/record/theses/embargo").text
