"""Sort keys, in the reader's collation."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import icu

from zakros.analysis.call_numbers import shelf_key
from zakros.config.configuration import Collection
from zakros.model.dates import year_of
from zakros.model.fields import CALL_NUMBER, CLASS_FIELDS, SHELF_FIELDS, standard_fields
from zakros.model.query import RECORD_ID
from zakros.model.record import Record
from zakros.model.results import SortKey
from zakros.model.text import Text, Value, pick, plain

# An index keeps these at hand; other keys are read from the records.
COLUMN_SORTS = ("title", "author", "date", CALL_NUMBER)

# Words that a cataloguer marked as non-filing, then any marks before the first letter, then the Arabic article.
_NOT_FILED = re.compile(r"(?:[\x88\x98][^\x89\x9c]*[\x89\x9c]|<<[^>]*>>)?[\W_]*(?:(?:[Aa]l|el)-(?=\w)[\W_]*)?")
# Romanised ayn, hamza and soft signs. Catalogues pass over them; ICU would file ʻAbbās between H and I.
_AYN_AND_THE_LIKE = re.compile("[\u02b9-\u02bf]")
_INVERTED = bytes(range(255, -1, -1))
_MISSING = b"\x01"


@lru_cache(maxsize=64)
def _collator(language: str, strength: int) -> icu.Collator:
    collator = icu.Collator.createInstance(icu.Locale(language))
    collator.setStrength(strength)
    collator.setAttribute(icu.UCollAttribute.NORMALIZATION_MODE, icu.UCollAttributeValue.ON)
    return collator


def filed_part(text: str) -> str:
    return _NOT_FILED.sub("", text if text.isascii() else _AYN_AND_THE_LIKE.sub("", text), count=1)


def filing_key(text: str, nonfiling: int, language: str) -> bytes:
    """Ends in a zero byte, so keys can stand in a row or be inverted and still compare rightly."""
    filed = filed_part(text[nonfiling:]) or text
    return bytes(_collator(language, icu.Collator.TERTIARY).getSortKey(filed))


def starting_key(text: str, language: str) -> bytes:
    """Sorts just before every spelling of the text."""
    return bytes(_collator(language, icu.Collator.PRIMARY).getSortKey(filed_part(text)))


def sorting_fields(collection: Collection, point: str) -> list[str]:
    """A record sorts by the first value of the first of these that it has."""
    fields = {**standard_fields(), **collection.shared_fields, **collection.fields}  # the same before a first load
    feeding = [name for name, field in fields.items() if point in field.within and name != "responsibility"]
    feeding += CLASS_FIELDS * (point == CALL_NUMBER)
    return [name for name in (point, *feeding) if name not in collection.hidden]


def value_getter(collection: Collection, point: str) -> Callable[[Record], Value]:
    if point == RECORD_ID:
        return lambda record: plain(record.id)
    names = sorting_fields(collection, point)

    def first_value(record: Record) -> Value:
        fields = record.fields
        for name in names:
            if values := fields.get(name):
                return values[0]
        return ()

    return first_value


def packed_value(value: Value | str) -> str | None:
    """For a column of an index."""
    if isinstance(value, str):
        return f"0  {value}" if value.isprintable() else json.dumps(plain(value))
    if len(value) == 1 and value[0].text.isprintable():
        text, lang, nonfiling = value[0]
        return f"{nonfiling} {lang or ''} {text}"
    return json.dumps(value) if value else None


def unpacked_value(packed: str | None) -> Value:
    if not packed or packed[0] == "[":
        return tuple(map(Text._make, json.loads(packed or "[]")))
    nonfiling, lang, text = packed.split(" ", 2)
    return (Text(text, lang or None, int(nonfiling)),)


def ascending_key(
    collection: Collection, field: str, language: str, languages: Sequence[str]
) -> Callable[[Value | str], bytes]:
    """Gives the function from a value, or a plain text, to bytes that sort as it does. They are empty for no value."""
    sort_key = _collator(language, icu.Collator.TERTIARY).getSortKey

    def of_date(text: str) -> bytes:
        return (year + 10_000).to_bytes(2) if (year := year_of(text)) else b""

    def of_call_number(text: str) -> bytes:
        return shelf_key(text).encode(errors="replace") + b"\0"

    coded = of_date if collection.field(field).kind == "date" else of_call_number if field in SHELF_FIELDS else None

    def key(value: Value | str) -> bytes:
        text, _, nonfiling = (value, None, 0) if isinstance(value, str) else pick(value, language, languages)
        if not text:
            return b""
        if coded:
            return coded(text)
        # A load asks for each record, and most begin with a capital that is no article's.
        if not nonfiling and "B" <= text[0] <= "Z" and text.isascii():
            return bytes(sort_key(text))
        return filing_key(text, nonfiling, language)

    return key


def place_maker(
    collection: Collection, keys: Sequence[SortKey], language: str, languages: Sequence[str]
) -> Callable[[Iterable[Value]], bytes]:
    """Gives the function from a record's value for each key to its place in the order."""
    makers = [ascending_key(collection, key.field, language, languages) for key in keys]

    def part(value: Value, key: SortKey, maker: Callable[[Value], bytes]) -> bytes:
        if not (ascending := maker(value)):
            return _MISSING  # last, in either direction
        return b"\x00" + (ascending.translate(_INVERTED) if key.descending else ascending)

    return lambda values: b"".join(map(part, values, keys, makers))
