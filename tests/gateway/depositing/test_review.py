from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.files import image, pdf, scans, zipped
from tests.support.pages import texts
from tests.support.person import Person
from tests.support.running import eventually
from zakros.deposit.submissions import Submissions
from zakros.marc.structure import parse

NEXT, APPROVE = "Save and go on to the files", "Approve and publish"


def first_texts(store, record_id, *names):
    return [store.get("theses", record_id).fields[name][0][0].text for name in names]


def propose(author, record_id, typed):
    """Gives the address of its review."""
    author.open(f"/deposit/new?collection=theses&record={record_id}").press(NEXT, typed)
    return author.path.replace("deposit", "review")


def test_a_submission_moves_through_the_queue(author, anna):
    def queues():
        return [one for one in ("draft", "waiting", "kept") if "In line" in anna.open(f"/review?state={one}").text]

    author.begin("In line")
    assert queues() == ["draft"]
    author.press("Send for review")
    assert queues() == ["waiting"]
    anna.open("/review").follow("In line").press("Keep for later", note="ask the dean")
    assert queues() == ["kept"] and "ask the dean" in anna.text
    assert "ask the dean" not in author.open(author.path).text
    anna.follow("In line").press(APPROVE)
    assert queues() == []
    assert "In line" in author.open(author.path).follow("See the public page").text


def test_rejecting_needs_a_reason_asks_first_and_tells_the_author(smtp, author, anna, store):
    author.begin("Not ours", email="sad@example.org").upload("a.pdf", pdf()).press("Send for review")
    anna.open(f"/review/{author.id}").press("Reject", reason=" ", status=422).press("Reject", reason="Off topic")
    assert Submissions(store).get(author.id).state == "waiting"
    anna.confirm()
    assert "Off topic" in author.open(author.path).text
    assert not Submissions(store).files(author.id).folder.exists() and not store.latest("theses", author.id)
    eventually(
        lambda: any("Off topic" in one.get_content() for one in smtp.handler.about(author.id, "sad@example.org"))
    )


def test_chosen_fields_and_files_are_approved_in_one_step(author, anna, store):
    anna.publish("chosen", "Old title", typed={"f.date": "1990"})
    review = propose(author, "chosen", {"f.title@en": "New title", "f.date": "1991"})
    author.upload("en.pdf", pdf(1), language="en").upload("el.pdf", pdf(2), language="el")
    rows = anna.open(review).tree.xpath("//tbody/tr[.//input]")
    assert texts(rows[0], "td") == ["Old title English", "New title English"]
    keys, head = anna.tree.xpath("//input[@name='take']/@value"), store.head()
    assert "only what is ticked" in anna.press(APPROVE, take=[keys[1], keys[3]]).text
    assert store.head() == head
    anna.confirm()
    assert first_texts(store, "chosen", "title", "date") == ["Old title", "1991"]
    assert [one.name for one in store.get("theses", "chosen").attachments] == ["el.pdf"]
    assert store.head() == head + 1


def test_a_refused_approval_changes_nothing(author, anna, store):
    author.begin("No shelf yet", kind="memo").upload("a.pdf", pdf())
    head = store.head()
    assert "mandatory field shelf" in anna.open(f"/review/{author.id}").press(APPROVE, status=422).text
    assert store.head() == head and Submissions(store).get(author.id).is_open
    anna.press("Edit the description").press("Save and publish", {"f.shelf": "C3"}).confirm()
    assert store.get("theses", author.id).attachments


def test_a_second_editor_sees_the_first_ones_change_and_keeps_their_own(author, anna, boris, store):
    address = f"/review/{author.begin('Contested').id}/edit"
    anna.open(address), boris.open(address)
    anna.press("Save", {"f.title@en": "By Anna"})
    boris.press("Save", {"f.date": "2001"}, status=409)
    assert "By Anna" in texts(boris.tree, "//fieldset[@data-field='title']//*[@class='notice']")[0]
    assert boris.tree.xpath("//input[@name='f.date']/@value") == ["2001"]
    assert Submissions(store).get(author.id).record.fields["title"][0][0].text == "By Anna"
    boris.press("Save and publish", {"f.title@en": "By both"}).confirm()
    assert first_texts(store, author.id, "title", "date") == ["By both", "2001"]


@pytest.mark.parametrize("button", [APPROVE, "Keep for later"])
def test_no_decision_is_taken_on_a_version_that_was_not_seen(button, author, anna):
    anna.open(f"/review/{author.begin('Harmless').id}")
    author.follow("Edit the description").press("Save", {"f.title@en": "Swapped"})
    assert "Swapped" in anna.press(button, status=409).text


def test_of_simultaneous_approvals_one_goes_through(desk, author, store):
    address = f"/review/{author.begin('Raced').upload('a.pdf', pdf()).press('Send for review').id}"
    librarians = [Person(desk, "anna").open(address) for _ in range(4)]
    with ThreadPoolExecutor() as pool:
        statuses = pool.map(lambda one: one.press(APPROVE, status=None).status, librarians)
    assert sorted(statuses) == [200, 422, 422, 422]
    assert len(store.history("theses", author.id)) == 1


def test_an_old_copy_does_not_undo_a_later_change(author, anna, boris, store):
    anna.publish("moving", "First", typed={"f.date": "1990"})
    anna.open(propose(author, "moving", {"f.title@en": "Proposed", "f.abstract@en": "Added"}))
    boris.open("/review/new?collection=theses&record=moving")
    boris.press("Save and publish", {"f.title@en": "Second", "f.date": "1995"})
    assert "Changed since this copy was made" in anna.press(APPROVE, status=409).text
    anna.press(APPROVE).confirm()
    assert first_texts(store, "moving", "title", "date", "abstract") == ["Second", "1995", "Added"]


def test_a_taken_id_is_refused_beside_its_field(anna):
    anna.publish("taken", "One").open("/review/new?collection=theses")
    anna.press("Save and publish", {"f.title@en": "Two", "f.author@en": "A"}, id="taken", status=422)
    assert "is taken" in texts(anna.tree, "//*[@id='id-notes']")[0]


@pytest.mark.parametrize("record_id", ["UOC//v1", "α β?#%2F{x}", ".."])
def test_a_record_is_withdrawn_and_its_versions_are_restored(record_id, anna, store):
    anna.publish(record_id, "Early").follow("Edit, or add files").press("Save and publish", {"f.title@en": "Late"})
    anna.press("Withdraw")
    assert store.get("theses", record_id)
    anna.confirm()
    assert store.get("theses", record_id) is None
    anna.open("/review").press("Open", collection="theses", id=record_id)
    assert "Early" in anna.open(anna.tree.xpath("//ol[@class='history']//a/@href")[-1]).text
    anna.press("Restore this version").confirm()
    assert first_texts(store, record_id, "title") == ["Early"] and len(store.history("theses", record_id)) == 4


def test_a_stale_page_withdraws_nothing(anna, boris, store):
    boris.open(anna.publish("stale", "Before").path).follow("Edit, or add files")
    boris.press("Save and publish", {"f.title@en": "After"})
    anna.press("Withdraw").confirm(409)
    assert first_texts(store, "stale", "title") == ["After"]


def test_a_correction_to_marc_touches_only_its_subfield(anna, store):
    before = parse(store.get("books", "m1").marc)[1]
    anna.open("/review/new?collection=books&record=m1")
    (title,) = anna.tree.xpath("//fieldset[@data-field='title']/div//input")
    assert "+ 245 10 $aOlive groves of Crete :" in anna.press(NEXT, {title.name: title.value.replace("tt", "t")}).text
    anna.press(APPROVE)
    after = parse(store.get("books", "m1").marc)[1]
    assert [(one.tag, one.content) for one in after] == [(one.tag, one.content.replace("tte", "te")) for one in before]


def links_shown(person, record_id):
    lists = person.open(f"/record/theses/{record_id}").tree.xpath("//article//h2/following-sibling::*[1][self::ul]")
    return {one.getprevious().text_content(): texts(one, "li") for one in lists}


def test_relations_show_at_both_ends_and_follow_a_new_id(anna, stranger):
    anna.publish("r1", "Old report", kind="report").publish("t9", "A thesis").publish("r2", "New report", kind="report")
    assert "do not allow" in anna.press("Add the link", relation="replaces", id="t9", status=422).text
    assert "no record r7" in anna.press("Add the link", id="r7", status=422).text
    anna.press("Add the link", id="r1").follow("Edit, or add files").press("Save and publish", id="r3")
    assert links_shown(stranger, "r3") == {"Replaces": ["Old report"]}
    assert links_shown(stranger, "r1") == {"Replaced by": ["New report"]}
    anna.press("Remove r1").confirm()
    assert links_shown(stranger, "r1") == {}


def test_a_link_needs_rights_at_both_ends_and_shows_nothing_private(anna, boris, stranger):
    anna.publish("private", "Private report", "staff", "report")
    link = {"relation": "related", "collection": "staff", "id": "private"}
    boris.publish("public", "Public report").press("Add the link", link, status=403)
    assert "Private report" in anna.open("/review/record/theses/public").press("Add the link", link).text
    assert links_shown(stranger, "public") == {}


def test_a_zip_of_images_becomes_children(anna, stranger):
    anna.publish("atlas", "An atlas", kind="book")
    anna.upload("a.zip", zipped({"1.png": image(), "2.png": b"text"}), status=422).upload("a.zip", scans(62))
    assert "already have" in anna.upload("a.zip", scans(2), status=422).text
    assert links_shown(stranger, "atlas") == {"Contains": [f"Page {number}" for number in range(1, 61)]}
    stranger.follow("Next").follow("Page 62")
    assert stranger.open(stranger.tree.xpath("//article//img/@src")[0]).headers["Content-Type"] == "image/jpeg"
    assert links_shown(stranger, "atlas-0062")["Part of"] == ["An atlas"]
    anna.press("Add the link", relation="parent", id="atlas-0001", status=422)
    assert "a part of itself" in anna.text
