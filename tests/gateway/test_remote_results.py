"""Remote collections on the results page: sources, duplicates and failures."""

import json
import socket

import pytest
import rispy

from tests.support.pages import hit_links, html, link, texts
from tests.support.running import CASES, make_library, serving, zakros


@pytest.fixture(scope="module")
def union(tmp_path_factory, case_server):
    """Its own talks, the same talks on another server, and two servers that are down."""
    library = make_library(tmp_path_factory.mktemp("union"), ours=CASES / "library/talks.rfc1807")
    zakros(library, "connect", "theirs", f"z3950://127.0.0.1:{case_server.z3950_port}/talks")
    connected = (library / "collections/theirs.toml").read_text("utf-8")
    with socket.socket() as deaf:  # it holds a port, and does not listen
        deaf.bind(("127.0.0.1", 0))
        elsewhere = connected.replace(f":{case_server.z3950_port}/", f":{deaf.getsockname()[1]}/")
        for name in ("down", "gone"):
            (library / f"collections/{name}.toml").write_text(elsewhere.replace("theirs", name), "utf-8")
        with serving(library) as server:
            yield server


def failures(page):
    return texts(page, "//div[contains(@class, 'failures')]//li")


def test_the_same_work_from_two_sources_is_one_line_that_names_both(union):
    page = html(union, "/search", q="kazantzakis")
    assert hit_links(page) == ["/record/ours/UOC~2F~2Fk1"]
    assert texts(page, "//ol//*[@class='source' or contains(@class, 'copies')]") == ["ours", "Also in: talks (theirs)"]
    assert texts(html(union, link(page, "talks (theirs)", "//ol")), "//h1") == ["Kazantzakis and Crete"]


@pytest.mark.parametrize(("chosen", "status"), [([], 200), (["down", "gone"], 503)])
def test_each_failed_source_is_named_with_its_cause(union, chosen, status):
    said = failures(html(union, "/search", status, q="kazantzakis", collection=chosen))
    assert [line.partition(". ")[0] for line in said] == [
        "down: The collection cannot be reached",
        "gone: The collection cannot be reached",
    ]
    assert all("refused" in line for line in said)


@pytest.mark.parametrize("form", ["ris", "bibtex", "csv"])
def test_a_download_has_every_copy_and_says_that_it_is_incomplete(union, form):
    with union.request("/search", q="kazantzakis", format=form) as response:
        assert response.headers.get_filename().startswith("results-incomplete.")
        assert response.headers["Zakros-Incomplete"] == "down, gone"
        saved = response.read().decode()
    assert "This list is incomplete. These collections did not answer in full: down, gone" in saved
    assert form != "ris" or len(rispy.loads(saved)) == 2
    assert b"incomplete" not in union.get("/search", q="kazantzakis", format=form, collection=["ours", "theirs"])


def test_json_names_the_failures_and_the_other_copies(union):
    reply = json.loads(union.get("/search", q="kazantzakis", format="json"))
    assert [failure["collection"] for failure in reply["failures"]] == ["down", "gone"]
    assert [other["collection"] for record in reply["records"] for other in record["also_in"]] == ["theirs"]


def test_group_0_lists_the_other_servers_copy_too(union):
    assert len(hit_links(html(union, "/search", q="kazantzakis", group=0))) == 2


def test_a_filter_that_another_server_cannot_apply_is_not_passed_over_in_silence(union):
    page = html(union, "/search", q="kazantzakis", collection=["ours", "down"], online=1)
    assert texts(page, "//p[@class='notice']")[0].endswith("cannot apply every filter: down")


def test_browsing_and_spelling_do_not_depend_on_other_servers(union):
    assert "Lane, Tom" in html(union, "/browse").text_content()
    assert link(html(union, "/search", q="kazanzakis"), "kazantzakis")
