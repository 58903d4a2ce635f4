"""A MARC catalogue as readers meet it: roles, links, relations, spellings and the shelf."""

import json

import pytest
from lxml import html

from tests.support.marc import fixed_field, iso2709
from tests.support.running import make_library, serving
from zakros import Library

RECORDS = [
    ["001 print", "035   $a(OCoLC)77", "050  4$aQA76.73$b.P98 2010", "100 1 $aPoet, Ann.", "245 10$aHarbour songs",
     "651  0$aUnited States.", "700 1 $aTurner, Ben,$etranslator.", "710 2 $aHarbour Bank,$esponsoring body.",
     "776 08$iOnline version:$tHarbour songs online$w(OCoLC)88", "785 00$tLater songs$w(OCoLC)99",
     "856 42$3A review$uhttps://example.org/review"],
    ["001 online", "035   $a(OCoLC)ocm00000088", "050  4$aQA76.8$b.A1", "245 00$aHarbour songs online",
     "651  0$aUnited States.", "856 40$3Volume 1$uhttps://example.org/1"],
    ["001 loud", "050  4$aQA9$b.B3", "245 00$aLoud", "502   $aThesis (Ph.D.)", "651  0$aUNITED STATES."],
    ["001 copy", "050  4$aZ1$b.A1", "245 00$aBasra", "651  0$aal-Basra.", "852 0 $bMain$hQA761$i.A1"],
    ["001 ancient", fixed_field().replace("s1999", "b    "), "245 00$aTablet", "260   $c500 B.C.", "651  0$aAthens.",
     "651  0$aCairo."],
]  # fmt: skip


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shelf")
    (folder / "books.mrc").write_bytes(b"".join(iso2709(*lines) for lines in RECORDS))
    with serving(make_library(folder / "library", books=folder / "books.mrc")) as running:
        yield running


def page(server, path, **parameters):
    return html.fromstring(server.get(path, **parameters))


def words(elements):
    return [" ".join(element.text_content().split()) for element in elements]


def row(document, label):
    return document.xpath("//dl//dt[normalize-space()=$label]/following-sibling::dd", label=label)


def ids(server, query):
    return [record.id for record in Library(server.library).search(query).records]


def test_roles_are_shown_in_the_readers_language(server):
    english, french = (page(server, "/record/books/print", lang=lang) for lang in ("en", "fr"))
    assert words(row(english, "Author")) == ["Poet, Ann"]
    assert words(row(french, "Traducteur")) == ["Turner, Ben"]
    assert "Harbour Bank (commanditaire)" in words(french.xpath("//dd"))


def test_a_relation_is_named_and_leads_to_the_record_that_the_library_has(server):
    related = row(page(server, "/record/books/print"), "Related title")
    assert words(related) == ["Online version: Harbour songs online", "Continued by: Later songs"]
    assert [one.xpath(".//a/@href") for one in related] == [["/record/books/online"], []]


def test_a_related_link_is_not_the_online_copy(server):
    document = page(server, "/record/books/print")
    assert words(document.xpath("//a[@href='https://example.org/review']")) == ["A review"]
    assert [one["id"] for one in json.loads(server.get("/search", online=1, format="json"))["records"]] == ["online"]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("author = turner", "print"), ('corp-author = "harbour bank"', "print"), ("type = διατριβή", "loud"),
        ("type = book and title = loud", "loud"), ("date < 1000", "ancient"),
        ('call-number = "QA 76.73.P98"', "print"), ('call-number == "QA76.73.P982010"', "print"),
        ('lc-class = "qa 76.73 p98"', "print"), ('call-number = "QA76.*"', "print online"),
        ("call-number = QA761.A1", "copy"), ("call-number = Z1", ""), ("lc-class = Z1", "copy"),
        ("call-number = QA* sortBy call-number", "loud print online copy"),
    ],
)  # fmt: skip
def test_searches(server, query, found):
    order = list if "sortBy" in query else sorted
    assert order(ids(server, query)) == order(found.split())


def test_the_shelf(server):
    numbers = "//*[@class='call-number']"
    shelf = ["QA9 .B3", "QA76.73 .P98 2010", "QA76.8 .A1", "QA761 .A1"]
    assert words(page(server, "/browse", by="call-number").xpath(numbers)) == shelf
    assert words(page(server, "/browse", by="call-number", **{"from": "qa 76.8"}).xpath(numbers)) == shelf[2:]
    nearby = page(server, "/record/books/online").xpath("//*[@class='neighbours']//li")
    assert [one.xpath("string(a/@href)") for one in nearby] == [
        "/record/books/loud", "/record/books/print", "", "/record/books/copy",
    ]  # fmt: skip


def test_headings_have_their_commonest_spelling_and_file_without_the_arabic_article(server):
    subjects = words(page(server, "/browse", by="subject").xpath("//ul[contains(@class, 'headings')]//a"))
    assert subjects == ["Athens", "al-Basra", "Cairo", "United States"]
    facet = json.loads(server.get("/search", q="*", format="json"))["facets"]["subject"]
    assert (facet[0]["label"], facet[0]["count"]) == ("United States", 3)


def test_a_later_record_does_not_take_over_a_headings_spelling(tmp_path):
    for name, numbers, spelling in (("first", (1, 2), "Old maps"), ("later", (3,), "OLD MAPS")):
        (tmp_path / name).write_bytes(
            b"".join(iso2709(f"001 {n}", "245 00$aA", f"650  0$a{spelling}") for n in numbers)
        )
    Library(make_library(tmp_path / "library", books=tmp_path / "first")).load("books", [tmp_path / "later"])
    with serving(tmp_path / "library") as running:
        assert words(page(running, "/browse", by="subject").xpath("//ul[contains(@class, 'headings')]//a")) == [
            "Old maps"
        ]
