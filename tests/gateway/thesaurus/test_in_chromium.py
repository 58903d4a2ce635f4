from tests.support.browser import tab, violations
from tests.support.needs import shared
from tests.support.person import PASSWORD
from tests.support.running import make_library, serving, zakros
from tests.support.sru_requests import search
from tests.support.thesaurus import BASE
from tests.support.yaz import Zoom


def sign_in(page):
    page.goto("/review")
    page.fill("[name=name]", "chief")
    page.fill("[name=password]", PASSWORD)
    page.click("main button")
    page.wait_for_selector(".desk")


def test_with_gemet_a_greek_subject_finds_english_records_everywhere(tmp_path, chromium):
    library = make_library(tmp_path, "tantivy", gpo=shared("data/marc21/gpo-2000.mrc"))
    parts = ("skoscore", "definitions-el", "definitions-en")
    loaded = zakros(library, "thesaurus", "load", *(shared(f"data/skos/gemet/gemet-{part}.rdf") for part in parts))
    assert "5,207 concepts" in loaded.stdout
    with serving(library) as server, Zoom(server.z3950_port, "gpo") as zoom, tab(chromium, server) as page:
        english, greek = set(zoom.ids("@attr 1=21 pollution")), zoom.ids("@attr 1=21 @attr 50=1 ρύπανση")
        assert zoom.count("@attr 1=21 ρύπανση") == 0 < len(english)
        assert english < set(greek)
        assert search(server, "subject =/expand ρύπανση", "/sru/gpo").count == len(greek)
        page.goto("/?lang=el")
        page.fill("[name=q]", "ρύπανση")
        page.keyboard.press("Enter")
        assert page.inner_text(".widening .added") == "pollution"
        assert page.inner_text(".results mark").lower() == "pollution"
        assert violations(page) == {}


def test_subject_inputs_suggest_concepts_and_fill_the_other_language(nature, chromium):
    with tab(chromium, nature) as page:
        sign_in(page)  # only librarians have the subject input
        page.goto("/review/new?collection=theses&type=thesis")
        for typed in ("ηφαί", "; μετασ"):
            page.locator("[name='f.keyword@el']").press_sequentially(typed)
            page.click("[role=option]")
        assert page.input_value("[name='f.keyword@el']") == "ηφαίστειο; μετασεισμός"
        assert page.input_value("[name='f.keyword@en']") == "volcano (landform); aftershock"
        page.click("[data-field=subject] [data-more]")
        page.keyboard.type("temb")
        assert page.inner_text("[role=option]") == "earthquake"
        assert violations(page) == {}


def test_the_pages_are_accessible_and_fit_a_phone(nature, chromium):
    with tab(chromium, nature, viewport={"width": 360, "height": 700}) as page:
        sign_in(page)
        concept = f"/thesaurus/concept?uri={BASE}quake"
        for address in ("/thesaurus?lang=ar", concept, "/review/thesaurus?lang=de", f"/review{concept}"):
            assert page.goto(address).ok
            assert violations(page) == {}
            assert page.evaluate("document.documentElement.scrollWidth") == 360, address
