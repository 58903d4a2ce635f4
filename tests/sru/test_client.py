import gzip

import pytest

from tests.support.sru_mock import diagnostic, mock_server, page, refusal, sru
from tests.support.zebra import serving_ztest
from zakros.config.settings.limits import Limits
from zakros.config.settings.source import SourceSettings
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import MASK_MANY, Clause, Everything, Match, Or, Years
from zakros.model.results import SortKey
from zakros.model.source import Scan, Search
from zakros.model.text import Text
from zakros.net.blocking import run_to_end
from zakros.sru.client.servers import SruServer

ANY = Search(Clause("anything", "x"))
EXPLAIN = sru(
    """<record><recordData><explain xmlns="http://explain.z3950.org/dtd/2.0/">
    <databaseInfo><title lang="de">Karten</title></databaseInfo>
    <indexInfo><set name="d" identifier="info:srw/cql-context-set/1/dc-v1.1"/>
      <index><map><name set="own">title</name></map></index>
      <index sort="true"><map><name set="d">title</name></map></index>
      <index><map><name set="d">creator</name></map></index>
      <index search="false"><map><name set="d">subject</name></map></index>
      <index><title>Blatt</title><map><name set="own">Sheet</name></map></index></indexInfo>
    <schemaInfo><schema name="MARC21-xml" identifier="http://www.loc.gov/MARC21/slim"/></schemaInfo>
    </explain></recordData></record>""",
    "explain",
    "1.1",
)


def with_server(url, work, **settings):
    async def main():
        server = SruServer(SourceSettings("sru", url, **settings), Limits(remote_reply_bytes=1 << 20))
        try:
            return await work(server)
        finally:
            await server.close()

    return run_to_end(main())


def with_source(url, work, **settings):
    return with_server(url, lambda server: work(server.source(None)), **settings)


def hits(url, search=ANY, start=0, count=20, **settings):
    async def work(source):
        return [hit.record for hit in await (await source.search(search)).fetch(start, count)]

    return with_source(url, work, **settings)


def failure(url, **options):
    with pytest.raises(Diagnostic) as caught:
        hits(url, **options)
    return caught.value


def dc(title):
    return f'<dc xmlns="urn:x"><title xmlns="http://purl.org/dc/elements/1.1/">{title}</title></dc>'


def title(record):
    return record.fields["title"][0][0].text


@pytest.mark.parametrize("port", ["web", "z3950"])
def test_another_zakros_gives_its_fields_and_translations(case_server, port):
    url = f"{case_server.url}/sru/maps" if port == "web" else f"http://127.0.0.1:{case_server.z3950_port}/maps"
    [description] = with_server(url, SruServer.discover)
    assert Text("Διαστάσεις", "el") in description.points["dimensions"].label
    assert ("author" in description.points) == (port == "z3950")  # only explain lists what is merely legal
    [record] = hits(url, Search(Clause("title", "the island of crete", Match.EXACT)))
    assert [text.lang for text in record.fields["title"][0]] == ["en", "el"]


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        (Clause("title", f"earth{MASK_MANY}"), "t4"),
        (Clause("title", "earth*"), ""),
        (Clause("title", '" or title="earthquakes'), ""),
        (Clause("title", "digital", at_start=True), "t3"),
        (Clause("title", "library", stem=True), "t1 t8"),
        (Years("date", 2010, 2010), "t3 t4"),
        (Or(()), ""),
        (Or(tuple(Clause("title", word) for word in ["ελιά", *(f"w{n}" for n in range(400))])), "t2"),
    ],
)
def test_queries_keep_their_meaning(case_server, query, ids):
    assert sorted(record.id[-2:] for record in hits(f"{case_server.url}/sru/theses", Search(query))) == ids.split()


def test_sort_scan_and_facets_of_another_zakros(case_server):
    async def work(source):
        results = await (await source.search(Search(Everything()))).sorted([SortKey("date", True)], "el")
        scanned = await source.scan(Scan("author", "baker, mary", before=3, after=2))
        return await results.fetch(0, 1), await results.facets(["year"], 1), scanned

    [newest], facets, scanned = with_source(f"{case_server.url}/sru/theses", work)
    assert newest.record.id == "UOC//t8"
    assert [(one.display, one.records) for [one] in facets.values()] == [("2010", 2)]
    assert [one.display for one in scanned.before] == ["Baker, John"]
    assert [one.display for one in scanned.after] == ["Baker, Mary", "Petraki, Eleni"]


def test_a_zakros_refusal_keeps_its_meaning(case_server):
    assert failure(f"{case_server.url}/sru/theses", search=Search(Clause("nope", "x"))).kind == "unsupported-index"
    assert failure(f"{case_server.url}/sru/nowhere").kind == "database-offline"


def test_yaz_ztest(tmp_path):
    with serving_ztest(tmp_path) as ztest:
        records = hits(f"http://127.0.0.1:{ztest.port}/Default", Search(Clause("title", "computer")), count=3)
    assert len(records) == 3
    assert title(records[0]).startswith("How to program a computer")


def test_explain_gives_indexes_version_schema_and_sorting():
    def answer(asked):
        if asked["version"] != "1.1":
            return refusal(5, "1.1", "explain")
        return EXPLAIN if asked["operation"] == "explain" else page(1, dc("One"))

    with mock_server(answer) as server:
        [description] = with_server(server.url, SruServer.discover)
        assert list(description.points) == ["anything", "title", "author", "sheet"]
        assert description.label == (Text("Karten", "de"),)
        hits(server.url, Search(Clause("sheet", "a b", Match.EXACT), sort=(SortKey("title", True),), via=("n1", "n2")))
        sent = [server.asked[-1][name] for name in ("query", "sortKeys", "recordSchema", "x-zakros-via")]
        assert sent == ['own.Sheet exact "a b"', "d.title,,0", "MARC21-xml", "n1,n2"]
        assert failure(server.url, search=Search(ANY.query, sort=(SortKey("author"),))).kind == "sort-unsupported"


def test_a_passing_fault_does_not_cost_the_explain_record():
    replies = iter([(503, {}, ""), (503, {}, ""), EXPLAIN, page(2)])

    async def work(source):
        with pytest.raises(Diagnostic, match="HTTP 503"):
            await source.search(ANY)
        await source.search(Search(Clause("sheet", "x")))

    with mock_server(lambda asked: next(replies)) as server:
        with_source(server.url, work)
    assert server.asked[-1]["query"] == 'own.Sheet = "x"'


def test_a_server_with_no_explain_no_marc_and_short_pages():
    def answer(asked):
        if asked["operation"] == "explain":
            return 404, {}, "Not found"
        if asked.get("recordSchema") == "marcxml":
            return refusal(66)
        start = int(asked.get("startRecord", 1))
        return page(500, *(dc(n) for n in range(start, start + min(2, int(asked["maximumRecords"])))))

    with mock_server(answer) as server:
        assert [title(record) for record in hits(server.url, start=100, count=5)] == ["101", "102", "103", "104", "105"]
        asked = [(one.get("startRecord"), one["maximumRecords"]) for one in server.asked[1:]]
        assert asked == [(None, "0"), ("101", "5"), ("101", "5"), ("103", "3"), ("105", "1")]


def test_one_bad_record_costs_only_itself():
    escaped = dc("Escaped").replace("<", "&lt;")
    with mock_server(lambda asked: page(4, diagnostic(65), "rubbish", escaped, dc("Control\x1b"))) as server:
        deleted, rubbish, *sound = hits(server.url)
    assert (deleted.kind, rubbish.kind) == ("record-deleted", "record-unreadable")
    assert [title(record) for record in sound] == ["Escaped", "Control"]


@pytest.mark.parametrize(("reply", "kind"), [(refusal(61), "start-past-end"), (page(0), "result-set-evicted")])
def test_records_that_a_server_no_longer_gives_are_not_called_deleted(reply, kind):
    with mock_server(lambda asked: reply if "startRecord" in asked else page(2)) as server:
        assert [record.kind for record in hits(server.url)] == [kind] * 2


def test_61_for_the_first_position_is_no_hits():
    with mock_server(lambda asked: refusal(61)) as server:
        assert hits(server.url) == []


@pytest.mark.parametrize(
    ("number", "notices"),
    [(8, []), (61, []), (110, []), (59, ["partial-result"]), (35, ["inexact-result"]), (20, ["unsupported-modifier"])],
)
def test_a_diagnostic_that_comes_with_hits_is_not_fatal(number, notices):
    reply = page(1, dc("One")).replace("</records>", f"</records><diagnostics>{diagnostic(number)}</diagnostics>")
    with mock_server(lambda asked: reply) as server:
        assert [title(record) for record in hits(server.url)] == ["One"]
        assert [why.kind for _, why in with_source(server.url, lambda one: one.search(ANY)).failures] == notices


def test_failures_that_the_other_node_reports_are_passed_on():
    reported = sru(
        '<numberOfRecords>0</numberOfRecords><extraResponseData><failures xmlns="urn:zakros:failures:1">'
        '<failure collection="old" kind="overloaded"><details>busy</details></failure></failures></extraResponseData>'
    )
    with mock_server(lambda asked: reported) as server:
        [(_, why)] = with_source(server.url, lambda source: source.search(ANY)).failures
    assert (why.kind, why.detail) == ("overloaded", "old: busy")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"\x00\xff rubbish", "cannot be read"),
        ("", "cannot be read"),
        ("<html><body>Welcome</body></html>", "not SRU"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + page(1, "&e;"), "entities"),
        (page("many"), "no count"),
        (page(3), "no records"),
        (page(3, dc("x")).replace("</recordData>", "</recordData><recordPosition>1</recordPosition>"), "other records"),
        ((500, {}, "Oops"), "HTTP 500"),
        ((401, {}, ""), "refuses the login"),
        ((200, {"Content-Length": "99"}, "short"), "not sound HTTP"),
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(b" " * (2 << 20))), "longer than"),
        ((302, {"Location": "/again"}, ""), "circle"),
        (refusal(3, "open sesame is wrong"), "*** is wrong"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_rubbish_is_a_diagnostic_without_the_password(reply, cause):
    with mock_server(lambda asked: reply) as server:
        why = failure(server.url.replace("//", "//ali:open%20sesame@"))
    assert (why.kind, cause in why.detail, "sesame" in str(why)) == ("database-offline", True, False), why
    assert server.asked[0]["authorization"] == "Basic YWxpOm9wZW4gc2VzYW1l"


def test_a_stalled_server_and_a_closed_port():
    with mock_server(lambda asked: None) as server:
        assert failure(server.url, timeout_seconds=0.2).detail == "no answer in 0.2 s"
    assert failure(server.url).detail == "connection refused"


def test_no_redirect_to_another_server():
    with mock_server(lambda asked: page(0)) as other, mock_server(lambda _: (302, {"Location": other.url}, "")) as one:
        assert "redirects to another server" in failure(one.url).detail
        assert other.asked == []
