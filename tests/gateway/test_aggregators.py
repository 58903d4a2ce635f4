"""What aggregators, viewers and old links get from a repository that has moved in."""

import http.client
import json
import re

import jsonschema
import pytest

from tests.support import files
from tests.support.commands import Desk
from tests.support.needs import shared
from tests.support.oai import ask
from tests.support.repository_exports import document, eprint, eprints, saf_item, written
from tests.support.running import serving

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
    assert server.get(dict(found)["item"].removeprefix(server.url)).startswith(b"%PDF")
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
