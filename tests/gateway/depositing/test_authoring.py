import re
from datetime import date

import pytest

from tests.support.files import pdf
from tests.support.pages import texts
from tests.support.running import eventually
from zakros.deposit.submissions import Submissions
from zakros.model.text import Text

NEXT = "Save and go on to the files"
MARKUP = '"><script>alert(1)</script></textarea>{{ 7*7 }} %(x)s'


def test_the_form_is_made_from_the_type(author, anna):
    offered = set(author.open("/deposit/new?collection=theses&type=memo").tree.xpath("//main//@name"))
    assert {"f.title@en", "f.title@el", "f.date", "f.donor@en", "f.url", "email"} <= offered
    assert not {"f.shelf", "f.subject@en", "f.type@en", "f.entry", "id"} & offered
    assert {"f.shelf", "id"} <= set(anna.open("/review/new?collection=theses&type=memo").tree.xpath("//main//@name"))
    author.open("/deposit/new?collection=theses&type=page", 404)


def test_errors_stand_beside_their_fields_and_keep_what_was_typed(author):
    typed = {"f.title@el": MARKUP, "f.date": "1999-02-30", "f.abstract@en": f"{MARKUP}\nmore", "email": "nobody"}
    author.open("/deposit/new?collection=theses&lang=el").press("Αποθήκευση και συνέχεια στα αρχεία", typed, status=422)
    errors = {one.get("data-field"): texts(one, ".//*[@class='error']") for one in author.tree.xpath("//fieldset")}
    assert {name for name, found in errors.items() if found} == {"author", "date"}
    assert errors["author"] == ["Συμπληρώστε το σε μία τουλάχιστον γλώσσα."]
    assert "nobody" in texts(author.tree, "//*[@id='email-notes']")[0]
    assert typed.items() <= dict(author.tree.forms[0].form_values()).items()
    assert not author.tree.xpath("//main//script")


def test_fields_that_the_form_does_not_offer_are_not_taken(author, store):
    token = author.open("/deposit").token
    form = f"token={token}&version=0&f.title@en=T&f.shelf=A1&f.type@en=Bible&id=mine&publish=yes"
    author.open("/deposit/new?collection=theses&type=memo", data=form.encode())
    submission = Submissions(store).get(author.path.rpartition("/")[2])
    assert (submission.state, submission.record.id) == ("draft", submission.id)
    assert submission.record.fields.keys() == {"title", "type", "entry"}
    assert submission.record.fields["type"] == [(Text("Memo"),)]


def test_an_author_returns_with_the_code_which_is_stored_hashed(desk, author, stranger, store):
    author.begin("First title", typed={"f.keyword@en": "olive; oil", "f.keyword@el": "ελιά; λάδι"})
    assert re.fullmatch(rf"{date.today().year}-\d\d-\d\d-\d+", author.id) and len(author.code) >= 32
    assert all(author.code.encode() not in file.read_bytes() for file in desk.library.glob("data/store.sqlite*"))
    stranger.open("/deposit").press("Open", code="0" * 32, status=403)
    stranger.press("Open", code=f" {author.code.upper()} ").follow("Edit the description")
    assert "Second title" in stranger.press("Save", {"f.title@en": "Second title"}).text
    keywords = Submissions(store).get(author.id).record.fields["keyword"]
    assert keywords == [(Text("olive", "en"), Text("ελιά", "el")), (Text("oil", "en"), Text("λάδι", "el"))]
    stranger.press("Close in this browser").open(f"/deposit/{author.id}", 403)


def test_discarding_asks_first_and_deletes_the_files(author, store):
    author.begin("Second thoughts").upload("a.pdf", pdf()).press("Discard")
    folder = Submissions(store).files(author.id).folder
    assert folder.exists()
    assert "Discarded" in author.confirm().text and not folder.exists()
    assert "closed" in author.open(f"/deposit/{author.id}/edit", 422).text


def test_a_proposed_change_is_a_copy_that_shows_no_hidden_field(author, anna, store):
    anna.publish("memo1", "A memo", kind="memo", typed={"f.donor@en": "Mrs Hush", "f.shelf": "B2"})
    author.open("/record/theses/memo1").follow("Propose a change")
    assert b"Hush" not in author.body
    assert b"Hush" not in author.press(NEXT, {"f.title@en": "A better memo"}).body
    assert store.get("theses", "memo1").fields["title"] == [(Text("A memo", "en"),)]
    anna.open(author.path.replace("deposit", "review")).approve()
    fields = store.get("theses", "memo1").fields
    assert [fields[name][0][0].text for name in ("title", "donor", "shelf")] == ["A better memo", "Mrs Hush", "B2"]


def test_contact_details_reach_the_librarian_and_are_never_published(desk, author, anna, store):
    contact = {"email": "quiet@example.org", "phone": "+30 555 0100", "comment": "between us"}
    author.begin("With contact", **contact).press("Send for review")
    assert all(detail in anna.open(f"/review/{author.id}").text for detail in contact.values())
    anna.press("Approve and publish")
    kept = repr((store.get("theses", author.id), Submissions(store).get(author.id)))
    assert "With contact" in kept and not any(detail in kept for detail in contact.values())


def test_mail_goes_to_the_collections_librarians_and_to_the_author(desk, smtp, author, anna):
    def letters(to, count):
        return eventually(lambda: len(found := smtp.handler.about(author.id, to)) == count and found)

    author.begin("Ελιές\r\nBcc: x@example.org", email="eleni@example.org")
    assert author.code in letters("eleni@example.org", 1)[0].get_content()
    author.open(f"{author.path}/edit?lang=el").press("Αποθήκευση")
    author.press("Αποστολή για έλεγχο")
    (told,), (_, receipt) = letters("anna@example.org", 1), letters("eleni@example.org", 2)
    assert f"{desk.url}/review/{author.id}" in told.get_content() and "Ελιές" in told.get_content()
    assert author.code in receipt.get_content() and author.code not in told.get_content()
    assert "παραλήφθηκε" in receipt["Subject"] and not smtp.handler.about(author.id, "mapper@example.org")
    anna.open(f"/review/{author.id}").press("Approve and publish")
    assert f"{desk.url}/record/theses/{author.id}" in letters("eleni@example.org", 3)[2].get_content()


def test_a_mail_failure_loses_no_submission(desk, author, anna):
    author.begin("Unmailable", email="refused@example.org").press("Send for review")
    eventually(lambda: f"Submission {author.id} was received' was not sent" in desk.log)
    assert "Unmailable" in anna.open("/review").text


@pytest.mark.parametrize(
    ("body", "content_type", "status"),
    [
        (b"\xff\xfe=\xff", "application/x-www-form-urlencoded", 400),
        (b"a=b", "application/x-www-form-urlencoded; charset=nonsense", 400),
        (b"a=" + b"b" * (1 << 20), "application/x-www-form-urlencoded", 413),
        (b"{}", "application/json", 403),
        (b"anything", "multipart/form-data", 400),
        (b"--b\r\nno header\r\n\r\n", "multipart/form-data; boundary=b", 400),
        (b'--b\r\nContent-Disposition: form-data; name="token"\r\n\r\ncut', "multipart/form-data; boundary=b", None),
    ],
    ids=range(7),
)
def test_a_malformed_request_gets_an_error_page(stranger, body, content_type, status):
    stranger.open("/deposit/return", status, body, {"Content-Type": content_type})
    assert 400 <= stranger.status < 500 and stranger.tree.xpath("//h1")
