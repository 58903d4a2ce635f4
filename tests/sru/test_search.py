import pytest
from lxml import etree

from tests.support import schemas
from tests.support.sru_requests import Reply, ask, search

ALL = "cql.allRecords=1"
SRW = "http://www.loc.gov/zing/srw/"
OASIS = "http://docs.oasis-open.org/ns/search-ws/"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def soap(server, message, envelope="http://schemas.xmlsoap.org/soap/envelope/", prologue=""):
    body = f'{prologue}<e:Envelope xmlns:e="{envelope}"><e:Body xmlns="{SRW}">{message}</e:Body></e:Envelope>'
    return Reply(server.request("/sru/theses", body.encode(), {"Content-Type": "text/xml", "SOAPAction": '""'}))


@pytest.mark.parametrize(
    ("version", "namespace", "diagnostic", "escaping"),
    [
        ("1.1", SRW, f"{SRW}diagnostic/", "recordPacking"),
        ("1.2", SRW, f"{SRW}diagnostic/", "recordPacking"),
        ("2.0", f"{OASIS}sruResponse", f"{OASIS}diagnostic", "recordXMLEscaping"),
    ],
)
def test_the_answer_is_in_the_version_asked_for(case_server, version, namespace, diagnostic, escaping):
    reply = search(case_server, "title=βιβλιοθήκες", version=version)
    assert (reply.namespace, reply.texts("version"), reply.ids) == (namespace, [version], ["t1"])
    assert reply.texts(escaping) == ["xml"]
    refused = search(case_server, "dimensions=21", version=version)
    assert (refused.status, refused.headers.get_content_type()) == (200, "text/xml")
    parts = [(child.tag.removeprefix(f"{{{diagnostic}}}"), child.text) for child in refused.root[-1][0]]
    assert parts == [("uri", "info:srw/diagnostic/1/16"), ("details", "dimensions"), ("message", "Unsupported index")]


def test_version_and_operation_are_inferred(case_server):
    assert ask(case_server, query="earthquakes").root.tag == f"{{{OASIS}sruResponse}}searchRetrieveResponse"
    assert ask(case_server, scanClause="title=a").root.tag == f"{{{OASIS}scan}}scanResponse"
    assert ask(case_server).root.tag == f"{{{OASIS}sruResponse}}explainResponse"


def test_an_unknown_version_is_told_the_highest(case_server):
    reply = search(case_server, "maps", version="3.0")
    assert (reply.diagnostic, reply.texts("details")) == (5, ["2.0"])


@pytest.mark.parametrize(
    ("parameters", "number"),
    [
        ({"operation": "update"}, 4), ({"startRecord": "0"}, 6), ({"maximumRecords": "-1"}, 6),
        ({"maximumRecords": "ten"}, 6), ({"startRecord": "9" * 5000}, 6), ({"startRecord": ["1", "2"]}, 6),
        ({"query": b"\xff"}, 6), ({"query": ""}, 7), ({"colour": "red"}, 8), ({"queryType": "sql"}, 11),
        ({"recordSchema": "onix"}, 66), ({"recordPacking": "zip"}, 71), ({"recordXPath": "/a"}, 72),
        ({"sortKeys": "nope"}, 88), ({"stylesheet": "a.xsl"}, 110), ({"facetLimit": "x"}, 6),
        ({"facetLimit": "5:nope"}, 16), ({"path": "/sru/nowhere"}, 235),
        ({"x-colour": "red", "sortKeys": "", "resultSetTTL": 60}, None),
    ],
)  # fmt: skip
def test_parameters_are_checked(case_server, parameters, number):
    assert search(case_server, **{"query": "maps", **parameters}).diagnostic == number


@pytest.mark.parametrize("path", ["/sru/theses+talks", "/sru/THESES%2Btalks/", "/sru", "/sru/", "/sru/Default"])
def test_several_collections(case_server, path):
    assert sorted(search(case_server, "creator=Petraki", path).ids) == ["k1", "t1"]


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
def test_every_version_takes_the_others_sorting_and_relations(case_server, version):
    def ids(query, **more):
        return search(case_server, query, "/sru/maps", version=version, **more).ids

    assert ids(f"{ALL} sortBy dc.date/sort.descending") == ids(ALL, sortKeys="date,,0") == ["m3", "m2", "m1"]
    assert ids(ALL, sortKeys="dc.date,,1,0,highValue title") == ["m1", "m2", "m3"]
    assert ids('title exact "the island of crete"') == ids('title == "the island of crete"') == ["m1"]


@pytest.mark.parametrize(
    "parameters",
    [{"recordPacking": "string"}, {"version": "2.0", "recordPacking": "string"},
     {"version": "2.0", "recordXMLEscaping": "string", "recordPacking": "packed"}],
)  # fmt: skip
def test_records_as_strings(case_server, parameters):
    [escaped] = search(case_server, "earthquakes", **parameters).texts("recordData")
    assert etree.fromstring(escaped).findtext("{*}controlfield") == "UOC//t4"


@pytest.mark.parametrize(
    ("name", "identifier", "root", "schema"),
    [
        ("marcxml", "info:srw/schema/1/marcxml-v1.1", "{http://www.loc.gov/MARC21/slim}record", schemas.MARCXML),
        ("dc", "info:srw/schema/1/dc-v1.1", "{info:srw/schema/1/dc-schema}dc", None),
        ("mods", "info:srw/schema/1/mods-v3.7", "{http://www.loc.gov/mods/v3}mods", schemas.OAI),
        ("fields", "urn:zakros:fields:1", "{urn:zakros:fields:1}record", None),
    ],
)
def test_schemas_by_name_and_identifier(case_server, name, identifier, root, schema):
    reply = search(case_server, "title=multilingual", recordSchema=name)
    assert reply.body == search(case_server, "title=multilingual", recordSchema=identifier).body
    record = reply.root.find(".//{*}recordData")[0]
    assert (reply.texts("recordSchema"), record.tag) == ([identifier], root)
    assert "βιβλιοθήκες" in "".join(record.itertext())
    assert f"{case_server.url}/record/theses/".encode() in reply.body
    if schema:
        schemas.assert_valid(etree.tostring(record), schema)


def test_the_collections_own_fields_have_their_languages(case_server):
    root = search(case_server, "title=island", "/sru/maps", recordSchema="fields").root
    titles = root.iterfind(".//{*}field[@name='title']/{*}text")
    assert [title.get("{http://www.w3.org/XML/1998/namespace}lang") for title in titles] == ["en", "el"]
    assert root.find(".//{*}field[@name='dimensions']") is not None


@pytest.mark.parametrize(("version", "schema"), [("1.2", schemas.SRU_1_DIAGNOSTIC), ("2.0", schemas.SRU_2_DIAGNOSTIC)])
def test_a_diagnostic_is_valid_by_itself(case_server, version, schema):
    reply = search(case_server, "nope=1", version=version)
    schemas.assert_valid(etree.tostring(reply.root.find(".//{*}diagnostic")), schema)


def test_paging(case_server):
    pages = [search(case_server, ALL, startRecord=start, maximumRecords=3) for start in (1, 4, 7)]
    assert [page.number("nextRecordPosition") for page in pages] == [4, 7, None]
    assert [int(at) for page in pages for at in page.texts("recordPosition")] == [1, 2, 3, 4, 5, 6, 7]
    assert sorted(one for page in pages for one in page.ids) == ["t1", "t2", "t3", "t4", "t5", "t6", "t8"]


def test_the_ends_of_a_result(case_server):
    past = search(case_server, ALL, startRecord=8)
    assert (past.count, past.diagnostic) == (7, 61)
    nothing = search(case_server, "zzzz", startRecord=1)
    assert (nothing.count, nothing.diagnostic) == (0, None)
    alone = search(case_server, ALL, maximumRecords=0)
    assert (alone.count, alone.diagnostic, alone.texts("records")) == (7, None, [])


def test_the_default_page_and_the_cap(gpo_server):
    assert len(search(gpo_server, ALL, "/sru/gpo").ids) == 10
    capped = search(gpo_server, ALL, "/sru/gpo", maximumRecords=10**12)
    assert (len(set(capped.ids)), capped.number("nextRecordPosition"), capped.diagnostic) == (1000, 1001, None)


def test_echoed_input_stays_text(case_server):
    reply = search(case_server, "maps", recordSchema="<a>&\x01\ufffe\uffff]]>")
    assert reply.texts("details") == ["<a>&]]>"]


def test_other_query_types(case_server):
    assert ask(case_server, version="1.2", **{"x-pquery": "@attr 1=4 earthquakes"}).ids == ["t4"]
    assert ask(case_server, queryType="pqf", query="@attr 1=4 earthquakes").ids == ["t4"]
    assert ask(case_server, queryType="searchTerms", query="(aegean) earthquakes?").ids == ["t4"]


def test_post(case_server):
    chain = "+or+".join(["earthquakes", *(f"w{n}" for n in range(600))])
    assert Reply(case_server.request("/sru/theses", f"version=1.2&query={chain}".encode(), FORM)).ids == ["t4"]
    greek = {"Content-Type": FORM["Content-Type"] + "; charset=iso-8859-7"}
    assert Reply(case_server.request("/sru/theses", "query=title=ελιά".encode("iso-8859-7"), greek)).ids == ["t2"]


def test_a_body_past_the_limit_is_refused_unread(case_server):
    with case_server.request("/sru", b"query=a", {**FORM, "Content-Length": str(1 << 30)}) as response:
        assert response.status == 413


@pytest.mark.parametrize(
    "envelope", ["http://schemas.xmlsoap.org/soap/envelope/", "http://www.w3.org/2003/05/soap-envelope"]
)
def test_soap(case_server, envelope):
    message = "<searchRetrieveRequest><version>1.1</version><query>title=ελιά</query></searchRetrieveRequest>"
    reply = soap(case_server, message, envelope)
    assert (reply.envelope.tag, reply.texts("version"), reply.ids) == (f"{{{envelope}}}Envelope", ["1.1"], ["t2"])


def test_bad_soap(case_server):
    message = "<searchRetrieveRequest><query>&e;</query></searchRetrieveRequest>"
    with_dtd = soap(case_server, message, prologue='<!DOCTYPE x [<!ENTITY e "maps">]>')
    assert (with_dtd.diagnostic, "DTD" in with_dtd.texts("details")[0]) == (6, True)
    assert [soap(case_server, body).diagnostic for body in ("<open>", "", "<updateRequest/>")] == [6, 6, 4]
