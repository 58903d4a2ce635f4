"""Library systems' exports: how they are recognised, and the copies, ids and suppression that they get."""

import pytest

from tests.marc.test_bulk_mapping import check
from tests.support.exports import DELETED, Catalogue, book, holdings, koha, unimarc
from tests.support.marc import lines_of
from tests.support.needs import shared
from zakros.app.changes.deleting import undo
from zakros.app.maintenance.marc_check import marc_warnings
from zakros.app.safeguards import NO_SAFEGUARDS, Safeguards
from zakros.app.sources.following import follow, source_at
from zakros.marc.holdings.statements import statement
from zakros.marc.mapping.mapping import copies_of, mapping_of, private_records
from zakros.marc.structure import Field
from zakros.model.errors import ZakrosError
from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.store import suppression
from zakros.store.integrity import version_problems

UUID = "0a1b2c3d-0000-4000-8000-000000000001"


@pytest.fixture
def books(tmp_path):
    return Catalogue(tmp_path)


# For each system: a record whose private values say SECRET, its id, its one public copy, and a suppressed record.
EXPORTS = {
    "koha": (
        koha(7, item="$aMAIN$bEAST$cGEN$oQA76 .K7$hv.2$zAsk$q2031-01-02"),
        "7",
        {
            "library": "EAST",
            "location": "GEN",
            "call_number": "QA76 .K7",
            "barcode": "B7",
            "volume": "v.2",
            "note": "Ask",
            "status": "on-loan",
            "due": "2031-01-02",
        },
        koha(8, "942   $cBK$n1"),
    ),
    "koha-unimarc": (
        unimarc("090   $a1", "995   $00$21$91$aSECRET$bMED$cMED$eA1$fB1$kR DUP$o0$pSECRET$zSECRET"),
        "u1",
        {"library": "MED", "location": "A1", "call_number": "R DUP", "barcode": "B1", "status": "missing"},
        b"",
    ),
    "alma": (
        book(
            "991234560000541",
            "852 0 $bmain$cstacks$hQA76$i.K7$xSECRET$8221230000541",
            "876   $0221230000541$a231230000541$j1$pB1$zstacks$dSECRET$rSECRET",
        ),
        "991234560000541",
        {"library": "main", "location": "stacks", "call_number": "QA76 .K7", "barcode": "B1", "status": "1"},
        b"",
    ),
    "sierra": (
        book(
            "",
            "090   $aQA76$b.K7",
            "907   $a.b1003280x",
            "945   $iB1$lref  $o-$pSECRET$s-$nSECRET$y.i12133668",
            "945   $iSECRET$lref$on$s-",
            "960   $sSECRET",
            "998   $e-",
        ),
        ".b1003280x",
        {"location": "ref", "call_number": "QA76 .K7", "barcode": "B1", "status": "-"},
        book("8", "907   $a.b10032812", "998   $en"),
    ),
    "symphony": (
        book("a1", "999   $aQA76 .K7$wLC$c1$iB1$kCHECKEDOUT$lSTACKS$mGREEN$pSECRET$o.STAFF. SECRET"),
        "a1",
        {
            "library": "GREEN",
            "location": "STACKS",
            "call_number": "QA76 .K7",
            "barcode": "B1",
            "copy_number": "1",
            "status": "CHECKEDOUT",
        },
        b"",
    ),
    "evergreen": (
        book(
            "5",
            "852 4 $bSYS$bBR1$cStacks$kREF$jQA76$pB1$sAvailable$ySECRET$xreference",
            "852 4 $bSYS$bBR1$cStacks$jSECRET$pSECRET$xunholdable$xhidden",
            "901   $a5$bAUTOGEN$c5$tbiblio",
        ),
        "5",
        {"library": "BR1", "location": "Stacks", "call_number": "REF QA76", "barcode": "B1", "status": "Available"},
        b"",
    ),
    "folio": (
        book(
            "in1",
            "952 ff$aUni$bCity$cMain$dStacks$eQA76$fREF$jv.2$mB1$t0",
            "952 ff$cMain$dSECRET$mSECRET$t1",
            "856 40$uhttp://a.example/SECRET$t1",
            f"999 ff$i{UUID}$t0",
        ),
        "in1",
        {"library": "Main", "location": "Stacks", "call_number": "REF QA76", "barcode": "B1", "volume": "v.2"},
        book("in2", f"999 ff$i{UUID}$t1"),
    ),
    "aleph": (
        book("3", "CAT   $aSECRET$c20200101", "Z30 -1$1MAIN$2GEN$3QA76$5B1$tSECRET"),
        "3",
        {"library": "MAIN", "location": "GEN", "call_number": "QA76", "barcode": "B1"},
        book("4", "STA   $aSUPPRESSED"),
    ),
}


@pytest.mark.parametrize("system", EXPORTS)
def test_each_system_is_recognised_and_read(books, system):
    marc, record_id, copy, suppressed = EXPORTS[system]
    assert books.load(marc, suppressed).added == 1
    assert books.collection.settings.system == system and f'system = "{system}"' in books.said
    [shown] = books.public().values()
    assert books.copies(record_id) == [copy]
    assert b"SECRET" not in shown.marc
    assert (
        "secret" not in repr(mapping_of(books.collection).indexed_fields(books.store.get("books", record_id))).lower()
    )
    check([marc] * 2, mapping_of(books.collection))


@pytest.mark.parametrize(
    ("file", "system", "records", "copies"),
    [
        ("ils/koha-marc21-zebraexport.mrc", "koha", 179, 139),
        ("ils/koha-marc21-large-record.xml", "koha", 1, 3),
        ("ils/koha-unimarc-roubaix.mrc.xz", "koha-unimarc", 900, 1162),
        ("ils/alma-852-876-princeton.xml.xz", "alma", 122, 2495),
        ("ils/alma-ava-princeton.xml", "alma", 3, 4),
        ("ils/sierra-945-folio-test.mrc", "sierra", 50, 97),
        ("ils/symphony-999-stanford.mrc", "symphony", 50, 56),
        ("holdings/evergreen-serials-*.xml", "evergreen", 7, 7),
        ("holdings/stanford-mhld-display.mrc", "", 21, 58),
        ("marc21/marc8/lul_fre_500.mrc", "", 500, 0),
    ],
)
def test_real_exports(books, file, system, records, copies):
    for path in sorted(shared("data").glob(file), reverse=True):
        assert not books.load(file=path).rejected
    public = books.public().values()
    found = (books.collection.settings.system, len(public), sum(len(copies_of(one)) for one in public))
    assert found == (system, records, copies)


@pytest.mark.parametrize("line", ["952   $a2021-11-02$bFirestone$cstacks$efalse", "995   $kML", "999   $a9961267"])
def test_a_tag_alone_proves_nothing(books, line):
    books.load(marc := book("1", line))
    assert (books.collection.settings.system, books.public()["1"].marc) == ("", marc)
    assert f"local fields {line[:3]} are public" in books.said


def test_the_load_says_what_is_private_and_what_stays_public(books):
    books.load(koha(1, "995   $aInvoice 12"), safeguards=Safeguards(dry_run=True))
    assert "all of 952 (the copies) but for" in books.said and '"995" = ""  # $aInvoice 12' in books.said
    assert not books.workspace.fresh_config().collections
    books.set(tags={"995": ""})
    books.load(koha(1, "995   $aInvoice 12"))
    assert "; 995;" in books.said and "Invoice" not in books.said


def test_the_collections_own_keys_go_before_the_presets(books):
    books.load(koha(1, "942   $n1"), system="none", id_at="999$c")
    assert b"SECRET" in books.public()["1"].marc
    books.set(system="koha", suppress={}, copies={"library": "c", "barcode": ""}, tags={"952$z": "", "9XX": ""})
    assert books.copies("1") == [
        {"library": "GEN", "location": "GEN", "call_number": "QA76 .K7", "status": "available"}
    ]
    books.set(copies=None, tags={"952": ""})
    assert not books.copies("1") and b"MAIN" not in books.public()["1"].marc
    books.set(tags=None, copies={"tag": "999", "barcode": "d"})
    assert lines_of(books.public()["1"].marc)[2:] == ["942   $n1", "999   $d1"]


def test_what_an_earlier_configuration_hid_stays_hidden(books):
    lines = ["852   $bSECRET$hQA76", "866   $aSECRET", "876   $pSECRET"]
    books.set(fields={"other": {"hidden": True}, "retrieval": {"hidden": True}})
    books.load(book("1", *lines))
    assert books.copies("1") == [{"call_number": "QA76"}]
    books.load(koha(2, "001 2", item="$aSECRET$bSECRET"), index=True)
    assert not books.copies("2") and not books.found("secret") and not books.found("library = secret")
    books.set(tags=None)
    assert books.copies("2")[0]["barcode"] == "B2"


def test_copies_are_searched_by_code_and_label_unless_hidden(books):
    books.load(koha(1), koha(2, item="$aEAST$bEAST$cREF$oPR 6 .B2"))
    books.set(codes={"library": {"MAIN": "Central#Κεντρική"}})
    for query in ("library = main", "library = central", "library = κεντρικη", "location = gen", "barcode = b1"):
        assert books.found(query) == {"1"}, query
    assert books.found('call-number = "PR 6 .B2"') == {"2"}
    assert books.found("central") == set()
    books.set(fields={"barcode": {"hidden": True}})
    assert not books.found("b1") and "barcode" not in books.copies("1")[0] and b"B1" not in books.public()["1"].marc


def test_ids(books):
    books.load(koha(1), koha(2, "001 ocm5"))
    assert books.public().keys() == {"1", "ocm5"}
    with pytest.raises(ZakrosError, match=r"999\$z, which no record has"):
        books.load(koha(1), id_at="999$z")
    books.load(koha(1), koha(2, "001 ocm5", "003 OCoLC"), id_at="999$c", replace=True)
    books.load(koha(2, "001 x9", "003 DLC", title="Olive mills"), koha(1, leader=DELETED))
    assert books.public().keys() == {"2"}


def test_a_collection_that_has_records_keeps_its_ids_when_its_system_is_recognised(books):
    books.load(koha(1), system="none")
    books.set(system=None)
    assert books.load(koha(1)).unchanged == 1 and books.collection.settings.system == "koha"


def test_a_suppressed_record_comes_back_unless_it_was_deleted(books):
    def published():
        suppression.keep_applied(books.store, books.collection)
        return {record.id for record in books.store.records("books")}

    hidden = [koha(number, "942   $n1") for number in (2, 3, 4)]
    books.load(koha(1, "590   $aStaff only"), *hidden)
    head = books.store.head()
    books.load(koha(1, "590   $aStaff only"), *hidden, replace=True)
    assert (published(), books.store.head()) == ({"1"}, head)
    books.load(koha(1, "590   $aStaff only"), *hidden[:2], koha(3, leader=DELETED), replace=True)
    books.set(suppress={"942$n": [], "590$a": ["STAFF ONLY"]})
    assert not books.public() and published() == {"2"}
    books.set(suppress=None)
    assert published() == {"1"}
    books.load(koha(2))
    assert published() == {"1", "2"}
    undo(books.workspace, "books", NO_SAFEGUARDS, print)
    assert published() == {"1"} and not list(version_problems(books.store))


def test_a_books_pages_are_suppressed_with_it(books):
    books.load(koha(1))
    with books.store.write() as writer:
        whole = books.store.get("books", "1")
        whole.links = (Link(CHILD, "books", "p1"),)
        writer.put("books", whole)
        writer.put("books", Record("p1", {}, type="page", links=(Link(PARENT, "books", "1"),)))
    books.load(koha(1, "942   $n1"))
    assert books.store.count("books") == 0
    books.load(koha(1))
    assert books.public().keys() == {"1", "p1"}


MAIN = holdings("001 h1", "004 b1", "541 0 $aSECRET", "852   $bMain$hPER 1$xSECRET", "866  0$av.1-9$zBound$xSECRET")
EAST = holdings("001 h2", "004 b1", "852   $bEast", "876   $pB1$3v.1$cSECRET", "876   $pB2$3v.2", "990   $aSECRET")


@pytest.mark.parametrize("order", [[[0, 1, 2]], [[2, 1, 0]], [[0], [1], [2]], [[2], [1], [0]], [[1], [0, 2], [0]]])
def test_holdings_records_join_their_book_in_any_order(books, order):
    for load in order:
        books.load(*([book("b1"), MAIN, EAST][at] for at in load))
    assert books.copies("b1") == [
        {"library": "Main", "call_number": "PER 1", "note": "Bound", "summary": "v.1-9"},
        {"library": "East", "barcode": "B1", "volume": "v.1"},
        {"library": "East", "barcode": "B2", "volume": "v.2"},
    ]
    [shown] = books.public().values()
    assert shown.marc == book("b1") and b"SECRET" not in b"".join(shown.holdings)
    assert books.found("barcode = b2") == {"b1"}
    exported = private_records(books.store.records("books"), books.collection, with_holdings=True)
    assert [record.marc for record in exported] == [book("b1"), MAIN, EAST]


def test_holdings_records_change_move_and_go(books):
    def libraries():
        return {key: [copy.library for copy in copies_of(record)] for key, record in books.public().items()}

    def held(number, of, library):
        return holdings(f"001 {number}", *[f"004 {of}"] * bool(of), f"852   $b{library}")

    first = [
        book("b1"),
        held("h1", "b1", "A"),
        held("h2", "b1", "B"),
        book("b2"),
        held("b2", "", "C"),
        held("b2", "", "D"),
    ]
    books.load(*first)
    assert books.load(*first, replace=True).unchanged == 2
    books.load(held("h1", "b2", "E"), holdings("001 h2", deleted=True))
    assert libraries() == {"b1": [], "b2": ["C", "D", "E"]}
    undo(books.workspace, "books", NO_SAFEGUARDS, print)
    books.load(held("b2", "", "F"))
    assert libraries() == {"b1": ["A", "B"], "b2": ["F"]}
    books.load(held("h2", "b1", "B"), held("h9", "b9", "Z"), replace=True)
    assert libraries() == {"b1": ["B"], "b2": []} and "1 holdings record waits" in books.said
    books.load(book("b2"), held("h3", "b2", "G"), replace=True)
    assert libraries() == {"b2": ["G"]}


@pytest.mark.parametrize(
    ("captions", "numbers", "text"),
    [
        ("$av.$bno.$i(year)$j(month)", "$a3$b1$i1999$j01/02", "v.3:no.1 (1999:Jan./Feb.)"),
        ("$av.$i(year)", "$a1-5$i1990-1994", "v.1 (1990)-v.5 (1994)"),
        ("$av.$i(year)", "$a6-$i1995-", "v.6 (1995)-"),
        ("$a(year)$b(season)", "$a2007$b21", "2007:Spring"),
        ("$aHeft", "$a4", "Heft 4"),
    ],
)
def test_a_run_is_written_with_its_captions(captions, numbers, text):
    assert statement(*(Field("863", "  " + one.replace("$", "\x1f")) for one in (numbers, captions))) == text


def test_a_followed_folder_is_recognised_and_withdraws_by_the_systems_numbers(books, tmp_path):
    def look():
        follow(books.workspace, "books", source_at(str(folder)), True, print)
        return books.public().keys()

    (folder := tmp_path / "exports").mkdir()
    (folder / "all.mrc").write_bytes(koha(1) + koha(2) + koha(3) + koha(4))
    assert look() == {"1", "2", "3", "4"}
    (folder / "all.mrc").write_bytes(koha(1) + koha(3, "942   $n1") + koha(4))
    assert look() == {"1", "4"}
    books.set(suppress={})
    suppression.keep_applied(books.store, books.collection)
    assert books.public().keys() == {"1", "3", "4"}


def test_status_tells_of_an_export_that_has_no_system_yet(books):
    books.load(koha(1), system="none")
    assert not list(marc_warnings(books.store, books.collection))
    books.set(system=None)
    assert 'add system = "koha"' in next(marc_warnings(books.store, books.collection))
