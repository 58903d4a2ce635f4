"""Double clicks, Back, Cancel, an expired sign-in and a running load lose nothing and double nothing."""

import copy
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.files import pdf
from tests.support.pages import texts
from tests.support.person import PASSWORD, Person
from tests.support.running import eventually
from zakros.deposit.submissions import Submissions

NEXT = "Save and go on to the files"


def form_of(title, **more):
    return {"f.title@en": title, "f.author@en": "Marsh, Tom", **more}


def drafts(store, title):
    waiting = Submissions(store).queue("draft", ["theses"], 0, -1)
    return [one for one in waiting if one.record.fields["title"][0][0].text.startswith(title)]


def records(store, title):
    return [one for one in store.records("theses") if one.fields["title"][0][0].text.startswith(title)]


def typed(person, name):
    return dict(pair for form in person.tree.forms for pair in form.form_values())[name]


def twice(person, *pressed):
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda one: one.press(*pressed), [copy.copy(person), copy.copy(person)]))


def test_a_double_click_makes_one_submission_and_one_record(author, anna, store):
    first, second = twice(author.open("/deposit/new?collection=theses"), NEXT, form_of("Clicked twice"))
    assert first.path == second.path and len(drafts(store, "Clicked twice")) == 1
    form = form_of("Published twice", **{"f.url": "https://example.org/a"})
    first, second = twice(anna.open("/review/new?collection=theses"), "Save and publish", form)
    assert first.path == second.path and len(records(store, "Published twice")) == 1
    assert drafts(store, "Published twice") == []


def test_an_author_who_goes_back_and_saves_is_asked_what_is_meant(author, store):
    back = author.open("/deposit/new?collection=theses").address
    home = author.press(NEXT, form_of("Went back")).upload("a.pdf", pdf()).path
    assert author.open(back).press(NEXT, form_of("Went back")).path == home
    assert "saved before" in author.open(back).press(NEXT, form_of("Went back, mended"), status=422).text
    assert author.press(f"Save as a change to {home.rpartition('/')[2]}").path == home
    assert "Went back, mended" in author.text and "a.pdf" in author.text and len(drafts(store, "Went back")) == 1
    author.open(back).press(NEXT, form_of("Went back for another"), status=422).press("Save as another record")
    assert len(drafts(store, "Went back")) == 2


def test_a_librarian_who_goes_back_can_change_the_record_instead(anna, store):
    back = anna.open("/review/new?collection=theses").address
    anna.press("Save and publish", form_of("Once only"), id="once").confirm()
    assert anna.open(back).press("Save and publish", form_of("Once only"), id="once").path.endswith("/once")
    anna.open(back).press("Save and publish", form_of("Once only, mended"), id="once", status=422)
    anna.press("Save as a change to once").approve()
    assert [one.fields["title"][0][0].text for one in records(store, "Once only")] == ["Once only, mended"]


def test_a_closed_browser_does_not_reopen_the_submission_by_back(author):
    back = author.open("/deposit/new?collection=theses").address
    home = author.press(NEXT, form_of("On a shared computer")).path
    assert author.press("Close in this browser").open(back).press(NEXT, form_of("On a shared computer")).path != home


def test_text_outlasts_an_expired_sign_in_and_is_not_saved_unseen(desk, store):
    person = Person(desk, "anna").open("/review/new?collection=theses")
    person.cookies.clear()
    person.press("Save and publish", form_of("Typed slowly", **{"f.abstract@el": "Ένα\r\nδύο"}), status=403)
    person.press("Sign in", name="anna", password="wrong", status=403).press("Sign in", password=PASSWORD)
    assert PASSWORD.encode() not in person.body
    person.press("Back to the form")
    assert (typed(person, "f.title@en"), typed(person, "f.abstract@el")) == ("Typed slowly", "Ένα\nδύο")
    assert drafts(store, "Typed slowly") == records(store, "Typed slowly") == []
    person.press(NEXT)
    assert len(drafts(store, "Typed slowly")) == 1


def test_text_outlasts_a_lost_code_and_a_stale_token(author):
    author.begin("Before").follow("Edit the description").cookies.clear()
    author.press("Save", {"f.title@en": "After"}, status=403).press("Open", code=author.code)
    assert "has expired" in author.press("Back to the form").press("Save", token="stale", status=403).text
    assert texts(author.press("Back to the form").press("Save").tree, "//h1") == ["After"]


def test_text_outlasts_a_change_of_language_without_scripts(author, store):
    author.open("/deposit/new?collection=theses").press("Ελληνικά", {"f.title@en": "Half done", "f.date": "19"})
    assert author.tree.get("lang") == "el" and not author.tree.xpath("//*[@class='error']")
    assert (typed(author, "f.title@en"), typed(author, "f.date"), drafts(store, "Half done")) == ("Half done", "19", [])


def test_text_outlasts_cancel_and_other_steps(author, anna):
    anna.open(f"/review/{author.begin('Doubtful').id}").press("Reject", reason="A long reason", note="A note")
    assert (typed(anna.press("Cancel"), "reason"), typed(anna, "note")) == ("A long reason", "A note")
    assert typed(anna.upload("a.pdf", pdf(), reason="A longer reason"), "reason") == "A longer reason"


def test_a_deposit_goes_on_during_a_load(desk, author, anna, store):
    before = Person(desk).begin("Begun before the load")
    with store.write():
        author.begin("During a load").upload("a.pdf", pdf()).press("Send for review")
        assert "Waiting for review" in before.press("Send for review").text
        assert "During a load" in anna.open("/review").text
        anna.follow("During a load").press("Approve and publish", note="soon", status=503)
        assert "Records are being loaded" in anna.text and typed(anna, "note") == "soon"
    eventually(lambda: not Submissions(store).rows.spool.exists())
    assert [Submissions(store).get(one.id).state for one in (before, author)] == ["waiting", "waiting"]
    anna.press("Approve and publish")
    assert store.get("theses", author.id).attachments and Person(desk).begin("Later").id != author.id


@pytest.mark.parametrize("button", ["Send for review", "Discard"])
def test_a_file_that_was_chosen_but_not_uploaded_is_reported(button, author, store):
    author.begin("Forgot to upload")
    form = f"token={author.token}&version=1&file=thesis.pdf&step={button.split()[0].lower()}"
    assert "thesis.pdf was chosen but not uploaded" in author.open(author.path, 422, form.encode()).text
    assert Submissions(store).get(author.id).state == "draft"
