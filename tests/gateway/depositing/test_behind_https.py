"""The manual's nginx site, with HTTPS and a path prefix, in front of a library that takes deposits."""

import hashlib
import random
from dataclasses import dataclass

import pytest
from playwright.sync_api import expect

from tests.support.browser import tab
from tests.support.certificates import certificate
from tests.support.nginx import documented_locations, nginx
from tests.support.person import PASSWORD, Person
from tests.support.provider import provider
from tests.support.running import free_ports, make_library, serving
from zakros.accounts.users import add_user
from zakros.store.store import Store

MEGABYTE = 1 << 20


@dataclass
class Site:
    url: str
    tls: object
    university: object


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, root = tmp_path_factory.mktemp("nginx"), make_library(tmp_path_factory.mktemp("library"))
    url, files = f"https://127.0.0.1:{(port := free_ports(1)[0])}", certificate(folder)
    (root / "collections").mkdir(exist_ok=True)
    (root / "collections/theses.toml").write_text('deposit = true\ntypes = ["thesis"]')
    add_user(Store(root), "anna", PASSWORD)
    with provider(u1={"name": "Eleni Petraki"}) as university:
        limits = f"[limits]\nupload_bytes = {64 * MEGABYTE}\n"
        oidc = university.settings(f"{url}/catalogue")
        (root / "zakros.toml").write_text(f'public_url = "{url}/catalogue"\n{limits}{oidc}')
        with serving(root) as server, nginx(folder, port, documented_locations(f"{server.url}/"), certificate=files):
            yield Site(url, files.for_client(), university)


def test_every_cookie_is_secure_and_keeps_to_the_prefix(chromium, site):
    with tab(chromium, site, also=[site.university.url], ignore_https_errors=True) as page:
        page.goto("/catalogue/sign-in?lang=en&next=/deposit")
        site.university.sign_in_tab(page, "u1")
        expect(page).to_have_url(f"{site.url}/catalogue/deposit")
        expect(page.locator("header")).to_contain_text("Eleni Petraki")
        page.request.post("/catalogue/marked", form={"mark": "theses/x"})
        cookies = page.context.cookies()
        assert {"zakros_session", "zakros_visitor"} < {one["name"] for one in cookies} and len(cookies) == 4
        shapes = {(one["secure"], one["httpOnly"], one["sameSite"], one["path"]) for one in cookies}
        assert shapes == {(True, True, "Lax", "/catalogue")}
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_role("link", name="Sign in")).to_be_visible()
        assert "zakros_session" not in {one["name"] for one in page.context.cookies()}


def test_a_large_upload_arrives_whole_and_one_too_large_gets_our_refusal(site):
    content = b"%PDF-1.4\n" + random.Random(1).randbytes(60 * MEGABYTE) + b"\n%%EOF\n"
    author = Person(site, tls=site.tls).open("/catalogue/deposit").follow("Thesis")
    author.press("Save and go on to the files", {"f.title@en": "Heavy", "f.author@en": "Petraki, Eleni"})
    assert all(cookie.secure for cookie in author.cookies)
    home = author.path
    assert "64" in author.upload("more.pdf", content + bytes(5 * MEGABYTE), status=422).tree.xpath(
        "string(//*[@role='alert'])"
    )
    author.open(home).upload("thesis.pdf", content).press("Send for review")
    librarian = Person(site, tls=site.tls).open("/catalogue/review").press("Sign in", name="anna", password=PASSWORD)
    librarian.follow("Heavy").approve().follow("See the public page").follow("thesis.pdf")
    assert hashlib.sha256(librarian.body).digest() == hashlib.sha256(content).digest()
