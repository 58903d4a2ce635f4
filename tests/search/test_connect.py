"""`zakros connect`, and what the clients make of servers that behave badly."""

import json
import logging
import random

import pytest

from tests.support.connecting import connect
from tests.support.relay import relay
from tests.support.running import CASES, free_ports, make_library, serving, zakros
from tests.support.sru_mock import mock_server, page, refusal
from tests.support.yaz import Zoom
from zakros import Library, ZakrosError
from zakros.app.searching import search_once
from zakros.app.workspace import Workspace
from zakros.marc.structure import control_field
from zakros.model.query import Clause, Everything, InSet, Or
from zakros.model.results import SortKey
from zakros.model.source import Search
from zakros.net.blocking import run_to_end

ALL = "cql.allRecords=1"


@pytest.fixture
def library(tmp_path):
    return make_library(tmp_path / "library", maps=CASES / "library/maps.rfc1807")


def z3950(port, database):
    return f"z3950://127.0.0.1:{port}/{database}"


def hurry(library):
    with (library / "collections/far.toml").open("a") as file:
        file.write("timeout_seconds = 0.2\n")


def titles(library, name):
    found = Library(library).search(ALL, name, limit=100).records
    return sorted(text.text for record in found for value in record.fields["title"] for text in value)


@pytest.mark.parametrize(
    ("name", "address", "cause"),
    [
        ("x", "127.0.0.1:210/books", "must look like z3950://"),
        ("x", "z3950://me:secret@127.0.0.1:port/books", "must look like z3950://"),
        ("x", "z3950://me:secret@127.0.0.1:{closed}/books", "connection refused"),
        ("x", "http://me:secret@127.0.0.1:{closed}/books?key=secret", "connection refused"),
        ("x", "z3950://127.0.0.1:{z3950}/nope", "No such collection: nope"),
        ("x", "http://127.0.0.1:{http}/sru/nope", "No such collection: nope"),
        ("x", "z3950://127.0.0.1:{http}/maps", "not Z39.50"),
        ("x", "http://127.0.0.1:{http}/healthz", "cannot be read"),
        ("maps", "http://127.0.0.1:{http}/sru/maps", "holds records"),
        ("Default", "http://127.0.0.1:{http}/sru/maps", "cannot name a collection"),
    ],
)
def test_a_refusal_names_the_cause_and_writes_nothing(library, case_server, name, address, cause):
    address = address.format(closed=free_ports(1)[0], http=case_server.http_port, z3950=case_server.z3950_port)
    with pytest.raises(ZakrosError, match=cause) as refused:
        connect(library, name, address)
    assert "secret" not in str(refused.value)
    assert [file.name for file in library.glob("collections/*")] == ["maps.toml"]


def test_a_login_is_used_and_kept_private(library, tmp_path):
    Workspace(library).configure("maps", {"login": True})
    zakros(library, "user", "add", "ann", "--reader", "--collection", "maps", "--password-stdin", input="open s@same 1")
    centre = make_library(tmp_path / "centre")
    with serving(library) as far:
        with pytest.raises(ZakrosError, match="needs a login"):
            connect(centre, "z", z3950(far.z3950_port, "maps"))
        done = zakros(centre, "connect", "z", f"z3950://ann:open%20s%40same%201@127.0.0.1:{far.z3950_port}/maps")
        connect(centre, "far", far.url, user="ann", password="open s@same 1")
        assert Library(centre).search(ALL).count == 6
        assert "login = true" in done.stderr
        assert "same" not in done.stdout + done.stderr + zakros(centre, "status").stdout + far.log
    assert (centre / "collections/z.toml").stat().st_mode & 0o077 == 0


def test_remote_marc8_is_read(library, case_server):
    for name, database in (("utf8", "theses"), ("marc8", "theses.marc8")):
        connect(library, name, z3950(case_server.z3950_port, database))
    assert "Η ελιά στη μινωική Κρήτη" in titles(library, "marc8")
    assert titles(library, "marc8") == titles(library, "utf8")


@pytest.mark.parametrize("address", ["{0.url}/sru/gpo", "z3950://127.0.0.1:{0.z3950_port}/gpo"])
def test_marc_passes_through_unchanged(library, gpo_server, address):
    connect(library, "far", address.format(gpo_server))
    ours = {
        record.id: record.marc[24:]  # YAZ mends leaders
        for _, record in search_once(Workspace(library), "title=water", ["far"], limit=99).records
    }
    with Zoom(gpo_server.z3950_port, "gpo") as zoom:
        assert ours == {control_field(one, b"001"): one[24:] for one in zoom.search("@attr 1=4 water").records()}


@pytest.mark.parametrize("address", ["http://127.0.0.1:{}/gpo", "z3950://127.0.0.1:{}/gpo"])
def test_only_the_records_of_a_page_are_fetched(library, gpo_server, address):
    with relay(gpo_server.z3950_port) as line:
        connect(library, "far", address.format(line.port))
        line.received = 0
        found = Library(library).search(ALL, start=1500, limit=2)
    assert (found.count, len(found.records)) == (2003, 2)
    assert line.received < 60_000  # they are over 4 MB in all


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"\x00\xff rubbish", "cannot be read"),
        (lambda data: data[:1] + b"\x84\x7f\xff\xff\xff", "cannot be read"),
        (lambda data: data[:1] + b"\x00", "lacks a part"),
        (lambda data: data[: len(data) // 2], "no answer in"),
        (lambda data: data if len(data) < 500 else b"\x00\xff rubbish", "cannot be read"),
    ],
    ids=["rubbish", "endless", "empty", "cut short", "only records"],
)
def test_a_spoilt_z3950_reply_costs_only_its_own_hits(library, case_server, spoil, cause):
    with relay(case_server.z3950_port) as line:
        connect(library, "far", z3950(line.port, "talks"))
        if cause == "no answer in":
            hurry(library)
        line.spoil = spoil
        found = search_once(Workspace(library), ALL, [])
    assert [name for name, _ in found.records] == ["maps"] * 3
    [(name, why)] = found.failures
    assert name == "far" and cause in why.detail


def test_a_file_written_by_hand_can_name_an_index(library):
    def answer(asked):
        return refusal(4, operation="explain") if asked["operation"] == "explain" else page(0)

    with mock_server(answer) as server:
        text = f'[source]\nkind = "sru"\nlocation = "{server.url}"\n[fields.sheet]\ncql = ["map.blatt"]\n'
        (library / "collections/far.toml").write_text(text)
        Library(library).search("sheet=12 and title=crete")
    assert server.asked[-1]["query"] == 'map.blatt = "12" and dc.title = "crete"'


@pytest.mark.parametrize(
    "collections", [[{"name": "../up"}], [{"name": "a", "fields": 3}], [{"name": "a", "label": {"en": "\ud800"}}], 7]
)
def test_a_node_that_lists_rubbish_is_named(library, caplog, collections):
    with mock_server(lambda asked: json.dumps({"node": "n", "collections": collections})) as server:
        (library / "collections/far.toml").write_text(f'[source]\nkind = "zakros"\nlocation = "{server.url}"\n')
        with caplog.at_level(logging.WARNING, "zakros"):
            assert Library(library).search(ALL).count == 3
    assert Library(library).collections() == ["far", "maps"]
    assert any(line.startswith("far: ") for line in caplog.messages)


@pytest.mark.parametrize("address", ["http://127.0.0.1:{}/talks", "z3950://127.0.0.1:{}/talks"])
def test_no_changed_byte_costs_the_local_hits(library, case_server, address):
    chance = random.Random(1)

    def spoil(data):
        at = chance.randrange(len(data))
        return data[:at] + chance.randbytes(1) + data[at + 1 :] if chance.random() < 0.5 else data

    async def searches():
        directory = Workspace(library).directory()
        for _ in range(25):
            results = await directory.open().search(Search(Everything(), sort=(SortKey("title"),)))
            assert [hit.collection for hit in await results.fetch(0, 100)].count("maps") == 3
        await directory.remotes.close()

    with relay(case_server.z3950_port) as line:
        connect(library, "far", address.format(line.port))
        hurry(library)
        line.spoil = spoil
        run_to_end(searches())


def test_a_result_set_as_an_operand_cannot_grow_without_bound(library, case_server):
    async def doubling():
        directory = Workspace(library).directory()
        results = await directory.open().search(Search(Clause("title", "crete")))
        try:
            for _ in range(11):
                results = await directory.open().search(Search(Or((InSet(results), InSet(results)))))
                assert results.count == 2
        finally:
            await directory.remotes.close()

    connect(library, "far", f"{case_server.url}/sru/talks")
    with pytest.raises(ZakrosError, match="too many operators"):
        run_to_end(doubling())
