"""The encoding of an ISO 2709 file is told from its text, whatever its leader says."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.marc import LEGACY_LEADER, UNIMARC_LEADER, UTF8_LEADER, books, iso2709, marcdump, read
from zakros.marc.charsets import marc8
from zakros.marc.charsets.marc8_reading import FieldDecoder, decode_reporting
from zakros.model.errors import ZakrosError

TITLES = {
    "fre": ["Les élèves à l'école", "Étude sur la forêt française", "Mémoires d'un âne"],
    "ger": ["Über die Größe der Städte", "Märchen für Kinder", "Straßen und Plätze"],
    "por": ["História da educação", "Canções e tradições", "O coração não pára"],
    "spa": ["El niño y la montaña", "Economía política", "Canción de otoño"],
    "cze": ["Dějiny české literatury", "Příběhy z města", "Život a dílo"],
    "pol": ["Książka o życiu", "Dzieje państwa śląskiego", "Język współczesny"],
    "tur": ["Türk edebiyatı tarihi", "Çağdaş düşünce", "Işık ve gölge"],
    "gre": ["Ιστορία της αρχαίας πόλης", "Παλαιοί χάρτες του Αιγαίου", "Η γλώσσα των νησιών"],
    "rus": ["История русской литературы", "Старые карты северных морей", "Жизнь и творчество"],
    "ara": ["تاريخ الأدب العربي", "خرائط المدينة القديمة", "دراسات في اللغة"],
    "heb": ["תולדות הספרות העברית", "מפות עתיקות של ירושלים", "שירים וסיפורים"],
}
PAGES = {
    "fre": "cp1252 cp850 mac_roman", "ger": "cp1252 cp850 cp437", "por": "cp1252 cp850", "spa": "cp1252 cp850",
    "cze": "cp1250 iso8859_2 cp852", "pol": "cp1250 iso8859_2", "tur": "cp1254", "gre": "cp1253 iso8859_7 cp737",
    "rus": "cp1251 koi8_r cp866 iso8859_5", "ara": "cp1256 iso8859_6 cp720", "heb": "cp1255",
}  # fmt: skip


def unimarc_books(titles, language, **options):
    general = "100   $a19990101d1999    k  y0frey0103    ba"
    return b"".join(
        iso2709(f"001 u{number}", general, f"101 0 $a{language}", f"200 1 $a{title}", leader=UNIMARC_LEADER, **options)
        for number, title in enumerate(titles)
    )


@pytest.mark.parametrize(("language", "page"), [(key, page) for key, pages in PAGES.items() for page in pages.split()])
def test_code_pages(language, page):
    titles = TITLES[language]
    for leader in (LEGACY_LEADER, UTF8_LEADER):
        assert read(b"".join(books(titles, language, encoding=page, leader=leader))).titles == titles
    assert read(b"".join(books(titles, "   ", encoding=page, leader=LEGACY_LEADER))).titles == titles
    assert read(unimarc_books(titles, language, encoding=page)).titles == titles


@pytest.mark.parametrize("language", TITLES)
@pytest.mark.parametrize("leader_09", [32, 97])
def test_marc8_as_yaz_writes_it(language, leader_09):
    form = "NFC" if language == "ara" else "NFD"  # in the other form, YAZ drops marks
    clean = b"".join(books([unicodedata.normalize(form, title) for title in TITLES[language]], language))
    found = read(marcdump(clean, "-f", "utf-8", "-t", "marc8", "-o", "marc", "-l", f"9={leader_09}"))
    assert (found.titles, found.kinds, found.notices) == (TITLES[language], [("marc", "marc-8")], [])


ISO_5426 = {
    "fre": [
        "Les \xc2el\xc1eves \xc1a l'\xc2ecole",
        "\xc2Etude sur la for\xc3et fran\xd0caise",
        "M\xc2emoires d'un \xc3ane",
    ],
    "ger": [
        "\xc9Uber die Gr\xc9o\xfbe der St\xc9adte",
        "M\xc9archen f\xc8ur Kinder",
        "Stra\xfben und Pl\xc9atze",
    ],
}


@pytest.mark.parametrize(("language", "written"), ISO_5426.items())
def test_iso_5426(language, written):
    found = read(unimarc_books(written, language, encoding="latin-1"))
    assert (found.titles, found.kinds) == (TITLES[language], [("unimarc", "iso-5426")])
    assert read(b"".join(books(written, language, encoding="latin-1"))).titles == TITLES[language]


def test_iso_5426_letters_agree_with_yaz():
    written = [
        f"x{chr(byte)}a"
        for byte in (
            *range(0xC1, 0xC9),
            0xCA,
            0xCD,
            0xCF,
            0xD0,
            0xD3,
            0xD6,
            *b"\xe1\xe8\xe9\xea\xf1\xf5\xf8\xf9\xfa\xfb",
        )
    ]
    data = unimarc_books(written, "und", encoding="latin-1")
    assert (
        read(data, encoding="iso-5426").titles
        == read(marcdump(data, "-f", "iso5426", "-t", "utf-8", "-o", "marc")).titles
    )


@pytest.mark.parametrize(
    ("title", "language", "page"),
    [
        ("Uma história", "por", "cp1252"),
        ("Le résumé", "fre", "cp1252"),
        ("Les résultats", "fre", "cp1252"),
    ],
)
def test_one_word_in_a_code_page_is_not_taken_for_a_library_set(title, language, page):
    assert read(unimarc_books([title], language, encoding=page)).titles == [title]


@pytest.mark.parametrize("language", ["fre", "gre", "rus", "ara"])
def test_utf8_encoded_twice(language):
    titles = TITLES[language]
    clean = b"".join(books(titles, language))
    through_windows = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in clean).encode()
    with_true_lengths = b"".join(books([title.encode().decode("latin-1") for title in titles], language))
    for data in (clean.decode("latin-1").encode(), through_windows, with_true_lengths):
        found = read(data)
        assert b"".join(record.marc for record in found.records) == clean
        assert found.kinds == [("marc", "utf-8 encoded twice")]


@pytest.mark.parametrize(("language", "page"), [("rus", "cp1251"), ("ger", "cp1252"), ("gre", "utf-8")])
@pytest.mark.parametrize(("times", "other_times"), [(1, 1), (5, 1), (1, 5)])
def test_each_record_of_a_joined_file_is_read_in_its_own_encoding(language, page, times, other_times):
    french = ["Les élèves à l'école", "L'été à Genève", "Mémoires d'un général"]
    as_marc8 = marcdump(b"".join(books(french, "fre")), "-f", "utf-8", "-t", "marc8", "-o", "marc")
    others = b"".join(books(TITLES[language], language, encoding=page))
    assert read(as_marc8 * times + others * other_times).titles == french * times + TITLES[language] * other_times


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("Carte tip\xe6arit\xe6a", "Carte tipărită"),
        ("R\xe5ama &#x0930;", "Rāma र"),
        ("Report 12\xf60", "Report 120\u0332"),
    ],
)
def test_a_single_marc8_record_with_no_escape(written, title):
    assert read(books([written], encoding="latin-1", leader=LEGACY_LEADER)[0]).titles == [title]


def test_a_broken_character_is_reported_and_the_rest_is_read():
    found = read(b"".join(books(TITLES["gre"])).replace("χά".encode(), b"\xff\xff" + "ά".encode()))
    assert found.titles[1] == "Παλαιοί \ufffd\ufffdάρτες του Αιγαίου"
    assert found.notices == ["damaged utf-8 text in field 245"]


def test_characters_that_an_earlier_conversion_lost_are_reported():
    [marc] = books(["Gen\ufffdve"])
    found = read(marc)
    assert (found.records[0].marc, found.notices) == (marc, ["damaged utf-8 text in field 245"])


def test_a_guess_names_the_flag_and_the_flag_decides():
    [marc] = books(["Я"], "   ", encoding="cp866")
    assert "--encoding" in read(marc).notices[0]
    found = read(marc, encoding="dos-866")
    assert (found.titles, found.notices) == (["Я"], [])
    with pytest.raises(ZakrosError, match="unknown encoding klingon"):
        read(marc, encoding="klingon")


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.text(st.characters(min_codepoint=32, exclude_categories=["Cs"]) | st.sampled_from("aé\u0301\u0361я中²ا ")))
def test_any_text_survives_marc8(text):
    assert marc8.decode(marc8.encode(text)) == unicodedata.normalize("NFC", text)


def test_the_quick_reading_of_marc8_agrees_with_the_stepwise_one():
    for byte in range(0x80, 0x100):
        for pattern in (b"%c", b"a%ce", b"%c\xe2e.", b"\xe2%ce", b"\x1f%ce", b"%c\x1fae"):
            stepwise = FieldDecoder(pattern % byte)
            assert decode_reporting(pattern % byte) == (unicodedata.normalize("NFC", stepwise.text), stepwise.damaged)
