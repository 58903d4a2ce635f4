"""Deletions as library systems send them, the safeguards of a load, and undo."""

import os
import pty
import sqlite3
import subprocess
import tarfile
from contextlib import closing, suppress
from dataclasses import replace

import pytest

from tests.support.commands import Desk, book, books, deletion
from tests.support.marc import UNIMARC_LEADER, iso2709
from tests.support.needs import ROOT
from tests.support.running import ZAKROS
from zakros.model.record import Link, Record
from zakros.model.text import plain
from zakros.store.versions import codec, content_digest

FIVE = {"b1": "Salt", "b2": "Tides", "b3": "Cork", "b4": "Maps", "b5": "Oars"}


@pytest.fixture
def five(unindexed):
    unindexed.load(books(**FIVE))
    return unindexed


def without(*numbers):
    return {number: title for number, title in FIVE.items() if number not in numbers}


def everything(desk):
    files = (path for path in desk.root.rglob("*") if path.is_file() and not path.name.startswith("store."))
    return list(desk.store.database.connection.iterdump()), {path: path.read_bytes() for path in files}


DELETIONS = {
    "only its number": deletion("b2"),
    "a whole record": book("b2", "Tides", status="d"),
    "UNIMARC": iso2709("001 b2", "200 1 $aTides", leader="d" + UNIMARC_LEADER[1:]),
    "MARCXML": '<record><leader>00000dam a2200000   4500</leader><controlfield tag="001">b2</controlfield></record>',
    "MARCMaker": "=LDR  00000dam a2200000   4500\n=001  b2\n",
}


@pytest.mark.parametrize("content", DELETIONS.values(), ids=DELETIONS)
def test_leader_05_d_withdraws(five, content):
    assert "1 withdrawn" in five.load(content).out
    assert five.titles() == without("b2")
    head = five.store.head()
    five.load(content)
    assert five.store.head() == head


def test_a_deletion_of_an_unknown_record_or_another_source_changes_nothing(unindexed):
    unindexed.load(book("1", "Salt", "003 HERE"))
    said = unindexed.load(book("1", "Tides", "003 THERE", status="d") + deletion("9"))
    assert "deleted record 9 is not in the collection" in said.err
    assert unindexed.titles() == {"1": "Salt"} and unindexed.store.head() == 1


def test_an_upgrade_withdraws_the_blank_records_that_deletions_became(tmp_path):
    with tarfile.open(ROOT / "tests/durability/format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with closing(sqlite3.connect(tmp_path / "library/data/store.sqlite")) as store, store:
        for number, marc in {"b1": deletion("b1"), "b3": book("b3", "Globes", status="d")}.items():
            row = (codec.pack(marc), content_digest(Record(number, marc=marc)), number)
            store.execute("UPDATE versions SET marc = ?, digest = ? WHERE id = ?", row)
    desk = Desk(tmp_path, tmp_path / "library")
    assert desk.found("cql.allRecords=1") == ["b2", "b3"] and desk.problems() == []
    assert "Marked as deleted in leader/05: 1 record\n  b3\n" in desk.run("report", "books").out


def oai(*items):
    def item(identifier, number=None, title=None):
        if number is None:
            return f'<record><header status="deleted"><identifier>{identifier}</identifier></header></record>'
        fields = f'<controlfield tag="001">{number}</controlfield><datafield tag="245"><subfield>{title}</subfield>'
        marc = f'<record xmlns="http://www.loc.gov/MARC21/slim">{fields}</datafield></record>'
        return f"<record><header><identifier>{identifier}</identifier></header><metadata>{marc}</metadata></record>"

    records = "".join(item(*one) for one in items)
    return f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{records}</ListRecords></OAI-PMH>'


def test_a_deleted_oai_header_withdraws_the_record_that_came_with_it(unindexed):
    unindexed.load(oai(("oai:x:1", "2", "Salt"), ("oai:x:2", "1", "Tides"), ("oai:x:3", "3", "Cork")))
    unindexed.load(oai(("oai:x:1",)))
    assert unindexed.titles() == {"1": "Tides", "3": "Cork"}
    assert "leaves record 3" in unindexed.load(oai(("oai:x:4", "4", "Oars"), ("oai:other:3",), ("oai:x:4",))).err
    unindexed.load(oai(("oai:x:9", "1", "Tides"), ("oai:x:2",)))  # the record has moved to another identifier
    assert unindexed.titles() == {"1": "Tides", "3": "Cork"}


LISTS = {
    "ids": "b1\nb3\nb9\n",
    "ids from Windows": '\ufeff"b1"\r\n\r\n b3 '.encode("utf-16-le"),
    "ids under a heading": "biblionumber\nb1\nb3\n",
    "MARC": books(b1="Salt") + deletion("b3"),
    "a table": "id,title\nb1,Salt\nb3,Cork\n",
    "RIS": "TY  - BOOK\nID  - b1\nTI  - x\nER  - \nTY  - BOOK\nID  - b3\nTI  - y\nER  - \n",
}


@pytest.mark.parametrize("content", LISTS.values(), ids=LISTS)
def test_delete_from(five, content):
    settings = (five.root / "collections/books.toml").read_text()
    assert five.run("delete", "books", "--from", five.file(content)).out == "books: 2 withdrawn\n"
    assert five.titles() == without("b1", "b3")
    assert (five.root / "collections/books.toml").read_text() == settings


def test_delete_from_odd_files(five):
    assert five.run("delete", "books", "--from", five.file("")).out == "books: 0 withdrawn\n"
    assert "is no id" in five.run("delete", "books", "--from", five.file(b"b1\n\x89PNG\x01\x02\n"), status=1).err
    assert "no such file" in five.run("delete", "books", "--from", "absent", status=1).err
    five.run("delete", "books", "b1", "--from", five.file("b2"), status=2)
    assert five.titles() == FIVE


def test_delete_from_finds_records_by_the_collections_id_or_by_their_content(unindexed):
    koha = [book("same", title, f"999   $c{number}") for number, title in enumerate(["Salt", "Tides"], 1)]
    unindexed.load(b"".join(koha), "--id", "999$c")
    unindexed.load("title,author\nSalt,Doe\nTides,Roe\n", name="plain")
    unindexed.run("delete", "books", "--from", unindexed.file(koha[1]))
    unindexed.run("delete", "plain", "--from", unindexed.file("title,author\nTides,Roe\n"))
    assert unindexed.titles() == {"1": "Salt"} and list(unindexed.titles("plain").values()) == ["Salt"]


def test_a_dry_run_reports_all_and_changes_nothing(five):
    before = everything(five)
    said = five.load(books(b1="Salt", b2="Tides again", b6="Nets") + b"00026nam a2\x1d", "--dry-run")
    assert "1 added, 1 updated, 1 unchanged, 1 rejected; it would have 6 records" in said.out
    assert "would withdraw b4, b5" in five.load(books(**without("b4", "b5")), "--replace", "--dry-run").err
    assert "1 added" in five.load(books(b1="Salt"), "--dry-run", name="new").out
    five.run("delete", "books", "b1", "--dry-run")
    five.run("undo", "books", "--dry-run")
    assert everything(five) == before


def test_max_withdraw(five):
    before = everything(five)
    for content, *flags in [(books(**without("b4", "b5")), "--replace"), (deletion("b4") + deletion("b5"),)]:
        assert "2 of the 5 records of books (40%)" in five.load(content, *flags, "--max-withdraw", 39, status=1).err
    five.run("delete", "books", "--from", five.file("b1"), "--max-withdraw", 0, status=1)
    five.load(b"", "--max-withdraw", "many", status=2)
    assert everything(five) == before
    five.load(books(**without("b4", "b5"), b6="Nets"), "--replace", "--max-withdraw", "40%")
    assert sorted(five.titles()) == ["b1", "b2", "b3", "b6"]


def at_a_terminal(desk, answer, *arguments):
    keyboard, terminal = pty.openpty()
    with subprocess.Popen(
        [*ZAKROS, "-C", desk.root, *arguments], stdin=terminal, stdout=terminal, stderr=terminal
    ) as command:
        os.close(terminal)
        os.write(keyboard, answer)
        screen = b""
        with suppress(OSError):
            while more := os.read(keyboard, 4096):
                screen += more
    os.close(keyboard)
    return command.returncode, b"Go on? [y/N]" in screen


def test_a_terminal_asks_before_over_a_fifth_is_withdrawn(five):
    load = ("load", "books", five.file(books(**without("b4", "b5"))), "--replace")
    assert at_a_terminal(five, b"\n", *load) == (1, True) and five.titles() == FIVE
    assert at_a_terminal(five, b"", *load[:2], five.file(deletion("b5"), "one")) == (0, False)
    assert at_a_terminal(five, b"y\n", *load) == (0, True) and five.titles() == without("b4", "b5")


def test_replace_can_spare_deposits(five):
    with five.store.write() as writer:
        writer.put("books", Record("d1", {"title": [plain("A thesis")]}, format="deposit"))
    five.load(books(**without("b5")), "--replace", "--keep-deposits")
    assert five.titles() == without("b5") | {"d1": "A thesis"}


def test_updates_with_wholly_different_records_are_named(unindexed):
    first = book("1", "A history of salt", "100 1 $aDoe, Jo") + books(b2="Tides of the Aegean", b3="Cork")
    unindexed.load(first + book("4", "Working title", "020   $a0306406152"))
    corrected = books(b2="Tides in the Aegean Sea") + book("4", "Harbours", "020   $a0306406152")
    assert "wholly different" not in unindexed.load(corrected).err
    said = unindexed.load(book("1", "The theory of games", "100 1 $aRoe, Al") + books(b3="红楼梦")).err
    assert "2 of the updates replaced a record with a wholly different one: 1, b3." in said
    assert "1 was “A history of salt” and is “The theory of games”" in said


def test_undo_takes_back_one_step_after_another_as_new_changes(desk):
    desk.load(books(**FIVE))
    desk.load(books(**without("b4", "b5") | {"b1": "Pepper", "b6": "Nets"}), "--replace")
    desk.run("delete", "books", "b2")
    desk.load(books(b3="Cork"))  # changes nothing, so it is no step
    desk.load(books(x="Other"), name="other")
    head = desk.store.head()
    assert "took back the delete" in desk.run("undo", "books").out
    assert desk.found("cql.allRecords=1") == ["b1", "b2", "b3", "b6"]
    assert "2 published again, 1 set back, 1 withdrawn" in desk.run("undo", "books").out
    assert (desk.titles(), desk.found("salt"), desk.found("pepper")) == (FIVE, ["b1"], [])
    assert desk.store.get("books", "b1").marc == books(b1="Salt")
    assert sorted(change.record.id for change in desk.store.changes(["books"], head)) == ["b1", "b2", "b4", "b5", "b6"]
    desk.run("undo", "books")
    assert "no load or delete" in desk.run("undo", "books", status=1).err
    assert (desk.titles(), desk.titles("other"), desk.problems()) == ({}, {"x": "Other"}, [])


def test_undo_leaves_what_was_done_since(five):
    five.load(books(b1="Pepper", b2="Waves"))
    link = Link("related", "books", "b3")
    with five.store.write() as writer:
        writer.put("books", Record("b1", marc=books(b1="Edited")))
        writer.put("books", replace(five.store.get("books", "b2"), links=(link,)))
    assert "stay as they are: b1" in five.run("undo", "books").err
    assert five.titles() == FIVE | {"b1": "Edited"} and five.store.get("books", "b2").links == (link,)


def test_undo_keeps_a_suppressed_record_suppressed(desk):
    desk.workspace.configure("books", {"suppress": {"942$n": ["1"]}})
    desk.load(books(b1="Salt") + book("b2", "Tides", "942   $n1"))
    desk.load(book("b1", "Salt", "942   $n1") + books(b2="Tides"))
    desk.run("undo", "books")
    assert desk.found("cql.allRecords=1") == ["b1"] and desk.store.latest("books", "b2").record.suppressed


def test_export_leaves_out_and_names_a_record_that_is_too_large(unindexed):
    notes = "".join(f'<datafield tag="500"><subfield>{"x" * 9000}</subfield></datafield>' for _ in range(12))
    unindexed.load(books(b1="Salt"))
    unindexed.load(f'<record><controlfield tag="001">huge</controlfield>{notes}</record>')
    unindexed.load(books(b2="Tides"))
    said = unindexed.run("export", "books", "--format", "marc")
    assert said.out.encode() == books(b1="Salt", b2="Tides")
    assert "record huge is left out" in said.err and "MARCXML" in said.err
