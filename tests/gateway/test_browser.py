"""A reader in Chromium, with JavaScript on and off, and axe-core on every kind of page."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import tab, violations
from tests.support.pages import html, total

SELECTED = "Show fields common to the selected collections"
ALL = "Show fields common to all collections"
expect.set_options(timeout=30_000)


@pytest.fixture(params=[True, False], ids=["javascript", "no javascript"])
def javascript(request):
    return request.param


@pytest.fixture
def page(chromium, case_server, javascript):
    with tab(chromium, case_server, javascript) as page:
        yield page


def click(page, role, name):
    page.locator("main" if role == "button" else "body").get_by_role(role, name=name, exact=True).first.click()


def expect_hits(page, *titles):
    expect(page.locator(".results h2")).to_have_text(list(titles))


def fields(page):
    return page.locator("#fields label")


def test_search_narrow_read_browse_and_switch_language(page):
    page.goto("/")
    page.get_by_role("searchbox").fill("πετρακη -kazantzakis")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("2 results")
    click(page, "link", "Oldest")
    expect_hits(page, "Searching multilingual digital libraries", "Digital preservation of old maps")

    page.locator("#facet-year").get_by_role("link", name="2010").click()
    expect_hits(page, "Digital preservation of old maps")
    page.get_by_role("link", name=re.compile("Remove.*2010")).click()
    expect(page.locator("h1")).to_have_text("2 results")

    click(page, "link", "Ελληνικά")
    expect_hits(page, "Αναζήτηση σε πολύγλωσσες ψηφιακές βιβλιοθήκες", "Digital preservation of old maps")
    expect(page.get_by_role("searchbox")).to_have_value("πετρακη -kazantzakis")
    expect(page.locator("mark").first).to_have_text("Πετράκη")
    page.locator(".results h2 a").first.click()
    expect(page.locator("h1")).to_have_text("Αναζήτηση σε πολύγλωσσες ψηφιακές βιβλιοθήκες")

    click(page, "link", "Περιήγηση")
    page.locator(".letters").get_by_role("link", name="Μ", exact=True).click()
    expect(page.locator(".headings a").first).to_have_text("Μαρκάκης, Γιώργος")
    page.locator(".headings a").first.click()
    expect_hits(page, "Η ελιά στη μινωική Κρήτη")


def test_the_two_buttons_change_the_form_and_keep_what_is_ticked_and_typed(page, javascript):
    page.goto("/search")
    boxes = page.locator("#collections label")
    common = fields(page).all_inner_texts()
    assert common[:2] == ["Anything", "Title"] and "Author" not in common
    loads = []
    page.on("load", loads.append)

    page.get_by_label("Title").fill("digital")
    page.get_by_label("talks").check()
    page.get_by_label("theses").check()
    click(page, "button", SELECTED)
    expect(fields(page)).to_have_text(["Anything", "Title", "Author", "Date"])
    expect(boxes).to_contain_text(["talks", "theses"])
    expect(page.get_by_label("maps")).to_have_count(0)

    page.get_by_label("Author").fill("stone")
    click(page, "button", ALL)
    expect(fields(page)).to_have_text(common)
    expect(boxes).to_have_text(["maps", "talks", "theses", "world"])
    expect(page.locator("#collections :checked")).to_have_count(2)
    expect(page.get_by_label("Title")).to_have_value("digital")

    click(page, "button", SELECTED)
    expect(page.get_by_label("Author")).to_have_value("stone")
    assert not (javascript and loads)
    page.get_by_label("Date").fill("2000-")
    page.keyboard.press("Enter")
    expect_hits(page, "Digital preservation of old maps")


def test_suggestions_come_from_the_headings_and_follow_the_keyboard(chromium, case_server):
    with tab(chromium, case_server) as page:
        page.goto("/search?collection=theses&show=selected")
        author = page.get_by_role("combobox", name="Author")
        author.fill("πετρ")
        expect(page.get_by_role("option").first).to_have_text("Πετράκη, Ελένη")
        author.press("ArrowDown")
        assert violations(page) == {}
        author.press("Enter")
        expect(author).to_have_value("Πετράκη, Ελένη")
        author.press("Enter")
        expect_hits(page, "Searching multilingual digital libraries")


def test_real_marc_records_are_found_through_the_form(chromium, gpo_server):
    with tab(chromium, gpo_server) as page:
        page.goto("/search")
        page.get_by_label("Title", exact=True).fill('"lower mississippi river basin" 1944')
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("1 result")
        page.locator(".results h2 a").click()
        click(page, "link", "MARC view")
        expect(page.get_by_role("row", name=re.compile("^001"))).to_contain_text("001111489")
        assert violations(page) == {}
        assert total(html(gpo_server, "/search", q="*")) == 2000


PAGES = [
    "/",
    "/search",
    "/search?q=*&from=1000",
    "/search?q=cretee&collection=maps",
    "/browse?by=title",
    "/record/theses/UOC~2F~2Ft1",
    "/record/theses/UOC~2F~2Ft1?view=marc",
    "/connect",
    "/no-such-page",
]


@pytest.mark.parametrize(("language", "scheme", "width"), [("en", "light", 1280), ("ar", "dark", 320)])
def test_every_page_meets_wcag_and_fits_the_screen(chromium, case_server, language, scheme, width):
    screen = {"viewport": {"width": width, "height": 700}, "color_scheme": scheme, "locale": language}
    with tab(chromium, case_server, **screen) as page:
        for path in PAGES:
            page.goto(path)
            assert page.evaluate("[document.documentElement.lang, document.documentElement.scrollWidth]") == [
                language,
                width,
            ], path
            assert violations(page) == {}, path
        page.evaluate("document.querySelector('main').append(document.createElement('input'))")
        assert list(violations(page)) == ["label"]
