"""The probes of IRSpy, the server profiler, and the searches of the Bath Profile."""

import pytest

from tests.support.yaz import Refused, Zoom
from tests.zserver.library import BOOKS
from zakros.attrsets import bib1

KEYWORD, TRUNCATED = "2=3 3=3 4=2 5=100 6=1", "2=3 3=3 4=2 5=1 6=1"
EXACT, FIRST_WORDS, FIRST_CHARACTERS = "2=3 3=1 4=1 5=100 6=3", "2=3 3=1 4=1 5=100 6=1", "2=3 3=1 4=1 5=1 6=1"
BATH = [
    (1003, KEYWORD, {"vale": "b1", "1950": "b1", "1961": "b2", "society": "b3", "lane": "b1", "val": ""}),
    (4, KEYWORD, {"wealth": "b1", "survey": "b1", "papers": "b2", "studies": "b1"}),
    (21, KEYWORD, {"vale": "b3", "mines": "b1", "greece": "b1", "spas": "b2"}),
    (1016, KEYWORD, {"vale": "b1 b3", "olive": "b2"}),
    (1003, TRUNCATED, {"sto": "b2 b4"}),
    (4, TRUNCATED, {"miner": "b1 b2"}),
    (21, TRUNCATED, {"cart": "b3"}),
    (1016, TRUNCATED, {"aege": "b2 b3"}),
    (1003, EXACT, {"Vale, Anna": "b1", "vale anna": "b1", "Vale, Anna, 1950-": "b1", "anna vale": "", "vale": ""}),
    (4, EXACT, {"The mineral wealth of Crete": "b1", "mineral wealth of crete a survey": "b1", "mineral wealth": ""}),
    (21, EXACT, {"Mines and mineral resources": "b1", "mines": ""}),
    (1003, FIRST_WORDS, {"stone": "b2 b4", "mary": "", "ston": ""}),
    (4, FIRST_WORDS, {"crete and": "b2", "mineral wealth": "b1", "the mineral": "b1", "and crete": ""}),
    (21, FIRST_WORDS, {"mines and": "b1", "mineral": ""}),
    (1003, FIRST_CHARACTERS, {"stone, j": "b4", "joh": ""}),
    (4, FIRST_CHARACTERS, {"computer ma": "b3", "ma": ""}),
    (21, FIRST_CHARACTERS, {"mines a": "b1", "resour": ""}),
    (1007, FIRST_WORDS, {"0306406152": "b1", "0378-5955": "b2", "the": ""}),
    (7, FIRST_WORDS, {"the": ""}),
    (31, "2=1 3=1 4=4 5=100 6=1", {"1999": "b4"}),
    (31, "2=2 3=1 4=4 5=100 6=1", {"1999": "b1 b4"}),
    (31, "2=3 3=1 4=4 5=100 6=1", {"1999": "b1", "the": ""}),
    (31, "2=4 3=1 4=4 5=100 6=1", {"2005": "b2 b3"}),
    (31, "2=5 3=1 4=4 5=100 6=1", {"2005": "b3"}),
    (31, "2=104 3=3 4=4 5=100 6=1", {"1990 2005": "b1 b2"}),
    (54, KEYWORD, {"ger": "b3"}),
    (5, KEYWORD, {"island": "b1"}),
    (2, KEYWORD, {"office": "b2"}),
    (13, KEYWORD, {"549.1": "b1"}),
]


def outcome(zoom, query, cql=False):
    try:
        return zoom.count(query, cql)
    except Refused as refusal:
        return -refusal.number


@pytest.mark.parametrize(("use", "attributes", "searches"), BATH)
def test_bath(books, use, attributes, searches):
    head = " ".join(f"@attr {pair}" for pair in (f"1={use}", *attributes.split()))
    assert {term: " ".join(books.ids(f'{head} "{term}"')) for term in searches} == searches


def test_bare_uses_take_a_stop_word(port):
    with Zoom(port) as zoom:
        assert all(outcome(zoom, f"@attr 1={use} the") >= 0 for use in (1, 1003, 1004, 4, 21, 1016, 1017, 1035, 7))


def test_ping(books):
    assert (books.option("serverImplementationId"), books.option("serverImplementationName")) == ("zakros", "Zakros")
    assert books.option("serverImplementationVersion")[0].isdigit()
    options = ("search", "present", "scan", "sort", "namedResultSets", "extendedServices")
    assert [books.option(f"init_opt_{name}") for name in options] == ["1"] * 5 + [""]


def test_only_known_use_attributes_succeed(books):
    for use in (*range(1, 64), *range(1000, 1210)):
        found = outcome(books, f"@attr 1={use} mineral")
        assert found >= 0 if use in bib1.uses() else found == -114, use


def test_another_attribute_set(books):
    assert {outcome(books, f"@attr dan1 1={use} mineral") for use in range(1, 28)} == {-121}


def test_booleans(books):
    queries = "@and crete vale", "@or springs maps", "@not crete vale", "@and @or crete maps of"
    assert [books.ids(query) for query in queries] == [["b1"], ["b2", "b3"], ["b2"], ["b1", "b3"]]


def test_explain_categories(port):
    offered = ["TargetInfo", "DatabaseInfo", "AttributeSetInfo", "AttributeDetails", "CategoryList"]
    with Zoom(port, "IR-Explain-1") as zoom:
        for category in (*offered, "SchemaInfo", "TagSetInfo", "TermListInfo", "SortDetails", "UnitInfo"):
            assert (zoom.count(f"@attr exp-1 1=1 {category}") > 0) == (category in offered)


def test_cql_indexes(books):
    expected = {"cql.serverChoice": 2, "cql.anywhere": 2, "cql.allRecords": 4, "rec.id": 0, "dc.title": 2}
    expected |= {"dc.creator": 0, "dc.nothing": -114, "net.host": -121}
    assert {index: outcome(books, f"{index}=mineral", cql=True) for index in expected} == expected


def test_record_syntaxes(books):
    offered = ["usmarc", "unimarc", "sutrs", "opac", "xml"]
    others = "canmarc danmarc grs-1 ibermarc intermarc jpmarc librismarc mab normarc picamarc rusmarc summary ukmarc"
    assert outcome(books, "@attr 1=44 mineral") == -114
    for syntax in (*offered, *others.split()):
        books.set(preferredRecordSyntax=syntax)
        found = books.search("@attr 1=1016 @attr 2=103 x")
        assert found.count == len(BOOKS)
        if syntax in offered:
            assert b"mineral wealth" in found.records(0, 1, "render")[0]
        else:
            with pytest.raises(Refused, match="239"):
                found.records(0, 1)


@pytest.mark.parametrize("syntax", ["usmarc", "opac"])
def test_piggyback_of_three(books, syntax):
    books.set(preferredRecordSyntax=syntax, count=3)
    assert [name.decode().lower() for name in books.search("@attr 2=103 x").records(0, 3, "syntax")] == [syntax] * 3


def test_named_sets(books):
    books.set(setname="a")
    first = books.search("wealth")
    books.set(setname="b")
    assert books.ids("springs") == ["b2"]
    assert first.records() == [BOOKS["b1"]]
