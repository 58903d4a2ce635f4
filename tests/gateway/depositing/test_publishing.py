"""What is published is what the librarian saw and ticked, and what is withdrawn is gone."""

import io
import json

import pytest
from PIL import Image

from tests.support.files import image, pdf, scans, zipped
from tests.support.pages import texts
from tests.support.person import Person
from tests.support.running import eventually
from zakros.deposit.submissions import Submissions

NEXT, APPROVE = "Save and go on to the files", "Approve and publish"
LISTED = "//ul[contains(@class, 'files')]//div[@class='file']/a"


def with_pdf(anna, record_id, title="A title"):
    anna.open("/review/new?collection=theses").press(NEXT, {"f.title@en": title, "f.author@en": "A"}, id=record_id)
    return anna.upload("own.pdf", pdf(1)).press(APPROVE)


def propose(author, record_id, typed=None, **contact):
    author.open(f"/deposit/new?collection=theses&record={record_id}").press(NEXT, typed, **contact)
    author.id = author.path.rpartition("/")[2]
    return author


def ticks(person):
    return person.tree.xpath("//input[@name='take'][@checked]/@value")


def files(store, record_id):
    return [one.name for one in store.get("theses", record_id).attachments]


DETOURS = {
    "none": lambda anna: anna.press("Edit the description", take="field:date"),
    "cancel": lambda anna: anna.press(APPROVE, take="field:date").press("Cancel").press("Edit the description"),
    "reject": lambda anna: (
        anna.press("Reject", take="field:date", reason="No").press("Cancel").press("Edit the description")
    ),
    "keep": lambda anna: anna.press("Keep for later", take="field:date").open(f"{anna.review}/edit"),
    "form": lambda anna: (
        anna.press("Edit the description", take="field:date").follow("Cancel").open(f"{anna.review}/edit")
    ),
}


@pytest.mark.parametrize("detour", DETOURS)
def test_an_unticked_file_stays_out_on_every_path(detour, author, anna, store):
    with_pdf(anna, record_id := f"ticks-{detour}")
    propose(author, record_id, {"f.date": "1999", "f.abstract@en": "Spam"})
    author.upload("theirs.pdf", pdf(2)).press("Replace").press("Send for review")
    anna.review = f"/review/{author.id}"
    assert "own.pdf" in anna.open(anna.review).text
    assert ticks(DETOURS[detour](anna)) == ["field:date"]
    anna.press("Save and publish", {"f.title@en": "Mended"})
    assert texts(anna.tree, "//h2[. = 'Left out']/following-sibling::ul/li") == ["Abstract", "theirs.pdf"]
    anna.confirm()
    fields = store.get("theses", record_id).fields
    assert files(store, record_id) == ["own.pdf"] and "abstract" not in fields
    assert [fields[name][0][0].text for name in ("title", "date")] == ["Mended", "1999"]
    assert "only a part" in author.open(author.path).text


def test_a_file_that_came_after_the_form_was_opened_is_not_published(author, anna, store):
    anna.open(f"/review/{author.begin('Sly').press('Send for review').id}/edit")
    author.upload("late.pdf", pdf())
    assert "late.pdf" in anna.press("Save and publish", status=409).text and not store.get("theses", author.id)


def test_an_unsent_draft_is_approved_only_after_a_question(author, anna, store):
    assert "has not been sent" in anna.open(f"/review/{author.begin('Unsent').id}").press(APPROVE).text
    assert (
        "has not been sent"
        in anna.press("Cancel").press("Keep for later").open(f"/review/{author.id}").press(APPROVE).text
    )
    assert not store.get("theses", author.id)


def test_nothing_is_called_approved_when_nothing_was_taken(smtp, author, anna, store):
    with_pdf(anna, "untouched")
    propose(author, "untouched", {"f.date": "1999", "f.abstract@en": "B"}, email="hope@example.org")
    author.press("Send for review")
    assert "Nothing was published" in anna.open(f"/review/{author.id}").press(APPROVE, take=[], status=422).text
    assert Submissions(store).get(author.id).state == "waiting"
    anna.press(APPROVE, take="field:date").confirm()
    letters = eventually(lambda: len(found := smtp.handler.about(author.id, "hope@example.org")) == 3 and found)
    assert [one["Subject"].endswith("in part") for one in letters if "approved" in one["Subject"]] == [True]
    counts = Submissions(store).counts(["theses"])
    assert "nothing was published" in anna.follow("Edit, or add files").press("Save and publish").text
    assert Submissions(store).counts(["theses"]) == counts


def test_a_rejected_submission_no_longer_promises_a_review(author, anna):
    sent = author.begin("Hopeful").press("Send for review").address
    anna.open(f"/review/{author.id}").press("Reject", reason="No").confirm()
    assert "Rejected" in author.open(sent).text and "will review" not in author.text


def test_no_upload_is_dropped_when_the_question_is_ignored(author, anna, store):
    author.begin("Three files").upload("thesis.pdf", pdf(1)).upload("appendix.pdf", pdf(2))
    author.upload("thesis.pdf", pdf(3)).upload("thesis.pdf", pdf(3)).press("Send for review")
    anna.open(f"/review/{author.id}").press(APPROVE).follow("See the public page")
    assert files(store, author.id) == ["thesis.pdf", "appendix.pdf", "thesis (2).pdf"]
    sizes = [len(author.open(address).body) for address in anna.tree.xpath(f"{LISTED}/@href")]
    assert len(set(anna.tree.xpath(f"{LISTED}/@href"))) == 3 and all(sizes)


def test_one_of_several_files_is_replaced_in_its_place(author, anna, store):
    with_pdf(anna, "several").follow("Edit, or add files").press(NEXT).upload("appendix.pdf", pdf(2))
    anna.press("Keep both").press(APPROVE)
    propose(author, "several").upload("better.pdf", pdf(3)).press("Replace own.pdf").press("Send for review")
    anna.open(f"/review/{author.id}").press(APPROVE).confirm()
    assert files(store, "several") == ["better.pdf", "appendix.pdf"]


@pytest.mark.parametrize("step", ["withdrawn", "mended"])
def test_a_strangers_draft_shows_only_what_is_public_now(step, author, anna):
    with_pdf(anna, record_id := f"copied-{step}", "Libellous title")
    home = propose(author, record_id, {"f.date": "1999"}).path
    (address,) = author.tree.xpath(f"{LISTED}/@href")
    author.open(address)
    if step == "withdrawn":
        anna.press("Withdraw").confirm()
    else:
        anna.follow("Edit, or add files").press(NEXT, {"f.title@en": "Safe"}).press(
            "Remove own.pdf"
        ).confirm().approve()
    author.open(address, 404)
    for page in (home, f"{home}/edit"):
        assert b"1999" in author.open(page, None).body and b"Libellous" not in author.body
        assert b"own.pdf" not in author.body
    assert b"Libellous" not in author.open(home).press("Discard").confirm().body


def test_pages_go_with_their_book_and_come_back_with_it(anna, stranger):
    anna.publish("album", "An album", kind="book").upload("a.zip", scans(2))
    Person(anna.server, "anna").open("/review/record/theses/album-0002").press("Withdraw").confirm()
    picture = stranger.open("/record/theses/album-0001").tree.xpath("//article//img/@src")[0]
    assert "with its pages" in anna.open("/review/record/theses/album").press("Withdraw").text
    anna.confirm()
    stranger.open("/record/theses/album-0001", 404).open(picture, 404)
    anna.press("Restore").confirm()
    stranger.open("/record/theses/album").open(picture).open("/record/theses/album-0002", 404)


def test_a_changed_id_keeps_its_address_history_and_proposals(author, anna, stranger, store):
    address = with_pdf(anna, "old/id", "First").follow("See the public page").tree.xpath(f"{LISTED}/@href")[0]
    page = anna.path
    propose(author, "old/id", {"f.date": "1999"}).press("Send for review")
    anna.follow("Manage a record").follow("Edit, or add files").press("Save and publish", id="middle")
    anna.follow("Edit, or add files").press("Save and publish", {"f.title@en": "Second"}, id="new")
    assert stranger.open(f"{page}?view=marc").address.endswith("/record/theses/new?view=marc")
    assert stranger.open(address).body.startswith(b"%PDF")
    anna.open(f"/review/{author.id}").press("Edit the description").press("Save and publish")
    assert [store.get("theses", "new").fields[name][0][0].text for name in ("title", "date")] == ["Second", "1999"]
    earlier = anna.tree.xpath("//ol[@class='history']//a/@href")
    assert len(earlier) == 3
    anna.open(earlier[-1]).press("Restore this version").confirm()
    assert store.get("theses", "new").fields["title"][0][0].text == "First" and not store.get("theses", "old/id")


def test_a_new_record_gets_its_file_first_and_a_draft_can_be_discarded(anna, store):
    anna.open("/review/new?collection=theses").press(
        "Save and publish", {"f.title@en": "T", "f.author@en": "A"}, id="t0"
    )
    assert "No file is attached" in anna.text and not store.get("theses", "t0")
    draft = anna.press("Cancel").upload("a.pdf", pdf()).path.rpartition("/")[2]
    assert "was discarded" in anna.press("Discard").confirm().text
    assert Submissions(store).get(draft).state == "discarded" and not Submissions(store).files(draft).folder.exists()


def test_author_and_librarian_are_warned_of_doubtful_files(author, anna):
    assert "No file is attached" in author.begin("Doubts").text
    assert "cut short" in author.upload("a.pdf", pdf()[:200]).text and "No file is" not in author.text
    author.upload(
        "s.zip", zipped({"IMG_4513.png": image(), "IMG_4512.png": image(), "cover.png": image()}), format="pages"
    )
    assert texts(author.tree, "//ol[@class='page-order']/li") == ["cover.png", "IMG_4512.png", "IMG_4513.png"]
    assert "was guessed" not in author.press("The order is right").press("Send for review").text
    assert "was guessed" in anna.open(f"/review/{author.id}").text
    assert "cut short" in anna.press("The order is right").press(APPROVE).text and "was guessed" not in anna.text


@pytest.mark.parametrize(
    ("first", "then", "expected"),
    [
        (("olive; oil", "Κρήτη"), ("olive; oil", "Κρήτη; ιστορία"), "olive|oil|Κρήτη|ιστορία"),
        (("olive; oil", "ελιά; λάδι"), ("olive; press; oil", "ελιά; λάδι"), "olive ελιά|press|oil λάδι"),
        (("olive; oil", "ελιά; λάδι"), ("oil; olives", "ελιά; λάδι"), "oil λάδι|olives ελιά"),
        (("olive", "ελιά"), ("olive; oil", "ελιά; λάδι"), "olive ελιά|oil λάδι"),
        (("history", ""), ("history", "φάροι"), "history|φάροι"),
    ],
)
def test_keywords_keep_the_translations_that_they_had(first, then, expected, author, store):
    names = ("f.keyword@en", "f.keyword@el")
    author.begin("Keywords", typed=dict(zip(names, first, strict=True))).follow("Edit the description")
    author.press("Save", dict(zip(names, then, strict=True)))
    keywords = Submissions(store).get(author.id).record.fields["keyword"]
    assert "|".join(" ".join(text.text for text in value) for value in keywords) == expected


def test_an_upload_that_waited_for_an_answer_in_the_last_release_is_kept(author, store):
    author.begin("Stored before").upload("a.pdf", pdf(1)).upload("a.pdf", pdf(2))
    with store.write() as writer:
        (body,) = writer.connection.execute("SELECT body FROM submissions WHERE id = ?", (author.id,)).fetchone()
        old = {
            key: json.loads(body)[key] for key in ("base", "librarian", "note", "contact", "id", "record", "replacing")
        }
        assert [one["name"] for one in old["record"]["attachments"]] == ["a.pdf", "a.pdf"]
        writer.connection.execute("UPDATE submissions SET body = ? WHERE id = ?", (json.dumps(old), author.id))
    assert texts(author.open(author.path).press("Keep both").tree, LISTED) == ["a.pdf", "a (2).pdf"]


def test_a_tiff_opens_page_by_page_and_can_be_had_whole(author):
    first, *rest = (Image.new("L", (30, 40), shade) for shade in (1, 2, 3))
    first.save(whole := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
    author.begin("One TIFF").upload("book.tif", whole.getvalue(), format="pages")
    assert "Page 1 of 3" in author.follow("book.tif").text and author.follow("book.tif").body == whole.getvalue()
