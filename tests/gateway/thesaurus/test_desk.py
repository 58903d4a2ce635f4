from urllib.parse import urlencode

import pytest

from tests.support.pages import hit_ids, html
from tests.support.person import Person
from tests.support.running import eventually, zakros
from tests.support.thesaurus import BASE, load_turtle, said
from zakros.deposit.submissions import Submissions

DESK = "/review/thesaurus"
WATERS = '<urn:waters:sea> skos:prefLabel "sea"@en ; skos:altLabel "brine"@en ; skos:broader <urn:waters:water> .'
WATERS += '<urn:waters:water> skos:prefLabel "water"@en . <urn:waters:salt> skos:prefLabel "salt"@en .'


def propose(person, label, status=200, **more):
    return person.open(DESK).press("Propose", {"prefLabel@en": label, **more}, status=status)


def edit(person, uri, status=200):
    return person.open(f"{DESK}/concept?{urlencode({'uri': uri})}", status)


def keywords(record, field="keyword"):
    return ["#".join(text.text for text in value) for value in record.fields.get(field, [])]


def test_a_proposal_is_used_at_once_and_its_records_follow_the_accepted_labels(nature, library, chief, cataloguer):
    propose(cataloguer, "lighthoses", **{"prefLabel@el": "φάροι"})
    cataloguer.publish("accepted", "Lights", typed={"f.keyword@en": "lighthoses; ships"})
    eventually(lambda: hit_ids(html(nature, "/search", q="φάροι")) == ["accepted"])
    assert "lighthoses" not in zakros(nature.library, "thesaurus", "export").stdout
    chief.open(DESK).follow("lighthoses").press("Save and accept", {"prefLabel@en": "lighthouses"})
    assert "Records changed: 1" in chief.text
    assert keywords(library.store.get("theses", "accepted")) == ["lighthouses#φάροι", "ships"]
    assert '"lighthouses"@en' in zakros(nature.library, "thesaurus", "export", "own").stdout


def test_a_merge_reaches_records_marc_and_open_submissions(nature, library, chief):
    load_turtle(library, '<urn:waves:1> skos:prefLabel "tsunami"@en, "τσουνάμι"@el .', "waves.ttl")
    propose(chief, "tidal waves").publish("merged", "Waves", typed={"f.keyword@en": "Tidal waves"})
    draft = Person(nature).begin("A draft", typed={"f.keyword@en": "tidal waves"})
    chief.open(DESK).follow("tidal waves").press("Merge", into="nothing such", status=422)
    chief.press("Merge", into="ΤΣΟΥΝΑΜΙ")
    assert keywords(library.store.get("theses", "merged")) == ["tsunami#τσουνάμι"]
    assert keywords(Submissions(library.store).get(draft.id).record) == ["tsunami#τσουνάμι"]
    assert keywords(library.store.get("marc", "m1"), "subject") == ["Olive -- Greece", "tsunami"]
    assert said(library, "urn:waves:1", "altLabel") == {"tidal waves@en"}


def test_a_refused_merge_leaves_the_concepts_labels_in_its_form(chief):
    propose(chief, "weirs", **{"prefLabel@el": "φράγματα"}).follow("weirs").press("Merge", into="no such", status=422)
    shown = {name: text for form in chief.tree.forms for name, text in form.form_values()}
    assert [shown[name] for name in ("prefLabel@en", "prefLabel@el", "into")] == ["weirs", "φράγματα", "no such"]


def test_a_rejection_spares_older_records_and_other_concepts(library, chief):
    load_turtle(library, '<urn:ice:1> skos:prefLabel "glacier"@en .', "ice.ttl")
    chief.publish("older", "Old", typed={"f.keyword@en": "stuff"})
    propose(chief, "stuff", **{"altLabel@en": "forest fire"})
    chief.publish("newer", "New", typed={"f.keyword@en": "stuff; glacier"})
    chief.open(DESK).follow("stuff").press("Reject the concept")
    assert [keywords(library.store.get("theses", name)) for name in ("older", "newer")] == [["stuff"], ["glacier"]]
    assert "stuff" not in chief.text


def test_edits_survive_a_reload(library, chief):
    load_turtle(library, WATERS, "waters.ttl")
    typed = {"prefLabel@en": "the sea", "prefLabel@el": "θάλασσα", "altLabel@en": "ocean\r\nthe main"}
    edit(chief, "urn:waters:sea").press(
        "Save the concept", typed | {"unlink@broader": "urn:waters:water"}, related="salt"
    )
    load_turtle(library, WATERS + '<urn:waters:sea> skos:prefLabel "Meer"@de .', "waters.ttl")
    assert said(library, "urn:waters:sea", "prefLabel") == {"the sea@en", "θάλασσα@el", "Meer@de"}
    assert said(library, "urn:waters:sea", "altLabel", "broader") == {"ocean@en", "the main@en"}
    assert said(library, "urn:waters:salt", "related") == {"urn:waters:sea"}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"broader": "aftershock"}, "broader than itself"),
        ({"related": "earthquake"}, "no other concept"),
        ({"prefLabel@en": "", "prefLabel@el": "", "prefLabel@de": "."}, "Give a preferred label"),
        ({"altLabel@de": "x" * 501}, "up to 500 characters"),
    ],
)
def test_a_refused_edit_changes_nothing_and_keeps_what_was_typed(library, chief, typed, message):
    edit(chief, BASE + "quake").press("Save the concept", {"altLabel@en": "shake", **typed}, status=422)
    assert (message in chief.text, "shake" in chief.text) == (True, True)
    assert said(library, "quake", "altLabel") == {"temblor@en"}


def test_a_stale_form_and_a_known_label_are_refused(nature, chief):
    other = Person(nature, "chief")
    propose(chief, "twice").follow("twice")
    other.open(DESK).follow("twice").press("Save the concept", {"prefLabel@el": "δις"})
    chief.press("Reject the concept", status=409)
    assert "already has" in propose(chief, "Temblor", 422).text


def test_who_may_do_what(nature, library, chief, cataloguer):
    edit(cataloguer, BASE + "quake", 403)
    edit(Person(nature), BASE + "quake", 403)
    Person(nature).open(f"{DESK}/propose", 403, b"prefLabel@en=anonymous")
    chief.open(f"{DESK}/propose", 403, b"prefLabel@en=tokenless")
    assert not {"anonymous", "tokenless"} & set(chief.open(DESK).text.split())
