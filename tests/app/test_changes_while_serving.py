"""A running server takes up what other processes change, with no restart."""

import re

import pytest

from tests.support.needs import shared
from tests.support.running import CASES, eventually, make_library, serving, zakros
from tests.support.sru_requests import search
from tests.support.yaz import Zoom

NEW = "BIB-VERSION:: CS-TR-v2.1\nID:: X//new\nENTRY:: May 1, 2001\nTITLE:: Zeppelins\nEND:: X//new\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(make_library(tmp_path_factory.mktemp("live"), maps=CASES / "library" / "maps.rfc1807")) as running:
        yield running


@pytest.mark.parametrize(("name", "engine"), [("maps", "whoosh"), ("fresh", "tantivy")])
def test_a_load_and_a_deletion_show_on_a_connection_that_was_open_before(server, tmp_path, name, engine):
    (tmp_path / "new.txt").write_text(NEW)
    with Zoom(server.z3950_port) as zoom:
        assert zoom.count("zeppelins") == 0
        zakros(server.library, "load", name, tmp_path / "new.txt", "--engine", engine)
        assert (zoom.count("zeppelins"), search(server, "zeppelins", f"/sru/{name}").ids) == (1, ["new"])
        zakros(server.library, "delete", name, "X//new")
        assert zoom.count("zeppelins") == 0


def test_a_mistake_in_a_file_leaves_the_last_good_configuration(server):
    file = server.library / "collections" / "maps.toml"
    good = file.read_text()
    file.write_text('lable = "Charts"\n' + good)
    eventually(lambda: "unknown key lable" in server.log)
    assert search(server, "cql.allRecords = 1", "/sru/maps").count == 3
    file.write_text(good + '\n[fields.binding]\nlabel = "Bound in"\n')
    eventually(lambda: b"Bound in" in server.get("/collections/maps"))


def test_the_second_example_of_rfc_1807_withdraws_the_first(server, tmp_path):
    text = shared("data/rfc/rfc1807.txt").read_text()
    counts = []
    for example in re.findall(r"(?ms)^ *BIB-VERSION::.*?^ *END::.*?$", text)[:2]:
        (tmp_path / "example.txt").write_text(example)
        zakros(server.library, "load", "examples", tmp_path / "example.txt")
        counts.append(search(server, "cql.allRecords = 1", "/sru/examples").count)
    assert counts == [1, 0]
