import io
import json

import bibtexparser
import pymarc
import pytest
import rispy

from tests.support.pages import hit_ids, hit_links, html, link, texts

THESIS = "/record/theses/UOC~2F~2Ft1"
TITLE = "Searching multilingual digital libraries"


def test_the_readers_translation_leads_and_each_carries_its_language(case_server):
    page = html(case_server, THESIS, lang="el")
    shown = [(text.get("lang"), text.text) for text in page.xpath("//h1/bdi | //p[@class='other-title']/bdi")]
    assert shown == [("el", "Αναζήτηση σε πολύγλωσσες ψηφιακές βιβλιοθήκες"), ("en", TITLE)]
    assert texts(page, "//dd")[:2] == ["Πετράκη, Ελένη Petraki, Eleni Αγγλικά", "Μάρτιος 1999"]
    assert set(page.xpath("//main//bdi/@dir")) == {"auto"}


@pytest.mark.parametrize(
    ("record", "language", "date"),
    [("t3", "en", "November 5, 2010"), ("t3", "de", "5. November 2010"), ("t4", "de", "2010-02-01")],
)
def test_only_dates_in_english_words_are_translated(case_server, record, language, date):
    assert date in texts(html(case_server, f"/record/theses/UOC//{record}", lang=language), "//dd")


def test_authors_and_subjects_lead_to_their_other_records(case_server):
    page = html(case_server, THESIS)
    assert sorted(hit_ids(html(case_server, link(page, "Petraki, Eleni")))) == ["k1", "t1"]
    assert hit_ids(html(case_server, link(page, "metadata"))) == ["t1"]


def test_every_heading_of_a_real_record_leads_back_to_it(gpo_server):
    for address in hit_links(html(gpo_server, "/search", q="committee hearing"))[:3]:
        record = html(gpo_server, address)
        for heading in record.xpath("//dd/a[starts-with(@href, '/search')]/@href"):
            narrowed = html(gpo_server, f"{heading}&f.id={address.rpartition('/')[2]}")
            assert hit_links(narrowed) == [address], heading


def test_citations_are_read_by_other_programs(case_server):
    page = html(case_server, THESIS)
    ris, bibtex, marcxml = (case_server.get(link(page, form)) for form in ("RIS", "BibTeX", "MARCXML"))
    assert rispy.loads(ris.decode())[0]["title"] == TITLE
    assert TITLE in bibtexparser.parse_string(bibtex.decode()).entries[0]["title"]
    assert pymarc.parse_xml_to_array(io.BytesIO(marcxml))[0]["001"].data == "UOC//t1"


def test_the_page_gives_three_references_and_their_csl(case_server):
    page = html(case_server, THESIS)
    assert texts(page, "//div[@class='references']//summary") == ["APA", "MLA", "Chicago"]
    assert texts(page, "//div[@class='references']//p")[0].startswith(f"Petraki, E. (1999). {TITLE} [")
    (item,) = json.loads(case_server.get(link(page, "CSL-JSON")))
    assert (item["type"], item["author"]) == ("thesis", [{"family": "Petraki", "given": "Eleni"}])
    listed = json.loads(case_server.get("/search?q=Petraki&format=csl"))
    assert len(listed) == 3 and item in listed


def test_zotero_and_google_scholar_find_their_tags(case_server):
    tags = {tag.get("name"): tag.get("content") for tag in html(case_server, THESIS).xpath("//meta[@name]")}
    assert {
        "citation_title": TITLE,
        "citation_author": "Petraki, Eleni",
        "citation_publication_date": "1999",
        "citation_keywords": "information retrieval; metadata",
        "citation_public_url": case_server.url + THESIS,
    }.items() <= tags.items()


@pytest.mark.parametrize("path", ["/record/theses/UOC~2F~2Ft7", "/record/theses/none", "/record/Default/UOC~2F~2Ft1"])
def test_a_withdrawn_or_unknown_record_has_no_page(case_server, path):
    assert "There is no such" in texts(html(case_server, path, 404), "//h1")[0]
