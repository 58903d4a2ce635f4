"""The demo, whose collections have object types."""

import json
import re

import pytest

from tests.support.pages import html, texts
from tests.support.running import serving
from zakros.app.demo import build_demo
from zakros.cli.commands.demo import _WHAT_TO_TRY


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    build_demo(folder := tmp_path_factory.mktemp("demo"))
    with serving(folder) as server:
        yield server


def test_it_has_sixty_records_that_are_said_to_be_invented(demo):
    collections = json.loads(demo.get("/collections"))["collections"]
    assert {one["name"]: one["count"] for one in collections} == {"maps": 18, "talks": 18, "theses": 24}
    assert all(one["summary"]["en"].startswith("Invented") for one in collections)


def test_a_line_has_the_fields_of_its_types_short_view_and_the_one_that_matched(demo):
    assert texts(html(demo, "/search", q="presses", collection="theses"), "//ol/li/div/*") == [
        "The olive in Minoan Crete",
        "Markakis, Giorgos",
        "Department of History and Archaeology · June 2003",
        "Abstract: Presses, storage jars and clay tablets show how oil was made and traded in the east of the island.",
        "… a low ridge, half a day's walk from the coast. Its largest room held a stone press, two settling basins and "
        "eleven storage jars, sunk to the shoulder in the floor. olive-presses.pdf, page 1",
        "Doctoral thesis Online",
    ]
    assert any(" · Scale: 1:" in line for line in texts(html(demo, "/search", collection="maps"), "//ol/li/div/p"))


def test_the_search_that_it_prints_finds_a_title_in_another_script(demo):
    path = re.search(r"Any script +\{url\}(\S+)", _WHAT_TO_TRY)[1]
    assert texts(html(demo, path), "//ol/li//mark") == ["Греческие", "купцы"]
