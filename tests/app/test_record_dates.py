"""Bib-1 use 1011 and 1012, and their CQL indexes."""

from datetime import UTC, datetime
from unittest import mock

import pytest

from tests.support.commands import Desk, book
from tests.support.running import serving
from tests.support.yaz import Refused, Zoom


def on(day):
    return mock.patch("time.time", return_value=datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp())


@pytest.fixture(scope="module", params=["whoosh", "tantivy"])
def desk(tmp_path_factory, request):
    desk = Desk(tmp_path_factory.mktemp("dates"))
    with on("2021-05-01T09:00"):
        old = book("old", "Salt", "005 20190228235959.0", "008 850101s1984")
        new = book("new", "Tides", "005 20210430120000.0", "008 210429s2021")
        desk.load(old + new + book("edited", "Oars", "005 20000101", "008 000101s1999"), "--engine", request.param)
        desk.load("id,title\nplain,Cork\ngone,Nets\n")
    for day in ("2022-01-01", "2022-06-01", "2023-03-04T10:30"):
        with on(day):
            desk.load(f"id,title\nplain,Cork {day}\n")
    with on("2024-01-01"):
        desk.load(book("edited", "Oars and sails", "005 20000101", "008 000101s1999"))
        desk.run("delete", "books", "gone")
    return desk


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("rec.creationDate < 2000", "old"),
        ("rec.creationDate = 2021", "new plain"),
        ("rec.creationDate = 2021-05-01", "plain"),
        ("rec.creationDate > 20210429 and title = cork", "plain"),
        ('rec.creationDate within "2000-01 2021-04"', "edited new"),
        ("rec.lastModificationDate <= 2019-02", "old"),
        ("rec.lastModificationDate <> 2021", "edited old plain"),
        ("rec.lastModificationDate >= 2023-03-04T10:30:00Z", "edited plain"),
        ("rec.lastModificationDate > 2023-03-04T12:30+02:00", "edited"),
        ("rec.lastModificationDate = 20210430120000.0", "new"),
        ("rec.lastModificationDate < 9999", "edited new old plain"),
    ],
)
def test_cql(desk, query, ids):
    assert desk.found(query) == ids.split()


def test_compacting_keeps_the_date_of_entry_and_z3950_finds_it(desk):
    desk.run("compact", "--keep-days", 0)
    with serving(desk.root) as server, Zoom(server.z3950_port, "books") as zoom:
        assert zoom.ids("@attr 1=1011 @attr 4=5 20210501") == ["plain"]
        assert zoom.ids("@attr 1=1011 @attr 5=1 202104") == ["new"]
        assert zoom.ids("@attr 1=1012 @attr 2=4 2022") == ["plain"]
        for refused in (lambda: zoom.ids("@attr 1=1012 2021-13"), lambda: zoom.scan("@attr 1=1012 2020")):
            with pytest.raises(Refused):
                refused()
