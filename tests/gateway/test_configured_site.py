"""What docs/web.md lets a library configure, with its examples: a prefix behind nginx, the look, and languages."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.support.browser import tab, violations
from tests.support.needs import ROOT
from tests.support.nginx import documented_locations, nginx
from tests.support.odd_library import ODD_IDS, make_odd_library, replace_in
from tests.support.pages import hit_links, html, link, texts
from tests.support.running import eventually, free_ports, serving
from zakros.gateway.site.assets import contrast

LOGO = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9" width="9" height="9"><circle r="9"/></svg>'


def example(kind):
    return re.search(rf"(?ms)^```{kind}\n(.*?)^```$", (ROOT / "docs/web.md").read_text("utf-8"))[1]


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    library = make_odd_library(tmp_path_factory.mktemp("site"))
    (library / "zakros.toml").write_text(example("toml"), "utf-8")
    (library / "logo.svg").write_text(LOGO)
    with serving(library) as server:
        yield server


@pytest.fixture(scope="module", params=["prefix stripped", "prefix passed on"])
def proxied(request, direct, tmp_path_factory):
    """The same server, reached through nginx."""
    through = replace(direct, http_port=free_ports(1)[0])
    upstream = direct.url + ("/" if request.param == "prefix stripped" else "")
    public = f"{through.url}/catalogue"
    (direct.library / "zakros.toml").write_text(re.sub(r"https://[^\"]*", public, example("toml")), "utf-8")
    eventually(lambda: public.encode() in direct.get("/robots.txt"))
    location = documented_locations(upstream)
    with nginx(tmp_path_factory.mktemp("nginx"), through.http_port, location):
        yield through


@pytest.fixture
def own_file(direct):
    """Writes a file under the library's templates/, for one test."""
    written = []

    def write(name, content):
        written.append(file := direct.library / "templates" / name)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())

    yield write
    for file in written:
        file.unlink(missing_ok=True)


def test_any_id_has_a_page_behind_nginx(proxied):
    for number, record_id in enumerate(ODD_IDS):
        (address,) = hit_links(html(proxied, "/catalogue/search", q=f"number{number}"))
        page = html(proxied, address)
        assert texts(page, "//dd")[-1] == record_id
        assert page.xpath("//link[@rel='canonical']/@href") == [proxied.url + address]


@pytest.mark.parametrize("typed", ["UOC//t1", "UOC%2F%2Ft1"])
def test_an_id_typed_into_the_address_is_found_though_nginx_merges_slashes(proxied, typed):
    assert texts(html(proxied, f"/catalogue/record/odd/{typed}"), "//dd")[-1] == "UOC//t1"


def test_every_address_on_a_page_keeps_the_prefix_and_answers(proxied):
    addresses = set()
    for path in ("/", "/search", "/search?q=oddity", "/browse", "/record/odd/three", "/connect"):
        page = html(proxied, f"/catalogue{path}")
        addresses.update(page.xpath("//*[not(@rel='schema.DC')]/@href | //@src | //@action | //@data-suggest"))
    for address in {one.removeprefix(proxied.url) for one in addresses if not re.search("^#|^mailto|lang=", one)}:
        assert address.startswith("/catalogue/")
        with proxied.request(address) as response:
            assert response.status == (401 if "sign-in" in address else 200), address


def test_a_browser_behind_nginx_gets_the_librarys_look_and_keeps_its_language(chromium, proxied):
    with tab(chromium, proxied) as page:
        page.goto("/catalogue/?lang=el")
        page.get_by_role("searchbox").fill("trap OR oddity")
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("11 αποτελέσματα")
        expect(page.locator(".brand")).to_have_text("Δημοτική Βιβλιοθήκη")
        expect(page.locator(".brand img")).to_have_js_property("naturalWidth", 9)
        expect(page.locator(".masthead")).to_have_css("border-top-color", "rgb(217, 142, 4)")
        assert violations(page) == {}


def test_links_stay_legible_whatever_the_colour(direct):
    on_light, on_dark = re.findall(r"--accent: (#\w+)", direct.get("/theme.css").decode())
    assert contrast("#d98e04", "#ffffff") < 4.5 <= min(contrast(on_light, "#ffffff"), contrast(on_dark, "#1e2225"))


def test_a_template_and_a_style_sheet_are_overridden_while_the_server_runs(direct, own_file):
    assert "Open on weekdays" not in html(direct, "/").text_content()
    own_file("home.html", example("jinja").encode("utf-8-sig"))
    own_file("static/catalogue.css", "main { color: red }")
    page = html(direct, "/")
    assert "Open on weekdays" in page.text_content() and texts(page, "//h1") == ["Search the catalogue"]
    assert direct.get("/static/catalogue.css") == b"main { color: red }"


@pytest.mark.parametrize("mistake", ["{% if %}", "{{ page.nothing() }}", "{{ 1 / 0 }}"])
def test_a_mistake_in_a_template_is_logged_with_its_line_and_the_page_still_shows(direct, own_file, mistake):
    logged = len(direct.log)
    own_file("search_box.html", f"<p>\n{mistake}")
    assert html(direct, "/").xpath("//input[@name='q']")
    eventually(lambda: "search_box.html, line 2 is not used" in direct.log[logged:])


def test_a_language_is_added_to_a_running_library(direct, own_file):
    replace_in(direct.library / "zakros.toml", '["en", "el"]', '["en", "el", "ru"]')
    eventually(lambda: "Русский" in html(direct, "/").text_content())
    page = html(direct, link(html(direct, "/record/odd/three"), "Русский", "//header"))
    assert (page.get("lang"), texts(page, "//h1"), texts(page, "//button")[0]) == ("en", ["Старые карты"], "Search")
    own_file("locales/ru/gateway.po", example("po"))
    page = html(direct, "/record/odd/three", lang="ru")
    assert (page.get("lang"), texts(page, "//h1"), texts(page, "//button")[0]) == ("ru", ["Старые карты"], "Найти")


def test_a_records_fields_stand_in_the_configured_order(direct):
    def labels():
        return texts(html(direct, "/record/odd/markup"), "//dt")[:2]

    assert labels() == ["Author", "Date"]
    replace_in(direct.library / "collections/odd.toml", "label =", 'order = ["shelf", "date"]\nlabel =')
    eventually(lambda: labels() == ["Shelf", "Date"])


def test_no_deposit_is_offered_for_a_collection_that_follows_a_source(tmp_path):
    library = make_odd_library(tmp_path)
    settings = library / "collections" / "followed.toml"
    settings.write_text("deposit = true\n")
    with serving(library) as server:
        assert b'href="/deposit"' in server.get("/")
        settings.write_text(f'deposit = true\n[source]\nkind = "path"\nlocation = "{library / "types"}"\n')
        eventually(lambda: b'href="/deposit"' not in server.get("/"))
