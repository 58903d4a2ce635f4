"""What programs get: JSON as its OpenAPI description says, Atom, and CSV."""

import csv
import io
import json
import re

import jsonschema
import pytest
from lxml import etree

from tests.support.odd_library import READER
from tests.support.pages import hit_ids, html, total
from tests.support.running import zakros

RECORD = "/record/{collection}/{id}"


def checked(server, address, status=200, headers=None):
    """The reply, once the server's own description has accepted it and the parameters."""
    described = json.loads(server.get("/openapi.json"))
    operation = described["paths"][RECORD if address.startswith("/record") else "/search"]["get"]
    known = {parameter["name"] for parameter in operation["parameters"]}
    assert {name for name in re.findall(r"[?&]([^=]+)", address) if "." not in name} <= known
    with server.request(f"{address}{'&' if '?' in address else '?'}format=json", headers=headers) as response:
        assert (response.status, response.headers.get_content_type()) == (status, "application/json")
        assert response.headers["Access-Control-Allow-Origin"] == (None if headers or status == 401 else "*")
        reply = json.load(response)
    replies = operation["responses"]
    schema = replies.get(str(status), replies["default"])["content"]["application/json"]["schema"]
    validator = jsonschema.Draft202012Validator({**schema, "components": described["components"]})
    validator.validate(reply)
    assert not validator.is_valid({key: reply[key] for key in list(reply)[1:]})
    return reply


def test_a_search_has_the_pages_records_and_facets_that_filter(branch_server):
    reply = checked(branch_server, "/search?q=river&sort=title&page=2&lang=el")
    page = html(branch_server, "/search?q=river&sort=title&page=2&lang=el")
    assert (reply["count"], reply["match"], reply["failures"]) == (46, "all", [])
    assert [record["id"] for record in reply["records"]] == hit_ids(page)
    assert {"value": "MAIN", "label": "Κεντρική βιβλιοθήκη", "count": 15} in reply["facets"]["library"]
    for name, values in reply["facets"].items():
        for value in values[:2]:
            narrowed = html(branch_server, "/search", q="river", **{f"filter.{name}": value["value"]})
            assert total(narrowed) == value["count"], name


def test_paging_ends_and_one_facet_can_be_searched(branch_server):
    assert [len(checked(branch_server, f"/search?page={number}")["records"]) for number in (3, 4)] == [7, 0]
    assert checked(branch_server, "/search?q=rivre")["match"] == "spelling"
    assert checked(branch_server, "/search?facet=funder&find=harb")["facets"] == {
        "funder": [{"value": "Harbour Trust", "label": "Harbour Trust", "count": 22}]
    }


def test_a_record_has_the_commands_fields_and_the_ways_to_get_it(branch_server):
    [printed] = json.loads(zakros(branch_server.library, "search", "rec.id = b1", "--json").stdout)["records"]
    record = checked(branch_server, "/record/books/b1")
    assert printed.items() <= record.items()
    assert [(copy["library"], copy["call_number"]) for copy in record["copies"]] == [("Main library", "GB 1")]
    assert checked(branch_server, "/record/books/b3")["links"] == [
        {"url": "https://example.org/3", "label": "Full text", "relation": "online"}
    ]


def test_real_records_fit_the_description(gpo_server):
    assert len(checked(gpo_server, "/search?q=water&online=1")["records"]) == 20


@pytest.mark.parametrize(
    ("address", "status"),
    [("/search?from=soon", 400), ("/search?type=zzz", 400), ("/record/odd/none", 404), ("/record/staff/minutes", 401)],
)
def test_a_refusal_is_json_too(odd_server, address, status):
    assert checked(odd_server, address, status)["error"].endswith(".")


def test_what_is_not_public_stays_so(odd_server):
    assert "Secretive" not in json.dumps(checked(odd_server, "/search?q=formula"))
    assert checked(odd_server, "/search?q=confidential")["count"] == 0
    assert checked(odd_server, "/search?q=confidential", headers=READER)["count"] == 1


def test_a_search_is_a_feed_with_the_latest_records_first(branch_server):
    address, seen = html(branch_server, "/search", q="river").xpath("//a[@class='follow']/@href"), []
    while address:
        feed = etree.fromstring(branch_server.get(address[0].removeprefix(branch_server.url)))
        assert (feed.tag, feed.findtext("{*}totalResults")) == ("{http://www.w3.org/2005/Atom}feed", "46")
        seen += [entry.findtext("{*}id").rpartition("/")[2] for entry in feed.iterfind("{*}entry")]
        address = [one.get("href") for one in feed.iterfind("{*}link[@rel='next']")]
    assert seen == ["p1", *(f"b{number}" for number in reversed(range(45)))]


@pytest.mark.parametrize(
    ("language", "title", "author"), [("en", "River birds", "Lane, Tom"), ("el", "Πουλιά του ποταμού", "Λέιν, Τομ")]
)
def test_csv_begins_in_the_readers_language_and_ends_with_the_link(branch_server, language, title, author):
    saved = branch_server.get("/search", year=1961, sort="author", format="csv", lang=language).decode("utf-8-sig")
    heading, paper, book = csv.reader(io.StringIO(saved))
    assert heading[:4] + heading[-2:] == ["id", "title", "author", "date", "collection", "link"]
    assert paper[:4] + paper[-2:] == ["p1", title, author, "1961", "papers", f"{branch_server.url}/record/papers/p1"]
    assert book[:4] == ["b11", "The river survey 11", "", "1961"]
