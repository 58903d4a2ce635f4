import json

import pytest

from tests.support.pages import hit_ids, html, link, texts, total
from tests.support.thesaurus import BASE

QUAKE = {"en", "plural", "de", "el", "alt"}


def search(server, words, **parameters):
    return html(server, "/search", q=words, collection="books", **parameters)


def test_the_search_adds_translations_says_so_and_ranks_the_typed_word_first(nature):
    page = search(nature, "Erdbeben")
    assert (hit_ids(page)[0], set(hit_ids(page))) == ("de", QUAKE)
    assert set(texts(page, "//*[@class='added']/bdi")) == {"earthquake", "σεισμός", "σεισμική δόνηση", "temblor"}
    assert "Temblor" in texts(page, "//mark")


@pytest.mark.parametrize(
    ("offer", "hits"),
    [
        ("Only my words", {"de"}),
        ("With narrower concepts", QUAKE | {"after"}),
        ("With broader concepts too", QUAKE | {"after", "hazard"}),
        ("With related concepts too", QUAKE | {"after", "volcano", "zh"}),
    ],
)
def test_one_click_turns_it_off_or_widens_it_and_one_goes_back(nature, offer, hits):
    page = html(nature, link(search(nature, "Erdbeben"), offer))
    assert set(hit_ids(page)) == hits == set(hit_ids(html(nature, link(page, "Title"))))
    assert set(hit_ids(html(nature, link(page, "With synonyms and translations")))) == QUAKE


@pytest.mark.parametrize(
    ("words", "hits"),
    [
        ("σεισμοί", QUAKE),
        ("δασικές πυρκαγιές", {"fire", "fires"}),
        ("Κρήτη δασική πυρκαγιά", {"fire"}),
        ('"Erdbeben"', {"de"}),
        ("σεισμός -temblor", QUAKE - {"alt"}),
        ("μετασεισμός OR ηφαίστειο", {"after", "volcano", "zh"}),
    ],
)
def test_inflections_phrases_and_operators(nature, words, hits):
    assert set(hit_ids(search(nature, words))) == hits


def test_a_fielded_subject_is_expanded_too(nature):
    assert set(hit_ids(search(nature, "", **{"f.subject": "σεισμός"}))) == QUAKE


def test_past_the_limit_the_page_says_so(nature):
    page = search(nature, "Κρήτη", expand="narrower")
    assert hit_ids(page) == ["fire"]
    assert "only synonyms and translations were added" in texts(page, "//p[contains(@class, 'too-large')]")[0]


def test_the_hierarchy_in_the_readers_language_with_counts_that_hold(nature):
    tops = html(nature, "/thesaurus", lang="el", **{"in": BASE})
    assert texts(tops, "//ul[contains(@class, 'concepts')]/li") == [
        "ηφαίστειο 2 εγγραφές", "φυσικός κίνδυνος Ειδικότερες: 2 1 εγγραφή",
    ]  # fmt: skip
    hazard = html(nature, link(tops, "φυσικός κίνδυνος"))
    assert texts(hazard, "//*[@id='records']//dd") == ["1 record", "9 records"]
    assert total(html(nature, link(hazard, "9 records"))) == 9
    assert set(hit_ids(html(nature, link(hazard, "5 records")))) == QUAKE
    quake = html(nature, link(hazard, "earthquake"))
    assert texts(quake, "//ol[contains(@class, 'trail')]/li") == ["Nature", "natural hazard"]
    assert texts(quake, "//p[@class='note']") == ["A shaking of the <b>ground</b>."]
    assert "erthquake" not in quake.text_content()


def test_a_long_list_has_pages(nature):
    last = html(nature, "/thesaurus/concept", uri="urn:many:all", page=26)
    assert texts(last, "//ul[contains(@class, 'concepts')]/li") == ["kind999 No records"]
    assert texts(last, "//*[@id='records']//dd") == ["1 record", "Search"]


@pytest.mark.parametrize(("typed", "labels"), [("ΣΕΙΣΜ", ["earthquake"]), ("fir for", ["forest fire"]), ("%", [])])
def test_finding_a_concept(nature, typed, labels):
    assert texts(html(nature, "/thesaurus", q=typed), "//ul[contains(@class, 'concepts')]/li/span[1]/a") == labels
    assert [one["labels"]["en"] for one in json.loads(nature.get("/thesaurus/suggest", q=typed))] == labels


def test_unknown_concepts_and_a_library_with_no_thesaurus(nature, case_server):
    html(nature, "/thesaurus/concept?uri=%ff%00", 404)
    assert total(html(nature, "/search", concept="urn:none")) == 0
    assert "has no thesaurus" in html(case_server, "/thesaurus").text_content()
    assert not html(case_server, "/").xpath("//a[@href='/thesaurus']")
