"""What the pages say and offer when a search was not found as typed."""

import json

import pytest

from tests.support.pages import hit_ids, html, link, texts, total

NOTICE = "//p[contains(@class, 'forgiving')]"


def test_a_mended_search_says_so_and_leads_to_the_exact_one_and_back(case_server):
    page = html(case_server, "/search", q="earthqaukes -harbour")
    assert (hit_ids(page), texts(page, "//h2//mark")) == (["t4"], ["Earthquakes"])
    assert texts(page, NOTICE)[0].startswith("Showing results for earthquakes -harbour. “earthqaukes” was read as")
    exact = html(case_server, link(page, "Search for just what you typed"))
    assert (total(exact), texts(exact, "//p[@class='spelling']")) == (0, ["Did you mean earthquakes -harbour?"])
    assert hit_ids(html(case_server, link(exact, "earthquakes -harbour"))) == ["t4"]
    assert hit_ids(html(case_server, link(exact, "Include near matches"))) == ["t4"]


def test_words_that_were_left_out_are_named_as_text(case_server):
    page = html(case_server, "/search", q="earthquakes of the aegean x<b>9")
    assert (hit_ids(page), texts(page, f"{NOTICE}/em")) == (["t4"], ["x<b>9"])


def test_good_hits_have_no_notice(case_server):
    assert not texts(html(case_server, "/search", q="earthquakes"), NOTICE)


def test_the_form_forgives_within_a_field(case_server):
    assert hit_ids(html(case_server, "/search", **{"f.title": "earthqaukes"})) == ["t4"]
    assert total(html(case_server, "/search", **{"f.author": "earthqaukes"})) == 0


@pytest.mark.parametrize("typed", ["earthqaukes", "earthqaukes of the aeg", "eartquakes of"])
def test_suggestions_forgive_a_slip(case_server, typed):
    assert "Earthquakes of the Aegean" in json.loads(case_server.get("/suggest", q=typed))[1]


def test_the_box_takes_a_paragraph_and_refuses_more(case_server):
    paragraph = ("Σεισμοί του Αιγαίου, " * 100)[:1995] + " ποτέ"
    assert hit_ids(html(case_server, "/search", q=paragraph)) == ["t4"]
    refusal = html(case_server, "/search", 400, q=paragraph + "ς")
    assert "at most 2,000 characters" in refusal.text_content()
