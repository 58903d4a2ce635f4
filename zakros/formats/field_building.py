"""A record's fields, gathered from names and texts as a text file gives them."""

import html
import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from zakros.model.fields import standard_fields
from zakros.model.languages import language_code
from zakros.model.read_events import ReadOptions
from zakros.model.record import Fields
from zakros.model.text import Text, Value

# Written before the name of a collection's own field, where the format has a use for that name.
OWN_PREFIX = "own-"
_BLANKS = re.compile(r"[\x00-\x20\x7f\xa0]+")
_PARAGRAPH_BREAK = re.compile(r"\n[ \t]*\n")
_LINE_END = re.compile(r"\r*\n|\r")
_HTML_BLOCK = re.compile(r"</?(?:p|br|div|li|h\d|tr)(?:\s[^<>]*)?/?>", re.I)
_HTML_TAG = re.compile(r"</?[a-z][a-z\d]*(?:\s+[\w-]+=[^<>]*)?\s*/?>", re.I)
_SUFFIXED = re.compile(r"(.+)[_@-]([^\W\d_]{2,})")
# Language codes that, at the end of a field's name, far more often mean something else.
_ORDINARY_WORDS = {
    "id", "no", "nr", "to", "is", "as", "be", "or", "an", "am", "my", "so", "os", "ms", "co", "st", "na", "ty", "ts",
    "ss", "se", "sn", "rm", "mt", "kg", "km", "ml", "pi", "ie", "io", "oc", "sc", "su", "ti", "ab", "dv", "ch", "cr",
    "cat", "per", "est", "fin", "may", "mar", "run", "sun", "div", "ind", "sin", "arg", "lat", "tag", "loc", "ido",
    "src", "vol", "ave", "aka", "ref", "mac", "lit", "pan", "bin", "cos", "lim", "nav", "ori", "mon", "pol", "geo",
}  # fmt: skip
_COUNTRIES = {"gr": "el"}


def tidy(text: str) -> str:
    """One blank between words and one empty line between paragraphs, in composed form."""
    if "\n" in text or "\r" in text:
        paragraphs = (_BLANKS.sub(" ", part).strip() for part in _PARAGRAPH_BREAK.split(_LINE_END.sub("\n", text)))
        text = "\n\n".join(filter(None, paragraphs))
    else:
        text = _BLANKS.sub(" ", text).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def without_markup(text: str) -> str:
    """The text of what may be HTML, in paragraphs."""
    return tidy(html.unescape(_HTML_TAG.sub("", _HTML_BLOCK.sub("\n\n", text))))


def split_lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, only at line ends."""
    return _LINE_END.split(text)


def split_language(name: str, siblings: Collection[str], options: ReadOptions) -> tuple[str, str | None]:
    """`title_el` and `title_greek` are the Greek of `title`; `author_id` and `shelf_no` are fields of their own."""
    found = None if name in standard_fields() else _SUFFIXED.fullmatch(name)
    if not found:
        return name, None
    base, suffix = found.groups()
    code = _COUNTRIES.get(suffix) or language_code(suffix)
    if not code or not options.field_info(base).translatable:
        return name, None
    known = base in siblings or base in standard_fields()
    if suffix in _ORDINARY_WORDS:
        fits = known and code in options.languages
    else:
        fits = code in options.languages or (known and (len(code) == 2 or len(suffix) > 3))
    return (base, code) if fits else (name, None)


class _Translation(NamedTuple):
    after: int  # the index of the value that it follows
    text: str


class FieldBuilder:
    def __init__(self, *, in_step: bool = False) -> None:
        """With `in_step`, a field's nth text in a language always belongs to its nth value."""
        self._in_step = in_step
        self._values: dict[str, list[Value]] = {}
        self._translations: dict[tuple[str, str], list[_Translation]] = {}

    def add(self, name: str, text: str, lang: str | None = None) -> None:
        """With `lang`, the text translates one of the field's values. An empty text only holds a place."""
        text = tidy(text)
        values = self._values.setdefault(name, [])
        if lang:
            self._translations.setdefault((name, lang), []).append(_Translation(len(values) - 1, text))
        else:
            values.append((Text(text),) if text else ())

    def add_value(self, name: str, value: Value) -> None:
        self._values.setdefault(name, []).append(value)

    def fields(self) -> Fields:
        joined = {name: list(values) for name, values in self._values.items()}
        for (name, lang), translations in self._translations.items():
            values = joined[name]
            places = [translation.after for translation in translations]
            # Each translation follows its own value, or else the two lists run in step.
            if self._in_step or -1 in places or len(set(places)) < len(places):
                places = list(range(len(places)))
            for place, (_, text) in zip(places, translations, strict=True):
                values += [()] * (place + 1 - len(values))
                if text and any(other.lang == lang for other in values[place]):
                    values.append((Text(text, lang),))
                elif text:
                    values[place] = (*(old for old in values[place] if old != Text(text)), Text(text, lang))
        return {name: kept for name, values in joined.items() if (kept := [value for value in values if value])}


def name_language(fields: Fields, languages: Sequence[str] = ()) -> Fields:
    """Tag the untagged texts whose language is implied, where they are in its script.

    A lone title or abstract is in the record's one language. `TITLE` beside `TITLE_EL` is in the first of `languages`.
    """
    codes = {language_code(value[0].text) for value in fields.get("language", ())}
    own = codes.pop() if len(codes) == 1 else None
    for name, values in fields.items():
        for index, value in enumerate(values):
            if value[0].lang is not None:
                continue
            tags = [text.lang for text in value[1:]]
            if not tags:
                code = own if name in ("title", "abstract") else None
            elif set(tags) <= set(languages[1:]) and own in (None, languages[0], *tags):
                code = languages[0]
            else:
                continue
            if code and _is_in_script_of(value[0].text, code):
                values[index] = (value[0]._replace(lang=code), *value[1:])
    return fields


def without_implied_language(name: str, value: Value, fields: Fields) -> Value:
    """For writers: the value without a tag that `name_language` would give it back."""
    if len(value) == 1 and value[0].lang and name in ("title", "abstract") and "language" in fields:
        bare = (Text(value[0].text),)
        if name_language({"language": fields["language"], name: [bare]})[name][0][0].lang == value[0].lang:
            return bare
    return value


def _is_in_script_of(text: str, language: str) -> bool:
    import icu

    scripts = icu.Script.getCode(icu.Locale(language).addLikelySubtags().getName())
    letters = [letter for letter in text[:80] if letter.isalpha()]
    return 2 * sum(icu.Script.getScript(letter).getScriptCode() in scripts for letter in letters) > len(letters)
