"""Search, Scan, Sort and Delete."""

import pytest

from tests.support import wire
from tests.support.yaz import Refused, Zoom
from zakros.attrsets import bib1


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("@attr 5=1 @attr 4=1 @attr 1=4 'mineral spr'", "b2"),
        ("@attr 1=4 @attr 4=1 @attr 5=1 'mineral spr'", "b2"),
        ("@attrset exp-1 @attr bib-1 1=4 springs", "b2"),
        ("@attr 1=Title springs", "b2"),
        ("@attr 1=Subject-heading spas", "b2"),
        ("@attr 1=31 @term numeric 2005", "b2"),
        ("@term string springs", "b2"),
        ("@attr 1=_ALLRECORDS @attr 2=103 ''", "b1 b2 b3 b4"),
        ("@attr 1=_ALLRECORDS ''", "b1 b2 b3 b4"),
        ("@attr 1=4 @attr 2=101 spring", "b2"),
        ("@attr 1=4 @attr 2=6 crete", "b3 b4"),
        ("@attr 1=4 @attr 5=101 sp#gs", "b2"),
        ("@attr 1=4 @attr 5=104 spr#ng?1", "b2"),
        ("@attr 1=1036 'vale wealth'", "b1"),
        ("@attr 1=4 '...'", ""),
        ("@attr 1=21 λουτρα", ""),
        ("@attr 1=21 @attr 50=1 λουτρα", "b2"),
        ("@attr 1=21 @attr 50=2 baths", "b1 b2"),
        ("@attr 1=21 @attr 50=3 baths", "b2 b3"),
        ("@attr 1=21 @attr 50=4 baths", "b1 b2 b3"),
        ("@prox 0 1 1 2 k 2 @attr 1=4 mineral @attr 1=4 springs", "b2"),
        ("@prox 0 3 1 2 k 2 @attr 1=4 mineral @attr 1=4 crete", "b1"),
        ("@prox 0 3 0 2 k 2 @attr 1=4 mineral @attr 1=4 crete", "b1 b2"),
        ("@prox 0 2 0 2 k 2 @attr 1=4 mineral @attr 1=4 crete", ""),
        ("@prox 1 3 1 2 k 2 @attr 1=4 mineral @attr 1=4 crete", "b2"),
        ("@or @attr 2=103 x @attr 7=1 @attr 1=31 0", "b4 b1 b2 b3"),
        ("@or @or stone @attr 7=1 @attr 1=4 1 @attr 7=2 @attr 1=31 0", "b2 b4"),
    ],
)
def test_queries(books, query, expected):
    assert books.ids(query.replace("'", '"')) == expected.split()


@pytest.mark.parametrize(
    ("query", "number"),
    [
        ("@attr 99=1 x", 113),
        ("@attr 1=nothing x", 114),
        ("@attr 2=100 x", 117),
        ("@attr 4=77 x", 118),
        ("@attr 3=2 x", 119),
        ("@attr 5=102 x", 120),
        ("@attrset gils x", 121),
        ("@attr 6=2 x", 122),
        ("@attr 1=4 @attr 2=1 x", 123),
        ('""', 125),
        ("@attr 1=31 @attr 2=4 soon", 126),
        ("@prox 0 1 1 9 k 2 a b", 131),
        ("@prox 0 1 1 2 k 3 a b", 132),
        ("@set nothing", 30),
        ("@or x @attr 7=1 @attr 1=9999 0", 207),
        ("@or " * 1500 + "x " * 1501, 6),
        ("x" * 20_000, 11),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_keep_the_connection(books, query, number):
    with pytest.raises(Refused) as refusal:
        books.search(query)
    assert (refusal.value.number, books.count("crete")) == (number, 2)


def test_query_types(raw):
    _, typed = wire.decode(wire.search("crete"))
    assert raw.ask(wire.search(("type101", typed["query"][1])))["hits"] == 2
    assert raw.refusal(wire.search(("type2", b"ti=crete"))) == 107
    operand = "operand", ("term", {"attributes": [], "term": ("oid", "1.2.3")})
    assert raw.refusal(wire.search(("type1", {"attributeSet": bib1.OID, "structure": operand}))) == 229


def test_databases(raw):
    names = "books", "BOOKS", "books maps", "books+maps", "default"
    assert [raw.ask(wire.search("@attr 1=4 crete", name))["hits"] for name in names] == [2, 2, 3, 3, 3]
    assert [entry["database"] for entry in raw.ask(wire.present(1, 3))["records"]] == [b"books", b"books", b"maps"]
    assert raw.refusal(wire.search("crete", "books IR-Explain-1")) == 23


def test_a_collection_gives_its_own_field_a_use_number(raw):
    assert [raw.ask(wire.search("@attr 1=5001 70", name))["hits"] for name in ("maps", "Default")] == [1, 1]
    assert raw.refusal(wire.search("@attr 1=5001 70", "books")) == 114


def test_sets_as_operands(raw):
    raw.ask(wire.search("crete", name="a"))
    raw.ask(wire.search("stone", name="b"))
    queries = "@set a", "@and @set a @set b", "@or @set a @set b", "@not @set a springs"
    assert [raw.ask(wire.search(query))["hits"] for query in queries] == [2, 1, 3, 1]


def test_a_set_refined_again_and_again(raw):
    raw.ask(wire.search("crete"))
    assert {raw.ask(wire.search("@or @and @set 1 mineral @set 1"))["hits"] for _ in range(30)} == {2}


def test_a_set_is_replaced_only_when_asked(raw):
    raw.ask(wire.search("crete", name="Ω set"))
    assert raw.refusal(wire.search("springs", name="Ω set", replace=False)) == 21
    assert raw.ask(wire.present(1, 5, "Ω set"))["returned"] == 2
    assert raw.refusal(wire.search("@attr 1=9999 x", name="Ω set")) == 114
    assert raw.refusal(wire.present(name="Ω set")) == 30


def test_the_set_used_longest_ago_is_evicted(raw):
    for number in range(51):
        raw.ask(wire.search("crete", name=str(number)))
        raw.ask(wire.present(name="0"))
    assert [raw.ask(wire.present(name=name))["returned"] for name in "02"] == [1, 1]
    assert raw.refusal(wire.present(name="1")) == 27


def test_delete(raw):
    for name in "abc":
        raw.ask(wire.search("crete", name=name))
    deleted = raw.ask(wire.encode("delete", function=0, sets=[b"a", b"z"]))
    assert (deleted["status"], [one["status"] for one in deleted["statuses"]]) == (9, [0, 1])
    assert (raw.refusal(wire.present(name="a")), raw.ask(wire.present(name="b"))["returned"]) == (30, 1)
    assert raw.ask(wire.encode("delete", function=1))["status"] == 0
    assert raw.refusal(wire.present(name="c")) == 30


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("1=4 <", "b3 b2 b1 b4"),
        ("1=31 >", "b3 b2 b1 b4"),
        ("date <", "b4 b1 b2 b3"),
        ("1=1018 > 1=31 <", "b2 b1 b4 b3"),
    ],
)
def test_sort(books, keys, expected):
    assert books.search("@attr 2=103 x").sort(keys).ids() == expected.split()


def sort(*changes, inputs=("1",), output=b"1"):
    keys = [{"key": ("field", b"title"), "direction": 0, "case": 1} | change for change in changes]
    return wire.encode("sort", inputs=list(inputs), output=output, keys=keys)


def test_a_sort_into_another_set_leaves_the_first(raw):
    raw.ask(wire.search("crete"))
    assert raw.ask(sort({}, output=b"2"))["status"] == 0
    first, second = (wire.contents(raw.ask(wire.present(1, 2, name))) for name in "12")
    assert first == second[::-1]


def test_sort_refusals(raw):
    raw.ask(wire.search("crete"))
    refused = {
        207: sort({"key": ("field", b"nothing")}),
        208: sort({}, output=b""),
        211: sort(*[{}] * 6),
        212: sort({}, {}),
        213: sort({"missing": ("abort", None)}),
        214: sort({"direction": 3}),
        215: sort({"case": 0}),
        230: sort({}, inputs="12"),
        30: sort({}, inputs="9"),
    }
    assert [raw.refusal(request) for request in refused.values()] == list(refused)


@pytest.mark.parametrize(
    ("start", "position", "expected", "fell"),
    [
        ("005", 1, "005 006 007", 1),
        ("005", 0, "006 007 008", 0),
        ("005", 2, "004 005 006", 2),
        ("005", 4, "002 003 004", 4),
        ("0055", 1, "006 007 008", 1),
        ("0055", 0, "006 007 008", 0),
        ("001", 3, "000 001", 2),
        ("tablet", 1, "tablet", 1),
        ("zz", 1, "", 1),
    ],
)
def test_scan_positions(port, start, position, expected, fell):
    with Zoom(port, "many") as zoom:
        assert [term for term, _, _ in zoom.scan(f"@attr 1=4 {start}", 3, position)] == expected.split()
        assert (zoom.scan_position, zoom.scan_status) == (fell, 0 if len(expected.split()) == 3 else 5)


@pytest.mark.parametrize("use", [4, 1003, 21, 1016, 1002, 7, 31])
@pytest.mark.parametrize(("scanned", "searched"), [("", ""), ("@attr 3=1 @attr 4=1", "@attr 3=1 @attr 4=1 @attr 6=3")])
def test_a_search_reproduces_each_count_of_a_scan(port, use, scanned, searched):
    with Zoom(port, "books+theses") as zoom:
        entries = zoom.scan(f'@attr 1={use} {scanned} ""', 40)
        assert entries
        for term, _, count in entries:
            assert zoom.count(f'@attr 1={use} {searched} "{term}"') == count, term


def test_a_heading_is_shown_as_it_was_written(books):
    [(_, display, count)] = books.scan("@attr 1=1003 @attr 3=1 @attr 4=1 mull", 1)
    assert (display.rstrip("."), count) == ("Müller, Jörg", 1)


def test_scan_refusals(raw):
    refused = {
        205: wire.scan("a", step=1),
        233: wire.scan("a", position=7),
        228: wire.scan("a", wanted=-1),
        1029: wire.scan("a", wanted=5000),
        114: wire.scan("@attr 1=9999 a"),
    }
    assert [raw.refusal(request) for request in refused.values()] == list(refused)
    assert raw.ask(refused[205])["status"] == 6
