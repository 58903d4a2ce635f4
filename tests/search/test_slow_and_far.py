"""Servers that are slow or hung, and what a page needs of another Zakros beyond its first hits."""

import contextlib
import json
import signal
import threading
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.browser import tab, violations
from tests.support.connecting import connect
from tests.support.documents import DEMO_PDF, give, read_all
from tests.support.pages import hit_ids, hit_links, html, link, rfc1807, texts, total
from tests.support.relay import relay
from tests.support.running import eventually, make_library, serving, zakros
from tests.support.sru_requests import search
from tests.support.thesaurus import PREFIXES, load_turtle
from tests.support.zebra import serving_ztest
from zakros.app.workspace import Workspace
from zakros.net.blocking import run_to_end
from zakros.search.interleaving import by_keys

LABELS = [f"kind{number} of vessel" for number in range(300)]


def tablets(folder, name, numbers, *others):
    records = (rfc1807(f"{name}{at}", title=f"Tablet n{at:04}", date=str(1900 + at % 7)) for at in numbers)
    (file := folder / f"{name}.rfc1807").write_text("".join((*records, *others)))
    return file


@pytest.fixture(scope="module")
def member(tmp_path_factory):
    folder = tmp_path_factory.mktemp("member")
    others = rfc1807("oil", title="Olive oil"), rfc1807("jar", title=f"A {LABELS[0]}")
    library = make_library(folder / "library", books=tablets(folder, "far", range(0, 1400, 2), *others))
    give(workspace := Workspace(library), "oil", "oil.pdf", DEMO_PDF.read_bytes())
    read_all(workspace)
    with serving(library) as server:
        yield server


@pytest.fixture(scope="module")
def centre(member, tmp_path_factory):
    folder = tmp_path_factory.mktemp("centre")
    library = make_library(folder / "library", own=tablets(folder, "own", range(1, 1400, 2), rfc1807("3", title="3")))
    labels = ", ".join(f'"{label}"@en' for label in LABELS)
    load_turtle(
        Workspace(library), f'{PREFIXES}:p a skos:Concept; skos:prefLabel "pottery"@en; skos:altLabel {labels}.'
    )
    connect(library, "member", member.url)
    with serving(library) as server:
        yield server


@contextlib.contextmanager
def connected(centre, name, url, **settings):
    connect(centre.library, name, url, **settings)
    try:
        eventually(lambda: name.encode() in centre.get("/collections"))
        yield
    finally:
        (centre.library / f"collections/{name}.toml").unlink()


@contextlib.contextmanager
def held_back(centre, folder):
    """`slow` is a yaz-ztest that answers once the event is set."""
    answers = threading.Event()
    with (
        serving_ztest(folder) as ztest,
        relay(ztest.port) as line,
        connected(centre, "slow", f"z3950://127.0.0.1:{line.port}/Default", timeout_seconds=120),
    ):
        line.alter = lambda request: answers.wait(120) and request
        try:
            yield answers
        finally:
            answers.set()


def test_a_page_has_the_hits_that_have_come_and_a_link_to_the_rest(centre, tmp_path):
    with held_back(centre, tmp_path) as answers:
        page = html(centre, "/search", q="3", collection=["own", "slow"])
        assert (total(page), texts(page, "//p[contains(@class, 'late')]")[0].count("slow")) == (1, 1)
        empty = html(centre, "/search", q="30", collection=["own", "slow"], exact=1)
        assert texts(empty, "//h1") == ["Nothing was found so far"]
        answers.set()
        assert total(html(centre, link(page, "Wait for their results"))) == 4
        assert "wait=1" in link(html(centre, link(empty, "Wait for their results")), "Next")


def test_late_hits_are_added_to_the_page(centre, chromium, tmp_path):
    with held_back(centre, tmp_path) as answers, tab(chromium, centre) as page:
        page.goto("/search?q=3&collection=own&collection=slow")
        assert page.inner_text("h1") == "1 result" and violations(page) == {}
        page.fill("input[name=q]", "typed meanwhile")
        answers.set()
        page.wait_for_selector("h1:text('4 results')")
        assert (page.locator("#wait").count(), page.input_value("input[name=q]")) == (0, "typed meanwhile")
        page.locator("button.mark").last.click()
        page.wait_for_selector("button[name=unmark]")
        assert page.input_value("input[name=q]") == "typed meanwhile"  # so marking did not load the page again


def test_a_hung_server_is_remembered_until_it_answers(centre, tmp_path):
    with serving_ztest(tmp_path) as ztest, connected(centre, "hung", ztest.url, timeout_seconds=3):
        ztest.process.send_signal(signal.SIGSTOP)
        seconds = []
        for _ in range(3):
            began = time.monotonic()
            assert search(centre, "3", "/sru/own+hung").texts("details") == ["no answer in 3 s"]
            seconds.append(time.monotonic() - began)
        assert min(seconds[1:]) < 3 <= seconds[0]
        assert "no answer in 3 s" in html(centre, "/search", q="3").find_class("failures")[0].text_content()
        assert [*centre.library.glob("data/remote/hung.*.down")]  # for the other workers
        ztest.process.send_signal(signal.SIGCONT)
        eventually(lambda: search(centre, "3", "/sru/own+hung").count == 4)
        assert not [*centre.library.glob("data/remote/hung.*.down")]


def passage(page):
    [address] = page.xpath("//p[@class='passage']/a/@href")
    return texts(page, "//p[@class='passage']//mark"), texts(page, "//p[@class='passage']/a"), address


def test_a_hit_in_the_pdf_of_another_node_has_its_passage_and_a_link_there(centre, member, tmp_path):
    *shown, path = passage(html(member, "/search", q="beeswax saffron"))
    assert shown == [["beeswax", "saffron"], ["oil.pdf, page 2"]]
    assert passage(html(centre, "/search", q="beeswax saffron", wait=1)) == (*shown, member.url + path)

    third = make_library(tmp_path)
    connect(third, "centre", centre.url)
    zakros(third, "follow", "copy", f"{member.url}/collections/books", "--once")
    with serving(third) as server:
        for name in ("centre-member-books", "copy"):
            assert passage(html(server, "/search", q="beeswax saffron", collection=name)) == (*shown, member.url + path)


def test_a_word_with_hundreds_of_labels_is_not_too_long_for_another_node(centre):
    page = html(centre, "/search", q="pottery", collection="member-books")
    assert (hit_links(page), page.find_class("failures")) == (["/record/member-books/jar"], [])


def test_a_node_with_a_lower_limit_gets_fewer_labels_and_the_reader_is_told(centre, member):
    settings = (file := member.library / "zakros.toml").read_text()
    file.write_text(f"{settings}\n[limits]\nquery_clauses = 100\n")
    try:
        eventually(lambda: search(member, " or ".join(["oil"] * 101), "/sru").diagnostic)
        page = html(centre, "/search", q="pottery", wait=1)
        assert "only some of the words that were added" in page.find_class("failures")[0].text_content()
        assert hit_ids(page) == ["jar"]
    finally:
        file.write_text(settings)


def test_page_60_of_a_sorted_search(centre):
    page = html(centre, "/search", sort="title", page=60, wait=1, **{"f.title": "tablet"})
    assert hit_ids(page) == [f"{('far', 'own')[at % 2]}{at}" for at in range(1180, 1200)]


def test_far_pages_follow_on_from_near_ones_where_many_keys_are_equal(centre):
    def ids(number):
        reply = json.loads(centre.get("/search", sort="newest", page=number, format="json", **{"f.title": "tablet"}))
        return [record["id"] for record in reply["records"]]

    whole = search(
        centre, "title=tablet sortBy date/sort.descending", "/sru", maximumRecords=520, recordSchema="fields"
    )
    from_the_start = [one.get("id") for one in whole.root.iterfind(".//{urn:zakros:fields:1}record")]
    assert [one for number in (20, 21, 26) for one in ids(number)] == from_the_start[380:420] + from_the_start[500:]


@given(
    st.lists(st.lists(st.integers(0, 9), max_size=150), min_size=1, max_size=4), st.integers(0, 600), st.integers(1, 9)
)
def test_a_stretch_of_a_merge_is_that_of_the_whole(lists, start, count):
    lists = [sorted(one * 3) for one in lists]
    whole = [
        place[1:] for place in sorted((key, lane, at) for lane, one in enumerate(lists) for at, key in enumerate(one))
    ]
    start = min(start, len(whole))

    async def keys_at(lane, first, size):
        return lists[lane][first : first + size]

    assert run_to_end(by_keys([*map(len, lists)], keys_at, start, start + count)) == whole[start : start + count]


def test_the_log_line_of_a_page_of_results_has_its_number_of_hits(centre):
    centre.get("/search", q="tablet", collection="own", year=1900)
    eventually(lambda: 'hits=100 "GET /search?q=tablet&collection=own' in centre.log)
