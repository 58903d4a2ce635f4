"""One edition in several collections is one hit."""

import base64
import json
import re
from itertools import count

import pytest

from tests.support.pages import hit_links, html, link, texts, total
from tests.support.running import eventually, make_library, serving, zakros
from zakros import Library

HEADER = "id,title,author,date,subject,edition,extent,funder\n"
NUMBERS = {"a": range(50), "b": range(20, 70), "c": range(40, 75, 2)}  # of the books that each collection has
EDITIONS = len({number for numbers in NUMBERS.values() for number in numbers})
RECORDS = sum(map(len, NUMBERS.values()))
TIDES = {
    "a": ["t1,Tides,Roe Al,1990,,,96 p.,", "t2,Tides,Roe Al,2001,,2nd ed.,120 p.,", "x,Tides,Doe Bo,1990,,,,"],
    "b": ["t1,Tides,Roe Al,1990,,,96 pages,", "t3,Tides,Roe Al,1990,,,1 online resource,"],
    "c": [],
    "staff": ["t1,Tides,Roe Al,1990,,,,", "t4,Tides,Roe Al,2010,,3rd ed.,,"],
}


def row(name, number):
    subjects = f"Sea {number % 3}; Of {name}" if number % 5 else f"Sea {len(name + 'x' * (name > 'a'))}"
    salt = " salt" * (name == "b" and number % 2)  # which changes the ranks
    return f'{name}{number},Salt road {number},"Lane, T.",{1900 + number},{subjects},,,F{number % 2}{salt}'


def table(folder, name, rows):
    (folder / f"{name}.csv").write_text(HEADER + "".join(f"{one}\n" for one in rows))
    return folder / f"{name}.csv"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editions")
    rows = {name: [*(row(name, number) for number in NUMBERS.get(name, ())), *TIDES[name]] for name in TIDES}
    library = make_library(folder / "library", "tantivy", **{name: table(folder, name, rows[name]) for name in rows})
    for name, setting in (("staff", "login = true"), ("a", 'facets = ["year", "subject", "author", "funder"]')):
        file = library / f"collections/{name}.toml"
        file.write_text(f"{setting}\n{file.read_text()}")
    zakros(library, "user", "add", "ann", "--password-stdin", input="long enough word\n")
    with serving(library) as running:
        yield running


def found(server, **parameters):
    return json.loads(server.get("/search", format="json", **parameters))


def every_hit(server, **parameters):
    hits = []
    for page in count(1):
        if not (records := found(server, page=page, **parameters)["records"]):
            return hits
        hits += ([f"{one['collection']}/{one['id']}" for one in (hit, *hit["also_in"])] for hit in records)


@pytest.mark.parametrize("sort", ["", "title", "newest"])
def test_the_pages_list_each_edition_once_where_its_first_copy_stands(server, sort):
    firsts = {}
    for [name] in every_hit(server, q="salt", sort=sort, group=0):
        firsts.setdefault(re.search(r"\d+", name)[0], []).append(name)
    hits = every_hit(server, q="salt", sort=sort)
    assert [(hit[0], set(hit)) for hit in hits] == [(copies[0], set(copies)) for copies in firsts.values()]
    assert (found(server, q="salt", sort=sort)["count"], len(hits), sum(map(len, hits))) == (
        EDITIONS,
        EDITIONS,
        RECORDS,
    )


def test_each_count_beside_a_link_is_what_the_link_gives(server):
    page = html(server, "/search", q="salt")
    items = page.xpath("//*[@id='facets']//li[a and .//*[@class='count']]")
    counted = {item.find("a").get("href"): int(item.find_class("count")[0].text_content()) for item in items}
    assert all(any(f"&{key}=" in address for address in counted) for key in ("collection", "subject", "filter.funder"))
    assert {address: total(html(server, address)) for address in counted} == counted
    years = found(server, q="salt")["facets"]["year"]
    assert {one["count"] for one in years} == {1}


def test_the_bars_of_the_years_count_editions(server):
    bars = html(server, "/search", q="salt").xpath("//*[@id='facets']//a[contains(@href, '&from=')]")
    counts = [total(html(server, bar.get("href"))) for bar in bars]
    assert sum(counts) == EDITIONS
    assert [int(re.findall(r"\d+", bar.get("aria-label") or bar.get("title"))[-1]) for bar in bars] == counts


def test_next_and_previous_pass_over_the_copies(server):
    listed = html(server, "/search", q="salt", sort="oldest", page=2)
    first, second, third = listed.xpath("//ol//h2/a/@href")[:3]
    page = html(server, second)
    assert (page.xpath("//a[@rel='prev']/@href"), page.xpath("//a[@rel='next']/@href")) == ([first], [third])
    assert str(EDITIONS) in texts(page, "//nav[contains(@class, 'way-back')]")[0]


def test_protocols_downloads_and_group_0_give_every_record(server):
    assert server.get("/search", q="salt", format="ris").count(b"\nER  -") == RECORDS
    assert f">{RECORDS}</".encode() in server.get("/search", q="salt", format="atom")
    assert f"numberOfRecords>{RECORDS}<".encode() in server.get("/sru", query="salt")
    each = html(server, link(html(server, "/search", q="salt"), "List each copy of an edition"))
    assert total(each) == total(html(server, each.xpath("//a[@rel='next']/@href")[0])) == RECORDS
    assert total(html(server, link(each, "List each edition once"))) == EDITIONS


def test_a_record_names_its_other_editions_and_formats(server):
    page = html(server, "/record/a/t1")
    assert page.xpath("//*[@class='editions']//a/@href") == ["/record/b/t1", "/record/a/t2", "/record/b/t3"]
    assert "2nd ed. · 2001" in texts(page, "//*[@class='editions']")[0]
    assert not html(server, "/record/a/x").find_class("editions")


def test_a_collection_that_needs_a_login_counts_only_for_those_who_may_see_it(server):
    assert sorted(map(sorted, every_hit(server, q="tides roe"))) == [["a/t1", "b/t1"], ["a/t2"], ["b/t3"]]
    signed = {"Authorization": "Basic " + base64.b64encode(b"ann:long enough word").decode()}
    assert len(hit_links(html(server, "/search", headers=signed, q="tides roe"))) == 4
    assert {"/record/staff/t1", "/record/staff/t4"} <= set(
        html(server, "/record/a/t1", headers=signed).xpath("//@href")
    )
    assert b"/staff/" not in server.get("/record/a/t1")


def test_the_groups_follow_changes(server, tmp_path):
    def copies():
        return sorted(map(len, every_hit(server, q="oars")))

    library, oars = Library(server.library), "o,Oars,Poe Cy,1980,,,,"
    fillers = [f"f{number},Filler {number},,,,,," for number in range(600)]  # so that the next segment stays apart
    library.load("a", [table(tmp_path, "a", [oars, *fillers])])
    for name, line, expected in (
        ("b", oars, [2]),
        ("c", oars, [3]),
        ("a", oars.replace("1980", "1985"), [1, 2]),
        ("a", oars, [3]),
    ):
        library.load(name, [table(tmp_path, name, [line])])
        eventually(lambda expected=expected: copies() == expected)
    zakros(server.library, "delete", "b", "o")
    eventually(lambda: copies() == [2])
