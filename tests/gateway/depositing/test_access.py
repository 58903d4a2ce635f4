"""Walks the routes as the application registers them, so a new one is tested without being named here."""

import re
from urllib.parse import urlencode

import pytest
from aiohttp import web

from tests.support.files import scans
from tests.support.person import PASSWORD, Person
from tests.support.running import free_ports, make_library, serving
from zakros.accounts.users import add_user, remove_user
from zakros.deposit.submissions import Submissions
from zakros.gateway.deposit_routes import add_routes
from zakros.store.store import Store


def registered():
    add_routes(app := web.Application(), None)
    return [(route.method, route.resource.canonical) for route in app.router.routes() if route.method != "HEAD"]


ROUTES = registered()
OPEN_TO_ALL = ("/deposit", "/deposit/new", "/deposit/return", "/review/sign-in", "/sign-in", "/sign-out")
OPEN_TO_ALL += ("/sign-in/oidc", "/sign-in/oidc/callback")
OF_ANY_LIBRARIAN = ("/review", "/review/sign-out", "/review/thesaurus", "/review/thesaurus/propose")
NEEDS_ALL_COLLECTIONS = "/review/thesaurus/concept"
PUBLISHED = [route for route in ROUTES if route[1].startswith(("/files", "/pages"))]
GUARDED = [route for route in ROUTES if route[1] not in OPEN_TO_ALL and route not in PUBLISHED]


class Target:
    """A waiting submission and a published record, with all that a request needs to act on them."""

    def __init__(self, desk, anna):
        self.author = Person(desk).begin("Secret olives").upload("s.zip", scans(1), format="pages")
        self.key = self.author.tree.xpath("substring-after(//button[starts-with(@value, 'remove')]/@value, ' ')")
        self.author.press("Send for review")
        self.seen = anna.publish("guarded", "Guarded").tree.xpath("string(//input[@name='seen']/@value)")

    def ask(self, person, method, path, token):
        places = {"submission": self.author.id, "collection": "theses", "id": "guarded"}
        address = path.format(**places, key=self.key, name="book/p1.tiff") + "?collection=theses&id=guarded"
        form = {"token": token, "confirmed": "yes", "version": 3, "seen": self.seen, "key": self.key, "reason": "no"}
        return person.open(address, None, urlencode(form).encode() if method == "POST" else None)


@pytest.fixture(scope="module")
def target(desk, anna):
    return Target(desk, anna)


@pytest.fixture(scope="module")
def outsiders(desk):
    """Each with tokens that are valid for their own forms, under /deposit and under /review."""
    stranger, mapper, other_author = Person(desk), Person(desk, "mapper"), Person(desk).begin("Mine")
    for cookie in other_author.cookies:
        cookie.path = "/"
    return {
        "stranger": (stranger, stranger.open("/deposit").token),
        "librarian of maps": (mapper, mapper.token),
        "another author": (other_author, other_author.token),
    }


@pytest.fixture
def nothing_changes(store, target):
    before = store.head(), Submissions(store).get(target.author.id)
    yield
    assert (store.head(), Submissions(store).get(target.author.id)) == before


@pytest.mark.parametrize(("method", "path"), GUARDED)
def test_outsiders_are_refused(method, path, target, outsiders, nothing_changes):
    for who, (person, token) in outsiders.items():
        if who == "librarian of maps" and path in OF_ANY_LIBRARIAN:
            assert "Secret olives" not in person.open("/review").text
            continue
        target.ask(person, method, path, token)
        assert "Secret olives" not in person.text, who
        if path == "/review":
            assert person.tree.xpath("//input[@type='password']"), who
        else:
            assert person.status == 403, who


@pytest.mark.parametrize(
    "path", [path for method, path in GUARDED if method == "GET" and path != NEEDS_ALL_COLLECTIONS]
)
def test_the_same_addresses_open_for_their_owners(path, target, anna, nothing_changes):
    assert target.ask(anna if path.startswith("/review") else target.author, "GET", path, "").status == 200


@pytest.mark.parametrize("path", [path for method, path in ROUTES if method == "POST"])
def test_no_form_is_taken_without_its_token(path, target, anna, outsiders, nothing_changes):
    owner = anna if path.startswith(("/review", "/sign-out")) else target.author
    for token in ("", outsiders["stranger"][1]):
        assert "This form has expired" in target.ask(owner, "POST", path, token).text


def test_a_collection_behind_a_login_keeps_its_files_and_its_form(anna, stranger):
    anna.publish("inner", "Inner", "staff", "report").follow("Edit, or add files").press("Save and go on to the files")
    anna.upload("s.zip", scans(1), format="pages")
    key = anna.tree.xpath("substring-after(//button[starts-with(@value, 'remove')]/@value, ' ')")
    anna.press("Approve and publish")
    for _, path in PUBLISHED:
        address = path.format(collection="staff", id="inner", key=key, name="book/p1.tiff")
        stranger.open(address, 401)
        Person(anna.server, "mapper").open(address, 403)
        assert "Access-Control-Allow-Origin" not in anna.open(address).headers
    stranger.open("/deposit/new?collection=staff", 401)
    stranger.open("/deposit/new?collection=closed", 403)
    assert "staff" not in stranger.open("/deposit").text and "closed" not in stranger.text


def test_a_waiting_submission_is_at_no_public_address(desk, target, stranger):
    for path in (
        "/record/theses/{}",
        f"/files/theses/{{}}/{target.key}/book/p1.tiff",
        f"/pages/theses/{{}}/{target.key}",
    ):
        stranger.open(path.format(target.author.id), 404)
    for path in ("/search?q=secret", "/feed", "/sitemap.xml", "/oai?verb=ListRecords&metadataPrefix=oai_dc"):
        assert not re.search(rf"Secret olives|{target.author.id}\b".encode(), desk.get(path))
    assert stranger.open(f"/deposit/{target.author.id}", 403).text == stranger.open("/deposit/1999-01-01-1", 403).text


def test_signing_in_leads_to_the_page_wanted_and_never_to_another_site(desk, target, stranger):
    stranger.open(f"/review/{target.author.id}", 403).press("Sign in", name="anna", password="wrong", status=403)
    assert "Secret olives" in stranger.press("Sign in", name="anna", password=PASSWORD).text
    person = Person(desk).open("/review").press("Sign in", name="anna", password=PASSWORD, next="//127.0.0.1/x")
    assert person.path == "/review"


def test_a_reader_is_no_librarian_and_guessing_is_slowed(stranger, store):
    stranger.open("/review").press("Sign in", name="reader", password=PASSWORD, status=403)
    add_user(store, "guessed", PASSWORD)
    for _ in range(5):
        stranger.press("Sign in", name="guessed", password="wrong", status=403)
    assert "Too many wrong passwords" in stranger.press("Sign in", password=PASSWORD, status=429).text


def test_a_session_ends_with_signing_out_and_with_the_account(desk, store):
    add_user(store, "leaver", PASSWORD)
    person = Person(desk, "leaver")
    (cookie,) = (one for one in person.cookies if one.name == "zakros_session")
    assert cookie.has_nonstandard_attr("HttpOnly") and cookie.get_nonstandard_attr("SameSite") == "Lax"
    person.press("Sign out")
    Person(desk).open("/review/new?collection=theses", 403, headers={"Cookie": f"{cookie.name}={cookie.value}"})
    person = Person(desk, "leaver").open("/review/new?collection=theses")
    remove_user(store, "leaver")
    person.open("/review/new?collection=theses", 403)


def test_with_no_account_nobody_gets_in_and_the_page_says_how_to_make_one(tmp_path):
    with serving(make_library(tmp_path)) as server:
        person = Person(server).open("/review")
        assert "zakros user add" in person.text and not person.tree.xpath("//main//form")
        form = urlencode({"token": person.open("/deposit").token, "name": "", "password": ""})
        person.open("/review/sign-in", 403, form.encode())


def test_under_a_path_prefix_links_and_cookies_keep_to_it(tmp_path):
    root, ports = make_library(tmp_path), free_ports()
    (root / "zakros.toml").write_text(f'public_url = "http://127.0.0.1:{ports[1]}/catalogue"')
    (root / "collections").mkdir(exist_ok=True)
    (root / "collections" / "works.toml").write_text('deposit = true\ntypes = ["report"]')
    with serving(root, ports=ports) as server:
        person = Person(server)
        add_user(Store(root), "anna", PASSWORD)
        person.open("/catalogue/deposit").follow("Report").press("Save and go on to the files", {"f.title@en": "Deep"})
        person.upload("s.zip", scans(1), format="pages").press("Send for review")
        person.open("/catalogue/review").press("Sign in", name="anna", password=PASSWORD)
        person.follow("Deep").press("Approve and publish").follow("See the public page").follow("s.zip")
        assert person.follow("Original file").path.startswith("/catalogue/files/works/")
        assert all(cookie.path.startswith("/catalogue") for cookie in person.cookies)
