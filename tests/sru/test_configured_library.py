"""What depends on a library's configuration or on its changing: logins, limits, paging during a load."""

import base64

import pytest

from tests.support.running import CASES, eventually, make_library, serving, zakros
from tests.support.sru_requests import Reply, ask, search
from zakros import Library
from zakros.app.workspace import Workspace

ALL = "cql.allRecords=1"


def reports(folder, *titles):
    file = folder / f"{titles[0]}.rfc1807"
    file.write_text(
        "".join(
            f"BIB-VERSION:: CS-TR-v2.1\nID:: X//{title}\nENTRY:: May 1, 2001\nTITLE:: {title}\nEND:: X//{title}\n\n"
            for title in titles
        )
    )
    return file


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sru")
    growing = reports(folder, "m", "n", "o", "p")
    odd = reports(folder, "odd")
    odd.write_text(odd.read_text().replace("TITLE:: odd", "TITLE:: a\x01\x1b\ufffe\uffff <b>&]]>"))
    library = make_library(folder / "library", maps=CASES / "library/maps.rfc1807", growing=growing, odd=odd)
    Workspace(library).configure("maps", {"login": True})
    zakros(
        library, "user", "add", "ann", "--reader", "--collection", "maps", "--password-stdin", input="long secret 1\n"
    )
    settings = library / "zakros.toml"
    settings.write_text('public_url = "https://example.org/catalogue"\n' + settings.read_text())
    with serving(library) as running:
        yield running


def signed_in(server, path, credentials, **parameters):
    headers = {"Authorization": f"Basic {base64.b64encode(credentials.encode()).decode()}"}
    return Reply(server.request(path, headers=headers, **parameters))


@pytest.mark.parametrize("parameters", [{"query": ALL}, {"scanClause": "title=a"}, {}])
def test_a_collection_that_needs_a_login(server, parameters):
    for refused in (ask(server, "/sru/maps", **parameters), signed_in(server, "/sru/maps", "ann:no", **parameters)):
        assert (refused.status, refused.diagnostic) == (401, 236)
        assert refused.headers["WWW-Authenticate"].startswith("Basic ")
    granted = signed_in(server, "/sru/maps", "ann:long secret 1", **parameters)
    assert (granted.status, granted.diagnostic) == (200, None)


@pytest.mark.parametrize(
    ("parameters", "sign"),
    [({"query": ALL}, b"Crete"), ({"query": ALL, "facetLimit": 9, "maximumRecords": 0}, b"maps"),
     ({"scanClause": "title=c"}, b"crete"), ({}, b"dimensions")],
)  # fmt: skip
def test_it_shows_nowhere_without_the_login(server, parameters, sign):
    assert sign not in ask(server, "/sru", **parameters).body
    assert sign in signed_in(server, "/sru", "ann:long secret 1", **parameters).body


@pytest.mark.parametrize("schema", ["marcxml", "dc", "mods", "fields"])
def test_characters_that_xml_forbids_are_left_out_of_records(server, schema):
    reply = search(server, ALL, "/sru/odd", recordSchema=schema)
    assert "<b>&]]>" in "".join(reply.root.itertext())


def test_explain_gives_the_public_address(server):
    reply = ask(server, "/sru/growing")
    assert [reply.texts(part)[0] for part in ("host", "port", "database")] == [
        "example.org", "443", "catalogue/sru/growing",
    ]  # fmt: skip


def test_paging_gives_each_record_once_across_a_load(server, tmp_path):
    def page(start):
        return search(server, f"{ALL} sortBy title", "/sru/growing", startRecord=start, maximumRecords=2)

    assert page(1).ids == ["m", "n"]
    Library(server.library).load("growing", [reports(tmp_path, "a", "b")])
    eventually(lambda: search(server, "title=a", "/sru/growing").count)
    assert page(3).ids == ["o", "p"]
    assert (page(1).ids, page(3).ids) == (["a", "b"], ["m", "n"])
