"""The provider over HTTP, as the OAI validator and real harvesters use it."""

import gzip
import re

import pytest
from sickle import Sickle

from tests.support.oai import Answer, ask

LIST = "verb=ListRecords&metadataPrefix=oai_dc"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("junk", "badVerb"),
        ("verb=junk", "badVerb"),
        ("verb=%FF%00", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%3Cextra%01=1", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&identifier=oai:a.b:1", "badArgument"),
        ("verb=GetRecord&identifier=invalid%22id&metadataPrefix=oai_dc", "idDoesNotExist"),
        ("verb=GetRecord&identifier=a%25zz%23%23%00&metadataPrefix=oai_dc", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=oai:a.b:1", "idDoesNotExist"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=", "badArgument"),
        ("verb=ListRecords&metadataPrefix=a+b", "badArgument"),
        ("verb=ListRecords&metadataPrefix=junk", "cannotDisseminateFormat"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&from=junk", "badArgument"),
        (f"{LIST}&until=junk", "badArgument"),
        (f"{LIST}&from=2002-02-30", "badArgument"),
        (f"{LIST}&from=2002-02-05T05:35:00", "badArgument"),
        (f"{LIST}&from=2002-02-05&until=2002-02-06T05:35:00Z", "badArgument"),
        (f"{LIST}&from=2003-01-01&until=2002-01-01", "badArgument"),
        (f"{LIST}&until=0001-01-01", "noRecordsMatch"),
        (f"{LIST}&from=9999-12-31", "noRecordsMatch"),
        (f"{LIST}&set=nowhere", "noRecordsMatch"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=oai_dc..0.5.5.9.0.5.0123456789abcdef", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListIdentifiers&resumptionToken=junk&until=2000-02-05", "badArgument"),
    ],
)
def test_errors(case_server, query, code):
    with case_server.request(f"/oai?{query}") as response:
        assert (response.status, response.headers.get_content_type()) == (200, "text/xml")
        answer = Answer(response.read()).valid()
    assert answer.error == code
    assert bool(answer.all("//o:request/@*")) == (code not in ("badVerb", "badArgument"))


def test_identify(case_server):
    answer = Answer(case_server.request("/oai", data=b"verb=Identify").read()).valid()
    assert answer.text("baseURL") == answer.text("request") == f"{case_server.url}/oai"
    assert re.fullmatch(r"\S+@\w+(\.\w+)+", answer.text("adminEmail"))
    domain = answer.all("string(//*[local-name()='repositoryIdentifier'])")
    assert re.fullmatch(r"[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+", domain)
    assert answer.text("deletedRecord") == "persistent"
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", answer.text("responseDate"))
    assert re.search(rb'<OAI-PMH xmlns="[^>]*xsi:schemaLocation=', answer.body)
    listed = ask(case_server, "ListIdentifiers", metadataPrefix="oai_dc")
    assert answer.text("earliestDatestamp") == min(listed.all("//o:datestamp/text()"))
    assert {len(date) for date in listed.all("//o:datestamp/text()")} == {len(answer.text("granularity"))}
    year_before = f"{int(answer.text('earliestDatestamp')[:4]) - 1}-12-31"
    assert ask(case_server, "ListRecords", metadataPrefix="oai_dc", until=year_before).error == "noRecordsMatch"


def test_a_set_for_each_collection(case_server):
    specs = ask(case_server, "ListSets").valid().all("//o:setSpec/text()")
    assert specs[:6] == ["maps", "talks", "theses", "world", "open_access", "type"]
    maps = ask(case_server, "ListIdentifiers", metadataPrefix="oai_dc", set="maps").valid()
    assert maps.items == ["maps/UOC//m1", "maps/UOC//m2", "maps/UOC//m3"]
    assert not maps.all("//o:resumptionToken")


def test_get_record_by_post_has_both_languages_and_a_page(case_server):
    identifier = ask(case_server, "ListIdentifiers", metadataPrefix="oai_dc", set="maps").identifiers[0]
    form = f"verb=GetRecord&metadataPrefix=oai_dc&identifier={identifier}".encode()
    answer = Answer(case_server.request("/oai", data=form).read()).valid()
    assert answer.text("setSpec") == "maps"
    assert answer.all("//dc:title[@xml:lang='en']/text()") == ["The island of Crete"]
    assert answer.all("//dc:title[@xml:lang='el']/text()") == ["Η νήσος Κρήτη"]
    assert answer.all("//dc:identifier/text()")[0] == f"{case_server.url}/record/maps/UOC~2F~2Fm1"


@pytest.mark.parametrize("length", [10, 20])
def test_both_bounds_are_inclusive(case_server, length):
    first = ask(case_server, "ListIdentifiers", metadataPrefix="oai_dc", set="theses")
    date = first.text("datestamp")[:length]
    bounded = ask(case_server, "ListIdentifiers", metadataPrefix="oai_dc", until=date, **{"from": date})
    assert first.items[0] in bounded.items


def test_every_format_is_in_the_namespace_that_it_declares(case_server):
    formats = ask(case_server, "ListMetadataFormats").valid()
    prefixes = formats.all("//o:metadataPrefix/text()")
    assert prefixes == ["oai_dc", "qdc", "marcxml", "mods", "oai_openaire", "oai_datacite", "oai_etdms", "rfc1807"]
    for prefix, namespace in zip(prefixes, formats.all("//o:metadataNamespace/text()"), strict=True):
        if prefix == "oai_etdms":  # for theses only
            continue
        payloads = ask(case_server, "ListRecords", metadataPrefix=prefix, set="maps").all("//o:metadata/*")
        assert [payload.tag.partition("}")[0] for payload in payloads] == ["{" + namespace] * 3
        assert "Η νήσος Κρήτη" in "".join(payloads[0].itertext())


def test_rfc1807_begins_with_its_mandatory_fields(case_server):
    record = ask(case_server, "ListRecords", metadataPrefix="rfc1807", set="maps").all("//o:metadata/*")[0]
    assert [(field.tag.partition("}")[2], field.text) for field in record[:4]] == [
        ("bib-version", "CS-TR-v2.1"),
        ("id", "UOC//m1"),
        ("entry", "January 15, 2020"),
        ("title", "The island of Crete"),
    ]


@pytest.mark.parametrize("prefix", ["oai_dc", "marcxml", "mods"])
def test_records_validate(case_server, gpo_server, prefix):
    for server in (case_server, gpo_server):
        answer = ask(server, "ListRecords", metadataPrefix=prefix).valid()
        assert len(answer.all("//o:metadata")) == len(answer.all("//o:header[not(@status)]")) > 20


def test_pages_count_from_0_and_end_with_an_empty_token(gpo_server):
    pages = [ask(gpo_server, "ListIdentifiers", metadataPrefix="oai_dc")]
    while token := pages[-1].valid().text("resumptionToken"):
        pages.append(ask(gpo_server, "ListIdentifiers", resumptionToken=token))
    assert [page.all("//@cursor | //@completeListSize") for page in pages] == [
        ["2000", cursor] for cursor in ("0", "500", "1000", "1500")
    ]


def test_sickle_gets_each_record_once(gpo_server):
    records = list(Sickle(f"{gpo_server.url}/oai").ListRecords(metadataPrefix="oai_dc", set="gpo"))
    assert len(records) == len({record.header.identifier for record in records}) == 2000
    assert all(record.metadata["title"] for record in records)


@pytest.mark.parametrize(("accepted", "unpack"), [("gzip, deflate", gzip.decompress), ("gzip;q=0", bytes)])
def test_compression(case_server, accepted, unpack):
    body = case_server.get("/oai", headers={"Accept-Encoding": accepted}, verb="Identify")
    assert Answer(unpack(body)).text("protocolVersion") == "2.0"
