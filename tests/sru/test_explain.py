import urllib.request

import pytest
from lxml import etree

from tests.support import schemas
from tests.support.sru_requests import Reply, ask, search

ZEEREX = "http://explain.z3950.org/dtd/2.0/"


def on_z3950_port(server, path):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return Reply(opener.open(f"http://127.0.0.1:{server.z3950_port}{path}"))


def address(reply):
    return [reply.texts(f"serverInfo/{part}")[0] for part in ("host", "port", "database")]


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
def test_explain_is_zeerex(case_server, version):
    reply = ask(case_server, "/sru/maps", version=version, operation="explain")
    schemas.assert_valid(etree.tostring(reply.root.find(f".//{{{ZEEREX}}}explain")), schemas.ZEEREX)
    assert reply.texts("recordSchema") == [ZEEREX]
    assert address(reply) == ["127.0.0.1", str(case_server.http_port), "sru/maps"]
    assert {"Dimensions", "Διαστάσεις"} <= set(reply.texts("index/title"))
    assert "supervisor" not in reply.texts("name")


def test_all_that_explain_lists_works(case_server):
    def refusal(**parameters):
        return etree.fromstring(case_server.get("/sru/theses", **parameters)).findtext(".//{*}diagnostic/{*}uri")

    explain = ask(case_server).root
    indexes = explain.findall(".//{*}index")
    assert len(indexes) > 10
    for index in indexes:
        for name in (f"{name.get('set')}.{name.text}" for name in index.iterfind(".//{*}name")):
            assert refusal(query=f"{name}=1999") is None, name
        assert (refusal(scanClause=f"{name}=a") is None) == (index.get("scan") == "true"), name
        assert (refusal(query=f"maps sortBy {name}") is None) == (index.get("sort") == "true"), name
    for relation in explain.iterfind(".//{*}explain/{*}configInfo/{*}supports[@type='relation']"):
        assert refusal(query=f"title {relation.text} maps") is None
    for modifier in explain.iterfind(".//{*}supports[@type='relationModifier']"):
        assert refusal(query=f"title =/{modifier.text} maps") is None
    for schema in explain.iterfind(".//{*}schema"):
        assert refusal(query="maps", recordSchema=schema.get("name")) is None


def test_explain_of_no_collection(case_server):
    assert ask(case_server, "/sru/nowhere", version="1.2").diagnostic == 235


def test_the_z3950_port_answers_too(case_server):
    assert address(on_z3950_port(case_server, "/maps")) == ["127.0.0.1", str(case_server.z3950_port), "maps"]
    reply = on_z3950_port(case_server, "/theses?version=1.2&operation=searchRetrieve&query=earthquakes")
    assert reply.body == search(case_server, "earthquakes").body  # so its link is to the web port
