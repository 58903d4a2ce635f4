"""ISO 5427 and ISO 5428, as YAZ and iconv write them."""

import subprocess

import pytest

from tests.support.marc import LEGACY_LEADER, UNIMARC_LEADER, books, iso2709, read
from tests.support.needs import program

GREEK = ["Ιστορία της αρχαίας πόλης", "Παλαιοί χάρτες του Αιγαίου", "Προϊόντα και ταΐστρες"]
RUSSIAN = "История русской литературы"


def converted(tool, text, encoding):
    done = subprocess.run([program(tool), "-f", "utf-8", "-t", encoding], input=text.encode(), capture_output=True)
    assert done.returncode == 0
    return done.stdout.decode("latin-1")


def upper_half(text):
    return "".join(chr(ord(sign) | 0x80) if sign > " " else sign for sign in text)


def unimarc(title, sets, language="und"):
    general = f"100   $a19990101d1999    k  y0frey{sets:8}ba"
    fields = ("001 u1", general, f"101 0 $a{language}", f"200 1 $a{title}")
    return iso2709(*fields, leader=UNIMARC_LEADER, encoding="latin-1")


@pytest.mark.parametrize("sets", ["0105", "0103"])
def test_greek_whatever_the_record_declares(sets):
    found = read(b"".join(unimarc(converted("yaz-iconv", title, "iso5428:1984"), sets) for title in GREEK))
    assert (found.titles, found.kinds, found.notices) == (GREEK, [("unimarc", "iso-5428")], [])


def test_greek_in_marc21():
    written = [converted("yaz-iconv", title, "iso5428:1984") for title in GREEK]
    data = b"".join(books(written, "gre", encoding="latin-1", leader=LEGACY_LEADER))
    assert read(data).titles == read(data, encoding="ISO 5428").titles == GREEK


def test_polytonic_marks_compose():
    assert read(unimarc("\xa2\xa5\xe1\xf0\xeb\xf5\xfd\xf3\xf2\xf7 \xa5\xa7\xfd\xe5\xa2\xea", "0105")).titles == [
        "ἄνθρωπος ᾠδή"
    ]


def test_every_letter_agrees_with_iconv():
    for sets, encoding, letters in [
        ("0105", "ISO_5428", "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ αβγδεζηθικλμνξοπρστυφχψως"),
        ("0102", "ISO_5427", "Юабцдефгхийклмнопярстужвьызшэщчъ ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗШЭЩЧ"),
        ("0104", "ISO_5427-EXT", "Ђђґѓєёѕіїјљњћќўџѣѳѵѫ ҐЂЃЄЁЅІЇЈЉЊЋЌЎЏЪѢѲѴѪ"),
    ]:
        assert read(unimarc(upper_half(converted("iconv", letters, encoding)), sets)).titles == [letters]


@pytest.mark.parametrize(
    ("sets", "written", "title"),
    [
        ("0102", "{upper}", RUSSIAN),
        ("0201", "{lower}", RUSSIAN),
        ("0102", "\x0e{lower}\x0f 2nd", f"{RUSSIAN} 2nd"),
        ("010302", "\x1bn{lower}\x0f \xc2et\xc2e", f"{RUSSIAN} été"),
        ("01030204", "\x1b}}{upper} \x1b|\xc6\xc7\x1b~ \xc2et\xc2e", f"{RUSSIAN} ії été"),
        ("010204", "{upper} \x8eD\xd6", f"{RUSSIAN} ёж"),
        ("0104", "\x1b(N{lower} \xc4V\x1b(B 2nd", f"{RUSSIAN} ёж 2nd"),
    ],
)
def test_cyrillic_and_its_shifts(sets, written, title):
    lower = converted("iconv", RUSSIAN, "ISO_5427")
    found = read(unimarc(written.format(lower=lower, upper=upper_half(lower)), sets, "rus"))
    assert (found.titles, found.kinds, found.notices) == ([title], [("unimarc", "iso-5427")], [])


@pytest.mark.parametrize(
    ("sets", "language", "title", "encoding"),
    [
        ("0105", "gre", GREEK[0], "cp1253"),
        ("0105", "gre", GREEK[0], "utf-8"),
        ("0102", "rus", RUSSIAN, "cp1251"),
        ("0201", "eng", "History of Russian letters", "ascii"),
    ],
)
def test_a_wrong_declaration_is_not_believed(sets, language, title, encoding):
    assert read(unimarc(title.encode(encoding).decode("latin-1"), sets, language) * 3).titles == [title] * 3
