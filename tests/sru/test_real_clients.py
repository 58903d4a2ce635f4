"""Programs that libraries use: run where they can be, else their requests replayed."""

import subprocess

import pytest
import sruthi

from tests.support.needs import program
from tests.support.sru_requests import Reply


def run(name, *arguments, script=None):
    done = subprocess.run([program(name), *arguments], input=script, capture_output=True, text=True, timeout=60)
    return done.stdout + done.stderr


def replay(server, address):
    return Reply(server.request(address.replace(" ", "%20").replace('"', "%22")))


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize("method", ["soap", "get", "post"])
def test_zoomsh(case_server, method, version):
    output = run(
        "zoomsh", "-e", f"set sru {method}", f"set sru_version {version}", f"connect {case_server.url}/sru/theses",
        "search cql:dc.title=βιβλιοθήκες", "show 0 1", "search @attr 1=4 digital", "scan cql:dc.title=earth",
        "scan @attr 1=1003 stone", "quit",
    )  # fmt: skip
    for expected in (": 1 hits", "UOC//t1", ": 3 hits", "earthquakes 1", "stone 2"):
        assert expected.casefold() in output.casefold()


def test_zoomsh_sorts_and_asks_for_facets(case_server):
    output = run(
        "zoomsh", "-e", "set sru get", "set sru_version 2.0", "set facets @attr 1=dc.date @attr 3=5",
        f"connect {case_server.url}/sru/maps", "search cql:cql.allRecords=1 sortBy dc.date/sort.descending", "facets",
        "show 0 3", "quit",
    )  # fmt: skip
    assert output.index("//m3") < output.index("//m2") < output.index("//m1")
    assert "dc.date:" in output


def test_yaz_client_on_the_z3950_port(case_server):
    script = f"open http://127.0.0.1:{case_server.z3950_port}/theses\nquerytype cql\nfind title=ελιά\nshow 1\nexplain\n"
    output = run("yaz-client", script=script + "find nope=1\nquit\n")
    for expected in ("Number of hits: 1", "UOC//t2", "<indexInfo>", "info:srw/diagnostic/1/16"):
        assert expected in output


def test_curl_by_get_and_post(case_server):
    url = f"{case_server.url}/sru/theses"
    assert "UOC//t2" in run("curl", "-sG", "--noproxy", "*", "--data-urlencode", "query=(title=ελιά)", url)
    assert "UOC//t4" in run("curl", "-sg", "--noproxy", "*", f"{url}?query=(title=earthquakes)")
    assert "UOC//t2" in run("curl", "-s", "--noproxy", "*", "-d", "query=title=ελιά", url)


def test_sruthi(case_server, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    url = f"{case_server.url}/sru/world"
    records = sruthi.searchretrieve(url, query="cql.allRecords=1", record_schema="dc")
    assert records.count == len({str(record) for record in records}) == 24
    explained = sruthi.explain(url)
    assert explained.server["port"] == case_server.http_port
    assert {"marcxml", "dc", "mods"} <= explained.schema.keys()
    assert "title" in explained.index["dc"]
    with pytest.raises(sruthi.errors.SruError, match="Unsupported index"):
        sruthi.searchretrieve(url, query="nope=1")


@pytest.mark.parametrize(
    ("address", "ids"),
    [
        pytest.param("world?operation=searchRetrieve&version=1.1&query=bath.ISBN=^9780306406157&maximumRecords=1",
                     ["w4"], id="Zotero"),
        pytest.param('world?version=1.2&operation=searchRetrieve&query=bib.isbn all "9780306406157"',
                     ["w4"], id="Zotero BnF"),
        pytest.param("theses?version=1.1&recordSchema=marcxml&operation=searchRetrieve&query=digital libraries"
                     "&maximumRecords=30&sortKeys=Year,,1", ["t1", "t8"], id="JabRef"),
        pytest.param('theses?version=1.1&operation=searchRetrieve&query=title="digital" NOT rec.id="UOC//t3"'
                     " sortBy date&startRecord=1&recordSchema=marcxml", ["t1", "t8"], id="VuFind"),
        pytest.param("theses?version=1.1&operation=searchRetrieve&query=title=digital&sortKeys=date",
                     ["t1", "t3", "t8"], id="older VuFind"),
        pytest.param('theses?version=1.2&operation=searchRetrieve&query=title="maps digital" and author="Stone"'
                     ' and "old"', ["t3"], id="Koha"),
    ],
)  # fmt: skip
def test_replayed_requests(case_server, address, ids):
    reply = replay(case_server, f"/sru/{address}")
    assert reply.ids == ids
    # JabRef and VuFind look for literal text.
    assert reply.body.startswith(b"<?xml")
    assert b"info:srw/diagnostic" not in reply.body
    for tag in ("zs:searchRetrieveResponse ", "zs:records>", "zs:record>", "datafield ", "subfield "):
        assert f"<{tag}".encode() in reply.body
    assert b'<zs:recordData><record xmlns="http://www.loc.gov/MARC21/slim"' in reply.body


def test_catmandu_gets_whole_pages(gpo_server):
    address = "/sru/gpo?version=1.1&operation=searchRetrieve&query=united&recordSchema=dc&maximumRecords=500"
    assert len(replay(gpo_server, f"{address}&startRecord=1").texts("recordData/dc")) == 500
