"""What aggregators, viewers and old links get from a repository that has moved in."""

import http.client
import json
import re

import jsonschema
import pytest
from lxml import etree

from tests.support import files, schemas
from tests.support.commands import Desk
from tests.support.needs import shared
from tests.support.oai import ask
from tests.support.repository_exports import document, eprint, eprints, saf_item, written
from tests.support.running import eventually, serving

SCHEMAS = {
    "oai_openaire": "openaire-4.0/openaire.xsd",
    "oai_datacite": "datacite-4/metadata.xsd",
    "oai_etdms": "etdms-1.0.xsd",
}
COAR = "http://purl.org/coar/"
OTHERS = """id,title,author,date,type,journal,issn,pages,doi,funding,grant,url,access
article,<b>&,Ann Lee,2001-05-06,Article,Figs,0378-5955,1-9,10.1234/a<b>,EU,7||8,http://a.example,Open access
bare,,,[ca. 1900?],,,,,,,9,,
undated,Undated,Ann Lee,,Thesis,,,,,,,,
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("repository"))
    pictures = {"a.png": files.image(), "b.png": files.image(shade=9)}
    members = (
        saf_item("7")
        | saf_item("8", "10442/8", {"dc.date.embargo": "2099-03-01"}, "a.png", pictures)
        | saf_item("9", "10442/9", {"dc.type": "Photograph"}, "a.png\nb.png\tpermissions:-r 'Staff'", pictures)
    )
    desk.run("load", "theses", written(desk.folder / "saf", members))
    desk.load(eprints(eprint(1, document()), eprint(2, more="<eprint_status>inbox</eprint_status>")), name="old")
    desk.load(OTHERS, name="others")
    desk.run("attach", "others", "bare", desk.file(files.scans(3), "a.zip"), "--as", "pages")
    (desk.root / "zakros.toml").write_text('repository_id = "new.example"\n[limits]\npage_records = 3\n')
    return desk


@pytest.fixture(scope="module")
def server(desk):
    with serving(desk.root) as server:
        yield server


def pages(server, verb, **arguments):
    yield (page := ask(server, verb, **arguments))
    while token := page.text("resumptionToken"):
        yield (page := ask(server, verb, resumptionToken=token))


def live(server, verb="ListIdentifiers", **arguments):
    path = "//o:header[not(@status)]/o:identifier/text()"
    return sorted(one.split(":", 2)[2] for page in pages(server, verb, **arguments) for one in page.all(path))


def metadata(server, prefix, item):
    [root] = ask(server, "GetRecord", metadataPrefix=prefix, identifier=f"oai:new.example:{item}").all("//o:metadata/*")
    return lambda path: root.xpath(re.sub(r"/(\w+)(?![\w(])", r"/*[local-name()='\1']", f".//{path}"))


def test_old_addresses(server):
    def target(path):
        connection = http.client.HTTPConnection("127.0.0.1", server.http_port)
        connection.request("GET", path)
        with connection.getresponse() as response:
            connection.close()
            return response.headers["Location"] if response.status == 301 else response.status

    for path in ("/handle/10442/7", "/handle/10442/7/", "/xmlui/handle/10442/7?show=full"):
        assert target(path) == "/record/theses/10442~2F7"
    assert target("/1/") == target("/1") == target("/id/eprint/1") == "/record/old/1"
    assert server.get("/1/1/paper.pdf") == b"Olives"
    assert server.get("/bitstream/10442/7/1/thesis.pdf") == server.get("/bitstream/handle/10442/7/thesis.pdf")
    assert server.get("/bitstream/10442/7/1/thesis.pdf").startswith(b"%PDF")
    assert not server.get("/bitstream/10442/8/1/a.png").startswith(b"\x89PNG")
    assert {target(path) for path in ("/2/", "/3/", "/handle/10442/1", "/handle/1/%ff")} == {404}


def test_signposting(server):
    def links(item):
        with server.request(f"/record/{item}") as response:
            return [(kind, url) for url, kind in re.findall(r'<([^>]*)>; rel="([\w-]+)"', response.headers["Link"])]

    found = links("theses/10442~2F7")
    assert set(found) >= {
        ("cite-as", "https://hdl.handle.net/10442/7"), ("type", "https://schema.org/Thesis"),
        ("license", "https://creativecommons.org/licenses/by/4.0/"),
    }  # fmt: skip
    with server.request(dict(found)["item"].removeprefix(server.url)) as file:
        assert file.read(4) == b"%PDF" and '10442~2F7>; rel="collection"' in file.headers["Link"]
    assert {server.request(url.removeprefix(server.url)).status for kind, url in found if kind == "describedby"} == {
        200
    }
    [linkset] = json.loads(server.get(dict(found)["linkset"].removeprefix(server.url)))["linkset"]
    assert linkset["item"] == [{"href": dict(found)["item"], "type": "application/pdf"}]
    assert "item" not in dict(links("theses/10442~2F8"))
    assert dict(links("old/1"))["author"] == "https://orcid.org/0000-0002-1825-0097"
    assert dict(links("others/article"))["cite-as"] == "https://doi.org/10.1234/a%3Cb%3E"


@pytest.mark.parametrize(("item", "images"), [("others/bare", 3), ("theses/10442~2F9", 1), ("theses/10442~2F8", 0)])
def test_iiif(server, item, images):
    schema = json.loads(shared("data/schemas/iiif-presentation-3.json").read_text())
    with server.request(f"/record/{item}", format="iiif") as response:
        assert (response.status, response.headers["Access-Control-Allow-Origin"]) == (200 if images else 404, "*")
        manifest = json.load(response)
    if images:
        jsonschema.Draft7Validator(schema).validate(manifest)
        assert len(manifest["items"]) == images and "b.png" not in str(manifest)
        body = manifest["items"][0]["items"][0]["items"][0]["body"]
        assert (body["width"], body["height"]) == (60, 80)
        assert server.request(body["id"].removeprefix(server.url)).headers["Access-Control-Allow-Origin"] == "*"


THESES = ["old/1", "theses/10442/7", "theses/10442/8"]
DATED = sorted([*THESES, "others/article", "others/bare", "theses/10442/9"])


@pytest.mark.parametrize(
    ("prefix", "expected"),
    [("oai_datacite", DATED), ("oai_openaire", [one for one in DATED if one != "others/bare"]), ("oai_etdms", THESES)],
)
def test_each_format_is_valid_and_the_verbs_agree(server, prefix, expected):
    assert live(server, "ListRecords", metadataPrefix=prefix) == live(server, metadataPrefix=prefix) == expected
    for item in live(server, metadataPrefix="oai_dc"):
        identifier = f"oai:new.example:{item}"
        answer = ask(server, "GetRecord", metadataPrefix=prefix, identifier=identifier)
        offered = ask(server, "ListMetadataFormats", identifier=identifier).all("//o:metadataPrefix/text()")
        assert (prefix in offered, answer.error) == (
            (True, "") if item in expected else (False, "cannotDisseminateFormat")
        )
        for root in answer.all("//o:metadata/*"):
            assert b"mail.example" not in answer.body
            schemas.assert_valid(etree.tostring(root), SCHEMAS[prefix])


def test_what_aggregators_are_told(server):
    thesis, waiting = (metadata(server, "oai_openaire", f"theses/10442/{number}") for number in (7, 8))
    assert thesis("resourceType/@uri") == [f"{COAR}resource_type/c_db06"]
    assert thesis("rights/@rightsURI") == thesis("file/@accessRightsURI") == [f"{COAR}access_right/c_abf2"]
    assert server.get(thesis("file/text()")[0].removeprefix(server.url)).startswith(b"%PDF")
    assert thesis("contributor[@contributorType='Supervisor']/familyName/text()") == ["Petrakis"]
    assert waiting("rights/@rightsURI") == waiting("file/@accessRightsURI") == [f"{COAR}access_right/c_f1cf"]
    assert waiting("date[@dateType='Available']/text()") == ["2099-03-01"]
    assert metadata(server, "oai_etdms", "theses/10442/7")("degree/*/text()") == [
        "PhD",
        "doctoral",
        "University of Zakros",
    ]
    article, bare = (metadata(server, "oai_datacite", f"others/{name}") for name in ("article", "bare"))
    assert article("fundingReference/*/text()") == ["EU", "7", "EU", "8"]
    assert article("identifier/text()") + article("lastPage/text()") == ["10.1234/a<b>", "9"]
    assert bare("creatorName/text()") + bare("title/text()") + bare("publicationYear/text()") == [
        "(:unav)",
        "(:unas)",
        "1900",
    ]


def test_the_report_says_which(desk):
    problems = json.loads(desk.run("report", "others", "--json").out)["problems"]
    found = {one["kind"]: {part["what"]: part["ids"] for part in one["details"]} for one in problems}
    assert found["left-out-of-oai_openaire"] == {"no title": ["bare"], "no year": ["undated"]}
    assert found["left-out-of-oai_etdms"] == {"no subject": ["undated"], "no year": ["undated"]}
    assert found["unknown-in-oai_datacite"] == {
        "no title": ["bare"],
        "no author": ["bare"],
        "no publisher": ["article", "bare"],
    }


def test_sets(server):
    assert {"theses", "open_access", "type:thesis"} <= set(ask(server, "ListSets").valid().all("//o:setSpec/text()"))
    assert live(server, metadataPrefix="oai_dc", set="type:thesis") == sorted([*THESES, "others/undated"])
    assert live(server, metadataPrefix="oai_dc", set="type") == live(server, metadataPrefix="oai_dc")
    assert live(server, metadataPrefix="oai_etdms", set="open_access") == THESES[:2]
    assert "others/article" in live(server, "ListRecords", metadataPrefix="oai_dc", set="open_access")
    answer = ask(server, "GetRecord", metadataPrefix="oai_dc", identifier="oai:new.example:old/1").valid()
    assert answer.all("//o:setSpec/text()") == ["old", "type:thesis", "open_access"]
    assert ask(server, "ListRecords", metadataPrefix="oai_dc", set="type:map").error == "noRecordsMatch"


def test_old_identifiers_still_answer(server):
    for identifier, title in {"oai:dspace.example:10442/7": "Olive presses", "oai:old.example.org:1": "Water"}.items():
        answer = ask(server, "GetRecord", metadataPrefix="oai_dc", identifier=identifier).valid()
        assert answer.identifiers == [identifier] and answer.all("string(//dc:title)").startswith(title)
    assert ask(server, "ListMetadataFormats", identifier="oai:old.example.org:3").error == "idDoesNotExist"


def test_a_deletion_reaches_the_sets_that_had_the_record(desk, server):
    desk.load("id,title,type\n1,Crete,Map\n", name="old-maps")
    desk.run("delete", "old-maps", "1")

    def deleted(spec):
        found = pages(server, "ListIdentifiers", metadataPrefix="oai_dc", set=spec)
        return [one for page in found for one in page.all("//o:header[@status]/o:identifier/text()")]

    assert eventually(lambda: deleted("type:map")) == ["oai:new.example:old-maps/1"]
    assert deleted("type:book") == []
