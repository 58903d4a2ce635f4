"""Multilingual values: one value holds its translations side by side."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# Letters past the Latin blocks, apart from marks, punctuation and the Latin additions.
NON_LATIN = re.compile("[\u0370-\u1aaf\u1f00-\u1fff\u2e80-\ua6ff\ua800-\ufdff\ufe70-\ufefc\U00020000-\U0003ffff]")


class Text(NamedTuple):
    text: str
    lang: str | None = None  # BCP 47; None where nothing names the language
    nonfiling: int = 0  # leading characters, such as an article, that do not count in the order


Value = tuple[Text, ...]

# A "#" stays literal when escaped, after a lone letter with no letter or digit next (C# basics),
# and between a blank and a digit (Report #5).
_SIGN = re.compile(r"\\#|(?<![^\W_])[^\W\d_]#(?![^\W_])|(?<=\s)#(?=\d)|(#)")


class TooManyTranslations(ValueError):
    """A value has more `#`-separated parts than the library has languages."""


def plain(text: str, lang: str | None = None) -> Value:
    return (Text(text, lang),)


def labelled(names: str) -> Value:
    """A label as the standard tables write it: English, Greek, French, German, Spanish and Arabic, between bars."""
    return tuple(map(Text, names.split("|"), ("en", "el", "fr", "de", "es", "ar")))


def split_translations(written: str, languages: Sequence[str]) -> Value:
    """Read `Old maps#Παλαιοί χάρτες`. A value with no separator has no known language."""
    cuts = [sign.start() for sign in _SIGN.finditer(written) if sign[1]] if len(languages) > 1 else []
    if not cuts:
        return plain(written.replace("\\#", "#"))
    if len(cuts) >= len(languages):
        raise TooManyTranslations(f"{len(cuts) + 1} parts, but the library has {len(languages)} languages")
    parts = (written[start + 1 : end].strip() for start, end in zip([-1, *cuts], [*cuts, None], strict=True))
    return tuple(Text(part.replace("\\#", "#"), lang) for part, lang in zip(parts, languages, strict=False) if part)


def pick(value: Value, reader: str | None, languages: Sequence[str]) -> Text:
    """The translation to show: the reader's language, else the first in the library's order."""
    if len(value) > 1:
        tags = [text.lang for text in value]
        # An untagged text beside tagged ones (TITLE beside TITLE_GREEK) stands for the first language.
        if languages and None in tags and languages[0] not in tags:
            tags[tags.index(None)] = languages[0]
        for wanted in (reader, *languages):
            if wanted and wanted in tags:
                return value[tags.index(wanted)]
    return value[0] if value else Text("")
