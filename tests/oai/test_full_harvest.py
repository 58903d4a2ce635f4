"""Harvests from providers that show changes late, drop records without a word, or lack a format for some items."""

import threading

import pytest

from tests.support.oai import dc_record, envelope, mock_provider
from tests.support.running import eventually, make_library, zakros
from zakros.app.safeguards import Safeguards
from zakros.app.sources.oai import harvest, keep_current
from zakros.app.workspace import Workspace
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.model.text import plain

MODS = "http://www.loc.gov/mods/v3"
MARC = "http://www.loc.gov/MARC21/slim"
PAYLOADS = {
    "mods": f'<mods xmlns="{MODS}"><titleInfo><title>In MODS</title></titleInfo></mods>',
    "marc": f'<record xmlns="{MARC}"><leader>00000nam a2200000 a 4500</leader>'
    '<datafield tag="245" ind1="0" ind2="0"><subfield code="a">In MARC</subfield></datafield></record>',
    "unreadable": "",
}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(Workspace, "update_index", lambda *arguments: None)
    return Workspace(make_library(tmp_path / "library"))


@pytest.fixture
def provider(monkeypatch):
    monkeypatch.setattr("zakros.net.retries.RETRY_SECONDS", (0, 0))
    with mock_provider() as mock:
        yield mock


def copy(workspace, provider, **options):
    warnings = []
    report = harvest(workspace, "copy", provider.url, None, warnings.append, **options)
    return "\n".join([*warnings, str(report)])


def titles(workspace):
    records = workspace.store.records("copy")
    return {record.id.removeprefix("oai:mock:"): record.fields["title"][0][0].text for record in records}


def set_source(workspace, **keys):
    source = workspace.config.collection("copy").settings.source
    workspace.configure("copy", {"source": {"kind": "oai", "location": source.location, **keys}})


def listing(provider, records, size=None):
    ending = f'<resumptionToken completeListSize="{size}"/>' if size else ""
    return 200, {}, envelope(f"<ListRecords>{''.join(records)}{ending}</ListRecords>", provider.now)


def offer(provider, size=None, **items):
    """For each richer prefix, the kind of payload of each item that has it."""
    provider.formats |= {"mods": MODS, "marc": MARC}

    def fault(arguments):
        if (prefix := arguments.get("metadataPrefix")) in ("mods", "marc"):
            records = [
                f"<record><header><identifier>oai:mock:{n}</identifier></header><metadata>{PAYLOADS[kind]}</metadata></record>"
                for n, kind in items.get(prefix, {}).items()
            ]
            return listing(provider, records, size) if records else provider.error("noRecordsMatch")

    provider.fault = fault


def test_a_change_that_shows_a_night_late_is_copied_unless_the_overlap_is_shorter(workspace, provider):
    copy(workspace, provider)
    provider.records["oai:mock:6"] = ("Late", "2024-03-09T13:00:00Z")
    copy(workspace, provider)
    assert titles(workspace)["6"] == "Late"
    set_source(workspace, overlap_seconds=60)
    copy(workspace, provider)
    assert provider.requests[-1]["from"] == "2024-03-10T11:59:00Z"
    assert workspace.config.collection("copy").settings.source.overlap_seconds == 60


def test_full_withdraws_what_is_gone_spares_our_own_and_can_be_undone(workspace, provider):
    copy(workspace, provider)
    with workspace.store.write() as writer:
        writer.put("copy", Record("urn:own", {"title": [plain("Ours")]}))
    del provider.records["oai:mock:2"]
    provider.records |= {"oai:mock:1": ("Mended", "2020-01-01"), "oai:mock:3": ("", "2020-01-01")}
    assert "0 updated, 0 unchanged, 0 withdrawn" in copy(workspace, provider)
    said = zakros(workspace.root, "harvest", "copy", provider.url, "--full").stdout
    assert "1 updated, 2 unchanged, 1 withdrawn, 1 rejected" in said
    assert titles(workspace) == {"1": "Mended", "3": "Title 3", "4": "Title 4", "5": "Title 5", "urn:own": "Ours"}
    zakros(workspace.root, "undo", "copy")
    assert (titles(workspace)["1"], titles(workspace)["2"]) == ("Title 1", "Title 2")


@pytest.mark.parametrize("doubt", ["2 of the 5 items", "is empty", "an empty page"])
def test_an_incomplete_list_withdraws_nothing(workspace, provider, doubt):
    copy(workspace, provider)
    two, none = [dc_record(f"oai:mock:{n}", f"Title {n}") for n in (1, 2)], provider.error("noRecordsMatch")
    provider.fault = {
        "2 of the 5 items": lambda asked: asked["verb"] == "ListRecords" and listing(provider, two, 5),
        "is empty": lambda asked: asked["verb"] == "ListRecords" and none,
        "an empty page": lambda asked: "resumptionToken" in asked and none,
    }[doubt]
    said = copy(workspace, provider, full=True)
    assert "nothing was withdrawn" in said and doubt in said
    assert len(titles(workspace)) == 5


def test_a_list_that_failed_withdraws_nothing_even_once_it_is_resumed(workspace, provider):
    copy(workspace, provider)
    provider.fault = lambda asked: asked.get("resumptionToken") == "2" and (500, {}, "")
    with pytest.raises(ZakrosError, match="HTTP 500"):
        copy(workspace, provider, full=True)
    provider.fault = lambda asked: None
    del provider.records["oai:mock:1"]  # so the next page passes over the third
    assert "was interrupted" in copy(workspace, provider)
    assert len(titles(workspace)) == 5
    copy(workspace, provider, full=True)
    assert sorted(titles(workspace)) == ["2", "3", "4", "5"]


def test_past_the_limit_nothing_is_withdrawn(workspace, provider):
    copy(workspace, provider)
    provider.records = {"oai:mock:1": ("Alone", "2020-01-01")}
    with pytest.raises(ZakrosError, match="the 4 that the provider no longer lists were not withdrawn"):
        copy(workspace, provider, full=True, safeguards=Safeguards(max_withdraw=50))
    assert len(titles(workspace)) == 5


def test_full_on_a_schedule_withdraws_much_only_if_the_settings_allow_it(workspace, provider, caplog):
    copy(workspace, provider)
    provider.records = {"oai:mock:1": ("Alone", "2020-01-01")}
    set_source(workspace, full_every_seconds=0.1)
    job = threading.Thread(target=keep_current, args=(workspace, "copy", stop := threading.Event()))
    job.start()
    try:
        eventually(lambda: "were not withdrawn" in caplog.text)
        assert len(titles(workspace)) == 5
        set_source(workspace, full_every_seconds=0.1, max_withdraw=90)
        eventually(lambda: titles(workspace) == {"1": "Alone"})
    finally:
        stop.set()
        job.join()


@pytest.mark.parametrize("lists_identifiers", [True, False])
def test_each_item_comes_in_the_richest_format_that_it_has(workspace, provider, lists_identifiers):
    offer(provider, marc={1: "marc", 3: "unreadable"}, mods={1: "mods", 2: "mods"})
    if not lists_identifiers:
        offered = provider.fault
        provider.fault = lambda asked: (
            provider.error("badVerb") if asked["verb"] == "ListIdentifiers" else offered(asked)
        )
    expected = {"1": "In MARC", "2": "In MODS", "3": "Title 3", "4": "Title 4", "5": "Title 5"}
    assert "5 added, 0 updated, 0 unchanged, 0 withdrawn, 1 rejected (harvested as marc, mods, oai_dc)" in copy(
        workspace, provider
    )
    assert titles(workspace) == expected
    provider.records |= {"oai:mock:1": ("Poor", provider.now), "oai:mock:4": ("New", provider.now)}
    provider.records["oai:mock:5"] = (None, provider.now)
    copy(workspace, provider)
    del expected["5"]
    assert titles(workspace) == expected | {"4": "New"}
    assert "0 added, 0 updated, 4 unchanged, 0 withdrawn" in copy(workspace, provider, full=True)


def test_poorer_formats_are_not_read_in_vain_nor_taken_after_a_short_list(workspace, provider):
    offer(provider, marc=dict.fromkeys(range(1, 6), "marc"))
    copy(workspace, provider)
    assert [asked["metadataPrefix"] for asked in provider.list_requests] == ["marc"]
    offer(provider, size=5, marc={1: "marc"})
    copy(workspace, provider, full=True)
    assert list(titles(workspace).values()) == ["In MARC"] * 5
