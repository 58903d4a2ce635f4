"""docs/z3950.md and docs/clients.md. To rewrite their tables: python -m tests.zserver.test_docs"""

import json
import re
import sqlite3

from tests.support.doc_tables import code, table, with_tables
from tests.support.needs import ROOT
from tests.support.yaz import Zoom, yaz_client
from zakros.attrsets import bib1
from zakros.zserver.explain_records import CATEGORIES
from zakros.zserver.record_forms import SYNTAXES

PAGE, CLIENTS = ROOT / "docs" / "z3950.md", ROOT / "docs" / "clients.md"
# Each finds the record b1 or b2.
TERMS = {"title": "wealth", "author": "vale", "subject": "spas", "isbn": "0306406152", "issn": "0378-5955"}
TERMS |= {"publisher": "olive", "pubdate": "1999", "tcn": "b1", "controlnumber": "b1", "srchany": "springs"}


def blocks(page, language):
    found = re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())
    assert found
    return found


def with_current_tables(page):
    uses = [(str(number), use.name, code(use.points)) for number, use in sorted(bib1.uses().items())]
    others = [
        (f"{number} {kind.name}" * (at == 0), str(value), row.description + " (default)" * (value == kind.default))
        for number, kind in bib1.attribute_types().items()
        for at, (value, row) in enumerate(kind.values.items())
    ]
    return with_tables(page, table(["use", "name", "searches"], uses), table(["type", "value", "meaning"], others))


def test_the_tables_are_current():
    page = PAGE.read_text()
    assert page == with_current_tables(page)
    assert dict(re.findall(r"(?m)^\| ([^,|]+)[^|]* \| (1\.2\.840\S+)", page)) == {
        name: oid for oid, name in SYNTAXES.items()
    }
    assert all(f"`{category}`" in page for category in CATEGORIES)


def test_the_examples_find_something(port):
    with Zoom(port, "theses") as zoom:
        assert [query for query in blocks(PAGE, "pqf")[0].splitlines() if not zoom.count(query)] == []
    for session in blocks(PAGE, "yaz"):
        shown = yaz_client(port, "theses", *session.splitlines())
        assert "Records: 1" in shown and "Diagnostic" not in shown, shown


def test_the_settings_for_evergreen(books):
    with sqlite3.connect(":memory:") as database:
        database.executescript(
            "ATTACH ':memory:' AS config; CREATE TABLE config.z3950_source (name, label, host, port, db, auth);"
            f"CREATE TABLE config.z3950_attr (source, name, label, code, format); {blocks(CLIENTS, 'sql')[0]}"
        )
        rows = database.execute("SELECT name, code, format FROM config.z3950_attr").fetchall()
    assert {books.count(f"@attr 1={use} @attr 4={form} @attr 5=0 {TERMS[name]}") for name, use, form in rows} == {1}


def test_the_settings_for_folio(port):
    profile = json.loads(blocks(CLIENTS, "json")[0])
    with Zoom(port, profile["url"].rpartition("/")[2], **profile["targetOptions"]) as zoom:
        assert zoom.ids(profile["externalIdQueryMap"].replace("$identifier", "b2")) == ["b2"]


def test_the_settings_for_koha_over_sru(port):
    mappings = [pair.split("=") for pair in blocks(CLIENTS, "text")[0].strip().split(",")]
    with Zoom(port, "books", sru="soap") as zoom:
        assert {zoom.count(f'{index}="{TERMS[box]}"', cql=True) for box, index in mappings} == {1}


def test_the_settings_for_vufind(z_server):
    settings = dict(re.findall(r"(\w+) = (.*)", blocks(CLIENTS, "ini")[0]))
    page = z_server.get("/oai", verb="ListRecords", set=settings["set"], metadataPrefix=settings["metadataPrefix"])
    assert b"mineral wealth" in page


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text()))
