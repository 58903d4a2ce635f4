import gzip
import subprocess
import threading
from urllib.parse import urlencode

import pytest

from tests.support.oai import dc_record, envelope, mock_provider
from tests.support.running import ZAKROS, eventually, make_library, serving, zakros
from zakros.app.sources.oai import harvest
from zakros.app.workspace import Workspace
from zakros.model.errors import ZakrosError
from zakros.store.store import Store

ALL = {f"oai:mock:{n}": f"Title {n}" for n in range(1, 6)}


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.setattr(Workspace, "update_index", lambda *arguments: None)  # the commands still do
    return make_library(tmp_path / "library")


@pytest.fixture
def provider(monkeypatch):
    monkeypatch.setattr("zakros.net.retries.RETRY_SECONDS", (0, 0))
    with mock_provider() as mock:
        yield mock


def copy(library, url, spec=None):
    warnings = []
    harvest(Workspace(library), "copy", url, spec, warnings.append)
    return "\n".join(warnings)


def titles(library):
    return {record.id: record.fields["title"][0][0].text for record in Store(library).records("copy")}


def at_token(token, *replies):
    """A fault that gives these replies, one each time this token is asked for."""
    waiting = list(replies)
    return lambda arguments: waiting.pop(0) if waiting and arguments.get("resumptionToken") == token else None


@pytest.mark.parametrize(
    ("granularity", "since"), [("YYYY-MM-DDThh:mm:ssZ", "2024-03-08T12:00:00Z"), ("YYYY-MM-DD", "2024-03-08")]
)
def test_a_second_harvest_copies_only_changes_and_deletions(library, provider, granularity, since):
    provider.granularity = granularity
    copy(library, provider.url)
    assert titles(library) == ALL
    provider.records |= {"oai:mock:1": ("New", provider.now), "oai:mock:2": (None, provider.now)}
    provider.requests.clear()
    report = harvest(Workspace(library), "copy", provider.url, None, print)
    assert provider.list_requests == [{"verb": "ListRecords", "metadataPrefix": "oai_dc", "from": since}]
    assert str(report) == "copy: 0 added, 1 updated, 0 unchanged, 1 withdrawn, 0 rejected (harvested as oai_dc)"
    assert list(titles(library).values()) == ["Title 3", "Title 4", "Title 5", "New"]


def test_nothing_new_is_no_error_and_moves_the_date_on(library, provider):
    copy(library, provider.url)
    provider.now = "2024-04-01T00:01:00Z"
    provider.fault = lambda arguments: provider.error("noRecordsMatch", 422) if "from" in arguments else None
    copy(library, provider.url)
    copy(library, provider.url)
    assert provider.requests[-1]["from"] == "2024-03-30T00:01:00Z"


def test_a_provider_that_declares_seconds_and_takes_only_days(library, provider):
    copy(library, provider.url)
    provider.records["oai:mock:1"] = ("New", provider.now)
    provider.fault = lambda arguments: provider.error("badArgument") if "T" in arguments.get("from", "") else None
    copy(library, provider.url)
    assert titles(library)["oai:mock:1"] == "New"


def test_the_richest_format_that_has_records_is_taken(library, provider):
    provider.formats |= {"m3": "http://www.loc.gov/mods/v3", "x": "urn:x", "mx": "http://www.loc.gov/MARC21/slim"}
    refusal = provider.error("cannotDisseminateFormat")
    provider.fault = lambda arguments: refusal if arguments.get("metadataPrefix") in ("mx", "m3") else None
    copy(library, provider.url)
    assert [request.get("metadataPrefix") for request in provider.list_requests[:3]] == ["mx", "m3", "oai_dc"]
    assert titles(library) == ALL


@pytest.mark.parametrize(
    ("reply", "warning"),
    [
        ((503, {"Retry-After": "1"}, ""), "HTTP 503; trying again in 1 s"),
        ((429, {"Retry-After": "Sun, 10 Mar 2024 12:00:00 GMT"}, ""), "HTTP 429; trying again in 0 s"),
        ((502, {}, "<html>"), "HTTP 502"),
        ((200, {"Content-Length": 999}, "<OAI"), "cut short"),
        ((200, {}, envelope('<error code="badResumptionToken"/>')), "beginning the list again"),
    ],
)
def test_a_passing_fault_costs_nothing(library, provider, reply, warning):
    provider.fault = at_token("4", reply)
    assert warning in copy(library, provider.url)
    assert titles(library) == ALL


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((500, {}, ""), "answers ListRecords with HTTP 500"),
        ((503, {"Retry-After": "86400"}, ""), "asks for a wait of 86400 s"),
        ((200, {}, "<html><p>Welcome"), "is not OAI-PMH"),
        ((200, {}, envelope("<ListRecords>")[:-10]), "not well-formed"),
        ((200, {}, '<!DOCTYPE a [<!ENTITY e "x">]>' + envelope("<ListRecords>&e;</ListRecords>")), "entities"),
        ((200, {}, envelope('<error code="badResumptionToken"/>')), "badResumptionToken"),
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(bytes(33 << 20), 1)), "remote_reply_bytes"),
        ((302, {"Location": "file:///no/such/file"}, ""), "not http or https"),
        ((302, {"Location": "?verb=ListRecords&resumptionToken=4"}, ""), "redirects more than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_lasting_fault_is_named_and_the_next_harvest_resumes(library, provider, reply, message):
    provider.fault = at_token("4", *[reply] * 20)
    with pytest.raises(ZakrosError, match=message):
        copy(library, provider.url)
    assert len(titles(library)) == 4
    provider.fault, provider.requests = at_token("4"), []
    copy(library, provider.url)
    assert provider.list_requests == [{"verb": "ListRecords", "resumptionToken": "4"}]
    assert titles(library) == ALL


def test_a_list_that_never_ends(library, provider):
    page = envelope(f"<ListRecords>{dc_record('a', 'A')}<resumptionToken>2</resumptionToken></ListRecords>")
    provider.fault = at_token("2", *[(200, {}, page)] * 50)
    with pytest.raises(ZakrosError, match="never ends"):
        copy(library, provider.url)


def test_bad_records_do_not_block_the_rest(library, provider):
    provider.records["oai:mock:1"] = ("R&D\x0b&#x1b; <![CDATA[a&b]]>", "2024-03-01")
    provider.records["oai:mock:5"] = ("", "2024-03-01")
    assert "oai:mock:5" in copy(library, provider.url)
    assert list(titles(library).values()) == ["R&D a&b", "Title 2", "Title 3", "Title 4"]


def test_a_killed_harvest_resumes_even_with_a_token_that_has_expired(library, provider):
    stalled, killed = threading.Event(), threading.Event()

    def stall(arguments):
        if arguments.get("resumptionToken") == "4":
            stalled.set()
            killed.wait(60)

    provider.fault = stall
    with subprocess.Popen([*ZAKROS, "-C", library, "harvest", "copy", provider.url]) as process:
        assert stalled.wait(60)
        process.kill()
    killed.set()
    assert len(titles(library)) == 4
    provider.fault = at_token("4", provider.error("badArgument"))
    done = zakros(library, "harvest", "copy", provider.url)
    assert "resuming" in done.stderr
    assert "1 added, 0 updated, 4 unchanged" in done.stdout


def test_the_password_goes_only_to_its_server_and_into_no_message(library, provider):
    with mock_provider() as other:
        provider.fault = lambda arguments: (302, {"Location": f"{other.url}?{urlencode(arguments)}"}, "")
        copy(library, provider.url.replace("//", "//ann:s%40cret@") + "?verb=Identify")
    assert set(provider.authorizations) == {"Basic YW5uOnNAY3JldA=="}
    assert set(other.authorizations) == {None}
    assert Workspace(library).config.collection("copy").settings.source.location == provider.url
    assert (library / "collections" / "copy.toml").stat().st_mode & 0o077 == 0
    provider.fault = lambda arguments: (401, {}, "")
    done = zakros(library, "harvest", "copy", provider.url.replace("//", "//ann:s%40cret@"), status=1)
    assert "refuses access" in done.stderr
    assert "cret" not in done.stdout + done.stderr


@pytest.mark.parametrize("url", ["example.invalid/oai", "file:///no/such/file", "http://127.0.0.1:port/", "http://["])
def test_only_http_addresses(library, url):
    with pytest.raises(ZakrosError, match="must look like"):
        copy(library, url)


def test_from_another_zakros(library, case_server):
    refused = zakros(library, "harvest", "copy", f"{case_server.url}/oai", "--set", "map", status=1)
    assert "did you mean maps?" in refused.stderr
    assert not Workspace(library).config.collections
    assert "3 added" in zakros(library, "harvest", "copy", f"{case_server.url}/oai", "--set", "maps").stdout
    assert "Harbour of Chania" in zakros(library, "search", "title=λιμανι").stdout
    assert "0 added, 0 updated" in zakros(library, "harvest", "copy", f"{case_server.url}/oai").stdout


def test_marc_arrives_as_marc(library, gpo_server):
    copy(library, f"{gpo_server.url}/oai")
    copied = {record.id.rpartition("/")[2]: record.fields["title"] for record in Store(library).records("copy")}
    assert all(record.marc for record in Store(library).records("copy"))
    assert copied == {record.id: record.fields["title"] for record in Store(gpo_server.library).records("gpo")}


def test_serve_repeats_the_harvest_and_outlasts_a_failure(library, provider):
    copy(library, provider.url)
    file = library / "collections" / "copy.toml"
    file.write_text(file.read_text().replace("every_seconds = 86400", "every_seconds = 0.2"))
    provider.fault = lambda arguments: (404, {}, "")
    with serving(library) as server:
        eventually(lambda: "will be tried again" in server.log)
        provider.records["oai:mock:6"] = ("Late", provider.now)
        provider.fault = at_token("")
        eventually(lambda: b"Late" in server.get("/oai", verb="ListRecords", metadataPrefix="oai_dc"))
