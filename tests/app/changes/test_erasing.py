"""After `purge` or `drop`, only ids and dates remain."""

import re
from contextlib import suppress

import pytest
import zstandard

from tests.support.commands import Desk, book, books
from tests.support.documents import give, read_all
from tests.support.oai import ask
from tests.support.running import eventually
from zakros.accounts.users import add_user, find_account
from zakros.deposit.submissions import Submission, Submissions
from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.model.text import plain

SECRET = "Qzxsecret"


def traces(root):
    """The files that hold the secret, as it is or in a Zstandard frame anywhere among their bytes."""

    def texts(content):
        yield content
        for frame in re.finditer(re.escape(zstandard.FRAME_HEADER), content):
            with suppress(zstandard.ZstdError):
                yield zstandard.ZstdDecompressor().decompressobj().decompress(content[frame.start() :][:65536])

    files = (path for path in root.rglob("*") if path.is_file() and path.name != "upload")
    found = (path for path in files if any(SECRET[1:].encode() in text.lower() for text in texts(path.read_bytes())))
    return {"/".join(path.relative_to(root).parts[1:2]).partition(".")[0] for path in found}


def with_a_secret(desk, name, engine):
    """Record s1 has it in earlier versions, a page, a file, its text, a reject and a proposal."""
    desk.load(
        books(s1=f"{SECRET} diaries", k1="Salt") + f"00050nam a22 {SECRET}\x1d".encode(), "--engine", engine, name=name
    )
    desk.load(book("s1", f"{SECRET} diaries", "005 20260301"), name=name)
    desk.run("compact")
    give(desk.workspace, "s1", "diary.txt", f"The {SECRET} is in here.", collection=name)
    for record_id in ("s1", "k1"):
        give(desk.workspace, record_id, "licence.txt", f"The terms of {name}", collection=name)
    read_all(desk.workspace)
    with desk.store.write() as writer:
        parent = desk.store.get(name, "s1")
        parent.links = (Link(CHILD, name, "s1-1"),)
        writer.put(name, parent)
        writer.put(
            name, Record("s1-1", {"title": [plain(SECRET)]}, format="deposit", links=(Link(PARENT, name, "s1"),))
        )
    proposal = Record("s1", {"title": [plain(f"{SECRET} papers")]})
    Submissions(desk.store).create(Submission(name, proposal, base=desk.store.latest(name, "s1").seq, state="waiting"))


@pytest.mark.parametrize("engine", ["whoosh", "tantivy"])
def test_purge_leaves_only_the_id_and_date_here_and_at_a_replica(served, tmp_path, engine):
    desk, server = served
    with_a_secret(desk, engine, engine)
    replica, follow = Desk(tmp_path), ("follow", "copy", f"{server.url}/collections/{engine}", "--once", "--files")
    replica.run(*follow)
    desk.run("delete", engine, "s1")
    replica.run(*follow)
    assert traces(desk.root) >= {"store", "indexes", "files", "texts", "rejects"} and traces(replica.root)
    assert "--yes" in desk.run("purge", engine, "s1", status=1).err
    assert "nothing was purged" in desk.run("purge", engine, "s1", "absent", "--yes", status=1).err
    said = desk.run("purge", engine, "s1", "--yes")
    assert said.out == f"{engine}: 2 purged\n" and "1 of their files stay" in said.err
    replica.run(*follow)
    assert traces(desk.root) == traces(replica.root) == set()
    listed = ask(server, "ListRecords", metadataPrefix="oai_dc", set=engine).valid()
    assert len(listed.all("//o:header[@status='deleted']")) == 2 and len(listed.items) == 3
    assert b"numberOfRecords>1<" in server.get(f"/sru/{engine}", query="cql.allRecords=1")
    for _ in range(2):
        desk.run("undo", engine)
    assert desk.titles(engine) == replica.titles("copy") == {"k1": "Salt"}
    assert desk.problems() == replica.problems() == []


def test_purge_of_a_suppressed_or_followed_record(desk):
    desk.workspace.configure("books", {"suppress": {"942$n": ["1"]}})
    source = desk.file(book("s1", SECRET, "942   $n1") + books(k1="Salt"), "source/all.mrc")
    desk.run("follow", "books", source)
    assert traces(desk.root) == {"store", "followed"}
    desk.run("purge", "books", "s1", "--yes")
    assert traces(desk.root) == set() and desk.problems() == []


def test_drop(served, tmp_path):
    desk, server = served
    with_a_secret(desk, "gone", "tantivy")
    add_user(desk.store, "ann", "a password", ["gone"])
    replica, follow = Desk(tmp_path), ("follow", "copy", f"{server.url}/collections/gone", "--once")
    replica.run(*follow)
    assert "3 records" in desk.run("drop", "gone", status=1).err
    desk.run("drop", "gone", "--yes")
    assert traces(desk.root) == set() and not (desk.root / "collections/gone.toml").exists()
    eventually(lambda: server.request("/record/gone/k1").status == 404)
    assert "gone" not in ask(server, "ListSets").all("//o:setSpec/text()")
    assert len(ask(server, "ListRecords", metadataPrefix="oai_dc", set="gone").all("//*[@status='deleted']")) == 3
    replica.run(*follow)
    assert replica.titles("copy") == {}
    desk.load(books(n1="Nets"), name="gone")
    assert desk.found("cql.allRecords=1", "gone") == ["n1"] and b"Nets" in server.get("/sru/gone", query="nets")
    assert not any(map(find_account(desk.store, "ann").may_review, desk.workspace.config.collections))
    assert desk.problems() == []


def test_a_dropped_collection_with_a_login_shows_no_ids(served):
    desk, server = served
    desk.workspace.configure("hidden", {"login": True})
    desk.load(books(b1="Salt"), name="hidden")
    desk.run("drop", "hidden", "--yes")
    assert ask(server, "ListIdentifiers", metadataPrefix="oai_dc", set="hidden").error
    assert server.request("/collections/hidden/changes").status == 404
