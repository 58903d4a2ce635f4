import re

import lxml.etree

from tests.support.browser import tab, violations
from tests.support.files import image, pdf, scans, zipped
from tests.support.person import PASSWORD
from tests.support.running import eventually
from tests.support.yaz import yaz_client
from zakros.deposit.submissions import Submissions
from zakros.model.text import Text


def sign_in(page):
    page.goto("/review")
    page.get_by_label("User name").fill("anna")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).click()


def upload(page, name, content, language):
    page.get_by_label("Language of the file").select_option(language)
    page.get_by_label("File", exact=True).set_input_files({"name": name, "mimeType": "", "buffer": content})
    press(page, "Upload")


def links_given(server):
    """The thesis's address, as each protocol gives it."""
    z3950 = yaz_client(server.z3950_port, "theses", "find @attr 1=4 σφουγγαράδες", "show 1")
    sru = server.get("/sru/theses", version="1.2", operation="searchRetrieve", query="title=sponge")
    oai = server.get("/oai", verb="ListRecords", metadataPrefix="oai_dc", set="theses")
    assert "Number of hits" in z3950 and b"numberOfRecords" in sru and b"OAI-PMH" in oai
    harvested = "//*[local-name()='dc'][contains(., 'divers')]/*[local-name()='identifier'][starts-with(., 'http')]"
    return [
        re.findall(r"^856 .*\$u (\S+)", z3950, re.MULTILINE),
        lxml.etree.fromstring(sru).xpath("//*[@tag='856']/*[@code='u']/text()"),
        lxml.etree.fromstring(oai).xpath(f"{harvested}/text()"),
    ]


def test_a_thesis_is_deposited_corrected_approved_and_then_served(chromium, desk):
    greek, english = pdf(1), pdf(2)
    name = 'Διατριβή "τελική" 100%22; a\\b.pdf'
    with tab(chromium, desk) as author, tab(chromium, desk) as librarian:
        author.goto("/deposit")
        press(author, "Thesis", "link")
        author.get_by_label("Title English").fill("Sponge divers of Kalimnos")
        author.get_by_label("Title Greek").fill("Οι σφουγγαράδες της Καλύμνου")
        author.get_by_label("Author Greek").fill("Πετράκη, Ελένη")
        author.locator("[data-field=author]").get_by_text("Add another").click()
        author.get_by_label("Author English").nth(1).fill("Marsh, Tom")
        author.get_by_label("E-mail").fill("private@example.org")
        press(author, "Save and go on to the files")
        upload(author, name, greek, "el")
        upload(author, "thesis.pdf", english, "en")
        press(author, "Send for review")
        assert links_given(desk) == [[], [], []]

        sign_in(librarian)
        press(librarian, "Sponge divers of Kalimnos", "link")
        press(librarian, "Edit the description")
        librarian.get_by_label("Title English").fill("Sponge divers of Kalymnos")
        librarian.get_by_label("Record id").fill("UOC//sponge")
        press(librarian, "Save")
        assert links_given(desk) == [[], [], []]
        press(librarian, "Approve and publish")

        given = eventually(lambda: all(found := links_given(desk)) and found)
        assert given == [given[0]] * 3
        author.goto(given[0][0])
        assert author.locator("h1").inner_text() == "Sponge divers of Kalymnos"
        assert "Marsh, Tom" in author.content() and "private@" not in author.content()
        assert author.locator(".file a").all_inner_texts() == ["thesis.pdf", name]
        author.goto(given[0][0] + "?lang=el")
        assert author.locator(".file a").all_inner_texts() == [name, "thesis.pdf"]
        assert desk.get(author.locator(".file a").first.get_attribute("href")) == greek


WORK = {
    "index.html": '<link rel=stylesheet href="css/Look.css"><p>still</p><img src="a.png"><script src="a.js"></script>',
    "css/look.css": "p { color: rgb(1, 2, 3) }",
    "a.png": image(),
    "a.js": """
        const attempt = async (act) => { try { return await act() } catch { return "refused" } };
        Promise.all([
          attempt(() => document.cookie),
          attempt(async () => (await fetch("/review", { credentials: "include" })).text()),
        ]).then((got) => { document.querySelector("p").textContent = [origin, ...got].join(" ") });
    """,
}


def test_an_html_work_shows_but_cannot_act_as_the_librarian(chromium, desk, author, anna):
    author.begin("A work in HTML").upload("site.zip", zipped(WORK), format="html")
    with chromium.new_context(base_url=desk.url) as context:
        page = context.new_page()
        sign_in(page)
        page.goto(f"/review/{author.id}")
        page.goto(page.get_by_role("link", name="site.zip").first.get_attribute("href"))
        styled = "[getComputedStyle(document.querySelector('p')).color, document.images[0].naturalWidth]"
        assert (page.inner_text("p"), page.evaluate(styled)) == ("still", ["rgb(1, 2, 3)", 60])

        anna.open(f"/review/{author.id}").approve()
        page.goto(f"/record/theses/{author.id}")
        page.goto(page.get_by_role("link", name="site.zip").get_attribute("href"))
        assert page.locator("p", has_not_text="still").inner_text() == "null refused refused"
        assert page.evaluate(styled) == ["rgb(1, 2, 3)", 60]


def test_the_pages_are_accessible_and_fit_a_phone(chromium, desk, author, anna):
    anna.publish("axe", "An accessible book", kind="book").upload("plates.zip", scans(2))
    anna.follow("Edit, or add files").press("Save and go on to the files")
    anna.upload("scans.zip", scans(3), format="pages").press("Approve and publish")
    earlier = anna.tree.xpath("//ol[@class='history']//a/@href")[0]
    viewer = anna.follow("See the public page").tree.xpath("//div[@class='file']/a/@href")[0]
    author.open("/deposit/new?collection=theses&record=axe").press("Save and go on to the files", {"f.title@el": "Α"})
    author.upload("a.pdf", pdf()).upload("b.pdf", pdf(1))
    code, submission_id = author.tree.xpath("string(//code)"), author.path.rpartition("/")[2]
    with tab(chromium, desk, viewport={"width": 360, "height": 700}) as page:

        def check(address=None):
            if address:
                page.goto(address)
            assert violations(page) == {}, page.url
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url

        check("/review")
        page.goto("/deposit/new?collection=theses")
        press(page, "Save and go on to the files")
        check()
        check("/deposit")
        page.get_by_label("Your code").fill(code)
        press(page, "Open")
        check()
        press(page, "Discard")
        check()
        sign_in(page)
        for address in ("/review?state=draft", f"/review/{submission_id}", earlier, "/record/theses/axe"):
            check(address)
        check(f"{viewer}&lang=ar")


def test_back_and_the_language_links_keep_the_text_and_double_nothing(chromium, desk, store):
    with tab(chromium, desk, viewport={"width": 375, "height": 700}) as page:
        page.goto("/deposit/new?collection=theses")
        page.get_by_label("Title English").fill("Only the once")
        page.get_by_label("Author English").fill("Marsh, Tom")
        page.get_by_text("Save and go on to the files").dblclick()
        page.wait_for_url(re.compile(r"/deposit/\d"))
        home = page.url
        assert page.locator("#code").bounding_box()["y"] < 700
        page.go_back()
        page.get_by_label("Title English").fill("Only the once")
        page.get_by_label("Author English").fill("Marsh, Tom")
        press(page, "Save and go on to the files")
        assert page.url == home
        press(page, "Edit the description", "link")
        page.get_by_label("Title Greek").fill("Μισό")
        press(page, "Ελληνικά", "link")
        assert page.locator("html").get_attribute("lang") == "el"
        assert page.locator("[name='f.title@el']").input_value() == "Μισό"
    titles = [one.record.fields["title"] for one in Submissions(store).queue("draft", ["theses"], 0, -1)]
    assert titles.count([(Text("Only the once", "en"),)]) == 1


def test_the_review_pages_fit_a_phone_in_greek(chromium, desk, anna):
    anna.open("/review/new?collection=books&record=phone")
    review = anna.press("Save and go on to the files", {"f.url": "https://example.org/t", "f.notes": "N"}).path
    overflowing = "[...document.querySelectorAll('th, td')].filter(one => one.scrollWidth > one.clientWidth).length"
    with tab(chromium, desk, viewport={"width": 375, "height": 700}) as page:
        sign_in(page)
        for address in (review, f"{review}/edit", "/review/record/books/phone/marc"):
            page.goto(f"{address}?lang=el")
            assert (violations(page), page.evaluate(overflowing)) == ({}, 0), address
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, address
