import re

import pytest
from babel.messages.pofile import read_po

from tests.support.messages import used_messages
from zakros.gateway.site.messages import BUILT_IN, INTERFACE_LANGUAGES, SOURCE_LANGUAGE, catalogue
from zakros.model.fields import standard_fields

TRANSLATED = [language for language in INTERFACE_LANGUAGES if language != SOURCE_LANGUAGE]


@pytest.fixture(scope="module")
def used():
    return used_messages()


def catalogues(language):
    for file in sorted((BUILT_IN / "locales" / language).glob("*.po")):
        with file.open("rb") as stream:
            yield read_po(stream, abort_invalid=True)


def entries(language, context=None):
    found = (message for one in catalogues(language) for message in one if message.id and message.context == context)
    return {message.id: message.string for message in found if not message.fuzzy}


def placeholders(text):
    return set(re.findall(r"%(?:\(\w+\))?.", text))


def test_the_extraction_sees_templates_modules_and_plurals(used):
    assert {"Skip to the content", "Relevance", ("%(num)s result", "%(num)s results")} <= used.keys()


@pytest.mark.parametrize("language", TRANSLATED)
def test_no_message_is_missing(language, used):
    translated = entries(language)
    assert {message: file for message, file in used.items() if not translated.get(message)} == {}


@pytest.mark.parametrize("language", TRANSLATED)
def test_translations_keep_their_placeholders_and_hold_no_markup(language):
    forms = next(catalogues(language)).num_plurals
    for message, translation in entries(language).items():
        if isinstance(message, str):
            assert placeholders(translation) == placeholders(message), message
            assert "<" not in translation
        else:
            assert len([form for form in translation if form]) == forms, message
            assert set().union(*map(placeholders, translation)) == placeholders(message[1]), message


@pytest.mark.parametrize("language", INTERFACE_LANGUAGES)
def test_every_standard_field_has_a_label(language):
    translated = entries(language, "field")
    labels = [{text.lang: text.text for text in field.label} for field in standard_fields().values()]
    assert [label["en"] for label in labels if language not in label and not translated.get(label["en"])] == []


@pytest.mark.parametrize("language", INTERFACE_LANGUAGES)
def test_catalogues_say_that_they_are_model_made(language):
    assert {"model-made" in one.header_comment for one in catalogues(language)} == {True}


def test_a_library_rewords_a_message_and_adds_a_language(tmp_path):
    header = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n\n'
    for language, word in (("el", "Ψάξε"), ("ru", "Найти")):
        (tmp_path / "templates/locales" / language).mkdir(parents=True)
        own = f'{header}msgid "Search"\nmsgstr "{word}"\n\nmsgid "Browse"\nmsgstr ""\n'
        (tmp_path / "templates/locales" / language / "own.po").write_text(own, "utf-8")
    assert [catalogue(tmp_path, "el")[1].gettext(word) for word in ("Search", "Browse")] == ["Ψάξε", "Περιήγηση"]
    assert [catalogue(tmp_path, "ru")[1].gettext(word) for word in ("Search", "Browse")] == ["Найти", "Browse"]
    assert [catalogue(tmp_path, language)[0] for language in ("ru", "fr-CA", "ja")] == ["ru", "fr", "en"]


OWN = 'msgid "Search"\nmsgstr "Ψάξε"\n\nmsgid "Did you mean %(words)s?"\nmsgstr "Μήπως %(lexeis)s;"\n'


@pytest.mark.parametrize(
    ("content", "word", "logged"),
    [
        (OWN.encode(), "Ψάξε", "line 4 is left out: the message has no %(lexeis)s"),
        (OWN.replace("\n", "\r\n").encode("utf-8-sig"), "Ψάξε", "line 4 is left out"),
        (OWN.encode("cp1253"), "Αναζήτηση", "own.po is left out: 'utf-8' codec"),
        (f"Search = Ψάξε\n{OWN}".encode(), "Αναζήτηση", "own.po is left out"),
    ],
)
def test_a_mistake_in_a_librarys_catalogue_is_logged_and_breaks_no_page(tmp_path, caplog, content, word, logged):
    (tmp_path / "templates/locales/el").mkdir(parents=True)
    (tmp_path / "templates/locales/el/own.po").write_bytes(content)
    messages = catalogue(tmp_path, "el")[1]
    assert messages.gettext("Search") == word
    assert "χ" in messages.gettext("Did you mean %(words)s?") % {"words": "χ"}
    assert logged in caplog.text
