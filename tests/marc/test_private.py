"""What MARC itself or a collection's [tags] makes private, and what [tags] maps."""

import pymarc
import pytest

from tests.marc.test_bulk_mapping import check
from tests.support.exports import Catalogue, book, koha, unimarc
from tests.support.marc import iso2709, lines_of, record, texts
from tests.support.running import zakros
from zakros.config.settings.reading import ConfigError
from zakros.marc.mapping.mapping import STANDARD, mapping_of
from zakros.marc.output import to_unimarc
from zakros.marc.structure import OVERSIZE, is_sound
from zakros.model.presentation import Presentation


@pytest.fixture
def books(tmp_path):
    return Catalogue(tmp_path)


def public_lines(*lines):
    shown = STANDARD.public(record("001 a", *lines))
    assert is_sound(shown.marc) and pymarc.Record(shown.marc)
    return lines_of(shown.marc)[1:]


@pytest.mark.parametrize("tag", ["361", "541", "542", "561", "583", "590"])
def test_the_first_indicator_makes_a_note_private(tag):
    lines = [f"{tag} 0 $aSECRET", f"{tag} 1 $aGift", f"{tag}   $aBought"]
    assert public_lines(*lines) == lines[1:]
    assert "SECRET" not in repr(record(*lines).indexed_fields())


@pytest.mark.parametrize(
    "place",
    [f"{tag}$x" for tag in (361, 526, 583, 852, 856, 857, 863, 864, 865, 866, 867, 868, 876, 877, 878)]
    + ["856$k", "876$c", "876$e", "877$c", "878$e"],
)
def test_a_private_subfield_goes_from_the_field_and_its_twin(place):
    tag, code = place[:3], place[3:]
    given = [f"{tag} 1 $6880-01$aΑ{code}SECRET$zOpen{code}SECRET", f"{tag} 1 {code}SECRET"]
    assert public_lines(*given, f"880 1 $6{tag}-01/(S{code}SECRET$zΩ") == [
        f"{tag} 1 $6880-01$aΑ$zOpen",
        f"880 1 $6{tag}-01/(S$zΩ",
    ]


def test_a_twin_is_private_by_its_own_indicator_or_by_that_of_its_field():
    lines = ["541 0 $6880-01$aSECRET", "541 1 $6880-02$aGift", "880   $6541-01$aSECRET", "880   $6541-02$aΔωρεά"]
    assert public_lines(*lines, "880 0 $6561-00$aSECRET") == lines[1::2]


def test_the_same_codes_elsewhere_are_public_and_keep_the_very_bytes():
    found = record("001 a", "650  0$aOlives$xHistory", "853 20$81$av.$x01", "856 40$uhttp://a.example/", "500 0 $aNote")
    assert STANDARD.public(found).marc is found.marc


def test_fields_in_another_order_than_the_directory_and_a_record_too_long_for_it():
    plain = iso2709("541 0 $aSECRET", "245 00$aOlives", "852   $bMain$xSECRET")
    found = record("001 a")
    found.marc = plain[:24] + plain[36:48] + plain[24:36] + plain[48:]
    assert lines_of(STANDARD.public(found).marc) == ["245 00$aOlives", "852   $bMain"]
    notes = [f"500   $a{number} {'x' * 9000}" for number in range(12)]
    long = record("001 a", *notes, "583 0 $aSECRET", "650  0$aOlives")
    assert long.marc.startswith(OVERSIZE)
    assert lines_of(STANDARD.public(long).marc) == ["001 a", *notes, "650  0$aOlives"]


def test_unimarc_keeps_its_private_notes_in_both_forms(books):
    private = ["318   $aRebound$pSECRET", "830   $aSECRET", "852   $aBnF$xSECRET", "856 4 $uhttp://a.example/$xSECRET"]
    [loaded] = books.load(unimarc(*private)) and books.store.records("books")
    loaded.original = books.store.original(books.store.head())
    assert loaded.original.count(b"SECRET") == 4
    shown = STANDARD.public(loaded)
    for form in (shown.marc, to_unimarc(shown, Presentation())):
        assert b"Rebound" in form and b"a.example" in form and b"SECRET" not in form


def test_a_private_line_takes_the_tag_that_a_unimarc_library_knows(books):
    books.load(unimarc("300   $aSECRET", "899   $aSECRET", "210   $cOpen$dSECRET", "990   $aSECRET"))
    books.set(tags={"300": "", "899": "", "210$d": "", "990": ""})
    assert b"SECRET" not in books.public()["u1"].marc and b"Open" in books.public()["u1"].marc


LOCAL = ["536   $aOlive fund$bC-1", "590   $aInvoice", "690   $aPresses$aMills", "910   $aNoise", "991   $ax$8DVD"]


def test_tags_map_and_hide_with_no_new_load(books):
    books.load(book("1", *LOCAL), book("2"), index=True)
    assert books.found("invoice") == books.found("noise") == {"1"}
    books.set(
        tags={"536$a": "funder", "590": "", "690$a": "keyword", "910": "-", "991$8": "medium"},
        codes={"medium": {"DVD": "Video disc#Βιντεοδίσκος"}},
    )
    shown = books.public()["1"]
    assert [texts(shown, name) for name in ("funder", "funding", "contract", "keyword", "medium")] == [
        ["Olive fund"], [], ["C-1"], ["Presses", "Mills"], ["Video disc", "Βιντεοδίσκος"],
    ]  # fmt: skip
    assert lines_of(shown.marc)[3:] == [line for line in LOCAL if not line.startswith("590")]
    for query in ("funder = olive", "keyword == mills", "medium = dvd", "medium = βιντεοδισκος"):
        assert books.found(query) == {"1"}, query
    assert books.found("invoice") == books.found("noise") == set()
    check([book("1", *LOCAL), koha(2), koha(3, "880 00$6245-01$aΕλιά")], mapping_of(books.collection))


@pytest.mark.parametrize(
    ("tags", "kept"),
    [
        ({"9XX": ""}, ["590   $aA", "852   $bE"]),
        ({"9XX": "", "991$b": "notes"}, ["590   $aA", "852   $bE", "991   $bD"]),
        ({"99X": "", "991": "notes", "59X": ""}, ["852   $bE", "910   $aB", "991   $aC$bD"]),
        ({"852$x": "notes", "991$a": "", "910": "", "590": ""}, ["852   $bE$xF", "991   $bD"]),
    ],
)
def test_the_more_exact_line_wins(books, tags, kept):
    books.load(book("1", "590   $aA", "852   $bE$xF", "910   $aB", "991   $aC$bD"))
    books.set(tags=tags)
    assert lines_of(books.public()["1"].marc)[3:] == kept


def test_the_owner_gets_everything_out(books):
    given = [koha(1, "541 0 $aSECRET gift", "500   $aSECRET hidden"), koha(2, "942   $n1")]
    books.load(*given)
    books.set(fields={"notes": {"hidden": True}})
    public = zakros(books.root, "export", "books", "--format", "marc")
    assert "SECRET" not in public.stdout and "B2" not in public.stdout and "--private" in public.stderr
    assert zakros(books.root, "export", "books", "--format", "marc", "--private", text=False).stdout == b"".join(given)
    fields = zakros(books.root, "export", "books", "--format", "rfc1807", "--private").stdout
    assert all(f"SECRET {word}" in " ".join(fields.split()) for word in ("gift", "hidden", "vendor"))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('system = "kohaa"', "system cannot be 'kohaa'; did you mean koha?"),
        ('id = "999"', "id: '999' is neither a subfield"),
        ('suppress = { "942n" = ["1"] }', "suppress: '942n'"),
        ('suppress = { "942$n" = [1] }', r"suppress.942\$n must be text in quotes"),
        ('record_url = "javascript:{id}"', "record_url must be an address"),
        ('record_url = "https://a.example/"', "record_url must say where"),
        ('record_url = "https://a.example/{title}"', "record_url: 'title'"),
        ('tags = { "952$ab" = "x" }', "is no tag"),
        ('tags = { "590" = "staff note" }', "cannot name the field"),
        ('copies = { library = "b" }', "copies.tag is missing"),
        ('copies = { tag = "952", callnumber = "o" }', "did you mean call_number"),
        ('copies = { tag = "952", library = "$b" }', "copies.library must be subfield codes"),
    ],
)
def test_a_bad_setting_names_the_file_the_key_and_the_cause(books, line, words):
    (books.root / "collections" / "books.toml").write_text(line)
    with pytest.raises(ConfigError, match=f"books.toml: .*{words}"):
        type(books.workspace)(books.root)


def test_a_setting_that_can_have_no_effect_gets_a_message(books):
    books.load(koha(1))
    books.set(
        fields={"shelf": {"marc": "952o"}},
        tags={"24": "title", "591": "", "952$w": "bought"},
        codes={"libary": {"MAIN": "Main"}},
        record_url="https://a.example/{952$9}",
    )
    status = zakros(books.root, "status")
    books.load(koha(1), replace=True)
    for said in (status.stdout + status.stderr, books.said):
        assert '"952$o" = "shelf"' in said and 'tags."24" has no effect' in said and "no record has 591" in said
        assert "did you mean library?" in said and "952$9 is private" in said
    assert "no record has 952$w" in status.stdout + status.stderr
