"""Turns the tagged text of a CDS/ISIS record into named fields."""

import re
from collections.abc import Iterator, Sequence

from zakros.formats.isis.layouts import WHOLE, Layout
from zakros.formats.isis.text import HEAD, subfields, terms, without_html, without_indicators
from zakros.marc.filing_marks import unmarked
from zakros.model.dates import year_of
from zakros.model.languages import language_code
from zakros.model.record import Fields
from zakros.model.text import Text, Value

Tagged = Sequence[tuple[int, str]]

_PROSE = ("abstract", "notes", "contents")
_DESCRIPTORS = ("subject", "keyword", "geographic", "name-subject")
_JOINS = {"title": ": ", "alt-title": ": ", "pages": "-", "subject": " -- ", "series": "; "}
_NORMALISED_DATE = re.compile(r"(\d{4})([01]\d)([0-3]\d)")


def tag_field(tag: int) -> str:
    """The field of a tag that no rule names."""
    return f"tag-{tag}"


def named_fields(tagged: Tagged, layout: Layout) -> Fields:
    present = {tag for tag, text in tagged if text.strip()}
    title_tag = next((tag for tag in layout.titles if tag in present), None)
    texts: dict[tuple[str, int], list[Text]] = {}
    for tag, written in tagged:
        rules = layout.rules.get(tag, {}) | ({WHOLE: "title"} if tag == title_tag else {})
        for name, text in _texts(tag, without_indicators(written) if layout.indicators else written, rules, layout):
            texts.setdefault((name, tag), []).append(text)
    fields: Fields = {}
    for (name, tag), found in sorted(texts.items(), key=lambda item: item[0][1] in layout.fallback):
        if tag in layout.fallback and name in fields:
            if name != "date" or any(year_of(value[0].text) for value in fields[name]):
                continue
            del fields[name]  # "s.d."
        values = _values(name, found)
        if name == "title" and len(values) > 1:
            fields.setdefault("alt-title", []).extend(values[1:])
            del values[1:]
        fields[name] = list(dict.fromkeys((*fields.get(name, ()), *values)))
    return fields


def _values(name: str, texts: list[Text]) -> list[Value]:
    """A title or an abstract repeated once in each language is one value with its translations."""
    languages = {text.lang for text in texts}
    if name in ("title", "abstract") and None not in languages and len(languages) == len(texts):
        return [tuple(texts)]
    return [(text,) for text in texts]


def _texts(tag: int, written: str, rules: dict[str, str], layout: Layout) -> Iterator[tuple[str, Text]]:
    language = "en" if tag in layout.english else None
    rest_name = rules.get(WHOLE, tag_field(tag))
    own: list[tuple[str, str]] = []
    rest = ""
    parts = [(code, text) for code, part in subfields(written) if (text := without_html(part))]
    for place, (code, text) in enumerate(parts):
        if code in rules or (place == 0 and HEAD in rules):
            own.append((rules[code if code in rules else HEAD], text))
        elif code == layout.language and WHOLE in rules and (named := language_code(text)):
            language = named
        elif rest:
            rest += (" " if rest[-1] in ",;:/=" else _JOINS.get(rest_name, ", ")) + text
        else:
            rest = text
    for name, text in (*own, (rest_name, rest)):
        if name and text:
            for value in _cleaned(name, text, prose=name in _PROSE or (name == tag_field(tag) and len(text) > 250)):
                yield name, value._replace(lang=language)


def _cleaned(name: str, text: str, *, prose: bool) -> list[Text]:
    if name == "date" and (date := _NORMALISED_DATE.fullmatch(text)):
        return [Text("-".join(part for part in date.groups() if part != "00"))]
    parts = terms(text, descriptors=name in _DESCRIPTORS) if name != "title" else [text]
    return [value for part in parts if (value := unmarked(part, prose=prose)).text]
