"""Editing a MARC record, through the form and field by field."""

from tests.support.pages import texts
from tests.support.person import Person
from tests.support.running import eventually
from zakros.deposit.marc_editing.rows import rows_of
from zakros.deposit.submissions import Submission, Submissions
from zakros.model.record import Record
from zakros.model.text import plain

NEXT, SHOW = "Save and go on to the files", "Show the changes"


def lines(store, record_id):
    return [f"{row.tag} {row.text}" for row in rows_of(store.get("books", record_id).marc)[2:]]


def column(person, name):
    return [text for key, text in person.tree.forms[-1].form_values() if key == name]


def test_the_form_shows_the_difference_first_and_keeps_links_and_private_data(anna, store):
    before = lines(store, "proposed")
    anna.open("/review/new?collection=books&record=proposed")
    title = anna.tree.xpath("//input[@value='Sponges : a history']/@name")[0]
    authors = {name: column(anna, name)[1::-1] for name in set(anna.tree.xpath("//*[@data-field='author']//@name"))}
    anna.press("Save and publish", {title: "Divers : their story", "f.url": "", "f.notes": "", **authors})
    assert "+ 245 10 $6880-02 $aDivers : $btheir story." in texts(anna.tree, "//ins")
    assert lines(store, "proposed") == before
    anna.confirm()
    assert lines(store, "proposed") == [
        "100 $aPetraki, Eleni.",
        "245 $6880-02 $aDivers : $btheir story.",
        "541 $aSECRET donor",
        "700 $6880-01 $aMarsh, Tom.",
        "852 $aMain $xSECRET shelf",
        "856 $xSECRET password",
        "880 $6700-01 $aΜαρς, Τομ.",
        "880 $6245-02 $aΣφουγγάρια : $bιστορία.",
    ]


def test_a_proposing_stranger_sees_nothing_private_even_in_a_copy_of_the_last_release(desk, author, store):
    settings = desk.library / "collections" / "books.toml"
    settings.write_text(f"deposit = true\n{settings.read_text()}")
    eventually(lambda: author.open("/deposit/new?collection=books&record=copied", None).status == 200)
    assert b"Sponges" in author.body and b"SECRET" not in author.body
    assert b"SECRET" not in author.press(NEXT, {"f.notes": "A better note"}).body
    fields = {"title": [plain("Old copy")], "notes": [plain("Costs $5."), plain("SECRET donor")]}
    code = Submissions(store).create(
        Submission("books", Record("copied", fields), base=store.latest("books", "copied").seq)
    )
    assert "Old copy" in author.open("/deposit").press("Open", code=code).text and b"SECRET" not in author.body
    assert b"SECRET" not in author.follow("Edit the description").body


def test_fields_are_changed_added_moved_and_removed_with_no_scripts(anna, store):
    before = lines(store, "fields")
    anna.open("/review/record/books/fields").follow("Edit the MARC fields")
    assert "Nothing was published" in anna.press(SHOW, status=422).text
    tags, indicators, text = (column(anna, name) for name in ("tag", "indicators", "text"))
    text[tags.index("700")], text[tags.index("541")] = "", "$aSECRET donor $d1999"
    tags[-3], indicators[-3], text[-3] = "650", "#0", "Sponges"
    assert (
        "Begin each subfield"
        in texts(anna.press(SHOW, tag=tags, indicators=indicators, text=text, status=422).tree, "//li/p")[0]
    )
    text[-3] = "$aSponges $zGreece."
    anna.press("More rows", text=text).press("↑Move up 541").press(SHOW).press("Cancel")
    assert lines(store, "fields") == before and "$aSponges $zGreece." in column(anna, "text")
    assert "+ 650 #0 $aSponges $zGreece." in texts(anna.press(SHOW).tree, "//ins")
    anna.confirm()
    changed = ["541 $aSECRET donor $d1999", "500 $aCosts {dollar}5.", "650 $aSponges $zGreece."]
    assert lines(store, "fields") == [*before[:2], *changed, *before[5:]]
    assert b"SECRET" not in Person(anna.server).open("/record/books/fields?view=marc").body


def test_a_second_cataloguer_is_shown_the_first_ones_change(desk, anna, store):
    other = Person(desk, "anna")
    for person, word in ((anna, "First"), (other, "Second")):
        person.open("/review/record/books/raced/marc")
        person.press(SHOW, text=[one.replace("Costs", word) for one in column(person, "text")])
    anna.confirm()
    assert "+ 500 ## $aFirst {dollar}5." in texts(other.confirm(409).tree, "//ins")
    assert "500 $aFirst {dollar}5." in lines(store, "raced")
    other.press(SHOW).confirm()
    assert "500 $aSecond {dollar}5." in lines(store, "raced")
