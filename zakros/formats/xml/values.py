"""From XML elements to a record's values: text, language, and which siblings translate each other."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from zakros.formats.field_building import name_language, tidy
from zakros.formats.xml.parsing import Element, local_name
from zakros.model.fields import default_field
from zakros.model.languages import language_code
from zakros.model.record import Fields
from zakros.model.text import Text, Value

XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_BLOCKS = ("p", "br", "lb", "div", "li", "head", "defitem", "chronitem", "row", "item")
_SINGULAR = ("title", "abstract")  # a work has one, so an untagged one beside tagged ones is its original


def namespace_of(element: Element) -> str:
    return element.tag[1:].partition("}")[0] if isinstance(element.tag, str) and element.tag[0] == "{" else ""


def text_of(element: Element) -> str:
    """Without the line breaks and indents of pretty-printing. A blank line still parts paragraphs."""
    if element is None:
        return ""
    text = "".join(element.itertext()) if len(element) else element.text or ""
    return tidy(text)


def paragraphs_of(element: Element) -> str:
    """Like `text_of`, but each paragraph, heading or item of a list within it stands apart."""
    for part in element.iterdescendants("{*}*"):
        if local_name(part.getparent()) in ("defitem", "chronitem", "row", "eventgrp"):
            part.text = " " + (part.text or "")
        elif local_name(part) in _BLOCKS:
            part.text, part.tail = "\n\n" + (part.text or ""), "\n\n" + (part.tail or "")
    return text_of(element)


class FieldGatherer:
    """Collects one record's texts in document order."""

    def __init__(self, languages: Sequence[str] = ()) -> None:
        self._languages = tuple(languages)
        self._texts: dict[str, list[tuple[Text, str | None]]] = {}

    def add(
        self, name: str, element: Element, text: str | None = None, *, group: str | None = None, nonfiling: int = 0
    ) -> None:
        """The element's text, or `text` in the element's language. Texts that share a `group` are one value."""
        if text := text_of(element) if text is None else text:
            lang = _language(_written_language(element), self._languages) if _translatable(name) else None
            self._texts.setdefault(name, []).append((Text(text, lang, nonfiling), group))

    def __contains__(self, name: str) -> bool:
        return name in self._texts

    def fields(self) -> Fields:
        fields: Fields = {}
        for name, texts in self._texts.items():
            if not any(group for _, group in texts):
                values = _as_translations([text for text, _ in texts], name in _SINGULAR)
            else:
                values = _by_group(texts)
            # Repositories repeat values, but two authors may well share a name.
            fields[name] = values if name == "author" else list(dict.fromkeys(values))
        return name_language(fields)


@lru_cache(maxsize=512)
def _translatable(name: str) -> bool:
    return default_field(name).translatable


def _written_language(element: Element) -> str:
    while element is not None:
        for name in (XML_LANG, "lang", "language"):  # the others as MODS and DSpace may write it
            if (written := element.get(name)) is not None:
                return str(written)
        element = element.getparent()
    return ""


@lru_cache(maxsize=512)
def _language(written: str, languages: tuple[str, ...]) -> str | None:
    """`en` for en_US, unless the library tells regions apart. A script stays: sr-Latn is not sr."""
    tag = written.strip().replace("_", "-")
    if known := next((lang for lang in languages if lang.lower() == tag.lower()), None):
        return known
    code = language_code(tag) if tag else None
    script = re.search(r"-([A-Za-z]{4})(?:-|$)", tag)
    return f"{code}-{script[1].title()}" if code and script else code


def _by_group(texts: list[tuple[Text, str | None]]) -> list[Value]:
    values: dict[object, list[Text]] = {}
    for place, (text, group) in enumerate(texts):
        values.setdefault(group or place, []).append(text)
    return [tuple(value) for value in values.values()]


def _as_translations(texts: list[Text], singular: bool) -> list[Value]:
    """Join siblings only where their number or their order shows which translates which."""
    counts = Counter(text.lang for text in texts)
    if singular and len(counts) == len(texts):
        return [tuple(texts)]
    counts.pop(None, None)
    if len(counts) < 2:
        return [(text,) for text in texts]
    tagged = [text for text in texts if text.lang]
    if len(list(groupby(text.lang for text in tagged))) > len(counts):  # the languages take turns
        return list(_turns(texts))
    if len(set(counts.values())) > 1:
        return [(text,) for text in texts]
    # One language after the other, each with as many texts: the n-th of each belong together.
    seen: Counter[str | None] = Counter()
    grouped = []
    for text in texts:
        seen[text.lang] += 1
        grouped.append((text, text.lang and str(seen[text.lang])))
    return _by_group(grouped)


def _turns(texts: list[Text]) -> Iterator[Value]:
    """Runs of texts whose languages follow the order in which they first appear."""
    order = list(dict.fromkeys(text.lang for text in texts))
    value: list[Text] = []
    for text in texts:
        if value and not (text.lang and value[-1].lang and order.index(text.lang) > order.index(value[-1].lang)):
            yield tuple(value)
            value = []
        value.append(text)
    yield tuple(value)
