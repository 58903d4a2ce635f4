"""One value of a record, analysed: all that the engines and the headings take from it."""

from functools import lru_cache
from typing import NamedTuple

from catalog.dates import year_of
from catalog.fields import FieldInfo
from catalog.languages import language_code
from catalog.query import RECORD_ID, literal
from catalog.text import Text
from indexer.analysis import BOUNDARY, BREAK, LONGEST_TOKEN, keys_of, simple_key
from indexer.identifiers import indexed_numbers
from indexer.stemming import stem_token

BETWEEN_VALUES = f" {BOUNDARY} "


class Forms(NamedTuple):
    text: str  # every key, with boundaries between
    keys: list[str]  # what an exact search finds it by; the first is its heading
    words: set[str]
    stems: str
    simple: bool  # plain ASCII with one key, whose words need no display form
    language: str | None = None


class _Stems(dict[str, str]):
    def __init__(self, language: str | None) -> None:
        self.language = language

    def __missing__(self, word: str) -> str:
        if len(self) > 100_000:
            self.clear()
        token = stem_token(word, self.language)
        self[word] = blank_first = token and f" {token}"
        return blank_first


_stems_in = lru_cache(maxsize=64)(_Stems)


def text_forms(text: Text, language: str | None) -> Forms:
    written, own_language, nonfiling = text
    language = own_language or language
    stems = _stems_in(language).__getitem__
    if not nonfiling and (key := simple_key(written)):
        words = set(key.split())
        return Forms(key, [key], words, "".join(map(stems, words)), True, language)
    forms = _from_keys((keys_of(written[nonfiling:]) if nonfiling else []) + keys_of(written))
    return forms._replace(stems="".join(map(stems, forms.words)), language=language)


def field_forms(field: FieldInfo, text: Text, language: str | None) -> Forms:
    """As the field's own access point holds it."""
    if field.kind == "text":
        return text_forms(text, language)
    if field.name == RECORD_ID:
        return _from_keys([id_token(literal(text.text))], simple=True)
    if field.kind == "language" and (code := language_code(text.text)):
        return _from_keys([code], simple=True)
    key = simple_key(text.text)
    keys = [key] if key else keys_of(text.text)
    if field.kind == "date":
        year = year_of(text.text)
        if year is None:
            return _from_keys(keys)._replace(keys=[])
        return _from_keys([year_token(year), *keys], simple=True)._replace(keys=[year_token(year)])
    numbers = [] if field.kind == "url" else indexed_numbers(field.name, field.kind, text.text)
    return _from_keys(numbers + keys, simple=bool(key) and not numbers)


def anything_forms(field: FieldInfo, text: Text, language: str | None) -> Forms:
    """As `anything` holds it: in its written words, since "en" or "el" as a language's code would be false hits."""
    if field.kind == "language" or field.name == RECORD_ID:
        return text_forms(text, language)
    return field_forms(field, text, language)


def id_token(record_id: str) -> str:
    """An id is one token, so that a search for it finds no record whose id merely has the same parts."""
    return "_".join(record_id.casefold().replace(BOUNDARY, "_").split())[: 4 * LONGEST_TOKEN]


def year_token(year: int) -> str:
    """Sorts as the number does, and is no word."""
    return f"@{min(max(year, 0), 9999):04}"


def _from_keys(keys: list[str], simple: bool = False) -> Forms:
    keys = list(dict.fromkeys(keys))
    text = BETWEEN_VALUES.join(keys)
    return Forms(text, keys, set(text.split()) - {BOUNDARY, BREAK}, "", simple)
