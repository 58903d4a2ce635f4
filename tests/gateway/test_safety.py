"""Record and query text stays text, and what is not public stays unseen."""

import csv
import io

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree

from tests.support.odd_library import MARKUP, READER
from tests.support.pages import hit_ids, html, texts

PLANTED = "//planted | //img[@onerror] | //script[not(@src or @type = 'application/ld+json')]"


@pytest.mark.parametrize(
    ("path", "status", "asked"),
    [
        ("/", 200, {}),
        ("/connect", 200, {}),
        ("/record/odd/markup", 200, {}),
        ("/record/odd/markup", 200, {"view": "marc"}),
        ("/search", 200, {"q": "trap OR script OR amp"}),
        ("/search", 200, {"q": MARKUP, "author": MARKUP, "f.title": MARKUP, "language": MARKUP}),
        ("/search", 200, {"show": "all", "f.title": MARKUP, f"kept.{MARKUP}": MARKUP}),
        ("/search", 400, {f"f.{MARKUP}": "x"}),
        ("/search", 404, {"collection": MARKUP}),
        ("/browse", 200, {"by": "title", "from": MARKUP}),
    ],
)
def test_markup_is_shown_and_never_obeyed(odd_server, path, status, asked):
    page = html(odd_server, path, status, **asked)
    assert page.xpath(PLANTED) == []
    assert MARKUP.lower() in page.text_content().lower()


def test_markup_stays_text_in_the_feed_and_a_formula_in_a_spreadsheet(odd_server):
    assert f"Trap {MARKUP}" in [title.text for title in etree.fromstring(odd_server.get("/feed")).iter("{*}title")]
    rows = csv.reader(io.StringIO(odd_server.get("/search", q="formula", format="csv").decode("utf-8-sig")))
    assert [cell[0] for row in rows for cell in row if "HYPERLINK" in cell] == ["'"]


def test_only_web_and_ftp_links_are_live(odd_server):
    page = html(odd_server, "/record/odd/markup")
    outward = {href for href in page.xpath("//a/@href") if not href.startswith((odd_server.url, "#", "/?", "/s", "/r"))}
    assert outward - {"/", "/browse", "/connect", "/feed", "/marked"} == {
        "https://example.org/a?b=1&c=2",
        "ftp://example.org/file",
    }
    assert "javascript:alert(1)" in page.text_content()


@pytest.mark.parametrize("path", ["/", "/search?q=trap", "/no-such-page", "/feed", "/static/base.css"])
def test_the_content_security_policy_is_strict(odd_server, path):
    with odd_server.request(path) as response:
        policy = response.headers["Content-Security-Policy"]
        assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert policy.startswith("default-src 'none'") and "unsafe" not in policy


PIECES = [
    '"',
    "“",
    "*",
    "-",
    " ",
    " OR ",
    " AND ",
    " NOT ",
    "(",
    ")",
    "\\",
    "?",
    "^",
    ":",
    "trap",
    "京",
    "\0",
    "\ufdd0",
]


@settings(max_examples=60)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=8).map("".join))
@example("²")
@example("9" * 2000)
def test_nothing_typed_is_an_error(odd_server, typed):
    for path, key in (("/search", "q"), ("/search", "f.date"), ("/browse", "from"), ("/suggest", "q")):
        with odd_server.request(path, **{key: typed}) as response:
            assert response.status == 200, key


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/search?q=%FF%00&page=-1&sort=%FF&lang=%FF", 200),
        ("/search?q=trap&page=%D9%A2", 200),
        ("/browse?by=year&from=x&before=%FF", 200),
        ("/record/odd/%FF%00", 404),
        ("/record/odd/%ED%A0%80", 404),
        ("/static/..%2Fbase.html", 404),
        ("/sitemap.xml?part=x", 404),
        ("/logo", 404),
    ],
)
def test_a_damaged_address_gets_a_page(odd_server, path, status):
    assert texts(html(odd_server, path, status), "//h1")


def test_a_hidden_field_is_in_no_page_and_no_search(odd_server):
    paths = [f"/record/odd/formula?{view}" for view in ("", "view=marc", "format=marcxml", "format=ris")]
    for path in (*paths, "/search?q=formula&format=csv", "/search?show=selected&collection=odd", "/collections/odd"):
        body = odd_server.get(path).lower()
        assert b"title" in body or b"formula" in body
        assert b"secretive" not in body and b"donor" not in body, path
    assert hit_ids(html(odd_server, "/search", q="secretive")) == []


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/search?q=confidential",
        "/search?q=confidental",
        "/browse",
        "/suggest?q=cl",
        "/feed",
        "/sitemap.xml",
        "/collections",
    ],
)
def test_a_collection_behind_a_login_shows_only_to_its_readers(odd_server, path):
    def reveals(headers):
        with odd_server.request(path, headers=headers) as response:
            body = response.read()
        return any(word in body for word in (b"staff", b">confidential</bdi></a>", b"Confidential", b"Clerk"))

    assert (reveals({}), reveals(READER)) == (False, True)


def test_signing_in_asks_for_a_password_and_returns_to_a_page_of_this_site(odd_server):
    with odd_server.request("/record/staff/minutes") as response:
        assert (response.status, response.headers["WWW-Authenticate"].split()[0]) == (401, "Basic")
    for back, reached in (
        ("/record/staff/minutes", "/record/staff/minutes"),
        (f"//127.0.0.1:{odd_server.z3950_port}", "/"),
    ):
        with odd_server.request("/sign-in", headers=READER, next=back) as response:
            assert (response.status, response.url) == (200, odd_server.url + reached)
