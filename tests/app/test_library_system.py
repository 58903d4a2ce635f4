"""A library system's catalogue, published and kept current, as every protocol shows it."""

import base64
import json
import re
from urllib.parse import quote

import pytest
from lxml import etree

from tests.support.exports import Catalogue, book, holdings, koha
from tests.support.marc import lines_of
from tests.support.needs import program, shared
from tests.support.running import eventually, serving, zakros
from tests.support.yaz import Refused, Zoom
from zakros.app.sources.following import follow, source_at
from zakros.app.workspace import Workspace
from zakros.formats.registry import DOWNLOADS, EXPORTS, OAI_FORMATS, SCHEMAS
from zakros.marc.mapping.mapping import copies_of, public_records
from zakros.marc.structure import Field, build, parse

EVERYTHING = "@attr 1=_ALLRECORDS @attr 2=103 x"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    program("yaz-client")
    books = Catalogue(tmp_path_factory.mktemp("system"))
    lent = koha(2, item="$aMAIN$bEAST$oPR 6$q2031-01-02", title="Salt pans")
    run = holdings("001 h1", "004 3", "852   $bMAIN$xSECRET", "866  0$av.1 <1990>-v.9")
    books.load(koha(1), lent, book("3", "590   $aDraft", title="Harbour news"), run)
    books.set(
        codes={"library": {"MAIN": "Main library#Κεντρική βιβλιοθήκη"}},
        record_url="https://opac.example.org/bib?n={999$c}",
    )
    with serving(books.root) as server:
        yield books, server


def replica_of(server, folder, name="books"):
    replica = Workspace(folder) if folder.exists() else Workspace.create(folder, ["el", "en"])
    follow(replica, "copy", source_at(f"{server.url}/collections/{name}"), True, print)
    return replica


def test_the_page_has_a_table_of_copies(site):
    _, server = site
    page = etree.HTML(server.get("/record/books/2"))
    heads, cells = (
        [" ".join(" ".join(one.itertext()).split()) for one in page.iterfind(f".//table//{tag}")]
        for tag in ("th", "td")
    )
    assert re.fullmatch(r"Library,Call number,Status on \w+ \d+, 20\d\d", ",".join(heads))
    assert cells == ["EAST", "PR 6 Barcode B2", "On loan due back January 2, 2031"]
    assert page.xpath("//a[@href='https://opac.example.org/bib?n=2']")
    assert "Κεντρική βιβλιοθήκη" in server.get("/record/books/1", lang="el").decode()
    assert "v.1 &lt;1990&gt;-v.9" in server.get("/record/books/3").decode()
    [copy] = json.loads(server.get("/record/books/1", format="json"))["copies"]
    assert (copy["library"], copy["call_number"], copy["status"]) == ("Main library", "QA76 .K7", "available")


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("olive", {"localLocation": "Main library", "publicNote": "Ask at the desk", "availableNow": "1"}),
        ("salt", {"callNumber": "PR 6", "availableNow": "0", "availabilityDate": "2031-01-02", "itemId": "B2"}),
        ("harbour", {"enumAndChron": "v.1 <1990>-v.9"}),
    ],
)
def test_opac_xml_is_what_yaz_makes_of_the_opac_syntax(site, word, expected):
    def parts(document):
        return {one.tag: one.get("value") or one.text for one in document.find(".//holding").iter() if not len(one)}

    _, server = site
    with Zoom(server.z3950_port, "books", preferredRecordSyntax="opac") as zoom:
        by_yaz = parts(etree.fromstring(zoom.search(word).records(form="xml")[0]))
    reply = server.get("/sru/books", version="1.2", operation="searchRetrieve", query=word, recordSchema="opacxml")
    assert parts(etree.fromstring(reply)) == by_yaz and by_yaz.items() >= expected.items()
    assert ("dateOfReport" in by_yaz) == ("availableNow" in by_yaz)


def test_a_replica_has_the_copies_and_follows_a_change_of_the_settings(site, tmp_path):
    def state():
        replica = replica_of(server, tmp_path / "replica")
        collection = replica.fresh_config().collection("copy")
        return collection, {one.id: one for one in public_records(replica.store.records("copy"), collection)}

    def headers():
        found = etree.fromstring(server.get("/oai", verb="ListIdentifiers", metadataPrefix="oai_dc"))
        return [(one[0].text.rpartition("/")[2][-1], one.get("status")) for one in found.iter("{*}header")]

    books, server = site
    collection, copied = state()
    assert {key: copies_of(one) for key, one in copied.items()} == {k: copies_of(v) for k, v in books.public().items()}
    assert collection.marc.label("library", "MAIN")[1].text == "Κεντρική βιβλιοθήκη" and collection.marc.record_url
    books.set(suppress={"590$a": ["draft"]}, tags={"952$z": ""})
    assert server.request("/record/books/3").status == 404 and b"Ask at" not in server.get("/record/books/1")
    with Zoom(server.z3950_port, "books") as zoom:
        assert zoom.count("harbour") == 0
    # It is last in the log, so a harvester that asks for what is new hears of it.
    eventually(lambda: headers()[-1] == ("3", "deleted") and not books.store.get("books", "3"))
    copied = state()[1]
    assert copied.keys() == {"1", "2"} and b"Ask at" not in copied["1"].marc
    books.set(suppress=None, tags=None)
    eventually(lambda: headers()[-1] == ("3", None))
    assert copies_of(state()[1]["3"])


def with_secrets(marc):
    """The record with a private value in every place that Koha or MARC has for one."""
    leader, fields = parse(marc)
    item = "\x1feSECRETvendor\x1fgSECRETprice\x1fvSECRETprice\x1fxSECRETnote"
    fields = [Field(tag, content + item * (tag == "952")) for tag, content in fields]
    notes = ["541 0 $6880-09$aSECRETdonor", "856 40$uhttp://a.example/$xSECRETpassword", "880   $6541-09$aSECRETtwin"]
    return build(leader, [*fields, *(Field(line[:3], line[4:].replace("$", "\x1f")) for line in notes)])


def all_output(server, ids):
    """Of the collection `koha`, in every form of every protocol."""
    for syntax, elements in [("usmarc", "F"), ("usmarc", "B"), ("unimarc", "F"), ("sutrs", "F"), ("opac", "F")] + [
        ("xml", name) for name in SCHEMAS
    ]:
        for database in ("koha", "koha.marc8")[: 1 + (syntax == "usmarc")]:
            with Zoom(server.z3950_port, database, preferredRecordSyntax=syntax, elementSetName=elements) as zoom:
                records = zoom.search(EVERYTHING).records(form="render" if syntax == "opac" else "raw")
            assert len(records) == len(ids) and not any(isinstance(one, Refused) for one in records)
            yield b"".join(records)
    for schema in SCHEMAS:
        yield server.get("/sru/koha", query="cql.allRecords=1", recordSchema=schema, maximumRecords=200)
    for index in ("cql.anywhere", "notes", "other", "url", "barcode", "location"):
        yield server.get("/sru/koha", version="1.2", operation="scan", scanClause=f"{index}=secr").replace(
            b"secr<", b""
        )
    for prefix in OAI_FORMATS:
        asked = {"metadataPrefix": prefix}
        while asked:
            yield (reply := server.get("/oai", verb="ListRecords", **asked))
            token = etree.fromstring(reply).findtext(".//{*}resumptionToken")
            asked = token and {"resumptionToken": token}
    changes = json.loads(server.get("/collections/koha/changes"))["changes"]
    yield b"".join(base64.b64decode(change.get("marc", "")) for change in changes)
    for form in (*DOWNLOADS, "json", "atom", ""):
        asked = {"format": form} if form else {}
        yield server.get("/search", collection="koha", library="CPL", **asked)
        yield server.get(f"/record/koha/{quote(ids[0])}", **asked)
    yield server.get(f"/record/koha/{quote(ids[0])}", view="marc") + server.get("/feed") + server.get("/sitemap.xml")


def test_three_nights_of_a_koha_catalogue(tmp_path):
    def load(*records, flags=(), status=0):
        return zakros(books.root, "load", "koha", books.file(*records), "--id", "999$c", *flags, status=status)

    def published():
        return {record.id: record for record in books.store.records("koha")}

    def changed(marc, *lines, status="c"):
        leader, fields = parse(marc)
        return build(
            leader[:5] + status + leader[6:],
            [*fields, *(Field(line[:3], line[4:].replace("$", "\x1f")) for line in lines)],
        )

    source = shared("data/ils/koha-marc21-zebraexport.mrc")
    program("yaz-client")
    books = Catalogue(tmp_path)
    assert "export of Koha" in zakros(books.root, "load", "koha", source, "--id", "999$c").stderr
    first = published()
    assert len(first) == 179
    ids = sorted(first, key=lambda key: b"\x1fbCPL" not in first[key].marc)
    export = {key: with_secrets(first[key].marc) for key in ids}
    nightly = ("--replace", "--max-withdraw", "5")
    with serving(books.root) as server:
        # The first night brings the whole catalogue, with staff notes, a new record and a suppressed one.
        export["900"], export["901"] = koha(900, title="Salt pans"), koha(901, "942   $n1", title="SECRET title")
        assert "1 added, 179 updated" in load(*export.values(), flags=nightly).stdout
        # The second brings changes only.
        load(changed(export[ids[1]], status="d"), changed(export[ids[2]], "500   $aRebound"))
        assert ids[1] not in published() and "500   $aRebound" in lines_of(published()[ids[2]].marc)
        second = published()
        # The third is cut short: between two records it is refused, and inside one it withdraws nothing.
        half = [changed(marc, "500   $aThird") for marc in list(export.values())[:90]]
        load(*half, flags=nightly, status=1)
        assert published() == second
        assert "nothing was withdrawn" in load(b"".join(half)[:-40], flags=nightly).stderr
        assert published().keys() == second.keys() | {ids[1]}
        zakros(books.root, "undo", "koha")
        assert published() == second

        with Zoom(server.z3950_port, "koha") as zoom:
            eventually(lambda: zoom.count(EVERYTHING) == len(second) and zoom.count("@attr 1=63 rebound") == 1)
            assert zoom.count("@attr 5=1 secretn") == zoom.count("@attr 5=1 secretd") == 0
        outputs = list(all_output(server, [key for key in [*ids, "900"] if key in second]))
        copied = replica_of(server, tmp_path / "replica", "koha")
    outputs += [record.marc for record in copied.store.records("copy")]
    outputs += [zakros(books.root, "export", "koha", "--format", name, text=False).stdout for name in EXPORTS]
    private = re.compile(rb"SECRET|secret(?:vendor|price|note|donor|password|twin)")
    assert [found[0] for output in outputs if (found := private.search(output))] == []
    assert sum(b"Salt pans" in output for output in outputs) > 20
    assert private.search(zakros(books.root, "export", "koha", "--format", "marc", "--private", text=False).stdout)
