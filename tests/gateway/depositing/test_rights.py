"""Access, licence, terms, ORCID iDs, DOI, funder and degree, from the author's form to what goes out."""

import json
from datetime import date, timedelta

import lxml.etree
import pytest

from tests.support import schemas
from tests.support.commands import Desk
from tests.support.files import pdf
from tests.support.person import Person
from tests.support.running import eventually

OPENS = str(date.today() + timedelta(days=400))
ORCID, OTHER_ORCID = "0000-0002-1825-0097", "0000-0002-1694-233X"  # ORCID's own examples
CC_BY = "https://creativecommons.org/licenses/by/4.0/"
TYPED = {
    "f.author@en": ["Petraki, Eleni", "", "Marsh, Tom"],
    "f.author:orcid": ["", "", f"https://orcid.org/{ORCID}"],
    "f.supervisor@el": "Βαλή, Άννα",
    "f.supervisor:orcid": OTHER_ORCID.lower(),
    "f.degree": "Doctorate",
    "f.department@en": "Department of Geography",
    "f.funding@en": "Sponge Fund",
    "f.grant": "SF-17",
    "f.doi": "https://doi.org/10.1234/a%2Fb",
    "f.licence": CC_BY,
}


def key_of_file(person):
    return person.tree.xpath("//select[starts-with(@name, 'access.')]/@name")[0].removeprefix("access.")


def rules(desk, record_id):
    files = json.loads(desk.get(f"/record/theses/{record_id}", format="json"))["files"]
    return [(one["access"], one["embargo"]) for one in files]


@pytest.fixture(scope="module")
def thesis(desk, anna):
    author = Person(desk).begin("Sponges under embargo", typed=TYPED).upload("t.pdf", pdf(31), embargo=OPENS)
    anna.open(f"/review/{author.press('Send for review').id}").approve()
    return author.id


def test_the_records_page_shows_people_and_rights(thesis, stranger):
    page = stranger.open(f"/record/theses/{thesis}")
    beside = page.tree.xpath("//dd[a[starts-with(@href, 'https://orcid.org/')]]")
    assert [" ".join(one.text_content().split()) for one in beside] == [
        f"Marsh, Tom · ORCID {ORCID}", f"Βαλή, Άννα · ORCID {OTHER_ORCID}",
    ]  # fmt: skip
    licence = page.tree.xpath("//a[contains(@rel, 'license')]")[0]
    assert (licence.get("href"), licence.text_content()) == (CC_BY, "Creative Commons Attribution 4.0 (CC BY 4.0)")
    assert all(text in page.text for text in ("Department of Geography", "Sponge Fund", "SF-17", "10.1234/a/b"))
    tags = [(one.get("name"), one.get("content")) for one in page.tree.xpath("//meta[starts-with(@name, 'citation_')]")]
    assert tags[tags.index(("citation_author", "Marsh, Tom")) + 1] == (
        "citation_author_orcid",
        f"https://orcid.org/{ORCID}",
    )
    assert "citation_pdf_url" not in dict(tags) and "Open the online copy" not in page.text
    described = json.loads(page.tree.xpath("string(//script[@type='application/ld+json'])"))
    assert (described["license"], described["funder"][0]["name"]) == (CC_BY, "Sponge Fund")
    assert "encoding" not in described


def test_they_go_out_in_mods_and_marc(desk, thesis):
    def record(schema):
        reply = desk.get(
            "/sru/theses", version="1.2", operation="searchRetrieve", query=f'orcid="{ORCID}"', recordSchema=schema
        )
        return next(iter(lxml.etree.fromstring(reply).xpath("//*[local-name()='recordData']")), None)

    eventually(lambda: record("mods") is not None)
    mods, marc = record("mods")[0], record("marcxml")[0]
    schemas.assert_valid(lxml.etree.tostring(mods), schemas.OAI)
    assert mods.xpath("*[contains(., 'Marsh')]/*[@type='orcid']/text()") == [f"https://orcid.org/{ORCID}"]
    assert mods.xpath("*[local-name()='accessCondition']/text()") == [CC_BY, f"Under embargo until {OPENS}."]
    assert marc.xpath("*[@tag='700'][*='Marsh, Tom']/*[@code='1']/text()") == [f"https://orcid.org/{ORCID}"]
    assert marc.xpath("*[@tag='540']/*[@code='u']/text()") == [CC_BY]
    assert marc.xpath("*[@tag='506']/*/text()") == [f"Under embargo until {OPENS}."]


def test_an_id_stays_with_its_name_when_that_is_corrected(thesis, anna, store):
    anna.open(f"/review/new?collection=theses&record={thesis}")
    anna.press("Save and publish", {"f.author@en": ["Petraki, Eleni", "Marsh, Thomas"]})
    orcids = [value[0].text for value in store.get("theses", thesis).fields["orcid"]]
    assert orcids == [f"Marsh, Thomas ({ORCID})", f"Βαλή, Άννα ({OTHER_ORCID})"]


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({"f.author:orcid": ORCID[:-1] + "8"}, "is not a valid ORCID iD"),
        ({"f.supervisor:orcid": ORCID}, "Give the name"),
        ({"f.doi": "sponges"}, "is not a DOI"),
        ({"f.licence": "mine"}, "is not one of the listed values"),
    ],
)
def test_a_wrong_value_comes_back_with_its_reason(author, typed, told):
    author.open("/deposit/new?collection=theses&type=thesis")
    author.press("Save and go on to the files", {"f.title@en": "T", "f.author@en": "A", **typed}, status=422)
    assert told in author.text
    assert all(text in author.tree.xpath("//input/@value") for name, text in typed.items() if name != "f.licence")


def test_a_hidden_name_does_not_show_through_its_id(tmp_path):
    desk = Desk(tmp_path)
    desk.load(f"id,title,supervisor,orcid\nt,Sponges,Vale,Vale ({ORCID})\n")
    assert f"orcid.org/{ORCID}" in desk.run("export", "books", "--format", "mods").out
    fields = desk.root / "collections" / "books.toml"
    fields.write_text(fields.read_text().replace("[fields.supervisor]", "[fields.supervisor]\nhidden = true"))
    assert "Vale" not in desk.run("export", "books", "--format", "mods").out


def test_the_author_asks_and_the_librarian_decides(desk, author, anna):
    key = key_of_file(author.begin("Asked for").upload("t.pdf", content := pdf(32)))
    assert "in the past" in author.press("Send for review", {f"embargo.{key}": "2001-01-01"}, status=422).text
    misplaced = {f"embargo.{key}": "", "embargo": OPENS}
    assert "only for a new file" in author.press("Send for review", misplaced, status=422).text
    author.press("Send for review", {f"embargo.{key}": OPENS, "embargo": ""})
    assert author.follow("t.pdf").body == content
    assert "Under embargo" in anna.open(f"/review/{author.id}").text
    anna.press("Approve and publish", {f"access.{key}": "readers"})
    assert rules(desk, author.id) == [("readers", OPENS)]
    anna.press("Save the access", {f"embargo.{key}": ""})
    assert rules(desk, author.id) == [("readers", None)]


def test_a_librarian_cannot_overlook_an_embargo_that_was_asked_for_meanwhile(author, anna):
    key = key_of_file(author.begin("Asked late").upload("t.pdf", pdf(33)).press("Send for review"))
    anna.open(f"/review/{author.id}")
    author.press("Save the access", {f"embargo.{key}": OPENS})
    assert anna.press("Approve and publish", status=409).tree.forms[-1].fields[f"embargo.{key}"] == OPENS


def test_a_corrected_file_keeps_its_embargo(desk, author, anna):
    author.begin("Corrected").upload("t.pdf", pdf(34), embargo=OPENS).upload("t.pdf", pdf(35)).press("Replace")
    anna.open(f"/review/{author.press('Send for review').id}").approve()
    assert rules(desk, author.id) == [("open", OPENS)]


def test_accepted_terms_are_kept_with_the_date_for_staff_alone(desk, thesis, anna, store):
    [terms] = store.get("theses", thesis).terms
    assert (terms.day, terms.text[:16]) == (date.today(), "I have the right")
    assert f"Accepted on {date.today()}" in anna.open(f"/review/record/theses/{thesis}").text
    public = ("/collections/theses/changes", f"/record/theses/{thesis}", f"/record/theses/{thesis}?format=json")
    assert not any(b"I have the right" in desk.get(path) for path in public)


def test_a_librarys_own_terms_must_be_ticked(desk, author, store):
    author.begin("A map with terms", "gifts", "map")
    assert "tick the box" in author.press("Send for review", status=422).text
    Person(desk, "curator").open(f"/review/{author.press('Send for review', accept='yes').id}").approve()
    assert [one[:2] for one in store.get("gifts", author.id).terms] == [(date.today(), "The map is a gift.")]
