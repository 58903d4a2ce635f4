"""Present and piggyback: ranges, sizes, syntaxes and surrogates."""

import pymarc
import pytest
from lxml import etree

from tests.support import wire
from tests.support.running import eventually, make_library, serving, zakros
from tests.support.wire import Wire
from tests.support.yaz import Refused, Zoom
from tests.zserver.library import BOOKS, rfc1807


def outline(response):
    """The id of each record or the number of its surrogate, the status, and the next position."""
    assert response["returned"] == len(wire.contents(response))
    ids = [one if isinstance(one, int) else pymarc.Record(one)["001"].data for one in wire.contents(response)]
    return ids, response["status"], response["next"]


@pytest.mark.parametrize(
    ("bounds", "returned", "elements"),
    [((0, 1, 0), 0, ""), ((4, 1, 0), 4, "B"), ((3, 5, 2), 2, "F"), ((3, 4, 2), 0, ""), ((1, 2_000_000_000, 9), 4, "F")],
)
def test_piggyback(raw, bounds, returned, elements):
    names = {"smallElements": ("generic", b"B"), "mediumElements": ("generic", b"F")}
    response = raw.ask(wire.search("@attr 2=103 x", bounds=bounds, **names))
    assert (response["hits"], response["returned"], response["next"]) == (4, returned, returned + 1)
    assert (BOOKS["b1"] in wire.contents(response)) == (elements == "F")


def test_a_retrieval_error_does_not_fail_the_search(raw):
    response = raw.ask(wire.search("crete", bounds=(5, 6, 0), syntax="1.2.840.10003.5.105"))
    assert (response["succeeded"], response["hits"], response["diagnostic"]["condition"]) == (True, 2, 239)
    assert raw.ask(wire.present())["returned"] == 1


def test_ranges(raw):
    raw.ask(wire.search("crete"))
    assert outline(raw.ask(wire.present(2, 10))) == (["b2"], 0, 3)
    assert [raw.refusal(wire.present(*span)) for span in ((0, 1), (3, 1), (1, -1))] == [13] * 3
    assert raw.refusal(wire.present(ranges=[{"start": 2, "wanted": 1}])) == 243
    assert raw.refusal(wire.present(composition={"alternative": False})) == 244


def test_element_sets(raw):
    raw.ask(wire.search("wealth"))

    def record(elements):
        return wire.contents(raw.ask(wire.present(elements=elements)))[0]

    assert record(("generic", b"f")) == record(None) == BOOKS["b1"]
    brief = record(("generic", b"B"))
    assert "245" in pymarc.Record(brief) and "650" not in pymarc.Record(brief)
    assert record(("byDatabase", [{"database": b"Books", "name": b"b"}])) == brief
    assert raw.refusal(wire.present(elements=("generic", b"X"))) == 25


def test_a_page_ends_where_the_message_is_full(port):
    with Wire(port, wire.init(1000)) as client:
        client.ask(wire.search("tablet", "many"))
        ids, start = [], 1
        while start <= 120:
            response = client.ask(wire.present(start, 121 - start))
            page, status, start = outline(response)
            assert response["size"] <= 1000 and status == (2 if start <= 120 else 0)
            ids += page
        assert ids == [f"n{number}" for number in range(120)]


def test_large_records_become_surrogates_and_their_neighbours_arrive(port):
    with Wire(port, wire.init(2000, exceptionalSize=5000)) as client:
        client.ask(wire.search("sized", "sizes"))
        assert outline(client.ask(wire.present(1, 5))) == (["s1", 16, "s3", 17, "s5"], 0, 6)
        assert outline(client.ask(wire.present(2, 1))) == (["s2"], 0, 3)
        assert outline(client.ask(wire.present(4, 1))) == ([17], 0, 5)


def test_reading_ahead_changes_no_answer(port):
    """Whatever the last page was, the next is the one that a new connection gets."""
    asked = [("sized", 3), ("sized", 3), ("sized", 2), ("@attr 1=12 s2", 1), ("@attr 1=12 s2", 2), ("@attr 1=12 s1", 1)]
    opening = wire.init(2000, exceptionalSize=5000)
    with Wire(port, opening) as habitual:
        for members in ({}, {"elements": ("generic", b"B")}, {"reference": b"x" * 90}):
            for query, wanted in asked * 2:
                requests = wire.search(query, "sizes"), wire.present(1, wanted, **members)
                with Wire(port, opening) as new:
                    assert list(map(habitual.ask, requests)) == list(map(new.ask, requests))


@pytest.mark.parametrize("database", ["books", "theses"])
@pytest.mark.parametrize(
    ("elements", "root"),
    [
        (None, "{http://www.loc.gov/MARC21/slim}record"),
        ("marcxml", "{http://www.loc.gov/MARC21/slim}record"),
        ("dc", "{info:srw/schema/1/dc-schema}dc"),
        ("mods", "{http://www.loc.gov/mods/v3}mods"),
    ],
)
def test_xml(port, database, elements, root):
    with Zoom(port, database, preferredRecordSyntax="xml", elementSetName=elements) as zoom:
        [record] = zoom.search("@attr 1=4 maps").records()
    document = etree.fromstring(record)
    assert document.tag == root
    assert "maps" in "".join(document.itertext())


def test_opac_has_the_holdings(books):
    books.set(preferredRecordSyntax="opac")
    document = etree.fromstring(books.search("wealth").records(form="xml")[0])
    holding = {part.tag: part.text for part in document.find("holdings/holding")}
    assert holding == {"nucCode": "UOC", "localLocation": "Main", "callNumber": "QE372.2 .V35", "copyNumber": "2"}


def test_unimarc_has_its_title_in_200(books):
    books.set(preferredRecordSyntax="unimarc")
    assert "Ορυκτά" in pymarc.Record(books.search("ορυκτα").records()[0], force_utf8=True)["200"]["a"]


def test_translations_are_separate_and_the_page_is_linked(z_server, port):
    with Zoom(port, "theses") as zoom:
        record = pymarc.Record(zoom.search("earthquakes").records()[0])
        zoom.set(preferredRecordSyntax="sutrs")
        text = zoom.search("earthquakes").records()[0].decode()
    assert (record["245"]["a"], record["246"]["a"]) == ("Earthquakes of the Aegean", "Σεισμοί του Αιγαίου")
    assert record["856"]["u"].startswith(f"{z_server.url}/record/theses/")
    assert "Σεισμοί" in text and record["856"]["u"] in text and "#" not in text


def test_marc8_is_what_yaz_reads_back(port):
    with Zoom(port, "books.marc8") as zoom:
        [text] = zoom.search("@attr 1=12 b4").records(form="render; charset=marc8,utf-8")
    assert "Μη" in text.decode() and "&#x2603;" in text.decode()


def test_a_set_keeps_its_order_while_the_collection_changes(tmp_path):
    huge = [f"KEYWORD:: {number} {'long ' * 200}" for number in range(120)]
    (tmp_path / "a").write_bytes(rfc1807("A//1", "Same") + rfc1807("A//2", "Same") + rfc1807("A//3", "Same", *huge))
    (tmp_path / "b").write_bytes(rfc1807("A//0", "Same") + rfc1807("A//4", "Same"))
    library = make_library(tmp_path / "library", "tantivy", books=tmp_path / "a")
    with serving(library) as server, Wire(server.z3950_port) as client:
        client.ask(wire.search("same", name="old"))
        zakros(library, "delete", "books", "A//1")
        zakros(library, "load", "books", tmp_path / "b")
        eventually(lambda: client.ask(wire.search("same"))["hits"] == 4)
        deleted, kept, too_long = outline(client.ask(wire.present(1, 9, "old")))[0]
    assert (deleted, kept) == (1028, "A//2")
    assert too_long in (17, 238)


def test_explain(port):
    with Zoom(port, "ir-explain-1", preferredRecordSyntax="explain") as zoom:
        # YAZ reports a record as Explain only if it could decode it.
        for category in ("targetinfo", "DATABASEINFO", "AttributeSetInfo", "AttributeDetails", "CategoryList"):
            assert set(zoom.search(f"@attr exp-1 1=1 {category}").records(form="syntax")) == {b"Explain"}
        zoom.set(preferredRecordSyntax="xml")

        def record(category):
            [found] = zoom.search(f"@attrset exp-1 @and @attr 1=1 {category} @attr 1=3 maps").records()
            return etree.fromstring(found)

        assert record("DatabaseInfo").findtext(".//recordCount/actualNumber") == "3"
        uses = record("AttributeDetails").xpath(".//type[attributeType=1]//value/*/text()")
        with pytest.raises(Refused, match="114"):
            zoom.search("@attr exp-1 1=99 x")
    assert {"4", "5001", "dimensions"} <= set(uses)
    with Zoom(port, "maps") as zoom:
        assert all(zoom.count(f"@attr 1={use} zzz") == 0 for use in uses)
