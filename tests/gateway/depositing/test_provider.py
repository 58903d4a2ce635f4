"""Signing in through a real OpenID Connect provider on loopback."""

import time
from urllib.parse import urlencode

import pytest
from joserfc import jwk, jwt
from playwright.sync_api import expect

from tests.support.browser import tab, violations
from tests.support.person import PASSWORD, Person
from tests.support.provider import BUTTON, provider
from tests.support.running import ZAKROS, eventually, free_ports, make_library, serving
from zakros.accounts.attempts import Attempt
from zakros.accounts.openid import ProviderError, checked_claims
from zakros.accounts.users import add_user
from zakros.config.settings.oidc import OidcSettings
from zakros.config.settings.reading import ConfigError, read_table
from zakros.store.store import Store

PEOPLE = {
    "u1": {"name": "Eleni Petraki", "email": "eleni@example.org", "email_verified": True, "groups": ["students"]},
    "u2": {"name": "Nikos Marsh", "groups": ["students", "library"]},
    "u3": {"email": "Head@example.org", "email_verified": True},
    "u4": {"email": "head@example.org", "email_verified": False},
    "u5": {"name": "Guest"},
    "anna": {"name": "anna", "preferred_username": "anna", "email": "anna@example.org", "email_verified": True},
}
RIGHTS = """
[oidc.readers]
groups = ["students"]
[[oidc.librarians]]
groups = ["library"]
collections = ["theses"]
[[oidc.librarians]]
people = ["head@example.org"]
"""
PROTECTED = "/search?collection=staff&q=senate"


@pytest.fixture(scope="module")
def university():
    with provider(**PEOPLE) as running:
        yield running


@pytest.fixture(scope="module")
def site(tmp_path_factory, university):
    root, ports = make_library(tmp_path_factory.mktemp("site")), free_ports()
    (root / "zakros.toml").write_text(university.settings(f"http://127.0.0.1:{ports[1]}") + RIGHTS)
    (root / "collections").mkdir(exist_ok=True)
    (root / "collections/theses.toml").write_text('deposit = true\ntypes = ["thesis"]')
    (root / "collections/staff.toml").write_text('deposit = true\nlogin = true\ntypes = ["report"]')
    add_user(Store(root), "anna", PASSWORD, email="anna@example.org")
    with serving(root, ports=ports) as server:
        yield server


def rights(person):
    addresses = PROTECTED, "/review/new?collection=theses", "/review/new?collection=staff"
    return [person.open(address, None).status for address in addresses]


@pytest.mark.parametrize(
    ("sub", "statuses"),
    [
        ("u1", [200, 403, 403]),  # a reader, by a group
        ("u2", [200, 200, 403]),  # a librarian of one collection who reads the others
        ("u3", [200, 200, 200]),  # a librarian, by the list
        ("u4", [403, 403, 403]),  # that address, not verified
        ("u5", [403, 403, 403]),
        ("anna", [403, 403, 403]),  # the name and address of a local librarian
    ],
)
def test_rights_come_from_groups_or_the_list_and_never_from_a_name(site, university, sub, statuses):
    assert rights(university.sign_in(Person(site), sub)) == statuses


def test_a_change_of_rights_or_of_provider_holds_for_those_who_are_signed_in(site, university):
    person, file = university.sign_in(Person(site), "u2"), site.library / "zakros.toml"
    before = file.read_text()
    try:
        file.write_text(before.replace('["library"]', '["archive"]'))
        eventually(lambda: rights(person) == [200, 403, 403])
        file.write_text(before.replace(university.url, f"{university.url}/other"))
        eventually(lambda: rights(person)[0] == 401)
    finally:
        file.write_text(before)
        eventually(lambda: rights(person) == [200, 200, 403])


def test_a_sign_in_ends_only_in_the_browser_that_began_it(site, university):
    began, other = Person(site).open(PROTECTED, 401).follow(BUTTON), Person(site).open("/deposit")
    assert {"state", "nonce", "code_challenge"} <= university.requests[-1].keys()
    other.address = began.address
    assert "has expired" in university.authorize(other, "u1", 403).text
    other.open(PROTECTED, 401)
    assert university.authorize(began, "u1").address == site.url + PROTECTED
    assert university.requests[-1]["state"] not in site.log


def test_a_state_serves_once_and_a_refusal_leads_back_to_the_form(site, university):
    person = Person(site).open(PROTECTED, 401).follow(BUTTON)
    at_provider, state = person.address, university.requests[-1]["state"]
    person.open(f"/sign-in/oidc/callback?{urlencode({'state': state, 'error': 'access_denied'})}", 403)
    assert "cancelled or refused" in person.text
    assert person.tree.xpath("string(//input[@name='next']/@value)") == PROTECTED
    person.address = at_provider
    assert "has expired" in university.authorize(person, "u1", 403).text


def test_after_a_sign_out_the_provider_asks_for_the_password_again(site, university):
    person = university.sign_in(Person(site), "u1")
    assert "prompt" not in university.requests[-1] and "Eleni Petraki" in person.tree.xpath("string(//header)")
    university.sign_in(person.press("Sign out"), "u5")
    assert university.requests[-1]["prompt"] == "login"


@pytest.mark.parametrize(
    ("path", "change", "logged"),
    [
        ("/oauth2/token", {"id_token": None}, "ID token is not sound"),
        ("/jwks", {"keys": []}, "ID token is not sound"),
        ("/userinfo", {"sub": "u3"}, "describes somebody other"),
    ],
)
def test_a_providers_wrong_answer_lets_nobody_in(site, university, monkeypatch, path, change, logged):
    monkeypatch.setattr(university, "alter", lambda asked, content: asked == path and content.update(change))
    person = university.sign_in(Person(site), "u5", 502)
    assert "tell the library" in person.text and person.open(PROTECTED, 401)
    eventually(lambda: logged in site.log)


def test_groups_may_come_from_userinfo(site, university, monkeypatch):
    more = {"groups": "students"}
    monkeypatch.setattr(university, "alter", lambda asked, content: asked == "/userinfo" and content.update(more))
    assert rights(university.sign_in(Person(site), "u5"))[0] == 200


def test_an_id_token_is_checked():
    key, other = (jwk.ECKey.generate_key("P-256", {"kid": "k"}) for _ in range(2))
    oidc, attempt, now = OidcSettings("https://login.example.org", "zakros", "s" * 32), Attempt("", "", ""), time.time()
    right = {"iss": oidc.issuer, "aud": "zakros", "sub": "u1", "iat": now, "exp": now + 60, "nonce": attempt.nonce}

    def claims(signer=key, algorithm="ES256", **changes):
        token = jwt.encode({"alg": algorithm, "kid": "k"}, right | changes, signer)
        return checked_claims({"id_token": token}, {"keys": [key.as_dict(False)]}, oidc.issuer, oidc, attempt)

    assert claims()["sub"] == claims(aud=["zakros"])["sub"] == "u1"
    for wrong in (
        {"signer": other}, {"signer": jwk.OctKey.import_key(oidc.client_secret), "algorithm": "HS256"},
        {"iss": "https://other.example.org"}, {"aud": "another", "azp": "zakros"}, {"exp": now - 600},
        {"nonce": "old"}, {"nonce": None}, {"sub": ""},
    ):  # fmt: skip
        with pytest.raises(ProviderError):
            claims(**wrong)


def test_an_author_who_is_signed_in_finds_their_submissions_with_no_code(site, university):
    author = university.sign_in(Person(site), "u1").begin("Olive presses")
    assert not author.code and "zakros_code" not in {cookie.name for cookie in author.cookies}
    home = author.path
    elsewhere = university.sign_in(Person(site), "u1").open("/deposit").follow("Olive presses")
    elsewhere.press("Send for review")
    for other in (Person(site), university.sign_in(Person(site), "u5"), author.press("Sign out")):
        assert "Olive presses" not in other.open("/deposit").text + other.open(home, 403).text
    librarian = Person(site, "anna").follow("Olive presses")
    assert "Eleni Petraki (eleni@example.org)" in librarian.text
    librarian.press("Reject", reason="Out of scope")
    if "Are you sure?" in librarian.text:
        librarian.confirm()
    assert "Olive presses Rejected" in elsewhere.open("/deposit").text
    assert "Out of scope" in elsewhere.follow("Olive presses").text


def test_a_local_account_and_a_providers_of_the_same_name_share_no_submissions(site, university):
    home = Person(site, "anna").begin("Of the local Anna").path
    assert "Of the local Anna" in Person(site, "anna").open("/deposit").text
    assert "local Anna" not in university.sign_in(Person(site), "anna").open(home, 403).open("/deposit").text


def test_in_chromium_typed_text_outlasts_the_way_to_the_provider(chromium, site, university):
    with tab(chromium, site, also=[university.url]) as page:
        page.goto("/deposit/new?collection=staff&type=report")
        assert violations(page) == {}
        university.sign_in_tab(page, "u1")
        title = page.locator("[name='f.title@en']")
        title.fill("Before")
        page.get_by_role("button", name="Save and go on").click()
        page.get_by_role("link", name="Edit the description").click()
        title.fill("Typed slowly")
        page.context.clear_cookies()
        page.get_by_role("button", name="Save", exact=True).click()
        page.get_by_role("button", name="Sign in").click()
        university.sign_in_tab(page, "u1")
        page.get_by_role("button", name="Back to the form").click()
        expect(title).to_have_value("Typed slowly")
        assert violations(page) == {}
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_role("link", name="Sign in")).to_be_visible()


def test_without_the_extra_or_the_provider_the_server_says_so_and_passwords_still_work(tmp_path):
    root = make_library(tmp_path)
    (root / "zakros.toml").write_text(f'[oidc]\nissuer = "http://127.0.0.1:{free_ports(1)[0]}"\nclient_id = "zakros"')
    add_user(Store(root), "anna", PASSWORD)
    without = [ZAKROS[0], "-c", "import sys; sys.modules['authlib'] = None; from zakros.cli import main; main()"]
    with serving(root, program=without) as server:
        eventually(lambda: "pip install '.[oidc]'" in server.log)
        person = Person(server).open("/sign-in/oidc", 503)
        assert "zakros[oidc]" in person.text
        assert person.press("Sign in", name="anna", password=PASSWORD).path == "/review"
    with serving(root) as server:
        Person(server).open("/sign-in/oidc", 502)
        eventually(lambda: "asked for its configuration: connection refused" in server.log)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"issuer": "http://login.example.org", "client_id": "z"}, "oidc.issuer must look like https://"),
        ({"issuer": "https://login.example.org"}, "oidc.client_id is missing"),
        ({"client_id": "z"}, "oidc.issuer is missing"),
        ({"issuer": "https://x.org", "client_id": "z", "librarians": {"everybody": True}}, "cannot be everybody"),
        ({"readers": {"groups": ["a"], "collections": []}}, "oidc.readers.collections is empty"),
    ],
)
def test_doubtful_settings_are_refused(table, message):
    with pytest.raises(ConfigError, match=message):
        read_table(OidcSettings, table, "zakros.toml", "oidc.")
