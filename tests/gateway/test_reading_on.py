"""From results to a record and on: next and previous, the way back, the marked list, and the form after Back."""

import json

import pytest
import rispy
from playwright.sync_api import expect

from tests.support.browser import tab, violations
from tests.support.odd_library import MARKUP, ODD_IDS
from tests.support.pages import hit_ids, html, link, texts
from zakros.gateway.site import marked_list

expect.set_options(timeout=30_000)


@pytest.fixture(params=[True, False], ids=["javascript", "no javascript"])
def page(request, chromium, branch_server):
    with tab(chromium, branch_server, request.param) as page:
        yield page


def test_next_and_previous_cross_pages_and_lead_back(branch_server):
    results = html(branch_server, "/search", collection="books", sort="title")
    twentieth = html(branch_server, link(results, "The river survey 19"))
    following = html(branch_server, link(twentieth, "Next"))
    assert texts(following, "//h1 | //nav[@class='way-back']//span") == ["21 of 45", "The river survey 20"]
    assert hit_ids(html(branch_server, link(following, "Back to the results")))[0] == "b20"
    assert texts(html(branch_server, link(following, "Previous")), "//h1") == ["The river survey 19"]
    first = html(branch_server, link(results, "The river survey 00"))
    assert first.xpath("//nav[@class='way-back']//@rel") == ["up", "next"]


@pytest.mark.parametrize(
    ("search", "at", "ways"),
    [
        ("collection=books&sort=title", 15, ["up", "prev", "next"]),  # it has moved since
        ("collection=papers", 1, ["up"]),
        ("from=soon", 1, ["up"]),
        ("collection=none", 1, []),
        ("q=river", "x", []),
    ],
)
def test_a_stale_or_damaged_way_back_does_not_cost_the_record(branch_server, search, at, ways):
    record = html(branch_server, "/record/books/b7", search=search, at=at)
    assert record.xpath("//nav[@class='way-back']//@rel") == ways


def test_a_record_opens_with_how_to_get_it(branch_server):
    def first_part(record):
        return texts(html(branch_server, f"/record/{record}"), "//div[@class='record-body']/div[1]/*[1]")[0]

    assert first_part("books/b3") == "Open the online copy Full text · example.org"
    assert first_part("books/b1").endswith("Main library Stacks GB 1")
    assert first_part("papers/p1") == "The record names no online copy or place on a shelf."


def test_json_ld_describes_the_work_and_holds_markup_as_text(branch_server, odd_server):
    def described(server, record):
        [script] = html(server, f"/record/{record}").xpath("//script[@type='application/ld+json']")
        return json.loads(script.text)

    assert described(branch_server, "books/b0").items() >= {
        "@context": "https://schema.org",
        "@type": "Map",
        "name": "The river survey 00",
        "datePublished": "1950",
        "sameAs": ["https://example.org/0"],
    }.items()  # fmt: skip
    assert described(branch_server, "papers/p1")["author"] == [{"@type": "Person", "name": "Lane, Tom"}]
    assert described(odd_server, "odd/markup")["name"] == f"Trap {MARKUP}"


def test_records_are_marked_across_searches_and_downloaded(page):
    page.goto("/search?collection=books&sort=title")
    for hit in ("#hit-2", "#hit-3", "#hit-3", "#hit-9"):
        button = page.locator(hit).get_by_role("button")
        before = button.inner_text()
        button.click()
        expect(button).not_to_have_text(before)
    page.goto("/search?q=birds")
    page.get_by_role("link", name="River birds").click()
    page.get_by_role("button", name="Mark", exact=True).click()
    page.get_by_role("link", name="My list 3").click()
    titles = ["The river survey 01", "The river survey 08", "River birds"]
    expect(page.locator(".results h2")).to_have_text(titles)
    saved = page.request.get(page.get_by_role("link", name="RIS").get_attribute("href")).text()
    assert [entry["title"] for entry in rispy.loads(saved)] == titles
    page.get_by_role("button", name="Empty the list").click()
    expect(page.get_by_text("The list is empty.")).to_be_visible()


def post(server, marks, **form):
    cookie = {"Cookie": f"{marked_list.COOKIE}={marks}", "Accept": "application/json"}
    with server.request("/marked", "&".join(map("=".join, form.items())).encode(), cookie) as response:
        return json.load(response)


def test_the_list_has_a_limit_and_survives_a_damaged_cookie(branch_server):
    full = marked_list.packed(f"books/b{number}" for number in range(marked_list.MOST_RECORDS))
    assert post(branch_server, full, mark="papers/p1")["full"]
    assert post(branch_server, "%%%damaged", mark="papers/p1") == {"marked": ["papers/p1"], "full": False}
    assert branch_server.request("/marked", b"clear=1", {"Sec-Fetch-Site": "cross-site"}).status == 403


def test_the_list_takes_any_id_and_shows_nothing_private(odd_server):
    records = [*(("odd", one) for one in ODD_IDS), ("staff", "minutes"), ("odd", "gone")]
    cookie = marked_list.packed(marked_list.mark_of(*record) for record in records)
    page = html(odd_server, "/marked", headers={"Cookie": f"{marked_list.COOKIE}={cookie}"})
    assert texts(page, "//ol//h2") == [f"Oddity number{number}" for number in range(len(ODD_IDS))]
    assert texts(page, "//ol//p[@class='quiet']") == ["Sign in to see this.", "This record has been withdrawn."]


def test_values_are_ticked_through_a_search_of_the_list(page):
    page.goto("/search?collection=books")
    page.get_by_role("link", name="All values: Subject").click()
    page.get_by_label("Topic 01").check()
    page.get_by_label("Find in this list").fill("44")
    page.keyboard.press("Enter")
    page.get_by_label("Topic 44").check()
    page.get_by_role("button", name="Show any of the ticked").click()
    expect(page.locator("h1")).to_have_text("2 results")
    page.locator("#facet-subject .all-values").click()
    page.get_by_role("button", name="Leave out the ticked").click()
    expect(page.locator("h1")).to_have_text("43 results")


def test_the_form_keeps_its_text_through_back_and_a_change_of_language(chromium, branch_server):
    with tab(chromium, branch_server) as page:
        page.goto("/search")
        page.get_by_label("books").check()
        page.get_by_role("button", name="Show fields common to the selected").click()
        typed = {"f.title": "river", "f.subject": "water", "f.date": "1950s"}
        for name, text in typed.items():
            page.locator(f"[name='{name}']").fill(text)
        page.keyboard.press("Enter")
        page.locator(".results h2 a").first.click()
        page.get_by_role("link", name="Next").click()
        page.wait_for_url("**at=2")
        page.evaluate("history.go(-3)")
        for switch in ("Ελληνικά", "English"):
            for name, text in typed.items():
                expect(page.locator(f"#fields [name='{name}']")).to_have_value(text)
            page.locator("[name='f.title']").fill(typed["f.title"] + "s")
            typed["f.title"] += "s"
            page.get_by_role("link", name=switch).click()
            expect(page.locator(".languages [aria-current]")).to_have_text(switch)
        expect(page.locator("[name='f.title']")).to_have_value("riverss")


@pytest.mark.parametrize(("language", "scheme", "width"), [("el", "light", 1280), ("ar", "dark", 320)])
def test_the_pages_meet_wcag_and_fit_the_screen(chromium, branch_server, language, scheme, width):
    screen = {"viewport": {"width": width, "height": 700}, "color_scheme": scheme, "locale": language}
    with tab(chromium, branch_server, **screen) as page:
        page.request.post("/marked", form={"mark": "books/b1"})
        for path in (
            "/search?not.type=map&to=1956",
            "/search?q=*&facet=type&any.type=map",
            "/search?from=soon",
            "/record/books/b1?search=collection%3Dbooks&at=2",
            "/marked",
        ):
            page.goto(path)
            assert (page.evaluate("document.documentElement.scrollWidth"), violations(page)) == (width, {}), path
