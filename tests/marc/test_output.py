"""Any record as MARC 21, MARC-8, UNIMARC and MARCXML."""

import pytest

from tests.support.marc import LEGACY_LEADER, fixed_field, iso2709, lines_of, marcdump, read, record, texts
from tests.support.schemas import MARCXML, assert_valid
from zakros.marc.output import to_marc8, to_marc21, to_marcxml, to_unimarc
from zakros.marc.structure import is_sound, parse
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.text import Text, plain

PAGES = Presentation("maps", base_url="http://example.org")
THESIS = Record(
    "t1",
    {
        "title": [(Text("Παλαιοί χάρτες", "el"), Text("Old maps", "en"))],
        "author": [plain("Writer, Ann"), plain("Reader, Ben")],
        "date": [plain("May 1999")],
        "abstract": [plain("One.\n\nTwo\x1e.")],
        "shelf": [plain("B 12")],
    },
)
BOOK = (
    "001 m1", fixed_field("fre"), "020   $a2000000006", "100 1 $aÉcrivain, Anne", "245 14$aLes cartes :$bun essai",
    "260   $aParis :$bPort,$c1999", "500   $aUne note.", "650  0$aPorts$zGrèce",
)  # fmt: skip


def test_sound_utf8_goes_out_byte_for_byte_with_its_oddities():
    for marc in (iso2709(*BOOK, leader="nam a22{}Ii 45e0"), iso2709("245 00$aGene\u0300ve, with no 001")):
        [found] = read(marc).records
        found.id = "derived"
        assert to_marc21(found, PAGES) == marc


def test_any_other_marc_gains_a_true_leader_and_its_id():
    found = record("245 00$aGen\xe1eve", encoding="latin-1", leader=LEGACY_LEADER)
    found.id = "derived"
    assert to_marc21(found, PAGES) == iso2709("001 derived", "245 00$aGenève")


def test_a_record_from_another_format_has_its_id_titles_and_page():
    marc = to_marc21(THESIS, PAGES)
    assert marc[9:10] == b"a"
    assert marcdump(marc, "-o", "marc") == marc
    assert [line for line in lines_of(marc) if not line.startswith("008")] == [
        "001 t1",
        "100 1 $aWriter, Ann",
        "245 10$aOld maps",
        "246 31$aΠαλαιοί χάρτες",
        "260   $cMay 1999",
        "500   $aShelf: B 12",
        "520   $aOne. Two .",
        "700 1 $aReader, Ben",
        "856 42$uhttp://example.org/record/maps/t1",
    ]
    assert len(parse(marc)[1][1].content) == 40


def test_a_brief_record_keeps_what_a_list_shows():
    tags = [line[:3] for line in lines_of(to_marc21(record(*BOOK), PAGES, brief=True))]
    assert tags == ["001", "008", "020", "100", "245", "260"]


def test_marc8_names_its_sets_and_refers_to_what_it_lacks():
    marc = to_marc8(record("001 m1", "245 00$aé$bЯ$cक"), PAGES)
    assert marc[9:10] == b" "
    assert marc.endswith(b"m1\x1e  \x1fc(N\x1e00\x1fa\xe2e\x1fb\x1b(Nq\x1b(B\x1fc&#x0915;\x1e\x1d")


def test_unimarc_output_declares_unicode_and_reads_back():
    book = record(*BOOK)
    marc = to_unimarc(book, PAGES)
    assert is_sound(marc)
    assert marc[20:24] == b"450 "
    assert lines_of(marc)[2:] == [
        "100   $a19990101d1999    u  u0undy50        ",
        "101 0 $afre",
        "200 1 $a\x98Les \x9ccartes$eun essai",
        "210   $aParis$cPort$d1999",
        "300   $aUne note.",
        "606   $aPorts$yGrèce",
        "700  1$aÉcrivain$bAnne",
    ]
    assert read(marc).records[0].fields == book.fields


@pytest.mark.parametrize("write", [to_marc21, to_marc8, to_unimarc])
def test_an_overlong_field_is_split_and_loses_no_word(write):
    abstract = " ".join(f"λέξη{number}" for number in range(2000))
    marc = write(Record("t2", {"title": [plain("Long")], "abstract": [plain(abstract)]}), PAGES)
    assert is_sound(marc)
    assert " ".join(texts(read(marc).records[0], "abstract")) == abstract


def test_an_oversized_record_is_searchable_and_goes_out_only_as_xml():
    notes = [f"Note {number} " + "x" * 900 for number in range(150)]
    found = read(iso2709("001 big", "245 00$aBig", *(f"500   $a{note}" for note in notes)))
    [big] = found.records
    assert (big.id, texts(big, "notes")) == ("big", notes)
    assert "over 99999 bytes" in found.notices[0]
    assert texts(read(to_marcxml(big, PAGES).encode()).records[0], "notes") == notes
    for write in (to_marc21, to_marc8, to_unimarc):
        with pytest.raises(Diagnostic):
            write(big, PAGES)
    assert is_sound(to_marc21(big, PAGES, brief=True))


def test_marcxml_is_valid_whatever_the_record_holds():
    odd = [
        "500   $a<b> & ]]> \"", "500   $a\x07\ufffe", "500 |#$aodd indicators", "500   $éodd code$<x", "500   $",
        "500   no delimiter", "500 ", "CAT   $aletters", "005 19990101$a", "000 zeros",
    ]  # fmt: skip
    documents = [to_marcxml(record("001 m1", "245 00$aMaps", line), PAGES) for line in odd]
    collection = f'<collection xmlns="http://www.loc.gov/MARC21/slim">{"".join(documents)}</collection>'
    assert_valid(collection, MARCXML)
    again = read(collection.encode())
    assert again.titles == ["Maps"] * len(odd)
    assert texts(again.records[0], "notes") == ['<b> & ]]> "']


def test_an_attached_file_leaves_the_bytes_as_they_came():
    marc = to_marc21(THESIS, Presentation())
    pdf = Attachment("pdf", "a.pdf", (StoredFile("a.pdf", "0" * 64, 1, "application/pdf"),))
    assert to_marc21(Record("t1", marc=marc, format="marc", attachments=(pdf,)), PAGES) == marc


@pytest.mark.parametrize(
    ("kind", "codes"),
    [("Map", b"em"), ("Bitmap image", b"km"), ("MovingImage", b"gm"), ("Data set", b"mm"), ("Periodical", b"as")],
)
def test_the_type_gives_the_leader_its_material(kind, codes):
    assert to_marc21(Record("a", {"type": [plain(kind)]}), PAGES)[6:8] == codes


def test_a_deposited_recording_is_no_book():
    assert to_marc21(Record("a", {}, type="recording"), PAGES)[6:8] == b"im"
