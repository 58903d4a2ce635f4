"""After `rename`, all that used the old name still works."""

import json
from dataclasses import replace

from tests.support.commands import Desk, books
from tests.support.oai import ask
from tests.support.running import eventually
from tests.support.yaz import Zoom
from zakros.accounts.users import add_user, find_account
from zakros.deposit.approval import approve
from zakros.deposit.submissions import Submission, Submissions
from zakros.model.record import Link, Record
from zakros.model.text import plain


def test_addresses_protocols_and_replicas(served, tmp_path):
    desk, server = served
    desk.load(books(b1="Salt", b2="Tides"), name="old")
    replica, follow = Desk(tmp_path), ("follow", "copy", f"{server.url}/collections/old", "--once")
    replica.run(*follow)
    before = ask(server, "ListIdentifiers", metadataPrefix="oai_dc", set="old")
    cursor = json.loads(server.get("/collections/old/changes"))["cursor"]
    desk.run("rename", "old", "new")
    desk.run("rename", "old", "newest")
    desk.load(books(b3="Salt cod"), name="old")  # as last year's cron job does
    assert "old" not in desk.workspace.config.collections and desk.problems() == []
    for name in ("old", "NEW", "newest"):
        assert b"Salt" in server.get(f"/record/{name}/b1")
        assert b"/record/newest/b1" in server.get("/search", q="salt", collection=name)
        assert b"numberOfRecords>2<" in server.get(f"/sru/{name}", query="salt")
        listed = ask(server, "ListIdentifiers", metadataPrefix="oai_dc", set=name).valid()
        assert listed.items == ["old/b1", "old/b2", "old/b3"] and name.lower() in str(listed.body).lower()
        identifier = before.identifiers[0].replace(":old/", f":{name}/")
        assert b"Salt" in ask(server, "GetRecord", metadataPrefix="oai_dc", identifier=identifier).body
    assert listed.all("//o:datestamp/text()")[:2] == before.all("//o:datestamp/text()")
    assert not json.loads(server.get("/collections/old/changes", cursor=cursor))["from_start"]
    assert "1 added; it has 3 records" in replica.run(*follow).out
    with Zoom(server.z3950_port, "old") as zoom:
        assert sorted(zoom.ids("salt")) == ["b1", "b3"]


def test_a_login_still_guards_the_old_name(served):
    desk, server = served
    desk.workspace.configure("closed", {"login": True})
    desk.load(books(b1="Secret"), name="closed")
    desk.run("rename", "closed", "shut")
    paths = ("/record/closed/b1", "/sru/closed?query=secret", "/collections/closed/changes")
    assert [path for path in paths if b"Secret" in server.get(path)] == []
    assert ask(server, "ListRecords", metadataPrefix="oai_dc", set="closed").error == "noRecordsMatch"


def test_a_new_catalogue_takes_the_place_of_an_old_one(served):
    desk, server = served
    desk.load(books(b1="Salt"), name="main")
    desk.load(books(b1="Tides"), name="next")
    assert b"Salt" in server.get("/sru/main", query="salt")
    desk.run("rename", "main", "past")
    assert "no longer leads to past" in desk.run("rename", "next", "main").err
    eventually(lambda: b"Tides" in server.get("/sru/main", query="tides"))
    assert b"Salt" in server.get("/sru/past", query="salt")
    sets = [ask(server, "ListIdentifiers", metadataPrefix="oai_dc", set=name).items for name in ("past", "main")]
    assert sets == [["main/b1"], ["next/b1"]]
    desk.run("drop", "main", "--yes")
    desk.run("rename", "past", "main")
    assert desk.found("cql.allRecords=1", "main") == desk.found("salt", "main") == ["b1"] and desk.problems() == []


def test_rights_links_submissions_sources_and_undo_move_along(desk):
    source = desk.file(books(b1="Salt"), "source/a.mrc")
    desk.run("follow", "followed", source.parent)
    desk.workspace.configure("theses", {"deposit": True})
    desk.load("id,title\nt1,First\n", name="theses")
    desk.load("id,title\nt1,Second\n", name="theses")
    with desk.store.write() as writer:
        writer.put("followed", replace(desk.store.get("followed", "b1"), links=(Link("related", "theses", "t1"),)))
    add_user(desk.store, "ann", "a password", ["theses"])
    submissions = Submissions(desk.store)
    submissions.create(waiting := Submission("theses", Record("t2", {"title": [plain("Waiting")]}), state="waiting"))
    desk.run("rename", "theses", "works")
    desk.run("rename", "followed", "FOLLOWED")
    assert find_account(desk.store, "ann").collections == {"works"}
    assert desk.store.get("FOLLOWED", "b1").links == (Link("related", "works", "t1"),)
    approve(desk.workspace.config, submissions, waiting.id, waiting.version, 0, None)
    desk.run("undo", "works")
    assert desk.titles("works") == {"t1": "First", "t2": "Waiting"}
    source.write_bytes(books(b2="Tides"))
    desk.run("follow", "followed", source.parent)
    assert desk.titles("FOLLOWED") == {"b2": "Tides"} and desk.problems() == []
    assert desk.workspace.config.collection("works").settings.label == "works"


def test_refusals_change_nothing(unindexed):
    unindexed.load(books(b1="Salt"))
    unindexed.load(books(b1="Tides"), name="other")
    files = {path: path.read_text() for path in (unindexed.root / "collections").iterdir()}
    for old, new, cause in [("books", "OTHER", "already"), ("books", "a b", "cannot name"), ("absent", "x", "no coll")]:
        assert cause in unindexed.run("rename", old, new, status=1).err
    assert {path: path.read_text() for path in (unindexed.root / "collections").iterdir()} == files
    (unindexed.root / "collections/other.toml").unlink()
    assert "are stored under the name other" in unindexed.run("rename", "books", "other", status=1).err
