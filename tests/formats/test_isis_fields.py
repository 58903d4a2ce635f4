import pytest

from tests.support.isis import book, export, write_database
from zakros.formats.isis.records import field_labels
from zakros.formats.isis.text import terms, without_html
from zakros.formats.reading import read_path
from zakros.marc.filing_marks import unmarked
from zakros.marc.structure import is_sound, parse
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Found, ReadOptions
from zakros.model.text import Text

MARC = [
    (1, "inv-77"),
    (245, "10^a<The> salt pans of Tavira /^cby Ana Reis."),
    (100, "1#^aReis, Ana"),
    (260, "^aFaro :^bSul,^c1991."),
    (520, "On salt."),
    (3007, "s"),
]


@pytest.fixture
def record(tmp_path):
    def read(fields, table="", **tags):
        if table:
            (tmp_path / "db.fdt").write_text(table)
        events = read_path(write_database(tmp_path / "db", [fields]), ReadOptions(tags=tags))
        return next(event.record for event in events if isinstance(event, Found))

    return read


def texts(record):
    return {name: [value[0].text for value in values] for name, values in record.fields.items()}


@pytest.mark.parametrize(
    ("written", "shown", "nonfiling"),
    [
        ("<The> salt pans", "The salt pans", 4),
        ("<Os >livros", "Os livros", 3),
        ("<L'>audit", "L'audit", 2),
        ("<Mc=mac>Lean, M<ü=ue>ller", "McLean, Müller", 0),
        ("<1=   1>, <2=   2>", "1, 2", 0),
        ("Reis, <Sir> Paulo", "Reis, Sir Paulo", 0),
        ("Loads < 5 kg", "Loads < 5 kg", 0),
        ("Children <5 years and adults >60 years", "Children <5 years and adults >60 years", 0),
    ],
)
def test_marks(written, shown, nonfiling):
    assert unmarked(written) == Text(shown, None, nonfiling)


def test_comparisons_in_running_text_stay():
    assert unmarked("On <salt>: p<0.05, n=30, x>3", prose=True).text == "On salt: p<0.05, n=30, x>3"


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("Paper on: <salt><sea water> - <tides>", ["salt", "sea water", "tides"]),
        ("/salt/ /sea water/", ["salt", "sea water"]),
        ("input/output", ["input/output"]),
        ("<The> Hague", ["<The> Hague"]),
    ],
)
def test_descriptors(written, values):
    assert terms(written, descriptors=True) == values


def test_html_becomes_text():
    assert without_html("<i>Salix</i><br/>H<sub>2</sub>O &amp; &#2313; ?a=1&copy=2") == "Salix H2O & उ ?a=1&copy=2"


def test_cds_layout(record):
    found = record([*book("Salt"), (69, "<salt><tides>"), (76, "Le sel^zfre"), (90, "^aShelf^b4")])
    assert texts(found) == {
        "title": ["Salt"], "author": ["Doe, J."], "place": ["Lisbon"], "publisher": ["Tagus Press"], "date": ["1987"],
        "keyword": ["salt", "tides"], "alt-title": ["Le sel"], "tag-90": ["Shelf, 4"],
    }  # fmt: skip
    assert found.fields["alt-title"] == [(Text("Le sel", "fr"),)]


def test_lilacs_layout(record):
    chapter = [(5, "M"), (6, "am"), (10, "Reis, Ana^1Tagus University^rorg"), (12, "O sal^ipt"), (12, "Salt^ien")]
    found = record([*chapter, (14, "^f3^l9"), (18, "Minerals"), (64, "s.d"), (65, "19910300"), (87, "^dSalt^suse")])
    assert found.fields["title"] == [(Text("O sal", "pt"), Text("Salt", "en"))]
    assert texts(found) == {
        "title": ["O sal"], "author": ["Reis, Ana"], "affiliation": ["Tagus University"], "journal": ["Minerals"],
        "pages": ["3-9"], "date": ["1991-03"], "subject": ["Salt -- use"], "tag-5": ["M"], "tag-6": ["am"],
    }  # fmt: skip


def test_cepal_layout(record):
    monograph = [(16, "Reis^bAna"), (18, "La sal"), (38, "Sur"), (43, "1991"), (44, "19910000"), (64, "Es")]
    assert texts(record([*monograph, (72, "Sobre la sal."), (76, "<SAL><MAREAS>")])) == {
        "author": ["Reis, Ana"], "title": ["La sal"], "publisher": ["Sur"], "date": ["1991"], "language": ["Es"],
        "abstract": ["Sobre la sal."], "subject": ["SAL", "MAREAS"],
    }  # fmt: skip


def test_unimarc_tags(record):
    found = texts(record([(200, "1 ^aO sal^euma história^fAna Reis"), (210, "  ^cSul^d1991"), (700, " 1^aReis^bAna")]))
    assert (found["title"], found["author"], found["date"]) == (["O sal: uma história"], ["Reis, Ana"], ["1991"])
    assert "tag-210" not in found


def test_marc_tags_become_marc(record):
    found = record(MARC)
    leader, fields = parse(found.marc)
    assert is_sound(found.marc) and leader[7] == "s"
    assert [field.content.replace("\x1f", "$") for field in fields] == [
        "1", "  $ainv-77", "1 $aReis, Ana", "14$aThe salt pans of Tavira /$cby Ana Reis.", "  $aFaro :$bSul,$c1991.",
        "  $aOn salt.",
    ]  # fmt: skip


def test_an_export_with_marc_tags_keeps_its_control_numbers(tmp_path):
    (tmp_path / "db.iso").write_bytes(export([MARC[:-1]]))
    assert list(read_path(tmp_path / "db.iso", ReadOptions()))[-1].record.id == "inv-77"


def test_tags_remap_whole_tags_and_subfields(record):
    found = texts(record([*book("Salt"), (90, "^aShelf^b4")], **{"070": "Editor", "26^B": "printer", "90^b": ""}))
    assert found == {
        "title": ["Salt"], "editor": ["Doe, J."], "place": ["Lisbon"], "printer": ["Tagus Press"], "date": ["1987"],
        "tag-90": ["Shelf"],
    }  # fmt: skip


def test_tags_remap_marc_too(record):
    found = texts(record([*MARC, (1500, "Gift")], **{"260^b": "printer", "520": "notes"}))
    assert (found["printer"], found["notes"], found["tag-1500"]) == (["Sul,"], ["On salt."], ["Gift"])
    assert found["author"] == ["Reis, Ana"] and not {"publisher", "abstract"} & found.keys()


def test_a_mistake_in_tags_is_named(record):
    with pytest.raises(ZakrosError, match="'title' is no CDS/ISIS tag"):
        record(book("Salt"), title="24")


def test_labels_name_the_fields_of_a_home_made_database(record):
    table = "F|10|Título|0|\nF|24|Auth|0|\nF|70|Donor|0|\n"
    found = texts(record([(10, "La sal"), (24, "Reis, Ana"), (70, "A friend")], table))
    assert found == {"title": ["La sal"], "author": ["Reis, Ana"], "tag-70": ["A friend"]}


def test_both_kinds_of_field_table():
    columns = "W:DB\n***\n" + "A name of the full thirty sign" + "abc".ljust(20) + "12 300 0 1\n"
    assert field_labels(columns) == {12: "A name of the full thirty sign"}
    assert field_labels("H||Main|\r\nT|101|Copies [101]|0|\r\nS|101|Volume|0|") == {101: "Copies"}
