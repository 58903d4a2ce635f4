import json
import logging
import re
from base64 import b64encode

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import wire
from tests.support.person import PASSWORD, Person
from tests.support.processes import Raw, get, logged, metric
from tests.support.running import eventually
from tests.support.wire import Wire
from zakros.app.serving.log_lines import LINE_BYTES, Lines
from zakros.server.service import Served

ANY_TEXT = st.builds(str.__mul__, st.text(st.characters() | st.sampled_from('"\\\n\x1b\ud800😀')), st.integers(1, 3000))


def settled(server):
    """How many lines the log has, once all that was asked so far is in it."""
    mark = f"/healthz?after={len(server.log)}"
    server.get(mark)
    [last] = eventually(lambda: logged(server, detail=f"GET {mark}"))
    return logged(server).index(last) + 1


def test_each_request_has_one_line_and_one_count(server, configure):
    configure("http://example.org/catalogue")
    counted, before = metric(server, "zakros_requests_total"), settled(server)
    with Wire(server.z3950_port) as client:
        client.ask(wire.search("@attr 1=4 Κρήτη"))
    server.get("/catalogue/sru/books", query="colour=red")
    Raw(server.z3950_port, get("/books?scanClause=title=a")).response()
    server.request("/oai", b"verb=ListSets").read()
    server.get("/search", q="Κρήτη\n\x1b[2J")
    server.get("/no/such page".replace(" ", "%20"))
    Raw(server.http_port, b"GET / HTTP/1.1\r\nno colon\r\n\r\n").response()
    after = settled(server)
    lines = logged(server)[before : after - 1]
    assert [(one["protocol"], one["operation"], one["outcome"], one["detail"]) for one in lines] == [
        ("z3950", "init", "ok", "version 3"),
        ("z3950", "search", "ok", "books @attr 1=4 Κρήτη"),
        ("sru", "searchRetrieve", "unsupported-index", "GET /catalogue/sru/books colour=red"),
        ("sru", "scan", "ok", "GET /books title=a"),
        ("oai", "ListSets", "ok", "POST /oai verb=ListSets"),
        ("web", "search", "ok", "GET /search?q=Κρήτη\n\x1b[2J"),
        ("web", "other", "404", "GET /no/such page"),
        ("web", "connection", "protocol-error", "BadHttpMessage"),
    ]
    assert {one["peer"] for one in lines} == {"127.0.0.1"}
    # The first look at the metrics, and the two marks, are requests too.
    assert metric(server, "zakros_requests_total") == counted + len(lines) + 3
    assert metric(server, "zakros_request_seconds_count") == counted + len(lines) + 4


def test_no_password_or_code_is_logged(server):
    basic = b64encode(f"anna:{PASSWORD}".encode()).decode()
    Person(server, "anna")
    author = Person(server).begin("Secrets")
    Person(server).open("/deposit").press("Open", code=author.code).open(f"/deposit/return?c={author.code}")
    server.get("/sru/hush", **{"x-username": "anna", "x-password": PASSWORD})
    server.get("/oai", verb="Identify", password=PASSWORD)
    assert (
        b">1<"
        in server.request("/sru/hush", None, {"Authorization": f"Basic {basic}"}, query="cql.allRecords=1").read()
    )
    Raw(server.http_port, f"GET / HTTP/1.1\r\nAuthorization: Basic {basic}\0\r\n\r\n".encode()).response()
    Raw(server.http_port, get("http://anna:horse@a/")).response()
    with Wire(server.z3950_port, wire.init(login=("open", f"anna/{PASSWORD}"))) as client:
        assert client.ask(wire.search("@attr 2=103 x", "hush"))["hits"] == 1
    server.get("/search", **{"f.author": "kept", "f.keyword": "kept"})
    settled(server)
    assert not re.search(f"horse|{author.code}|{basic}", server.log)
    assert logged(server, detail="GET /search?f.author=kept&f.keyword=kept")


def test_metrics_name_only_public_collections(server):
    for path in ("/sru/hush", "/hush", "/record/hush/s1", "/collections/hush", "/oai?verb=hush", "/sru?operation=hush"):
        server.get(path)
    assert b"hush" not in server.get("/metrics")
    assert metric(server, "zakros_records", collection="books") == 60


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(ANY_TEXT)
def test_nothing_breaks_out_of_its_line(text):
    served, record = Served("web", "search", "::1", text, "ok", 0.001), logging.makeLogRecord({"msg": text})
    record.levelname = "WARNING"
    plain, as_json = Lines(as_json=False), Lines(as_json=True)
    for line in (plain.request(served), as_json.request(served), as_json.warning(record)):
        assert len(line) <= LINE_BYTES and line.decode()[:-1].isprintable()
    detail = json.loads(as_json.request(served))["detail"]
    assert detail == json.loads(plain.request(served).split(b" ", 6)[6]) and len(detail) >= min(len(text), 200)
    first, *others = plain.warning(record).decode()[:-1].split("\n")
    assert len(plain.warning(record)) <= LINE_BYTES
    assert first.isprintable() and all(line.isprintable() and line.startswith("  ") for line in others)
