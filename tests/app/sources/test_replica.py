"""A replica against a real origin, and against a stand-in whose history and faults a test chooses."""

import json
import shutil
import subprocess
import threading
from dataclasses import replace

import pytest

from tests.support.oai import mock_provider
from tests.support.running import CASES, ZAKROS, make_library, serving
from zakros import Library
from zakros.accounts.users import add_user
from zakros.app.sources.following import follow, source_at
from zakros.app.workspace import Workspace
from zakros.marc.structure import DEFAULT_LEADER, build, data_field
from zakros.model.errors import ZakrosError
from zakros.model.record import Attachment, Link, Record, StoredFile
from zakros.model.text import Text, plain
from zakros.store.change_feed import feed_page
from zakros.store.store import Store


def put(workspace, name, *records, **titles):
    """An empty title withdraws."""
    workspace.configure(name, {}, ["title"])
    with workspace.store.write() as writer:
        for record in (*records, *(Record(key, {"title": [plain(t)]}, withdrawn=not t) for key, t in titles.items())):
            writer.put(name, record)


def content(store, name):
    return {record.id: record for record in store.records(name)}


def copy(replica, url, **options):
    return follow(replica, "copy", replace(source_at(url), **options), True, print)[1]


@pytest.fixture
def replica(tmp_path):
    return Workspace.create(tmp_path / "replica", ["el", "en"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    library = make_library(tmp_path_factory.mktemp("origin"), "tantivy", maps=CASES / "library" / "maps.rfc1807")
    with serving(library) as server:
        yield server


@pytest.fixture
def origin(server):
    return Workspace(server.library)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """It serves the collection `c` of its `origin`, two changes a page."""
    monkeypatch.setattr("zakros.store.change_feed._PAGE_RECORDS", 2)
    with mock_provider() as mock:
        mock.origin, mock.url = Workspace.create(tmp_path / "origin", ["en"]), f"{mock.url[:-4]}/collections/c"
        mock.page = lambda cursor="": feed_page(mock.origin.store, mock.origin.fresh_config().collection("c"), cursor)
        mock.answer = lambda arguments: (200, {}, mock.page(arguments.get("cursor", "")))
        yield mock


def test_records_translations_and_configuration_arrive(server, origin, replica):
    fields = {"dimensions": {"label": "Size#Μέγεθος", "use": [5001], "kind": "identifier", "translatable": True}}
    table = {"label": "Maps#Χάρτες", "order": ["date"], "types": ["map"], "legacy_charset": "cp1253", "fields": fields}
    theirs = origin.configure("maps", table, ["title", "abstract"])
    assert copy(replica, f"{server.url}/collections/maps") == {"added": 3}
    assert content(replica.store, "copy") == content(origin.store, "maps")
    ours = replica.config.collection("copy")
    assert ours.label == (Text("Maps", "en"), Text("Χάρτες", "el"))
    assert list(ours.fields.items()) == list(theirs.fields.items())
    assert (list(ours.types), ours.settings.legacy_charset) == (["map"], "cp1253")
    assert Library(replica.root).collections() == ["copy"]


def test_hidden_fields_never_leave(server, origin, replica):
    put(origin, "donors", Record("a", {"title": [plain("Deed")], "giver": [plain("Anonymous Ann")]}))
    origin.configure("donors", {"order": ["giver"]}, ["giver"])
    copy(replica, f"{server.url}/collections/donors")
    assert "giver" in replica.store.get("copy", "a").fields
    origin.configure("donors", {"fields": {"title": {}, "giver": {"hidden": True}}})
    page = server.get("/collections/donors/changes")
    assert b"Deed" in page and b"Ann" not in page and b"giver" not in page
    copy(replica, f"{server.url}/collections/donors")
    assert list(replica.store.get("copy", "a").fields) == list(replica.config.collection("copy").fields) == ["title"]


def test_hidden_fields_are_taken_out_of_marc(stand_in, replica):
    fields = [data_field("245", "00", [("a", "Deed")]), data_field("520", "  ", [("a", "Given by Ann")])]
    put(stand_in.origin, "c", Record("a", marc=build(DEFAULT_LEADER, fields)))
    stand_in.origin.configure("c", {"fields": {"abstract": {"hidden": True}}})
    copy(replica, stand_in.url)
    assert replica.store.get("copy", "a").marc == build(DEFAULT_LEADER, fields[:1])


def test_files_come_only_if_asked(server, origin, replica):
    digest, size = origin.store.files.add([b"%PDF scan"])
    files = (Attachment("pdf", "a.pdf", (StoredFile("a.pdf", digest, size, "application/pdf"),)),)
    put(
        origin,
        "scans",
        Record("a b/1", {"title": [plain("A")]}, attachments=files, links=(Link("child", "scans", "b"),)),
    )
    url = f"{server.url}/collections/scans"
    copy(replica, url)
    record = replica.store.get("copy", "a b/1")
    assert (record.attachments, record.links) == ((), (Link("child", "copy", "b"),))
    origin.store.files.path(digest).write_bytes(b"%PDF scam")
    with pytest.raises(ZakrosError, match="does not match its digest"):
        copy(replica, url, files=True)
    assert not replica.store.files.path(digest).exists()
    origin.store.files.path(digest).write_bytes(b"%PDF scan")
    copy(replica, url, files=True)
    assert replica.store.get("copy", "a b/1").attachments == files
    assert replica.store.files.path(digest).read_bytes() == b"%PDF scan"
    assert server.request(f"/collections/maps/files/{digest}", record="UOC//m1").status == 404
    put(origin, "scans", **{"a b/1": ""})
    assert server.request(f"/collections/scans/files/{digest}", record="a b/1").status == 404


def test_a_login_is_needed_and_passed_on(server, origin, replica):
    origin.configure("staff", {"login": True})
    put(origin, "staff", a="A")
    add_user(origin.store, "ann", "long s@cret", ["staff"], True, "")
    url = f"{server.url}/collections/staff"
    with pytest.raises(ZakrosError, match="needs a login"):
        copy(replica, url)
    assert not replica.config.collections
    assert copy(replica, url.replace("//", "//ann:long%20s%40cret@")) == {"added": 1}
    settings = replica.config.collection("copy").settings
    assert (settings.login, settings.source.location) == (True, url)
    assert (replica.root / "collections" / "copy.toml").stat().st_mode & 0o077 == 0
    assert copy(replica, url) == {}


def test_each_change_is_applied_once(stand_in, replica):
    put(stand_in.origin, "c", a="A", b="B", c="C", d="D", e="E")
    assert copy(replica, stand_in.url) == {"added": 5}
    put(stand_in.origin, "c", a="A2", b="", f="F")
    put(stand_in.origin, "c", a="A3")
    assert copy(replica, stand_in.url) == {"added": 1, "updated": 1, "withdrawn": 1}
    assert copy(replica, stand_in.url) == {}
    assert content(replica.store, "copy") == content(stand_in.origin.store, "c")
    assert replica.store.head() == 8


@pytest.mark.parametrize("since", [{}, {"x": "X", "y": "Y", "z": "Z"}, {"v": "V", "w": "W", "x": "X", "b": ""}])
def test_an_origin_restored_from_a_backup(stand_in, replica, tmp_path, since):
    put(stand_in.origin, "c", a="A", b="B", c="C")
    shutil.copytree(stand_in.origin.root, tmp_path / "backup")
    put(stand_in.origin, "c", a="A2", b="", d="D")
    copy(replica, stand_in.url)
    stand_in.origin = Workspace(tmp_path / "backup")
    put(stand_in.origin, "c", **since)
    copy(replica, stand_in.url)
    assert content(replica.store, "copy") == content(stand_in.origin.store, "c")
    assert len(replica.store.history("copy", "c")) == 1


def test_changes_at_the_origin_during_a_catch_up(stand_in, replica):
    put(stand_in.origin, "c", a="A", b="B", c="C", d="D", e="E")
    edits = [{}, {"a": "", "e": "E2"}, {"f": "F", "c": "C2"}]
    stand_in.fault = lambda arguments: put(stand_in.origin, "c", **edits.pop(0)) if edits else None
    copy(replica, stand_in.url)
    assert content(replica.store, "copy") == content(stand_in.origin.store, "c")


def test_edits_of_the_configuration_here_stay_until_the_origin_changes_that_key(stand_in, replica):
    put(stand_in.origin, "c", a="A")
    stand_in.origin.configure("c", {"label": "One", "description": "Old"})
    copy(replica, stand_in.url)
    replica.configure("copy", {"label": "Ours", "fields": {"title": {"hidden": True}}})
    stand_in.origin.configure("c", {"description": "New", "fields": {"title": {"label": "Name"}}})
    copy(replica, stand_in.url)
    ours = replica.config.collection("copy")
    assert (ours.label[0].text, ours.summary[0].text, ours.field("title").label[0].text) == ("Ours", "New", "Name")
    assert ours.hidden == {"title"}


COIN = """label = "Coin#Νόμισμα"
inherits = "find"
[fields]
mint = { label = "Struck at" }
finder = { hidden = true }
[views]
full = ["mint", "finder"]
"""


def test_type_files_are_copied_and_kept_current_until_they_are_edited(stand_in, replica, caplog):
    theirs, ours = stand_in.origin.root / "types", replica.root / "types"
    (stand_in.origin.root / "zakros.toml").write_text('languages = ["en", "el"]')
    (theirs / "find.toml").write_text("[fields]\nsite = {}\n")
    (theirs / "unused.toml").write_text("")
    (theirs / "coin.toml").write_text(COIN)
    put(stand_in.origin, "c", Record("a", {"mint": [plain("Knossos")], "site": [plain("Field")]}, type="coin"))
    stand_in.origin.configure("c", {"types": ["coin"]})
    copy(replica, stand_in.url)
    copied = replica.config.collection("copy")
    assert copied.fields["mint"].label[0].text == "Struck at"
    assert copied.types["coin"].label == (Text("Coin", "en"), Text("Νόμισμα", "el"))
    assert copied.view(replica.store.get("copy", "a"), "full") == ("mint",)
    assert sorted(path.stem for path in ours.iterdir()) == ["coin", "find"]
    assert b"finder" not in stand_in.page()
    (ours / "find.toml").write_text("[fields]\nsite = {}\ndepth = {}\n")
    (theirs / "find.toml").write_text("[fields]\nsite = {}\nlayer = {}\n")
    (theirs / "coin.toml").write_text(COIN.replace("Struck at", "Minted in"))
    copy(replica, stand_in.url)
    assert "Minted in" in (ours / "coin.toml").read_text() and "depth" in (ours / "find.toml").read_text()
    assert "type find was not copied" in caplog.text


@pytest.mark.parametrize(
    "files", [{"../zakros": {}}, {"coin": {"inherits": "nothing"}}, {"thesis": {"label": "Theirs"}}]
)
def test_a_type_file_that_would_harm_this_library_is_not_copied(stand_in, replica, files):
    put(stand_in.origin, "c", a="A")
    replica.configure("own", {"types": ["thesis"]})
    before, page = (replica.root / "zakros.toml").read_text(), json.loads(stand_in.page()) | {"type_files": files}
    stand_in.answer = lambda arguments: (200, {}, json.dumps(page))
    assert copy(replica, stand_in.url) == {"added": 1}
    assert (list((replica.root / "types").iterdir()), (replica.root / "zakros.toml").read_text()) == ([], before)


def test_a_tag_that_becomes_private_leaves_the_replica_and_codes_arrive(stand_in, replica):
    fields = [data_field("245", "00", [("a", "Deed")]), data_field("500", "  ", [("a", "Given by Ann")])]
    put(stand_in.origin, "c", Record("a", marc=build(DEFAULT_LEADER, fields)))
    copy(replica, stand_in.url)
    stand_in.origin.configure("c", {"tags": {"500": ""}, "codes": {"library": {"MAIN": "Main library"}}})
    assert copy(replica, stand_in.url) == {"updated": 1}
    assert replica.store.get("copy", "a").marc == build(DEFAULT_LEADER, fields[:1])
    assert replica.config.collection("copy").marc.label("library", "MAIN")[0].text == "Main library"


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((404, {}, ""), "no such collection"),
        ((302, {"Location": "/elsewhere"}, ""), "redirects to '/elsewhere'"),
        ((200, {}, "<html>"), "not a sound page"),
        ((200, {"Content-Length": 999}, "{"), "cut short"),
        ({"version": 2}, "upgrade Zakros"),
        ({"changes": [{"id": "a", "marc": "AAAA"}]}, "not a sound page"),
        ({"changes": [{"id": "a", "fields": {"title": [[[1]]]}}]}, "not a sound page"),
        ({"more": True, "cursor": "same", "from_start": False}, "does not move on"),
    ],
)
def test_a_faulty_origin_is_named_and_changes_nothing(stand_in, replica, reply, message):
    put(stand_in.origin, "c", a="A")
    copy(replica, stand_in.url)
    if isinstance(reply, dict):
        reply = (200, {}, json.dumps(json.loads(stand_in.page()) | reply))
    stand_in.fault = lambda arguments: reply
    with pytest.raises(ZakrosError, match=message):
        copy(replica, stand_in.url)
    assert replica.store.head() == 1


def test_a_replica_is_read_only_and_takes_no_collection_with_records(stand_in, replica):
    put(stand_in.origin, "c", a="A")
    put(replica, "own", b="B")
    with pytest.raises(ZakrosError, match="records of its own"):
        follow(replica, "own", source_at(stand_in.url), True, print)
    copy(replica, stand_in.url)
    with pytest.raises(ZakrosError, match="read-only"):
        Library(replica.root).load("COPY", CASES / "library" / "maps.rfc1807")


def test_a_replica_killed_during_catch_up_ends_equal_to_its_origin(gpo_server, replica):
    stalled, killed = threading.Event(), threading.Event()

    def relay(arguments):
        if arguments.get("cursor") and not killed.is_set():
            stalled.set()
            killed.wait(60)
        return 200, {}, gpo_server.get("/collections/gpo/changes", **arguments)

    with mock_provider() as mock:
        mock.answer, url = relay, f"{mock.url[:-4]}/collections/gpo"
        with subprocess.Popen([*ZAKROS, "-C", replica.root, "follow", "copy", url]) as process:
            assert stalled.wait(60)
            process.kill()
        killed.set()
        assert 0 < (copied := replica.store.count("copy")) < 2000
        assert copy(replica, url) == {"added": 2000 - copied}
    assert content(replica.store, "copy") == content(Store(gpo_server.library), "gpo")
    assert replica.store.head() == 2000
