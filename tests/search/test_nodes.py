"""Zakros nodes that connect to each other."""

import contextlib
import json

import pytest

from tests.support.connecting import connect
from tests.support.pages import hit_ids, html
from tests.support.running import CASES, eventually, make_library, serving, zakros
from tests.support.sru_requests import ask, search
from tests.support.yaz import Zoom
from zakros import Library, ZakrosError
from zakros.app.workspace import Workspace

ALL = "cql.allRecords=1"
OFTEN = 0.2


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    """`a` has 3 maps and `b` has 4 talks."""
    folder = tmp_path_factory.mktemp("nodes")
    with contextlib.ExitStack() as stack:
        libraries = (
            make_library(folder / node, **{name: CASES / f"library/{name}.rfc1807"})
            for node, name in (("a", "maps"), ("b", "talks"))
        )
        yield [stack.enter_context(serving(library)) for library in libraries]


@pytest.fixture
def nodes(servers):
    yield servers
    for server in servers:
        for file in server.library.glob("collections/*.toml"):
            if file.stem not in ("maps", "talks"):
                file.unlink()


def names(server):
    return {one["name"] for one in json.loads(server.get("/collections"))["collections"]}


def report(folder, number, **fields):
    lines = "".join(f"{tag.upper()}:: {value}\n" for tag, value in fields.items())
    file = folder / f"{number}.rfc1807"
    file.write_text(f"BIB-VERSION:: CS-TR-v2.1\nID:: X//{number}\nENTRY:: May 1, 2001\n{lines}END:: X//{number}\n")
    return file


def test_later_collections_and_fields_appear_by_themselves(nodes, tmp_path):
    a, b = nodes
    connect(a.library, "b", b.url, every_seconds=OFTEN)
    assert names(a) == {"maps", "b-talks"}
    Library(b.library).load("coins", report(tmp_path, 1, title="Stater"))
    eventually(lambda: "b-coins" in names(a))
    Library(b.library).load("coins", report(tmp_path, 2, title="Drachma", metal="silver"))
    eventually(lambda: search(a, "metal=silver", "/sru/B-Coins").ids == ["2"])
    assert search(a, ALL, "/sru/b").count == 6
    (b.library / "collections/coins.toml").unlink()
    eventually(lambda: "b-coins" not in names(a))


def test_a_node_is_a_directory_for_the_rest_and_lists_nothing_twice(nodes, case_server):
    a, b = nodes
    connect(b.library, "c", f"{case_server.url}/sru/theses")
    connect(a.library, "b", b.url, every_seconds=OFTEN)
    connect(b.library, "a", a.url, every_seconds=OFTEN)
    assert names(b) == {"talks", "c", "a-maps"}
    eventually(lambda: "a-maps" in (a.library / "data/remote/b.json").read_text())
    eventually(lambda: names(a) == {"maps", "b-talks", "b-c"})
    assert [search(node, ALL, "/sru").count for node in nodes] == [14, 14]
    assert b"Earthquakes of the Aegean" in a.get("/record/b-c/UOC~2F~2Ft4")
    connect(a.library, "direct", f"{case_server.url}/sru/theses")
    assert names(a) == {"maps", "b-talks", "direct"}


@pytest.mark.parametrize("address", ["http://127.0.0.1:{0.http_port}/sru", "z3950://127.0.0.1:{0.z3950_port}/Default"])
def test_nodes_that_search_all_of_each_other_do_not_loop(nodes, address):
    a, b = nodes
    connect(a.library, "b", address.format(b))
    connect(b.library, "a", address.format(a))
    for node in nodes:
        reply = search(node, ALL, "/sru")
        assert (sorted(reply.ids), reply.texts("failure")) == (["k1", "k2", "k3", "k4", "m1", "m2", "m3"], [])
        with Zoom(node.z3950_port) as zoom:
            assert zoom.count("crete") == 2
        assert ask(node, "/sru", scanClause="title=crete", maximumTerms=1).texts("numberOfRecords") == ["2"]


def test_a_node_cannot_take_in_itself(nodes):
    with pytest.raises(ZakrosError, match="this library itself"):
        connect(nodes[0].library, "me", nodes[0].url)


def test_the_file_of_a_remote_collection_hides_fields_and_asks_for_a_login(nodes):
    a, b = nodes
    connect(a.library, "b", b.url)
    workspace = Workspace(a.library)
    assert b"45 minutes" in search(a, ALL, "/sru/b", recordSchema="fields").body
    workspace.configure("b", {"fields": {"duration": {"hidden": True}}})
    assert b"minutes" not in search(a, ALL, "/sru/b", recordSchema="fields").body + a.get("/record/b-talks/UOC~2F~2Fk1")
    assert search(a, "duration=45", "/sru/b").diagnostic == 16
    workspace.configure("b", {"login": True})
    assert (names(a), search(a, ALL, "/sru/b-talks").status) == ({"maps"}, 401)


def test_a_replica_without_files_asks_the_origin_only_for_full_text(tmp_path, nodes):
    centre = nodes[0]
    titles = {1: "Olive presses", 2: "Wine presses", 3: "Olive groves"}
    member = make_library(tmp_path / "member")
    Library(member).load("papers", [report(tmp_path, number, title=title) for number, title in titles.items()])

    def ids(query):
        return search(centre, query, "/sru/copy").ids

    with serving(member) as origin:
        zakros(centre.library, "follow", "copy", f"{origin.url}/collections/papers", "--once")
        # Only the origin gets the text.
        texts = {1: "a beam and a stone weight", 2: "stone upon stone upon stone", 3: "terraces"}
        Library(member).load("papers", [report(tmp_path, n, title=titles[n], fulltext=texts[n]) for n in texts])
        eventually(lambda: ids("fulltext=stone") == ["2", "1"])
        assert ids("fulltext=stone and title=olive") == ["1"]
        assert ids("title=olive not (fulltext=beam prox/distance<=3 fulltext=stone)") == ["3"]
    assert sorted(ids("title=olive")) == ["1", "3"]
    partial = search(centre, "fulltext=stone or title=groves", "/sru/copy")
    assert (partial.ids, partial.texts("details")) == (["3"], ["full text at the origin: connection refused"])
    for query in ("fulltext=stone", "title=olive not fulltext=stone", "title=olive and fulltext=stone"):
        assert search(centre, query, "/sru/copy").diagnostic == 2


def test_a_peer_forgives_what_nobody_has_as_typed(nodes):
    a, b = nodes
    connect(a.library, "b", b.url)
    page = html(a, "/search", q="erotokritso")
    assert (hit_ids(page), "“erotokritso” was read as" in page.text_content()) == (["k2"], True)
    assert hit_ids(html(a, "/search", q="erotokritso", exact=1)) == []
