"""One sign-in for readers and librarians, and HTTP Basic for programs."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.browser import tab
from tests.support.files import image, zipped
from tests.support.person import PASSWORD, Person
from zakros.net.http import basic_login

BROWSER = {"Sec-Fetch-Dest": "document"}
RECORD = "/record/staff/protected"


@pytest.fixture(scope="module", autouse=True)
def protected(anna):
    anna.publish("protected", "Minutes of the senate", "staff", "report")


def reader(desk):
    return Person(desk).open("/sign-in", headers=BROWSER).press("Sign in", name="reader", password=PASSWORD)


def test_a_reader_signs_in_where_a_record_was_refused_and_signs_out(stranger):
    stranger.open(RECORD, 401, headers=BROWSER)
    assert "Basic" not in stranger.headers["WWW-Authenticate"] and "senate" not in stranger.text
    assert "is wrong" in stranger.press("Sign in", name="reader", password="guess", status=403).text
    assert "Minutes of the senate" in stranger.press("Sign in", password=PASSWORD).text
    assert (stranger.path, stranger.headers["Cache-Control"]) == (RECORD, "private, no-store")
    (cookie,) = (one for one in stranger.cookies if one.name == "zakros_session")
    assert stranger.press("Sign out").path == "/"
    stranger.open(RECORD, 401, headers={"Cookie": f"{cookie.name}={cookie.value}"})


def test_a_librarian_reads_protected_records_of_their_own_collections_only(anna, boris):
    assert "Minutes of the senate" in anna.open(RECORD).text
    assert "Access-Control-Allow-Origin" not in anna.open(f"{RECORD}?format=json").headers
    for address in (RECORD, f"{RECORD}?format=json"):
        assert "no rights" in boris.open(address, 403).text and "WWW-Authenticate" not in boris.headers


@pytest.mark.parametrize("path", [RECORD, f"{RECORD}?format=json", "/sign-in"])
def test_a_program_gets_a_basic_challenge_and_may_answer_it(stranger, path):
    java = {"Accept": "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"}
    assert stranger.open(path, 401, headers=java).headers["WWW-Authenticate"].startswith("Basic ")
    stranger.open(path, headers={"Authorization": basic_login("reader", PASSWORD)})


def test_basic_does_not_open_the_review_pages(stranger):
    stranger.open("/review/new?collection=theses", 403, headers={"Authorization": basic_login("anna", PASSWORD)})


def test_a_reader_is_told_that_review_is_not_theirs_and_may_change_accounts(desk):
    person = reader(desk)
    assert "no rights" in person.open("/review", 403).text
    assert "Waiting for review" in person.press("Sign in", name="anna", password=PASSWORD).text


def test_the_released_addresses_sign_in_and_out(stranger):
    form = {"token": stranger.open("/review/sign-in").token, "name": "anna", "password": PASSWORD}
    assert stranger.open("/review/sign-in", data=urlencode(form).encode()).path == "/review"
    stranger.open("/review/sign-out", data=urlencode({"token": stranger.token}).encode()).open(RECORD, 401)


def test_a_link_or_a_forged_form_signs_nobody_out_and_an_old_form_does_no_harm(desk):
    person = reader(desk)
    person.open("/sign-out").open("/sign-out", 403, b"token=forged").open(RECORD)
    old_form = urlencode({"token": person.token}).encode()
    assert person.press("Sign out").open("/sign-out", data=old_form).path == "/"


def test_a_form_left_open_in_a_second_tab_still_signs_in(stranger):
    form = {"token": stranger.open("/sign-in", 401).token, "name": "reader", "password": PASSWORD, "next": RECORD}
    for _ in range(2):
        assert stranger.open("/sign-in", data=urlencode(form).encode()).path == RECORD


def test_an_authors_text_outlasts_an_expired_sign_in(desk):
    person = reader(desk).open("/deposit/new?collection=staff&type=report")
    person.cookies.clear()
    person.sends |= BROWSER
    person.press("Save and go on to the files", {"f.title@en": "Typed slowly"}, status=403)
    person.press("Back to the form", status=403).press("Sign in", name="reader", password=PASSWORD)
    assert person.press("Back to the form").tree.xpath("//*[@name='f.title@en']")[0].value == "Typed slowly"


def test_in_chromium_a_reader_signs_in_to_an_html_work_and_back_does_not_undo_a_sign_out(chromium, desk, anna):
    work = zipped({"index.html": '<p>Inside</p><img src="plate.png">', "plate.png": image()})
    anna.publish("work", "A protected work", "staff", "report").follow("Edit, or add files")
    anna.press("Save and go on to the files").upload("site.zip", work, format="html").approve()
    with tab(chromium, desk) as page:
        page.goto("/record/staff/work")
        page.get_by_label("User name").fill("reader")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.goto(page.get_by_role("link", name="site.zip").get_attribute("href"))
        assert page.evaluate("document.images[0].naturalWidth") == 60
        page.goto("/record/staff/work")
        page.get_by_role("button", name="Sign out").click()
        page.wait_for_url("/")
        page.go_back()
        expect(page.locator("h1")).to_have_text("Sign in to see this.")
