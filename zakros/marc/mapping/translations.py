"""880 fields as translations of the fields that they are linked to, and the language of a text."""

import re
from collections.abc import Iterator
from functools import lru_cache

from zakros.marc.mapping.field_values import Entry, entries_of
from zakros.marc.mapping.rules import Rules
from zakros.model.languages import language_code
from zakros.model.text import NON_LATIN, Text, Value

_LINK = re.compile(r"\x1f6[^\w\x1f]*(\d{3})(?:-(\d+))?", re.ASCII)


def link_of(content: str) -> tuple[str, int]:
    """The tag and occurrence number in $6. A field with no usable link counts as an 880 by itself."""
    found = _LINK.search(content)
    return (found[1], int(found[2] or 0)) if found and not found[1].startswith("00") else ("880", 0)


@lru_cache(maxsize=1024)
def _language(marc_code: str) -> tuple[str | None, bool]:
    """The language's tag, and whether it is written in another script than Latin."""
    import icu

    code = language_code(marc_code) if marc_code.isalpha() else None
    if code is None:
        return None, False
    locale = icu.Locale(code)
    locale.addLikelySubtags()
    return code, locale.getScript() not in ("Latn", "")


def tagged(text: Text, marc_code: str) -> Text:
    """With the record's language, if it is in that language's script: a romanised text gets none."""
    code, non_latin = _language(marc_code)
    if code and non_latin == (not text.text.isascii() and bool(NON_LATIN.search(text.text))):
        return Text(text.text, code, text.nonfiling)
    return text


def _merged(own: tuple[Entry, ...], others: list[Entry], marc_code: str) -> Iterator[Entry]:
    """Pairs the nth value of a field with the nth in its 880."""
    waiting: dict[str, list[Value]] = {}
    for name, value in others:
        waiting.setdefault(name, []).append(value)
    for name, value in own:
        if waiting.get(name) and (other := waiting[name].pop(0))[0].text != value[0].text:
            value = tuple(tagged(text, marc_code) if NON_LATIN.search(text.text) else text for text in value + other)
        yield name, value
    yield from ((name, value) for name, rest in waiting.items() for value in rest)


def linked_entries(tags: list[str], contents: list[str], marc_code: str, rules: Rules) -> Iterator[tuple[Entry, ...]]:
    """The entries of each field, with those of its 880 among them."""
    alternates: dict[tuple[str, int], list[tuple[Entry, ...]]] = {}
    for tag, content in zip(tags, contents, strict=False):
        if tag == "880":
            link = link_of(content)
            alternates.setdefault(link, []).append(entries_of(link[0], content, rules))
    for tag, content in zip(tags, contents, strict=False):
        if tag == "880":
            continue
        entries = entries_of(tag, content, rules)
        occurrence = link_of(content)[1]
        for other in alternates.pop((tag, occurrence), ()) if occurrence else ():
            entries = tuple(_merged(entries, list(other), marc_code))
        yield entries
    for unlinked in alternates.values():
        yield from unlinked
