import json

import pytest

from tests.support.pages import hit_ids, html, link, texts, total


def headings(page):
    return texts(page, "//ul[contains(@class, 'headings')]//a")


def test_the_readers_own_script_comes_first(case_server):
    english, greek = (html(case_server, "/browse", collection="talks", lang=language) for language in ("en", "el"))
    latin, hellenic = ["Lane, Tom", "Petraki, Eleni", "Stone, Mary"], ["Δασκαλάκη, Μαρία", "Πετράκη, Ελένη"]
    assert (headings(english), headings(greek)) == (latin + hellenic, hellenic + latin)
    assert "".join(texts(greek, "//nav[@class='letters']//a")) == "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"


def test_the_letters_are_those_of_the_readers_language(case_server):
    assert "NÑO" in "".join(texts(html(case_server, "/browse", lang="es"), "//nav[@class='letters']//a"))


def test_other_scripts_are_a_link_away(case_server):
    page = html(case_server, "/browse", by="title")
    assert {"Latin", "Greek", "Cyrillic", "Arabic", "Han"} <= set(texts(page, "//nav[@class='scripts']/a"))
    assert headings(html(case_server, link(page, "Cyrillic")))[0].startswith("Ёлка")


def test_years_are_listed_in_order(case_server):
    page = html(case_server, "/browse", by="year", collection="maps")
    assert headings(page) == ["1651", "1770", "1853"]
    assert hit_ids(html(case_server, link(page, "1770"))) == ["m2"]


@pytest.mark.parametrize("by", ["author", "title", "subject"])
def test_real_headings_page_both_ways_and_lead_to_their_records(gpo_server, by):
    first = html(gpo_server, "/browse", by=by, **{"from": "Wat"})
    second = html(gpo_server, link(first, "Next"))
    assert headings(second) and set(headings(first)).isdisjoint(headings(second))
    assert headings(html(gpo_server, link(second, "Previous"))) == headings(first)
    for line in first.xpath("//ul[contains(@class, 'headings')]/li")[::8]:
        assert total(html(gpo_server, line[0].get("href"))) == int(line[1].text), line[0].text_content()


def test_suggestions_start_with_what_is_typed(case_server):
    assert json.loads(case_server.get("/suggest", field="author", q="reed")) == ["reed", ["Reed, Paul", "Reed, Paula"]]
    assert json.loads(case_server.get("/suggest", field="nothing", q="reed")) == ["reed", []]
