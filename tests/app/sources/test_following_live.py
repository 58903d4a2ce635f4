"""The commands of docs/following.md, and an edit on its way from a database through two running servers."""

import re
import shlex

from tests.support.isis import book, write_database
from tests.support.needs import ROOT
from tests.support.oai import ask
from tests.support.running import eventually, make_library, serving, zakros
from tests.support.yaz import Zoom

TITLES = ["Salt pans", "Sea salt", "Tides", "Cork oaks"]


def shown(server, name):
    """The titles that each protocol gives."""
    with Zoom(server.z3950_port, name) as zoom:
        z3950 = repr(zoom.search("@attr 1=1003 doe").records()).encode()  # one may be deleted meanwhile
    sru = server.get(f"/sru/{name}", version="1.2", operation="searchRetrieve", query="dc.creator=doe")
    oai = ask(server, "ListRecords", metadataPrefix="oai_dc").body
    replies = (z3950, sru, oai, server.get("/search", q="doe"))
    return [[title for title in TITLES if title.encode() in reply] for reply in replies]


def test_an_edit_reaches_every_protocol_of_origin_and_replica(tmp_path):
    master = write_database(tmp_path / "books", [book("Salt pans"), book("Tides"), book("Cork oaks")])
    page = (ROOT / "docs" / "following.md").read_text().replace("/bases/books.mst", str(master))

    def run_examples(library, url=""):
        lines = re.findall(rf"(?m)^zakros -C {library.name} (.*)", page.replace("http://branch.example.org", url))
        return [zakros(library, *shlex.split(line)).stdout for line in lines]

    branch, centre = make_library(tmp_path / "branch"), make_library(tmp_path / "centre")
    assert run_examples(branch) == ["books: 3 added; it has 3 records\n"]
    with serving(branch) as origin:
        assert "Salt pans" in run_examples(centre, origin.url)[-1]
        assert "read-only" in zakros(centre, "delete", "branch-books", "1", status=1).stderr
        with serving(centre) as replica:
            write_database(master, [book("Sea salt"), None, book("Cork oaks")])
            for server, name in ((origin, "books"), (replica, "branch-books")):
                eventually(lambda: shown(server, name) == [["Sea salt", "Cork oaks"]] * 4)  # noqa: B023
