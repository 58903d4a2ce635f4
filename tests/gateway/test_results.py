import csv
import io

import bibtexparser
import pytest
import rispy

from tests.support.pages import hit_ids, hit_links, html, link, texts, total

CATALOGUE = ["theses", "maps", "talks"]


@pytest.mark.parametrize(
    ("asked", "ids"),
    [
        ({"q": "κρητη"}, "k1 m1 t2"),
        ({"q": "library"}, "k3 t1 t8"),
        ({"q": '"digital libraries"'}, "k3 t1"),
        ({"q": "digital -libraries"}, "t3"),
        ({"q": "harbour OR earthquakes"}, "m2 t4"),
        ({"q": "earthq*"}, "t4"),
        ({"q": "fusion"}, ""),
        ({"f.title": "digital", "f.author": "stone"}, "k3 t3"),
        ({"f.title": "harbour", "f.author": "lane", "match": "any"}, "k4 m2"),
        ({"f.anything": "soundings", "f.title": ""}, "m1"),
        ({"f.dimensions": "53"}, "m1 m3"),
        ({"f.date": "1651-1770"}, "m1 m2"),
        ({"f.date": "2018-"}, "t6 t8"),
        ({"f.date": "1999"}, "k3 t1"),
        ({"from": "1700", "to": "1900"}, "m2 m3"),
        ({"author": "Reed, Paul"}, "t6"),
        ({"subject": "μεταδεδομένα"}, "t1"),
    ],
)
def test_what_is_asked_is_found(case_server, asked, ids):
    assert sorted(hit_ids(html(case_server, "/search", collection=CATALOGUE, **asked))) == ids.split()


def test_the_home_page_lists_the_collections_and_also_takes_a_search(case_server):
    assert "maps 3 records" in texts(html(case_server, "/"), "//main//li")
    assert hit_ids(html(case_server, "/", q="soundings")) == ["m1"]


def test_a_title_ranks_above_an_abstract(case_server):
    assert hit_ids(html(case_server, "/search", q="crete", exact=1, collection=CATALOGUE))[-1] == "t3"


@pytest.mark.parametrize(
    ("sort", "language", "ids"),
    [
        ("oldest", "en", "m1 m2 m3"),
        ("newest", "en", "m3 m2 m1"),
        ("title", "en", "m2 m1 m3"),
        ("title", "el", "m1 m2 m3"),
    ],
)
def test_sorting_is_by_what_the_reader_sees(case_server, sort, language, ids):
    assert hit_ids(html(case_server, "/search", collection="maps", sort=sort, lang=language)) == ids.split()


@pytest.mark.parametrize(("words", "marks"), [("ΚΡΗΤΗ νησος", ["νήσος", "Κρήτη"]), ("sounding", ["soundings"])])
def test_matches_are_marked_as_the_record_spells_them(case_server, words, marks):
    assert texts(html(case_server, "/search", q=words, collection="maps"), "//mark") == marks


def test_a_hit_shows_the_field_that_explains_it(case_server):
    found = html(case_server, "/search", q="vale", collection="theses")
    assert texts(found, "//p[@class='excerpt']") == ["Supervisor: Vale, Anna"]


def test_no_hits_gives_a_spelling_or_the_collections_that_have_some(case_server):
    assert hit_ids(html(case_server, link(html(case_server, "/search", q="erthquakes"), "earthquakes"))) == ["t4"]
    elsewhere = html(case_server, "/search", q="soundings", collection="talks")
    assert hit_ids(html(case_server, link(elsewhere, "maps"))) == ["m1"]


@pytest.mark.parametrize(
    ("server", "asked"), [("gpo_server", {"q": "water"}), ("case_server", {"q": "*", "lang": "el"})]
)
def test_each_facet_leads_to_as_many_records_as_it_says(request, server, asked):
    server = request.getfixturevalue(server)
    choices = html(server, "/search", **asked).xpath("//aside/section/ul/li[position() <= 3]")
    assert len(choices) >= 10
    for choice in choices:
        assert total(html(server, choice[0].get("href"))) == int(choice[1].text), choice[0].text_content()


def test_paging_gives_each_record_once_and_stops_at_the_end(gpo_server):
    page = first = html(gpo_server, "/search", q="water quality", sort="title")
    seen = hit_links(page)
    while following := page.xpath("//a[@rel='next']/@href"):
        seen += hit_links(page := html(gpo_server, following[0]))
    assert len(seen) == len(set(seen)) == total(first) > 20
    assert hit_links(html(gpo_server, "/search", q="water quality", sort="title", page=999)) == hit_links(page)


@pytest.mark.parametrize(
    ("form", "read"),
    [
        ("RIS", rispy.loads),
        ("BibTeX", lambda text: bibtexparser.parse_string(text).entries),
        ("CSV", lambda text: list(csv.DictReader(io.StringIO(text)))),
    ],
)
def test_a_download_holds_the_whole_list(gpo_server, form, read):
    found = html(gpo_server, "/search", q="water quality")
    with gpo_server.request(link(found, form)) as response:
        assert response.headers.get_filename().startswith("results.")
        assert len(read(response.read().decode("utf-8-sig"))) == total(found)


@pytest.mark.parametrize(
    ("asked", "status", "said"),
    [
        ({"q": "x", "collection": "atlases"}, 404, "There is no such collection. atlases"),
        (
            {"f.dimensions": "5", "collection": "talks"},
            400,
            "The chosen collections do not have this field. dimensions",
        ),
        ({"from": "soon"}, 400, "A year is a number, such as 1990. soon"),
        ({"q": "x", "format": "doc"}, 400, "There is no such download format. format=ris|bibtex|csl|csv"),
    ],
)
def test_a_refusal_names_its_cause(case_server, asked, status, said):
    assert " ".join(texts(html(case_server, "/search", status, **asked), "//h1 | //h1/following-sibling::p[1]")) == said


def test_a_real_marc_record_has_its_title_authors_and_imprint(gpo_server):
    assert texts(html(gpo_server, "/search", q='"lower mississippi river basin" 1944'), "//ol/li/div/*") == [
        "Surface water supply of the United States, 1944. Part 7, Lower Mississippi River Basin",
        "Geological Survey (U.S.). Surface Water Branch",
        "United States Department of the Interior, Geological Survey · 1946",
        "Book Online",
    ]
