"""docs/limits.md, tried on a server that is under a cap on memory and time."""

import contextlib
import re
import resource
import tomllib
from base64 import b64encode
from collections import Counter
from dataclasses import asdict

import pytest

from tests.support import wire
from tests.support.needs import ROOT
from tests.support.person import PASSWORD
from tests.support.processes import Raw, get, logged, metric
from tests.support.running import eventually
from tests.support.wire import Wire
from zakros.app.serving.http_clients import ADDRESS_BYTES, HEADER_BYTES
from zakros.config.settings.limits import Limits

PAGE = (ROOT / "docs/limits.md").read_text("utf-8")
ROWS = {key: cells.split(" | ") for key, cells in re.findall(r"(?m)^\| `(\w+)` \| (.*) \|$", PAGE)}
EVERYTHING = get("/sru/books?query=cql.allRecords=1&maximumRecords=60")
POST = "POST {} HTTP/1.1\r\nHost: a\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: {}\r\n\r\n"


def sru_diagnostic(body):
    return int(re.search(rb"diagnostic/1/(\d+)", body)[1])


def nested(depth, pattern, innermost):
    """Operators take turns, because a run of one kind is a single level."""
    for level in range(depth):
        innermost = pattern.format(("and", "or")[level % 2], innermost)
    return innermost


def dropped(server, why):
    return len(logged(server, outcome="dropped", detail=why))


def test_the_page_lists_every_limit_with_its_default():
    assert {key: float(cells[0].replace(",", "")) for key, cells in ROWS.items()} == asdict(Limits())
    assert f"{ADDRESS_BYTES:,} bytes" in PAGE and f"headers {HEADER_BYTES:,};" in PAGE
    assert Limits(**tomllib.loads(re.search(r"(?s)```toml\n(.*?)```", PAGE)[1])["limits"]) != Limits()


@pytest.mark.parametrize(
    ("key", "pqf", "cql"),
    [
        ("query_characters", "x" * 16_001, "x" * 16_001),
        ("query_words", f'"{"x " * 2001}"', f'"{"x " * 2001}"'),
        ("query_clauses", None, " or ".join("x" * 1001)),
        ("query_depth", nested(101, "@{} x {}", "x"), nested(101, "x {} ({})", "x")),
        ("truncation_words", "@attr 5=1 w", "w*"),
        ("sort_keys", None, "x sortBy " + "dc.title " * 6),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_query_past_a_limit_gets_the_listed_diagnostic(server, key, pqf, cql):
    bib1, sru = map(int, ROWS[key][2:])
    assert sru_diagnostic(server.get("/sru/books", query=cql)) == sru
    if pqf:
        with Wire(server.z3950_port) as client:
            assert client.refusal(wire.search(pqf)) == bib1


def test_search_time(server, configure):
    configure(search_seconds=1e-6)
    with Wire(server.z3950_port) as client:
        assert client.refusal(wire.search("@attr 5=1 w1")) == int(ROWS["search_seconds"][2])
    assert sru_diagnostic(server.get("/sru/books", query="w1*")) == int(ROWS["search_seconds"][3])
    assert b"took too long" in server.get("/search", q="w1*")


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (get("/?q=" + "x" * ADDRESS_BYTES), 400),
        (get("/")[:-2] + b"X: " + b"x" * (HEADER_BYTES + 1) + b"\r\n\r\n", 400),
        (get("/")[:-2] + b"X: x\r\n" * 200 + b"\r\n", 400),
        (POST.format("/oai", 2 << 20).encode() + bytes(2 << 20), 413),
        (POST.format("/deposit/return", 2 << 20).encode() + bytes(2 << 20), 413),
        (POST.format("/sru", 1 << 40).encode(), 413),
        (POST.format("/oai", -1).encode(), 400),
        (b"\x16\x03\x01\x02\x00\x01\x00\x01\xfc\x03\x03\r\n\r\n", 400),
        (b"GET /\x00 HTTP/9.9\r\n\r\n", 400),
        (b"GET http://[a HTTP/1.1\r\nHost: a\r\n\r\n", 400),
        (b"GET http://a:b/ HTTP/1.1\r\nHost: a\r\n\r\n", 400),
        (b"OPTIONS * HTTP/1.1\r\nHost: a\r\n\r\n", 404),
        (b"CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n", 404),
        (b"POST /oai HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n", 400),
        (b"POST /oai HTTP/1.1\r\nHost: a\r\nContent-Encoding: gzip\r\nContent-Length: 9\r\n\r\nnot gzip!", 400),
        (b'GET /search?q=%ff HTTP/1.1\r\nHost: \xff:x\r\nCookie: \xff="\r\n\r\n', 200),
    ],
    ids=lambda value: str(value)[:40],
)
def test_oversized_and_malformed_http_is_answered_without_a_traceback(server, sent, status):
    with Raw(server.http_port, sent) as client:
        assert client.response().status == status
    assert server.get("/healthz") == b"ok\n"
    assert "Traceback" not in server.log


def test_a_body_that_is_cut_off_leaves_no_traceback(server):
    before = len(logged(server, outcome="400"))
    for path in ("/oai", "/sru", "/deposit/return"):
        with Raw(server.http_port, POST.format(path, 100).encode() + b"verb="):
            server.get("/healthz")
    eventually(lambda: len(logged(server, outcome="400")) >= before + 3)


def test_slow_and_idle_clients_are_closed_on_both_ports(server, configure):
    configure(stalled_seconds=0.3, idle_seconds=1.2)
    slow, unread = dropped(server, "the request came too slowly"), dropped(server, "the response is not being read")
    with contextlib.ExitStack() as stack:
        clients = [
            stack.enter_context(Raw(port, sent, receive_buffer=4096))
            for port in (server.http_port, server.z3950_port)
            for sent in (get("/"), get("/")[:-2], POST.format("/sru", 9).encode())
        ]
        stack.enter_context(Raw(server.http_port, EVERYTHING * 30, receive_buffer=4096))
        assert all(client.is_hung_up() for client in clients)
        eventually(lambda: dropped(server, "the response is not being read") == unread + 1)
    eventually(lambda: dropped(server, "the request came too slowly") == slow + 4)


def test_headers_that_trickle_in_do_not_hold_a_connection(server, configure):
    configure(stalled_seconds=0.3)
    with Raw(server.http_port, b"GET /") as client, pytest.raises(ConnectionError):
        eventually(lambda: client.sendall(b"x"))


def test_clients_that_never_read_hold_a_bounded_amount_and_delay_nobody(server, configure):
    configure(message_bytes=600_000, request_bytes=1000)
    with contextlib.ExitStack() as stack:
        for _ in range(12):
            stack.enter_context(Raw(server.http_port, EVERYTHING * 30, receive_buffer=4096))
        eventually(lambda: dropped(server, "too much is waiting to be sent or read"))
        assert b"numberOfRecords>1<" in server.get("/sru/books", query="w7x7")


def test_at_the_limit_an_idle_connection_makes_room_and_a_busy_one_does_not(server, configure):
    configure(connections=1)
    with Raw(server.http_port) as idle:
        eventually(lambda: server.get("/healthz") and dropped(server, "another client needs its place"))
        assert idle.is_hung_up()
    with Raw(server.http_port, POST.format("/oai", 13).encode()) as busy, Raw(server.http_port, get("/")) as extra:
        refusal = extra.response()
        assert (refusal.status, refusal.headers["Retry-After"], extra.is_hung_up()) == (503, "5", True)
        busy.sendall(b"verb=Identify")
        assert b"<Identify>" in busy.response().body


def test_connections_leave_files_for_the_index(server):
    usual = server.worker.rlimit(resource.RLIMIT_NOFILE)
    server.worker.rlimit(resource.RLIMIT_NOFILE, (server.worker.num_fds() + 120, usual[1]))
    try:
        with contextlib.ExitStack() as stack:
            first, *_, last = (stack.enter_context(Raw(server.http_port)) for _ in range(130))
            assert last.is_hung_up()
            first.sendall(get("/static/catalogue.css"))
            assert first.response().status == 200
    finally:
        server.worker.rlimit(resource.RLIMIT_NOFILE, usual)
    eventually(lambda: "(ulimit -n)" in server.log)


def http_outcome(response):
    busy = response.status == 503 or b"diagnostic/1/2<" in response.body
    assert busy == ("Retry-After" in response.headers)
    return "busy" if busy else response.status


@pytest.mark.parametrize(
    ("port", "path"),
    [("http_port", "/search?q=w7x7"), ("http_port", "/sru?query=w7x7"), ("z3950_port", "/books?query=w7x7"),
     ("http_port", "/oai?verb=Identify")],
)  # fmt: skip
def test_the_excess_is_refused_and_the_next_request_is_not(server, configure, all_at_once, port, path):
    configure(waiting_searches=3, waiting_seconds=1e-9)
    with contextlib.ExitStack() as stack:
        with all_at_once():
            clients = [stack.enter_context(Raw(getattr(server, port), get(path))) for _ in range(10)]
        assert Counter(http_outcome(client.response()) for client in clients) == {200: 3, "busy": 7}
        for client in clients:
            client.sendall(get(path))
            assert http_outcome(client.response()) == 200


def test_a_refused_z3950_search_leaves_no_stale_set(server, configure, all_at_once):
    configure(waiting_searches=3, waiting_seconds=1e-9)
    before = metric(server, "zakros_requests_total", protocol="z3950", outcome="overloaded")
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(Wire(server.z3950_port)) for _ in range(10)]
        assert all(client.ask(wire.search("w1x1"))["hits"] == 1 for client in clients)
        with all_at_once():
            for client in clients:
                client.socket.sendall(wire.search("w7x7"))
        refused = [one for one in clients if one.receive().get("diagnostic", {}).get("condition") == 2]
        assert [client.refusal(wire.present()) for client in refused] == [30] * 7
        assert all(client.ask(wire.search("w7x7"))["hits"] == 1 for client in refused)
    assert metric(server, "zakros_requests_total", protocol="z3950", outcome="overloaded") == before + 7


@pytest.mark.parametrize("path", ["/sru/books?query=w1*", "/oai?verb=ListRecords&metadataPrefix=oai_dc", "/?sign-in"])
def test_slow_work_has_a_bounded_queue_that_cheap_searches_pass(server, configure, all_at_once, path):
    configure(waiting_searches=2, waiting_seconds=1000)
    login = b"Authorization: Basic %s\r\n" % b64encode(f"nobody:{PASSWORD}".encode()) if "sign-in" in path else b""
    with contextlib.ExitStack() as stack:
        with all_at_once():
            slow = [stack.enter_context(Raw(server.http_port, get(path)[:-2] + login + b"\r\n")) for _ in range(6)]
            cheap = stack.enter_context(Raw(server.http_port, get("/sru/books?query=w7x7")))
        assert b"numberOfRecords>1<" in cheap.response().body
        assert Counter(http_outcome(client.response()) for client in slow) == {200: 2, "busy": 4}
