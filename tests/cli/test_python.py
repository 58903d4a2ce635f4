"""The Python interface, and docs/python.md."""

import dataclasses
import doctest
import inspect
import logging
import re

import pytest

import zakros
from tests.support.needs import ROOT
from zakros import Library, LoadSummary, ZakrosError
from zakros.model.record import Record
from zakros.model.text import plain
from zakros.net.blocking import run_to_end
from zakros.store.store import Store

PAGE = (ROOT / "docs" / "python.md").read_text()


@pytest.fixture
def library(tmp_path):
    (tmp_path / "a.csv").write_text("id,title,price\na1,Old maps,40\na2,New maps,25\na3,Sea maps,18\n")
    library = Library.create(tmp_path / "library")
    library.load("maps", tmp_path / "a.csv")
    return library


def test_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(PAGE, {}, "python.md", None, 0))
    assert failed == 0 < tried


def test_the_page_has_every_export_call_and_attribute():
    assert sorted(re.findall(r"(?m)^(?:##|\|) `([A-Z]\w+)`", PAGE)) == sorted(zakros.__all__)
    calls = set()
    for name in ("__init__", *(name for name in vars(Library) if name[0] != "_")):
        signature = inspect.signature(getattr(Library, name))
        bare = [one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name != "self"]
        written = {"__init__": "Library", "create": "Library.create"}.get(name, name)
        calls.add(written + str(inspect.Signature(bare)).replace("'", '"'))
    assert set(re.findall(r"(?m)^\| `([\w.]+\(.*?\))`", PAGE)) == calls
    for name, attributes in re.findall(r"(?m)^\| `([A-Z]\w+)` \|(.*)", PAGE):
        assert re.findall(r"`(\w+)`", attributes) == [one.name for one in dataclasses.fields(getattr(zakros, name))]


def test_pages_of_a_search(library):
    results = library.search("maps sortBy title", "MAPS", start=1, limit=5)
    assert (results.count, [record.id for record in results.records]) == (3, ["a1", "a3"])
    assert library.search("maps", start=9).records == []


def test_it_sees_another_load_and_logs_its_rejects(library, tmp_path, caplog):
    (tmp_path / "b.csv").write_text("id,title\na1,Older maps\na,b,c\n")
    (tmp_path / "c.csv").write_text("id,title\na1,Older maps\n")
    other = Library(tmp_path / "library")
    with caplog.at_level(logging.INFO, "zakros"):
        assert other.load("maps", [tmp_path / "b.csv"], replace=True) == LoadSummary(0, 1, 0, 0, 0, 1)
    assert "b.csv: line 3: rejected" in caplog.text
    assert other.load("maps", str(tmp_path / "c.csv"), replace=True).withdrawn == 2
    assert library.search("older").count == 1
    assert library.record("maps", "a2") is None
    assert [record.id for record in library.records("maps")] == ["a1"]


def test_hidden_fields_are_left_out(library, tmp_path):
    with (tmp_path / "library/zakros.toml").open("a") as file:
        file.write("[defaults.fields.price]\nhidden = true\n")
    records = [library.record("maps", "a1"), next(library.records("maps")), library.search("old").records[0]]
    assert [list(record.fields) for record in records] == [["title"]] * 3


def test_a_search_inside_an_event_loop(library):
    async def search():
        return library.search("sea").count

    assert run_to_end(search()) == 1


def test_refusals_change_nothing(library, tmp_path):
    file = tmp_path / "b.csv"
    file.write_text("id,title\nb1,Salt\n")
    for call, message in (
        (lambda: Library(tmp_path), "not a Zakros library"),
        (lambda: Library.create(tmp_path / "library"), "already a library"),
        (lambda: Library.create(tmp_path / "new", ["greek"]), "not a language code"),
        (lambda: library.load("maps", [file, tmp_path / "missing"]), "no such file"),
        (lambda: library.load("maps", []), "no record could be read"),
        (lambda: library.load("a b", file), "cannot name a collection"),
        (lambda: library.load("maps", file, engine="tantivi"), "did you mean tantivy"),
        (lambda: library.search("title ="), "ends too soon"),
        (lambda: library.search("maps", ["mops"]), "did you mean maps"),
        (lambda: library.search("maps", start=-1), "negative"),
    ):
        with pytest.raises(ZakrosError, match=message):
            call()
    assert Library(tmp_path / "library").collections() == ["maps"]
    assert library.search("cql.allRecords = 1").count == 3


def test_default_beside_a_name_brings_every_index_up_to_date(library, tmp_path):
    library.load("copies", tmp_path / "a.csv")
    with Store(tmp_path / "library").write() as writer:
        writer.put("copies", Record("a4", {"title": [plain("Salt")]}))
    assert [record.id for record in library.search("salt", ["maps", "Default"]).records] == ["a4"]


def test_a_limit_that_is_no_number_is_refused(library, tmp_path):
    (tmp_path / "library/zakros.toml").write_text("[limits]\nsearch_seconds = nan")
    with pytest.raises(ZakrosError, match=r"limits\.search_seconds must be above 0"):
        Library(tmp_path / "library")


@pytest.mark.parametrize("key", ["timeout_seconds", "every_seconds"])
def test_a_source_with_a_negative_time_is_refused(library, tmp_path, key):
    (tmp_path / "library/collections/far.toml").write_text(f'[source]\nkind = "sru"\nlocation = "x"\n{key} = -1')
    with pytest.raises(ZakrosError, match=rf"far\.toml: source\.{key} "):
        Library(tmp_path / "library")
