"""The keys under which one value is indexed, with boundaries between them. The first is its heading."""

from collections.abc import Callable
from functools import partial

from zakros.analysis.call_numbers import tokens_of
from zakros.analysis.identifiers import has_no_other_form, indexed_numbers
from zakros.analysis.words import BOUNDARY, LONGEST_TOKEN, keys_of
from zakros.model.dates import year_of
from zakros.model.fields import SHELF_FIELDS, FieldInfo
from zakros.model.languages import language_code
from zakros.model.query import RECORD_ID, literal
from zakros.model.text import Text

BETWEEN_VALUES = f" {BOUNDARY} "
YEAR_SIGN = "@"

KeyMaker = Callable[[Text], str]


def text_keys(text: Text) -> str:
    written, _, nonfiling = text
    if not nonfiling:
        return BETWEEN_VALUES.join(keys_of(written))
    return _joined(keys_of(written[nonfiling:]) + keys_of(written))


def call_number_keys(text: Text) -> str:
    return BETWEEN_VALUES.join(filter(None, tokens_of(text.text)))


def key_maker(field: FieldInfo) -> KeyMaker:
    """For the field's own access point."""
    if field.name == RECORD_ID:
        return lambda text: id_token(literal(text.text))
    if field.name in SHELF_FIELDS:
        return call_number_keys
    if field.kind == "language":
        return lambda text: language_code(text.text) or text_keys(text)
    if field.kind == "date":
        return _date_keys
    return text_keys if field.kind in ("text", "url") else partial(_number_keys, field)


def text_test(field: FieldInfo) -> Callable[[str], bool] | None:
    """A quick test of ASCII. To a value that passes, `key_maker` would give just what `text_keys` does."""
    if field.name == RECORD_ID:
        return lambda text: text.isalnum() and len(text) <= LONGEST_TOKEN
    return partial(has_no_other_form, field.name) if field.kind == "identifier" else None


def anything_key_maker(field: FieldInfo) -> KeyMaker | None:
    """Where `anything` holds other keys: "en" or "el" as a language's code would be false hits there."""
    if field.kind == "language" or field.name == RECORD_ID or field.name in SHELF_FIELDS:
        return text_keys
    return _written_date_keys if field.kind == "date" else None


def id_token(record_id: str) -> str:
    """An id is one token, so that a search for it finds no record whose id merely has the same parts."""
    return "_".join(record_id.casefold().replace(BOUNDARY, "_").split())[: 4 * LONGEST_TOKEN]


def year_token(year: int) -> str:
    """Sorts as the number does, and is no word."""
    return f"{YEAR_SIGN}-{10_000 + max(year, -9999):04}" if year < 0 else f"{YEAR_SIGN}{min(year, 9999):04}"


def token_year(token: str) -> int:
    """The reverse of `year_token`."""
    return int(token[2:]) - 10_000 if token[1] == "-" else int(token[1:])


def _date_keys(text: Text) -> str:
    year = year_of(text.text)
    return _joined([year_token(year), _written_date_keys(text)]) if year else text_keys(text)


def _written_date_keys(text: Text) -> str:
    """The year of "c1999" or "19990305" is also a word."""
    keys, year = text_keys(text), year_of(text.text)
    return _joined([keys, str(year)]) if year and str(year) not in keys.split() else keys


def _number_keys(field: FieldInfo, text: Text) -> str:
    numbers = indexed_numbers(field.name, field.kind, text.text)
    if not numbers:
        return text_keys(text)
    return text.text if numbers == [text.text] else _joined(numbers + keys_of(text.text))


def _joined(keys: list[str]) -> str:
    return BETWEEN_VALUES.join(filter(None, dict.fromkeys(keys)))
