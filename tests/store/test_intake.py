"""The rules by which records enter the store, and what its log then holds."""

from dataclasses import replace

import pytest

from tests.support.engines import record
from zakros.store.intake import Intake, LoadReport
from zakros.store.store import Store


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def load(store, *records, on_duplicate="keep", withdraw_the_rest=False):
    with store.write() as writer:
        intake = Intake(writer, "books", on_duplicate)
        for one in records:
            intake.take(replace(one))
        if withdraw_the_rest:
            intake.withdraw_the_rest()
        return intake.report()


def titles(store):
    return {one.id: one.fields["title"][0][0].text for one in store.records("books")}


def dated(title, revision, withdrawn=False):
    return replace(record("a", title=title), revision=revision, withdrawn=withdrawn)


def test_a_stored_id_is_updated_and_its_history_is_kept(store):
    load(store, record("a", title="First"), record("b", title="Other"))
    assert load(store, record("a", title="Second"), record("b", title="Other")) == LoadReport(updated=1, unchanged=1)
    assert [one.record.fields["title"][0][0].text for one in store.history("books", "a")] == ["Second", "First"]
    assert [change.record.id for change in store.changes(["books"])] == ["b", "a"]


def test_within_a_load_repeats_count_once_and_rivals_are_all_kept(store):
    report = load(store, record("a", title="One"), record("a", title="One"), record("a", title="Two"))
    assert report == LoadReport(added=2, repeated=1)
    assert sorted(titles(store).values()) == ["One", "Two"] and titles(store)["a"] == "One"


def test_the_last_rival_can_be_kept_alone(store):
    load(store, record("a", title="One"), record("a", title="Two"), on_duplicate="last")
    assert titles(store) == {"a": "Two"}


@pytest.mark.parametrize("on_duplicate", ["keep", "last"])
def test_loading_the_same_records_twice_changes_nothing(store, on_duplicate):
    records = [record("a", title="One"), record("a", title="Two"), record("", title="No id")]
    load(store, *records, on_duplicate=on_duplicate)
    before = store.head(), titles(store)
    report = load(store, *records, on_duplicate=on_duplicate, withdraw_the_rest=True)
    assert (store.head(), titles(store)) == before
    assert (report.added, report.updated, report.withdrawn) == (0, 0, 0)


def test_the_same_id_from_another_authority_is_another_record(store):
    load(store, replace(record("1", title="Ours"), id_source="GR-HeU"))
    load(store, replace(record("1", title="Theirs"), id_source="DLC"))
    assert titles(store) == {"1": "Ours", "1@DLC": "Theirs"}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize(("withdrawn", "left"), [(False, {"a": "Final"}), (True, {})])
def test_the_latest_revision_stands_in_any_order_or_load(store, order, together, withdrawn, left):
    revisions = [dated("Draft", "1995-01-01"), dated("Final", "1996-01-01", withdrawn)][::order]
    for some in [revisions] if together else zip(revisions):
        load(store, *some)
    assert titles(store) == left


def test_replacing_withdraws_what_the_load_lacks_and_logs_it(store):
    load(store, record("a", title="Stays"), record("b", title="Goes"))
    before = store.head()
    assert load(store, record("a", title="Stays"), withdraw_the_rest=True) == LoadReport(unchanged=1, withdrawn=1)
    assert [(one.record.id, one.record.withdrawn) for one in store.changes(["books"], before)] == [("b", True)]


def test_an_interrupted_load_leaves_nothing(store):
    load(store, record("a", title="Before"))
    with pytest.raises(KeyboardInterrupt), store.write() as writer:
        intake = Intake(writer, "books", "keep")
        intake.take(record("a", title="After"))
        intake.take(record("b", title="New"))
        raise KeyboardInterrupt
    assert (titles(store), store.head()) == ({"a": "Before"}, 1)
