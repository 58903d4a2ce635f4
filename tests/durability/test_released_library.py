"""format-1-full.tar.xz was made by the first release: invented MARC records with their indexes, and its templates.

Each private value holds SECRET. In the collection `unsigned`, the owner hid the authors, HIDDENNAME among them.
"""

import shutil
import tarfile
from pathlib import Path

import pytest

from tests.support.running import serving, zakros
from zakros.oai.protocol import datestamp
from zakros.store.store import Store

PRIVATE = "DONOR PRICE OWNER ACTION STAFF LINK COST VENDOR TWIN CATALOGUER".split()  # noqa: SIM905
PAGES = ("/", "/search", "/search?q=lighthouses", "/search?q=zzzz", "/browse", "/connect", "/record/gifts/g1")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("format-1-full.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder / "library") as server:
        yield server


def test_its_private_notes_are_hidden_from_the_first_request_on(server):
    assert b"SECRET" not in server.get("/sru", operation="scan", version="1.2", scanClause="secre").upper()
    for word in PRIVATE:
        assert b"Lighthouses" not in server.get("/sru", query=f"secret{word}")
    replies = [server.get(f"/record/{path}") for path in ("gifts/g1", "unimarc/u1", "gifts/g1?view=marc")]
    replies += [server.get("/sru", query="lighthouses", recordSchema=schema) for schema in ("marcxml", "dc", "mods")]
    replies += [server.get("/oai", verb="ListRecords", metadataPrefix=prefix) for prefix in ("marcxml", "oai_dc")]
    assert all(b"Lighthouses" in reply and b"SECRET" not in reply for reply in replies)
    assert b"From the harbour master" in replies[0]


def test_harvesters_get_its_records_again_since_less_of_them_goes_out(server):
    since = datestamp(Store(server.library).latest("gifts", "g1").time + 1)
    assert b"gifts/g1" in server.get("/oai", verb="ListIdentifiers", metadataPrefix="oai_dc", **{"from": since})


def test_its_owner_can_still_get_them_out(server):
    exported = zakros(server.library, "export", "gifts", "--format", "marcxml", "--private").stdout
    assert [word for word in PRIVATE if f"SECRET{word}" not in exported] == ["CATALOGUER"]


def test_what_its_owner_hid_stays_hidden_in_the_field_that_now_holds_it(server):
    assert b"HIDDENNAME" in server.get("/record/gifts/g1")
    replies = server.get("/record/unsigned/g1"), server.get("/sru/unsigned", query="lighthouses")
    assert all(b"Lighthouses" in reply and b"HIDDENNAME" not in reply for reply in replies)
    assert b"Lighthouses" not in server.get("/sru/unsigned", query="hiddenname")


def test_copies_of_its_templates_still_make_the_pages(folder, server):
    shutil.copytree(folder / "templates", server.library / "templates")
    base = server.library / "templates/base.html"
    base.write_text(base.read_text().replace("</body>", "<p>Our own footer</p></body>"))
    try:
        pages = {path: server.get(path) for path in PAGES}
    finally:
        shutil.rmtree(server.library / "templates")
    assert "is not used" not in server.log
    assert [path for path, page in pages.items() if b"Our own footer" not in page] == []
    assert b"Harbour Press" in pages["/record/gifts/g1"] and b"of Malta" in pages["/search?q=lighthouses"]
