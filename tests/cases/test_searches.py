"""Every row of searches.tsv, on each engine: PQF through YAZ, and CQL over SRU."""

import csv

import pytest

from tests.support.engines import ENGINES
from tests.support.running import CASES, make_case_library, serving
from tests.support.sru_requests import search
from tests.support.yaz import Refused, Zoom

with (CASES / "searches.tsv").open(encoding="utf-8", newline="") as file:
    ROWS = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.fixture(scope="module", params=ENGINES)
def server(request, tmp_path_factory):
    with serving(make_case_library(tmp_path_factory.mktemp("cases"), request.param)) as running:
        yield running


def answer(server, row):
    """The ids found, or the number of the diagnostic."""
    if row["language"] == "cql":
        reply = search(server, row["query"], f"/sru/{row['database']}", maximumRecords=50)
        return reply.diagnostic or reply.ids
    try:
        with Zoom(server.z3950_port, row["database"]) as zoom:
            return [found.rsplit("/", 1)[-1] for found in zoom.ids(row["query"])]
    except Refused as refusal:
        return refusal.number


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["why"])
def test_the_search_finds_what_the_row_expects(server, row):
    """`!19` is a diagnostic, `a>b` an order, and `-` no record."""
    found, expected = answer(server, row), row["expected"]
    if expected.startswith("!"):
        assert str(found) in expected[1:].split("/")
    elif ">" in expected:
        assert found == expected.split(">")
    else:
        assert sorted(found or ["-"]) == sorted(expected.split())
