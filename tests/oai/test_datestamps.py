"""A change of the settings that records go out under moves their datestamps, and nothing else does."""

import threading
from contextlib import contextmanager

import pytest

from tests.support.oai import Answer, ask
from tests.support.running import eventually, serving
from zakros.app.fulltext.following import TextFollower
from zakros.app.workspace import Workspace
from zakros.marc.structure import DEFAULT_LEADER, build, data_field
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.text import plain
from zakros.oai.provider import Provider
from zakros.store import datestamps

LONG_AGO, SINCE = "2001-09-09T01:46:40Z", {"from": "2010-01-01"}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """Three books and a note, stored long ago and served since. Two make a page."""
    monkeypatch.setattr(datestamps, "_SETTLING_SECONDS", 0)
    workspace = Workspace.create(tmp_path / "library", ["en"])
    with (workspace.root / "zakros.toml").open("a") as settings:
        settings.write("\n[limits]\npage_records = 2\n")
    workspace.configure("books", {"engine": "tantivy"}, ["title", "abstract"])
    workspace.configure("notes", {"engine": "tantivy"}, ["title"])
    marc = build(DEFAULT_LEADER, [data_field("245", "00", [("a", "Deed")]), data_field("520", "  ", [("a", "By Ann")])])
    file = StoredFile("a.txt", *workspace.store.files.add([b"Salt pans of the bay"]), "text/plain")
    with monkeypatch.context() as patch:
        patch.setattr("time.time", lambda: 10**9)
        with workspace.store.write() as writer:
            for key in "abc":
                writer.put("books", Record(key, marc=marc))
            writer.put(
                "notes", Record("n", {"title": [plain("N")]}, attachments=(Attachment("text", "a.txt", (file,)),))
            )
    with noting(workspace):
        eventually(lambda: workspace.store.state("outgoing:notes"))
    return workspace


@contextmanager
def noting(workspace):
    stop = threading.Event()
    job = threading.Thread(target=datestamps.note_settings, args=(workspace.store, workspace.fresh_config, stop))
    job.start()
    try:
        yield
    finally:
        stop.set()
        job.join()


def dated(workspace, **arguments):
    """Each item of the whole list, with its datestamp."""
    config, found, size = workspace.fresh_config(), {}, None
    arguments = {"metadataPrefix": "oai_dc", **arguments}
    while arguments:
        provider = Provider(workspace.store, config, config.collections, "http://h")
        page = Answer(provider.respond([("verb", "ListIdentifiers"), *arguments.items()]).encode())
        found |= zip(page.items, page.all("//o:datestamp/text()"), strict=True)
        size = page.all("string(//@completeListSize)")
        arguments = (token := page.text("resumptionToken")) and {"resumptionToken": token}
    assert size in ("", str(len(found)))
    return found


@pytest.mark.parametrize(
    "change",
    [
        {"fields": {"abstract": {"hidden": True}}},
        {"fields": {"abstract": {"dc": "coverage"}}},
        {"tags": {"520": ""}},
        {"system": "koha"},
        {"codes": {"library": {"MAIN": "Main library"}}},
        {"login": True},
    ],
    ids=str,
)
def test_a_setting_that_alters_what_goes_out_moves_its_collection(workspace, change):
    assert not dated(workspace, **SINCE)
    workspace.configure("books", change)
    assert list(dated(workspace, **SINCE)) == ["books/a", "books/b", "books/c"]  # even before it is noted
    with noting(workspace):
        eventually(lambda: workspace.store.state("outgoing:books")["time"])
    assert list(moved := dated(workspace, **SINCE)) == ["books/a", "books/b", "books/c"]
    assert min(moved.values()) > SINCE["from"]
    assert dated(workspace, until="2010-01-01") == {"notes/n": LONG_AGO}


def test_so_does_a_release_with_other_rules(workspace, monkeypatch):
    monkeypatch.setattr("zakros.marc.mapping.privacy.Privacy.secrets", lambda self: ["520$a"])
    monkeypatch.setattr(datestamps, "_marc_fingerprint", datestamps._marc_fingerprint.__wrapped__)
    assert "books/a" in dated(workspace, **SINCE)


def test_other_settings_and_a_newly_listed_field_move_nothing(workspace):
    workspace.configure("books", {"engine": "whoosh", "facets": ["year"], "suppress": {"942$n": ["1"]}}, ["publisher"])
    assert not dated(workspace, **SINCE)


def test_extracting_text_moves_nothing(workspace):
    before, follower = workspace.store.head(), TextFollower(workspace)
    while follower.step():
        pass
    follower.close()
    assert workspace.store.head() > before
    assert not dated(workspace, **SINCE)
    assert dated(workspace, set="notes", until="2010-01-01") == {"notes/n": LONG_AGO}


def test_a_running_server_sends_the_records_again_without_the_hidden_field(workspace):
    with serving(workspace.root) as server:
        workspace.configure("books", {"fields": {"abstract": {"hidden": True}}})
        eventually(lambda: workspace.store.state("outgoing:books")["time"])
        again = ask(server, "ListRecords", metadataPrefix="oai_dc", **SINCE).valid()
    assert b"Deed" in again.body and b"Ann" not in again.body
