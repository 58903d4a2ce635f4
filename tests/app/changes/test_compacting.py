"""`compact` bounds the store, and keeps what others still need."""

import random
import time
from unittest import mock

import pytest

from tests.support.commands import Desk, book, deletion
from tests.support.documents import give
from tests.support.oai import ask
from tests.support.running import eventually, serving
from tests.support.yaz import Zoom
from zakros.app.workspace import Workspace
from zakros.deposit.submissions import Submission, Submissions
from zakros.model.record import Record
from zakros.model.text import plain
from zakros.oai import listing
from zakros.oai.protocol import OaiError
from zakros.store.datestamps import Datestamps

DAY = 86400


def export(night, count=3):
    """The same records each night, but for 005."""
    notes = (f"500   $a{random.Random(number).randbytes(900).hex()}" for number in range(count))
    return b"".join(book(f"b{at}", f"Tome {at}", f"005 2026{night:04}", note) for at, note in enumerate(notes))


def days_ago(days):
    return mock.patch("time.time", return_value=time.time() - days * DAY)


def nights_of(desk, record_id="b0", name="books"):
    history = desk.store.history(name, record_id)
    return [int(change.record.marc.partition(b"\x1e2026")[2][:4]) for change in history]


def test_the_store_stops_growing(unindexed):
    sizes = []
    for night in range(8):
        with days_ago(3 * (8 - night)):
            unindexed.load(export(night, 400))
        unindexed.run("compact", "--keep-days", 0)
        sizes.append(unindexed.store.database.size())
    assert sizes[-1] == sizes[3] < 1.2 * sizes[0]
    unindexed.run("undo", "books")
    assert b"".join(record.marc for record in unindexed.store.records("books")) == export(6, 400)
    assert "no load" in unindexed.run("undo", "books", status=1).err


def test_recent_versions_can_still_be_read_and_undone(desk):
    for night, age in enumerate([50, 40, 35, 20, 10, 0]):
        with days_ago(age):
            desk.load(export(night))
    assert "6 versions erased, 9 kept as differences" in desk.run("compact").out
    assert nights_of(desk) == [5, 4, 3, 2] and desk.problems() == []
    for _ in range(3):
        desk.run("undo", "books")
    desk.run("undo", "books", status=1)
    assert nights_of(desk)[0] == 2 and desk.found("tome") == ["b0", "b1", "b2"] and desk.problems() == []


def test_what_stays_and_what_goes(desk):
    with days_ago(9):
        desk.load(export(0))
        give(desk.workspace, "b0", "a.txt", "the first draft")
        draft = desk.store.get("books", "b0").attachments[0].files[0].digest
        give(desk.workspace, "b0", "a.txt", "the last word")
        base = desk.store.latest("books", "b1")
        proposal = Submission("books", Record("b1", {"title": [plain("Better")]}), base=base.seq, state="waiting")
        Submissions(desk.store).create(proposal)
        with desk.store.write() as writer:
            writer.put("books", Record("d1", {"title": [plain("A thesis")]}, format="deposit"))
        desk.run("delete", "books", "d1")
        dates = Datestamps(desk.store, Workspace(desk.store.root).config, int(time.time()))
        position = listing.begin(desk.store, dates, ["books"], "oai_dc", "", None, None)
        for night in (1, 2, 3):
            desk.load(export(night, 2) + deletion("b2"))
    assert "1 file removed" in desk.run("compact", "--keep-days", 1).out
    assert not desk.store.files.path(draft).exists() and desk.problems() == []
    assert Submissions(desk.store).base_of(proposal) == base.record
    assert [change.record.withdrawn for change in desk.store.history("books", "d1")] == [True, False]
    assert [change.record.withdrawn for change in desk.store.history("books", "b2")] == [True]
    with pytest.raises(OaiError, match="begin the list again"):
        listing.resume(desk.store, position.token)


def test_an_index_that_is_behind_catches_up(desk, monkeypatch):
    with days_ago(9):
        desk.load(export(0))
        desk.load(export(1))
        with monkeypatch.context() as patch:
            patch.setattr(type(desk.workspace), "update_index", lambda *arguments: None)
            for night in (2, 3, 4):
                desk.load(export(night))
    desk.run("compact", "--keep-days", 0)
    assert desk.found("tome") == ["b0", "b1", "b2"] and desk.problems() == []


def test_a_result_set_a_harvest_and_a_replica_go_on(served, tmp_path):
    desk, server = served
    desk.load(export(0, 501), "--engine", "tantivy", name="busy")
    replica = Desk(tmp_path)
    desk.load(export(0), name="small")
    follow = ("follow", "copy", f"{server.url}/collections/small", "--once")
    replica.run(*follow)
    first = ask(server, "ListIdentifiers", metadataPrefix="oai_dc", set="busy")
    with Zoom(server.z3950_port, "small") as zoom:
        results = zoom.search("tome")
        for night in (1, 2):
            desk.load(export(night, 501), name="busy")
            desk.load(export(night, 2) + deletion("b2"), name="small")
        desk.run("compact", "--keep-days", 0)
        assert results.ids(0, 2) == ["b0", "b1"]
    rest = ask(server, "ListIdentifiers", resumptionToken=first.text("resumptionToken"))
    assert len(set(first.items + rest.items)) == 501
    replica.run(*follow)
    assert nights_of(replica, name="copy") == [2, 0] and sorted(replica.titles("copy")) == ["b0", "b1"]


def test_a_server_compacts_by_itself_only_if_it_is_set_to(desk):
    with days_ago(9):
        for night in range(3):
            desk.load(export(night))
    with serving(desk.root):
        assert nights_of(desk) == [2, 1, 0]
        settings = desk.root / "zakros.toml"
        settings.write_text("keep_days = 7\n" + settings.read_text())
        eventually(lambda: nights_of(desk) == [2, 1])
