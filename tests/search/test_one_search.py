"""A real Zebra, yaz-ztest and two Zakros nodes under one search, while all is well and while it is not."""

import contextlib
import json
import signal
from types import SimpleNamespace

import pytest
from lxml import html

from tests.support.connecting import connect
from tests.support.needs import shared
from tests.support.running import CASES, make_library, serving, zakros
from tests.support.sru_requests import ask, search
from tests.support.yaz import Refused, Zoom, yaz_client
from tests.support.zebra import serving_zebra, serving_ztest

TERM = "1999"  # yaz-ztest has as many hits as the number says
DEADLINE = 0.5


@pytest.fixture(scope="module")
def network(tmp_path_factory, case_server):
    folder = tmp_path_factory.mktemp("network")
    centre = make_library(folder / "centre", maps=CASES / "library/maps.rfc1807", talks=CASES / "library/talks.rfc1807")
    with contextlib.ExitStack() as stack:
        zebra = stack.enter_context(serving_zebra(folder / "zebra", shared("data/marc21/gpo-2000.mrc")))
        ztest = stack.enter_context(serving_ztest(folder))
        connect(centre, "zebra", zebra.url)
        connect(centre, "ztest", ztest.url)
        connect(centre, "crete", case_server.url)
        server = stack.enter_context(serving(centre, workers=2))
        yield SimpleNamespace(folder=folder, centre=server, zebra=zebra, ztest=ztest)


@pytest.fixture(scope="module")
def damaged(network):
    """The same, with a second ztest that is stalled and a third that is killed."""
    centre = network.centre
    with serving_ztest(network.folder) as stalled, serving_ztest(network.folder) as killed:
        connect(centre.library, "stalled", stalled.url)
        connect(centre.library, "killed", killed.url)
        file = centre.library / "collections/stalled.toml"
        edited = file.with_suffix(".new")
        edited.write_text(f"{file.read_text()}timeout_seconds = {DEADLINE}\n")
        edited.replace(file)
        assert search(centre, "3", "/sru/killed").count == 3  # so that a connection is open when it dies
        stalled.process.send_signal(signal.SIGSTOP)
        killed.process.kill()
        killed.process.wait()
        yield centre
    for name in ("stalled", "killed"):
        (centre.library / f"collections/{name}.toml").unlink()


def direct_count(network, case_server):
    with Zoom(network.zebra.port, "zebra") as zebra:
        counts = zebra.count(f"@attr 1=1016 {TERM}"), int(TERM), search(case_server, TERM, "/sru").count
    return sum(counts) + search(network.centre, TERM, "/sru/maps+talks").count


def origins(reply):
    return list(zip(*([one.get(key) for one in reply.root.iterfind(".//{urn:zakros:fields:1}record")]
                      for key in ("collection", "id")), strict=True))  # fmt: skip


def page_of(server, path, **parameters):
    return html.fromstring(server.get(path, **parameters))


def test_each_source_has_the_fields_that_it_tells_of(network):
    listed = {one["name"]: one for one in json.loads(network.centre.get("/collections"))["collections"]}
    points = {name: {point["name"]: point for point in one["access_points"]} for name, one in listed.items()}
    assert "language" in points["zebra"] and "isbn" not in points["zebra"]  # from its Explain records
    assert "isbn" in points["ztest"]  # it has none, so the Bath set
    assert points["crete-maps"]["dimensions"]["label"]["el"] == "Διαστάσεις"
    form = page_of(network.centre, "/search", show="selected", collection=["zebra", "crete-theses"])
    assert {"f.title", "f.author", "f.subject"} <= set(form.xpath("//input/@name"))
    assert not form.xpath("//input[@name='f.supervisor' or @name='f.language']")


def test_only_the_sources_that_can_answer_are_asked(damaged):
    reply = search(damaged, "supervisor=stone or dimensions=21", "/sru")
    assert reply.count and not reply.texts("failure")


@pytest.mark.parametrize(
    ("cql", "pqf"),
    [
        ('title = "quality water"', "@and @attr 1=4 water @attr 1=4 quality"),
        ('title adj "water quality"', '@attr 1=4 @attr 4=1 "water quality"'),
        ('title == "Rhode Island"', '@attr 1=4 @attr 6=3 "Rhode Island"'),
        ("title = geolog* not subject = maps", "@not @attr 1=4 @attr 5=1 geolog @attr 1=21 maps"),
        ('date within "1990 1991"', "@or @attr 1=31 1990 @attr 1=31 1991"),
        ("title = water prox/distance<=1/ordered title = quality", '@attr 1=4 @attr 4=1 "water quality"'),
        ("cql.allRecords = 1", '@attr 1=_ALLRECORDS @attr 2=103 ""'),
    ],
)
def test_a_query_keeps_its_meaning_at_zebra(network, cql, pqf):
    reply = search(network.centre, cql, "/sru/zebra")
    with Zoom(network.zebra.port, "zebra") as zebra:
        assert (reply.texts("details"), reply.count) == ([], zebra.count(pqf))
    assert reply.count


def test_pages_of_any_size_give_the_same_records_once(network):
    def pages(size):
        asked = {"path": "/sru/zebra+crete+maps", "recordSchema": "fields", "maximumRecords": size}
        count = search(network.centre, "island", **asked).count
        replies = [search(network.centre, "island", startRecord=at, **asked) for at in range(1, count + 1, size)]
        return count, [hit for reply in replies for hit in origins(reply)]

    count, hits = pages(1000)
    assert count == len(set(hits)) and {"zebra", "crete-maps", "maps"} <= {name for name, _ in hits}
    assert pages(7) == (count, hits)


def test_a_sort_runs_across_local_and_remote_hits(network):
    query = 'title any "island digital" sortBy date/sort.descending'
    reply = search(network.centre, query, "/sru/zebra+crete-theses+maps", maximumRecords=100)
    years = [text[7:11] for text in reply.texts("controlfield[@tag='008']")]
    assert len(years) == reply.count > 10 and not reply.texts("failure")
    ours = [at for at, one in enumerate(reply.ids) if not one.isdecimal()]
    assert [reply.ids[at] for at in ours] == ["t8", "t3", "t1", "m1"]
    for at in ours[:3]:
        assert years[at - 1] >= years[at] >= years[at + 1]
    with Zoom(network.centre.z3950_port, "crete-theses+maps") as zoom:
        found = zoom.search("@attr 1=4 @or island digital").sort("1=31 <").ids()
    assert found == ["UOC//m1", "UOC//t1", "UOC//t3", "UOC//t8"]


@pytest.mark.parametrize(("name", "term"), [("zebra", "1999 or united"), ("ztest", "1999")])
def test_a_source_that_cannot_sort_says_so(network, name, term):
    """This Zebra has no sort index. yaz-ztest reports success and sorts nothing."""
    reply = search(network.centre, f"{term} sortBy title", f"/sru/{name}+crete-theses", recordSchema="fields")
    assert [(one.get("collection"), one.get("kind")) for one in reply.root.iter("{*}failure")] == [
        (name, "sort-unsupported")
    ]
    assert [source for source, _ in origins(reply)[:2]] == ["crete-theses", name]
    assert search(network.centre, f"{term} sortBy title", f"/sru/{name}").diagnostic == 80
    with Zoom(network.centre.z3950_port, name) as zoom, pytest.raises(Refused, match="207"):
        zoom.search("@or 1999 united" if name == "zebra" else "1999").sort("1=4 <")


def test_a_scan_merges_the_lists(network):
    def counts(path):
        reply = ask(network.centre, path, scanClause="title=island", maximumTerms=5)
        return dict(zip(reply.texts("value"), map(int, reply.texts("numberOfRecords")), strict=True))

    merged = counts("/sru/zebra+maps+crete-maps")
    assert list(merged) == sorted(merged)
    assert merged["island"] == counts("/sru/zebra")["island"] + 2


def test_the_web_names_sources_groups_duplicates_and_opens_every_hit(network):
    page = page_of(network.centre, "/search", q="crete OR island")
    assert {"zebra", "ztest"} <= {source.text_content() for source in page.find_class("source")}
    assert "/record/talks/UOC~2F~2Fk1" in page.xpath("//*[contains(@class, 'copies')]/a/@href")
    links = page.xpath("//ol//a[starts-with(@href, '/record/')]")
    assert {link.get("href").split("/")[2] for link in links} >= {"zebra", "ztest", "maps", "crete-maps"}
    for link in page.xpath("//ol//h2/a"):
        assert page_of(network.centre, link.get("href")).find(".//h1").text_content() == link.text_content()
    for name in ("zebra", "crete-maps"):
        with network.centre.request(f"/record/{name}/nope") as response:
            assert response.status == 404


def test_sru_gives_the_rest_and_reports_the_failures(network, damaged, case_server):
    reply = search(damaged, TERM, "/sru", recordSchema="fields")
    assert (reply.count, len(origins(reply))) == (direct_count(network, case_server), 10)
    assert {name for name, _ in origins(reply)} >= {"zebra", "ztest", "crete-theses"}
    assert {one.get("collection"): one[0].text for one in reply.root.iter("{*}failure")} == {
        "killed": "connection refused",
        "stalled": f"no answer in {DEADLINE} s",
    }
    assert b"info:srw/diagnostic" not in reply.body


def test_z3950_gives_the_rest_and_names_the_failures(network, damaged, case_server):
    output = yaz_client(damaged.z3950_port, "Default", f"find {TERM}", "show 1+3")
    assert f"Number of hits: {direct_count(network, case_server)}," in output
    for expected in ("Search was a success", "Records: 3", "killed", "connection refused", "stalled", "no answer in"):
        assert expected in output


def test_the_web_gives_the_rest_and_names_the_failures(damaged):
    page = page_of(damaged, "/search", q=TERM)
    notice = page.find_class("failures")[0].text_content()
    assert all(words in notice for words in ("killed", "connection refused", "stalled", "no answer in"))
    assert len(page.xpath("//ol//a[starts-with(@href, '/record/')]")) == 20


def test_the_commands_give_the_rest_and_name_the_failures(network, damaged, case_server):
    done = zakros(damaged.library, "search", TERM)
    assert done.stdout.startswith(f"{direct_count(network, case_server)} records")
    assert [line.partition(":")[0] for line in done.stderr.splitlines()] == ["killed", "stalled"]
    states = dict(line.split(": ", 1) for line in zakros(damaged.library, "status").stdout.splitlines())
    assert states["killed"].endswith("cannot be searched: connection refused")
    assert states["crete"].endswith("answers, with 4 collections")


def test_if_all_fail_that_is_a_diagnostic(damaged):
    assert search(damaged, TERM, "/sru/killed+stalled").diagnostic == 2
    with Zoom(damaged.z3950_port, "killed") as zoom, pytest.raises(Refused, match=r"109.*killed: connection refused"):
        zoom.search(TERM)
    with damaged.request("/search", q=TERM, collection="killed") as response:
        assert (response.status, b"connection refused" in response.read()) == (503, True)
