import pytest

from zakros.model.text import Text, TooManyTranslations, pick, split_translations

LANGUAGES = ("en", "el")


@pytest.mark.parametrize(
    ("written", "texts"),
    [
        ("Old maps#Παλαιοί χάρτες", [("Old maps", "en"), ("Παλαιοί χάρτες", "el")]),
        ("Old maps # Παλαιοί χάρτες", [("Old maps", "en"), ("Παλαιοί χάρτες", "el")]),
        ("#Η ελιά", [("Η ελιά", "el")]),
        ("Olives#", [("Olives", "en")]),
        ("Olives", [("Olives", None)]),
        ("C# basics", [("C# basics", None)]),
        ("Report #5", [("Report #5", None)]),
        (r"Tag\#one#Ετικέτα", [("Tag#one", "en"), ("Ετικέτα", "el")]),
    ],
)
def test_a_sign_separates_translations_unless_it_is_part_of_the_text(written, texts):
    assert split_translations(written, LANGUAGES) == tuple(Text(*text) for text in texts)


def test_a_library_of_one_language_has_no_separator():
    assert split_translations("one#two", ("en",)) == (Text("one#two"),)


def test_more_parts_than_languages_are_refused():
    with pytest.raises(TooManyTranslations, match="3 parts"):
        split_translations("one#two#three", LANGUAGES)


@pytest.mark.parametrize(("reader", "shown"), [("el", "Χάρτες"), ("en", "Maps"), ("fr", "Maps"), (None, "Maps")])
@pytest.mark.parametrize("tag", ["en", None])
def test_a_reader_gets_their_own_language_or_the_first_of_the_library(reader, shown, tag):
    assert pick((Text("Χάρτες", "el"), Text("Maps", tag)), reader, LANGUAGES).text == shown
