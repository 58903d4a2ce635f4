"""The rules cover whole scripts. Python's own Unicode tables, not ICU's, say here what belongs to one."""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from zakros.analysis.words import key_of, keys_of, located_words, term_of

CHARACTERS = {chr(code): name for code in range(0x20000) if (name := unicodedata.name(chr(code), ""))}


def named(*starts, category=""):
    found = [one for one, name in CHARACTERS.items() if name.startswith(starts)]
    return [one for one in found if unicodedata.category(one).startswith(category)]


@pytest.mark.parametrize("script", ["LATIN", "GREEK"])
def test_a_letter_with_marks_is_its_base_letter(script):
    marked = [one for one in named(script, category="L") if len(unicodedata.normalize("NFD", one)) > 1]
    assert len(marked) > 200
    assert [one for one in marked if key_of(one) != key_of(unicodedata.normalize("NFD", one)[0].lower())] == []


def test_the_letters_of_european_alphabets_become_ascii():
    letters = [
        chr(code)
        for code in (*range(0xC0, 0x180), *range(0x1E00, 0x1E9F), *range(0x1EA0, 0x1EFA))
        if chr(code).isalpha()
    ]
    assert [one for one in letters if not key_of(one).isascii() or not key_of(one)] == []


@pytest.mark.parametrize("script", ["CYRILLIC", "ARMENIAN", "GEORGIAN", "COPTIC", "DESERET"])
def test_case_does_not_count(script):
    capitals = [one for one in named(script, category="Lu") if one.lower() != one]
    assert capitals and [one for one in capitals if key_of(one) != key_of(one.lower())] == []


def test_every_digit_is_its_number():
    digits = [one for one in CHARACTERS if unicodedata.category(one) == "Nd"]
    assert [one for one in digits if key_of(one * 2) != str(unicodedata.digit(one)) * 2] == []


@pytest.mark.parametrize(("script", "word"), [("HEBREW", "שלם"), ("ARABIC", "كتب")])
def test_vowel_signs_that_writers_leave_out_are_dropped(script, word):
    assert [mark for mark in named(script, category="Mn") if key_of(word[0] + mark + word[1:]) != word] == []


@pytest.mark.parametrize(("script", "letter"), [("DEVANAGARI", "क"), ("BENGALI", "ক"), ("TAMIL", "க"), ("KHMER", "ក")])
def test_vowel_signs_that_tell_words_apart_are_kept(script, letter):
    signs = named(f"{script} VOWEL SIGN")
    assert len({key_of(letter + sign) for sign in signs} - {letter}) == len(signs) > 9


@pytest.mark.parametrize(
    "spellings",
    [
        "أحمد إحمد آحمد ٱحمد احمد",
        "علي على علی",
        "كتاب کتاب كـتـاب ﻛﺘﺎﺏ الكتاب",
        "مكتبة مكتبه",
        "ｶﾞ ガ",
        "发 發 髮",
        "한 \u1112\u1161\u11ab",
    ],
)
def test_forms_of_one_word(spellings):
    assert len(set(map(key_of, spellings.split()))) == 1


@given(st.text())
def test_normal_forms_agree_and_nothing_breaks(text):
    assert key_of(unicodedata.normalize("NFD", text)) == key_of(text)
    assert all(0 <= start < end <= len(text) for start, end, _ in located_words(text))


@given(st.text(st.characters(categories=["L", "N", "Zs", "Po"])))
def test_a_heading_is_found_by_its_own_term(text):
    for key in keys_of(text)[:1]:
        assert key_of(term_of(key)) == key


def test_second_spellings_add_a_key_each_and_one_for_all():
    assert keys_of("Müller O'Brien Ζωή الكتاب") == [
        "muller o brien ζωη كتاب",
        "mueller o brien ζωη كتاب",
        "muller o brien zoi كتاب",
        "muller o brien ζωη الكتاب",
        "muller obrien ζωη كتاب",
        "mueller obrien zoi الكتاب",
    ]
