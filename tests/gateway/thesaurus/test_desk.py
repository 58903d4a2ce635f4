from urllib.parse import urlencode

import pytest

from tests.support.pages import hit_ids, html, texts
from tests.support.person import Person
from tests.support.running import eventually, zakros
from tests.support.thesaurus import BASE, load_turtle, said
from zakros import Library
from zakros.deposit.marc_editing.rows import rows_of
from zakros.deposit.submissions import Submissions
from zakros.thesaurus import proposals
from zakros.thesaurus.concept import Statement
from zakros.thesaurus.finding import changing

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
    chief.open(DESK).follow("lighthoses").press("Save and accept", {"prefLabel@en": "lighthouses"}).confirm()
    assert "Records changed: 1" in chief.text
    assert keywords(library.store.get("theses", "accepted")) == ["lighthouses#φάροι", "ships"]
    assert '"lighthouses"@en' in zakros(nature.library, "thesaurus", "export", "own").stdout


def test_a_merge_reaches_records_marc_and_open_submissions(nature, library, chief):
    load_turtle(library, '<urn:waves:1> skos:prefLabel "tsunami"@en, "τσουνάμι"@el .', "waves.ttl")
    propose(chief, "tidal waves").publish("merged", "Waves", typed={"f.keyword@en": "Tidal waves"})
    draft = Person(nature).begin("A draft", typed={"f.keyword@en": "tidal waves"})
    chief.open(DESK).follow("tidal waves").press("Merge", into="nothing such", status=422)
    chief.press("Merge", into="ΤΣΟΥΝΑΜΙ").confirm()
    assert keywords(library.store.get("theses", "merged")) == ["tsunami#τσουνάμι"]
    assert keywords(Submissions(library.store).get(draft.id).record) == ["tsunami#τσουνάμι"]
    assert keywords(library.store.get("marc", "m1"), "subject") == ["tsunami", "Olive -- Greece"]
    assert said(library, "urn:waves:1", "altLabel") == {"tidal waves@en"}


def test_a_saved_search_outlasts_two_merges(library, chief):
    with changing(library.store) as writer:
        for name in ("rills", "brooks", "streams"):
            proposals.propose(writer, f"urn:saved:{name}", [Statement("prefLabel", "en", name)], "chief")
        proposals.merge(writer, "urn:saved:rills", "urn:saved:brooks")
        proposals.merge(writer, "urn:saved:brooks", "urn:saved:streams")
    chief.publish("saved", "Running water", typed={"f.keyword@en": "Streams"})
    eventually(lambda: "Running water" in chief.open("/search?concept=urn:saved:rills").text)
    assert "streams" in chief.open("/thesaurus/concept?uri=urn:saved:rills").tree.xpath("string(//h1)")


def test_a_refused_merge_leaves_the_concepts_labels_in_its_form(chief):
    propose(chief, "weirs", **{"prefLabel@el": "φράγματα"}).follow("weirs").press("Merge", into="no such", status=422)
    shown = {name: text for form in chief.tree.forms for name, text in form.form_values()}
    assert [shown[name] for name in ("prefLabel@en", "prefLabel@el", "into")] == ["weirs", "φράγματα", "no such"]


def test_a_rejection_spares_older_records_and_other_concepts(library, chief):
    load_turtle(library, '<urn:ice:1> skos:prefLabel "glacier"@en .', "ice.ttl")
    chief.publish("older", "Old", typed={"f.keyword@en": "stuff"})
    propose(chief, "stuff", **{"altLabel@en": "forest fire"})
    chief.publish("newer", "New", typed={"f.keyword@en": "stuff; glacier"})
    chief.open(DESK).follow("stuff").press("Reject the concept").confirm()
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
    assert said(library, "urn:waters:sea", "altLabel", "broader") == {"ocean@en", "the main@en", "sea@en"}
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


def load_marc(library, tmp_path, **records):
    leader = "=LDR  00000nam a2200000 a 4500"
    text = "\n".join(f"{leader}\n=001  {name}\n=245  10$a{name}.\n{fields}\n" for name, fields in records.items())
    (tmp_path / "more.mrk").write_text(text)
    Library(library.root).load("marc", [tmp_path / "more.mrk"])


def headings(library, record_id):
    rows = rows_of(library.store.get("marc", record_id).marc)
    return [f"{row.indicators} {row.text}" for row in rows if row.tag[0] == "6"]


@pytest.mark.parametrize(
    ("label", "button", "expected"),
    [
        ("κάστρα", "Save and accept", ["History", "castles#κάστρα"]),
        ("οχυρά", "Merge", ["History", "forts#φρούρια"]),
        ("πύργοι", "Reject the concept", ["History"]),
    ],
)
def test_a_subject_in_the_same_row_as_the_concept_stays(label, button, expected, library, chief):
    load_turtle(library, '<urn:forts:1> skos:prefLabel "forts"@en, "φρούρια"@el .', "forts.ttl")
    propose(chief, "", **{"prefLabel@el": label})
    chief.publish(label, "Walls", typed={"f.subject@en": "History", "f.subject@el": label})
    typed = {"Save and accept": {"prefLabel@en": "castles"}, "Merge": {"into": "forts"}}.get(button)
    chief.open(DESK).follow(label).press(button, typed).confirm()
    assert keywords(library.store.get("theses", label), "subject") == expected


def test_a_merge_lists_its_records_keeps_subdivisions_and_spares_other_vocabularies(library, chief, tmp_path):
    load_turtle(library, '<urn:wind:1> skos:prefLabel "Storms"@en .', "wind.ttl")
    gales = "=650  \\0$aGales$zCalifornia.\n=650  \\7$aGales.$2fast$0(OCoLC)fst1"
    load_marc(library, tmp_path, g1=gales, g2="=650  \\0$aGales.")
    propose(chief, "gales").follow("gales").press("Merge", into="storms")
    assert texts(chief.tree, "//ins")[0] == "+ 650 #4 $aStorms $zCalifornia."
    assert chief.press("Cancel").tree.xpath("//input[@name='into']/@value") == ["storms"]
    assert headings(library, "g1")[0] == "#0 $aGales $zCalifornia."
    assert "Records changed: 1" in chief.press("Merge").press("Yes, go on", change="marc/g1").text
    assert headings(library, "g1") == ["#4 $aStorms $zCalifornia.", "#7 $aGales. $2fast $0(OCoLC)fst1"]
    assert headings(library, "g2") == ["#0 $aGales."]


def test_a_rejection_spares_records_that_were_loaded_with_the_words(library, chief, tmp_path):
    propose(chief, "gadgets")
    load_marc(library, tmp_path, loaded="=650  \\0$aGadgets.", given="=650  \\0$aTools.")
    chief.open("/review/new?collection=marc&record=given")
    chief.press("Save and publish", {"f.subject": ["Tools", "gadgets"]}).confirm()
    chief.open(DESK).follow("gadgets").press("Reject the concept")
    assert chief.tree.xpath("//input[@name='change'][not(@checked)]/@value") == ["marc/loaded"]
    chief.confirm()
    assert [headings(library, name) for name in ("loaded", "given")] == [["#0 $aGadgets."], ["#0 $aTools."]]


def test_a_renamed_concept_still_finds_its_records(nature, library, chief):
    load_turtle(library, '<urn:mills:1> skos:prefLabel "windmills"@en .', "mills.ttl")
    chief.publish("mill", "Sails", typed={"f.subject@en": "windmills"})
    edit(chief, "urn:mills:1").press("Save the concept", {"prefLabel@en": "aeolian engines"})
    eventually(lambda: hit_ids(html(nature, "/search", q="aeolian engines")) == ["mill"])
