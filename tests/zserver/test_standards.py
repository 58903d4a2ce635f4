"""Where the standards and clients' habits differ, and what the log says of a search."""

import re

from tests.support import wire
from tests.support.running import eventually
from tests.support.sru_requests import search
from tests.support.wire import Wire
from tests.support.yaz import Zoom


def test_a_search_that_succeeds_has_a_present_status_and_one_that_fails_has_none(case_server):
    with Wire(case_server.z3950_port, wire.init()) as client:
        assert [client.ask(wire.search(term, "maps"))["status"] for term in ("crete", "nothing")] == [0, 0]
        assert "status" not in client.ask(wire.search("@attr 1=9999 crete", "maps"))


def test_a_present_past_the_end(case_server):
    with Wire(case_server.z3950_port, wire.init()) as client:
        assert client.ask(wire.search("@attr 2=103 x", "maps"))["hits"] == 3
        overrun, beyond = client.ask(wire.present(2, 10)), client.ask(wire.present(4, 1))
    assert (overrun["returned"], overrun["status"]) == (2, 0)
    assert (beyond["returned"], beyond["status"], beyond["diagnostic"]["condition"]) == (0, 5, 13)


def test_equals_is_all_the_words_in_every_version_of_cql(case_server):
    for version in ("1.1", "1.2", "2.0"):
        queries = ('title = "crete island"', 'title adj "crete island"')
        assert [search(case_server, query, "/sru/maps", version=version).count for query in queries] == [1, 0]


def test_the_log_line_of_a_search_has_its_number_of_hits(case_server):
    with Zoom(case_server.z3950_port, "maps") as zoom:
        zoom.count("@not @attr 2=103 x logged")
    search(case_server, "logged", "/sru/maps")
    for line in (r'z3950 search ok \S+ hits=3 ".*logged', r'sru searchRetrieve ok \S+ hits=0 ".*logged'):
        eventually(lambda line=line: re.search(line, case_server.log))
    assert not re.search(r"z3950 init \S+ \S+ hits", case_server.log)
