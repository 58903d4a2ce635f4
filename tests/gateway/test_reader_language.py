import pytest

from tests.support.pages import html, link


@pytest.mark.parametrize(
    ("headers", "asked", "language"),
    [
        ({}, "", "en"),
        ({"Accept-Language": "el-GR,el;q=0.9,en;q=0.8"}, "", "el"),
        ({"Accept-Language": "ja, en;q=0.2, fr-CA;q=0.7"}, "", "fr"),
        ({"Accept-Language": "de;q=0, ;;, *"}, "", "en"),
        ({"Accept-Language": "de", "Cookie": "zakros-lang=es"}, "", "es"),
        ({"Accept-Language": "de", "Cookie": "zakros-lang=es"}, "ar", "ar"),
        ({"Accept-Language": "de"}, "../el", "de"),
    ],
)
def test_the_address_goes_before_the_remembered_choice_and_that_before_the_browser(
    case_server, headers, asked, language
):
    page = html(case_server, "/", headers=headers, lang=asked)
    assert (page.get("lang"), page.get("dir")) == (language, "rtl" if language == "ar" else "ltr")


def test_the_selector_keeps_the_page_and_the_query(case_server):
    page = html(case_server, "/search?lang=fr&q=a%26b&collection=maps&collection=talks")
    assert link(page, "Deutsch", "//header") == "/search?q=a%26b&collection=maps&collection=talks&lang=de"
