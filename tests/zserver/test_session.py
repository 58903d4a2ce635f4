"""Init, Close, framing, logins and character sets."""

import random
import socket
import urllib.request

import pymarc
import pytest

from tests.support import wire
from tests.support.wire import Wire
from tests.support.yaz import Refused, Zoom, yaz_client
from tests.zserver.library import PASSWORD
from zakros.zserver import ber

NEGOTIATION = "1.2.840.10003.15.3"
UTF8 = "iso10646", {"level": "1.0.10646.1.0.8"}


def proposal(charset, records_too):
    record = wire.asn1().encode("Negotiation", ("proposal", {"charsets": [charset], "recordsToo": records_too}))
    return [{"external": {"syntax": NEGOTIATION, "value": record}}]


def named(charset):
    return "private", ("external", {"syntax": "1.2.840.10003.15.1000.81.1", "octets": charset})


def test_options_are_those_both_asked_for_and_offered(port):
    with Wire(port, wire.init(options=wire.bits(0, 2, 4, 8, 10, 13, 17, 60))) as client:
        assert client.agreed["options"] == wire.bits(0, 2, 8)
        assert "other" not in client.agreed


def test_sizes_are_the_lower_of_the_two(port):
    for asked, agreed in ((4096, 4096), (64 << 20, 16 << 20)):
        with Wire(port, wire.init(asked)) as client:
            assert (client.agreed["preferredSize"], client.agreed["exceptionalSize"]) == (agreed, agreed)


@pytest.mark.parametrize(("versions", "addinfo"), [((0, 1), ("v2", "?")), ((0, 1, 2), ("v3", "Î©"))])
def test_the_highest_shared_version_decides_the_form_of_a_diagnostic(port, versions, addinfo):
    with Wire(port, wire.init(versions=wire.bits(*versions))) as client:
        assert client.agreed["versions"] == wire.bits(*versions)
        diagnostic = client.ask(wire.search("x", "Ω"))["diagnostic"]
        assert (diagnostic["condition"], diagnostic["addinfo"]) == (235, addinfo)


def test_no_shared_version(port):
    with Wire(port, wire.init(versions=wire.bits(5))) as client:
        assert client.agreed["accepted"] is False
        assert client.receive() is None


def test_every_response_carries_the_reference_id(port):
    mark = {"reference": b"\0\xff id"}
    requests = [
        wire.init(**mark),
        wire.search("crete", **mark),
        wire.present(**mark),
        wire.present(99, **mark),
        wire.scan("crete", **mark),
        wire.encode("sort", inputs=["1"], output=b"1", keys=[], **mark),
        wire.encode("delete", function=1, **mark),
        wire.encode("extended", function=1, package="1.2.840.10003.9.5", wait=1, **mark),
        wire.encode("close", reason=0, **mark),
    ]
    with Wire(port, None) as client:
        responses = [client.ask(request) for request in requests]
        assert [response["reference"] for response in responses] == [mark["reference"]] * len(requests)
        assert responses[-2]["diagnostics"][0]["condition"] == 221
        assert (responses[-1]["kind"], responses[-1]["reason"], client.receive()) == ("close", 0, None)


def test_one_read_is_not_one_pdu(port):
    with Wire(port, None) as client:
        client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in wire.init():
            client.socket.sendall(bytes([byte]))
        assert client.receive()["accepted"]
        client.socket.sendall(wire.search("crete") + wire.encode("trigger", action=3) + wire.present(1, 2))
        client.socket.shutdown(socket.SHUT_WR)
        assert [client.receive()["hits"], client.receive()["returned"], client.receive()] == [2, 2, None]


def test_yaz_sends_long_requests_with_indefinite_lengths(books):
    assert books.ids("@or " * 900 + " ".join(f"@attr 1=4 w{n}" for n in range(900)) + " springs") == ["b2"]


def test_sru_on_this_port(port):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{port}/books?version=1.2&operation=searchRetrieve&query=crete") as response:
        assert b"numberOfRecords>2<" in response.read()


@pytest.mark.parametrize(
    "login",
    [
        ("open", f"ann/{PASSWORD}"),
        ("idPass", {"group": b"staff", "user": b"ann", "password": PASSWORD.encode()}),
    ],
)
def test_a_login_opens_its_collection(port, login):
    with Wire(port, wire.init(login=login)) as client:
        assert client.ask(wire.search("treasure", "secret"))["hits"] == 1
        assert client.ask(wire.search("treasure", "Default"))["hits"] == 1
        assert client.ask(wire.search("@attr exp1 1=3 secret", "IR-Explain-1"))["hits"] == 2


@pytest.mark.parametrize(
    ("login", "refusal"),
    [
        (None, 236),
        (("anonymous", None), 236),
        (("other", {"syntax": "1.2.3", "octets": b"ann"}), 236),
        (("open", "ann/wrong"), 1011),
    ],
)
def test_without_a_login_the_collection_shows_nowhere(port, login, refusal):
    with Wire(port, wire.init(login=login)) as client:
        for database in ("secret", "SECRET.marc8", "books secret"):
            assert client.refusal(wire.search("treasure", database)) == refusal
        assert client.refusal(wire.scan("treasure", "secret")) == refusal
        assert client.ask(wire.search("treasure", "Default"))["hits"] == 0
        assert client.ask(wire.search("@attr exp1 1=3 secret", "IR-Explain-1"))["hits"] == 0
        entries = client.ask(wire.scan("@attr 1=4 treasure", "Default", 1))["list"]["entries"]
        assert entries[0]["term"] != ("general", b"treasure")
        assert client.ask(wire.search("crete"))["hits"] == 2


def test_a_source_that_fails_is_named(port):
    shown = yaz_client(port, "books+gone", "find crete", before=[f"auth ann/{PASSWORD}"])
    assert "Number of hits: 2" in shown
    assert "gone" in shown.partition("SearchResult-1:")[2]
    with Zoom(port, "gone", user="ann", password=PASSWORD) as zoom, pytest.raises(Refused, match="109"):
        zoom.search("crete")


@pytest.mark.parametrize(
    ("charset", "records_too", "answer", "coding"),
    [
        (UTF8, True, {"charset": UTF8, "recordsToo": True}, b"a"),
        (named(b"MARC-8"), True, {"charset": named(b"MARC-8"), "recordsToo": True}, b" "),
        (named(b"MARC-8"), False, {"charset": named(b"MARC-8"), "recordsToo": False}, b"a"),
        (named(b"ISO-8859-7"), True, {"charset": named(b"ISO-8859-7"), "recordsToo": False}, b"a"),
        (named(b"zlib"), True, {"charset": ("none", None), "recordsToo": False}, b"a"),
    ],
)
def test_negotiation(port, charset, records_too, answer, coding):
    with Wire(port, wire.init(options=wire.bits(0, 1, 17), other=proposal(charset, records_too))) as client:
        assert client.agreed["options"] == wire.bits(0, 1, 17)
        assert wire.asn1().decode("Negotiation", client.agreed["other"][0]["external"]["value"]) == ("response", answer)
        [record] = wire.contents(client.ask(wire.search("computer", bounds=(1, 2, 0))))
        assert record[9:10] == coding
        assert pymarc.Record(record)["100"]["a"] == "Müller, Jörg."


def test_terms_and_scans_are_in_the_negotiated_charset(port):
    with Zoom(port, "books", charset="ISO-8859-7") as zoom:
        assert zoom.ids("ορυκτά".encode("iso8859-7")) == ["b4"]
        [(term, _, _)] = zoom.scan("@attr 1=4 ορυκτα".encode("iso8859-7"), 1)
        assert term.encode(errors="surrogateescape").decode("iso8859-7") == "ορυκτα"
    with Zoom(port, "books", charset="UTF-8") as zoom, pytest.raises(Refused, match="125"):
        zoom.search(b"M\xfcller")


@pytest.mark.parametrize(
    ("database", "term", "expected"),
    [
        ("books", "Müller".encode(), "b3"),
        ("books", "Müller".encode("latin-1"), "b3"),
        ("theses", "ελιά".encode(), "UOC//t2"),
        ("theses", "ελιά".encode("cp1253"), "UOC//t2"),
        ("books.marc8", b"M\xe8uller", "b3"),
        ("books.marc8", "Müller".encode(), "b3"),
    ],
)
def test_without_negotiation_utf8_comes_first(port, database, term, expected):
    with Zoom(port, database) as zoom:
        assert zoom.ids(term) == [expected]


def test_zoom_recodes_terms_to_marc8(port):
    with Zoom(port, "books.marc8", rpnCharset="MARC-8") as zoom:
        assert zoom.ids("@attr 1=4 ορυκτα") == ["b4"]


def test_a_damaged_request_gets_an_answer_or_a_close(port):
    sort = wire.encode(
        "sort", inputs=["1"], output=b"1", keys=[{"key": ("field", b"title"), "direction": 0, "case": 1}]
    )
    sound = [
        wire.init(login=("anonymous", None), other=proposal(named(b"cp1253"), True)),
        wire.search("@prox 0 1 1 2 k 2 @attr 1=title @attr 5=104 a?2 @attr 1=31 @attr 2=4 1999", bounds=(5, 6, 0)),
        wire.search("@attr exp1 1=1 TargetInfo", "IR-Explain-1", bounds=(5, 6, 0)),
        wire.present(elements=("byDatabase", [{"database": b"books", "name": b"B"}])),
        wire.scan("@attr 1=4 @attr 4=1 a", position=2),
        wire.encode("delete", function=0, sets=[b"1"]),
        sort,
    ]
    draw, opening = random.Random(2), wire.init() + wire.search("crete")
    for _ in range(250):
        damaged = bytearray(draw.choice(sound))
        damaged[draw.randrange(len(damaged))] = draw.choice([0, 1, 0x7F, 0x80, 0xFF, draw.randrange(256)])
        with Wire(port, opening) as client:
            client.socket.sendall(damaged)
            client.socket.shutdown(socket.SHUT_WR)
            for response in iter(client.receive, None):
                assert response.get("diagnostic", {}).get("condition") != 1 and response.get("reason") != 2, damaged


@pytest.mark.parametrize(
    "rubbish",
    [
        b"\0" * 10,
        b"HELLO\r\n",
        b"\x16\x03\x01\x02\0\x01",
        bytes(range(255, 0, -1)),
        ber.group(20),
        ber.group(21, ber.integer(5, 1)),
        b"\xb4\x84\x7f\xff\xff\xff",
        b"\xb4\x80" + b"\xa1\x80" * 20_000 + b"\0\0" * 20_001,
        b"\xb4\x80" + b"\x81\x00" * 300_000,
        wire.search("before-init"),
    ],
    ids=range(10),
)
def test_rubbish_gets_a_close(port, rubbish):
    with Wire(port, None) as client:
        response = client.ask(rubbish)
        assert (response["kind"], response["reason"], client.receive()) == ("close", 6, None)
        assert response["message"]
