"""A university moves in from DSpace, and a student deposits a thesis under embargo, all in Chromium."""

from datetime import date, timedelta

from playwright.sync_api import expect

from tests.support.browser import tab, violations
from tests.support.clock import Clock
from tests.support.commands import Desk
from tests.support.documents import DEMO_PDF
from tests.support.oai import ask
from tests.support.provider import provider
from tests.support.repository_exports import saf_item, written
from tests.support.running import eventually, free_ports, serving

DAYS = 90
OPENS = date.today() + timedelta(days=DAYS)
TITLE, WORD_IN_THE_FILE = "Presses and their keepers", "saffron"
PEOPLE = {
    "eleni": {"name": "Eleni Petraki", "groups": ["students"]},
    "nikos": {"name": "Nikos Vale", "groups": ["students"]},
    "anna": {"name": "Anna Marka", "groups": ["library"]},
}
RIGHTS = '[oidc.readers]\ngroups = ["students"]\n[oidc.librarians]\ngroups = ["library"]\n'


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()


def moved_in(folder):
    desk = Desk(folder)
    closed = saf_item("2", "10442/8", {"dc.title": "Sheep bells", "dc.date.embargo": "2099-03-01"})
    desk.run("load", "theses", written(folder / "export", saf_item("1") | closed))
    desk.workspace.configure("theses", {"deposit": True, "types": ["thesis"], "deposit_terms": "We may keep it."})
    return desk.root


def deposit(author):
    press(author, "Thesis", "link")
    author.get_by_label("Title English").fill(TITLE)
    author.get_by_label("Author English").fill("Petraki, Eleni")
    author.get_by_label("Author ORCID iD").fill("0000-0002-1825-0097")
    author.get_by_label("Date").fill("2024-06")
    author.get_by_label("Licence").select_option(label="Creative Commons Attribution 4.0 (CC BY 4.0)")
    assert violations(author) == {}
    press(author, "Save and go on to the files")
    author.get_by_label("File", exact=True).set_input_files(DEMO_PDF)
    press(author, "Upload")
    with author.expect_navigation():  # Enter saves the date, and presses no other button
        author.get_by_label(f"Embargo: closed until {DEMO_PDF.name}").fill(str(OPENS))
        author.keyboard.press("Enter")
    expect(author.locator(".file")).to_contain_text("Under embargo")
    assert violations(author) == {}
    author.get_by_label("I accept these terms.").check()
    press(author, "Send for review")


def finds_the_text(page):
    page.goto(f"/search?q={WORD_IN_THE_FILE}")
    return page.get_by_role("link", name=TITLE).count() > 0


def in_open_access(server):
    return TITLE.encode() in ask(server, "ListRecords", metadataPrefix="oai_openaire", set="open_access").body


def test_an_embargoed_thesis_opens_only_when_the_clock_passes_its_date(chromium, tmp_path):
    root, clock, ports = moved_in(tmp_path), Clock(tmp_path), free_ports()
    with provider(**PEOPLE) as university:
        (root / "zakros.toml").write_text(university.settings(f"http://127.0.0.1:{ports[1]}") + RIGHTS)
        with (
            serving(root, ports=ports, program=clock.program) as server,
            tab(chromium, server) as outsider,
            tab(chromium, server, also=[university.url]) as author,
            tab(chromium, server, also=[university.url]) as student,
            tab(chromium, server, also=[university.url]) as librarian,
        ):
            outsider.goto("/handle/10442/7")
            moved = outsider.request.get(outsider.locator(".file a").get_attribute("href")).body()
            assert moved == (tmp_path / "export/1/thesis.pdf").read_bytes()
            outsider.goto("/handle/10442/8")
            expect(outsider.locator(".file")).to_contain_text("It opens on March 1, 2099.")

            for page, sub in ((author, "eleni"), (student, "nikos"), (librarian, "anna")):
                page.goto("/sign-in?next=/deposit")
                university.sign_in_tab(page, sub)
            deposit(author)
            librarian.goto("/review")
            press(librarian, TITLE, "link")
            expect(librarian.get_by_text(f"Accepted on {date.today()}")).to_be_visible()
            eventually(lambda: librarian.reload() and librarian.locator("[name=add]").count())  # its text is read
            press(librarian, "Approve and publish")
            assert violations(librarian) == {}
            file = librarian.locator(".file a").get_attribute("href")
            assert librarian.request.get(file).body() == DEMO_PDF.read_bytes()
            assert student.request.get(file).status == 403

            clock.set_ahead(DAYS - 1)
            eventually(lambda: outsider.goto("/search?q=keepers") and outsider.get_by_role("link", name=TITLE).count())
            press(outsider, TITLE, "link")
            expect(outsider.locator(".file")).to_contain_text(f"It opens on {OPENS:%B} {OPENS.day}, {OPENS.year}.")
            assert outsider.request.get(file).status == 403
            assert not finds_the_text(outsider) and not in_open_access(server)

            clock.set_ahead(DAYS)
            assert outsider.request.get(file).body() == DEMO_PDF.read_bytes()
            eventually(lambda: finds_the_text(outsider))
            expect(outsider.locator("main mark").first).to_have_text(WORD_IN_THE_FILE, ignore_case=True)
            assert in_open_access(server)
