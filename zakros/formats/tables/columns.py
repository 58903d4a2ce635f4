"""The field and language that a column's heading, or a JSON key, stands for."""

import html
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from zakros.formats.citations.names import names_in
from zakros.formats.field_building import OWN_PREFIX, split_language
from zakros.model.fields import standard_fields
from zakros.model.query import ANYTHING, FULLTEXT
from zakros.model.read_events import ReadOptions

BETWEEN_VALUES = "||"
# A list downloaded from the catalogue begins with `id` and these, which are for its reader, and ends with these.
LEADING, TRAILING = ("title", "author", "date"), ("collection", "link", "incomplete")
UNTAGGED = "_und"  # ends the heading of a leading field's texts that name no language
_LIST_FIELDS = frozenset(
    ("author", "corp-author", "editor", "translator", "illustrator", "contributor", "supervisor", "subject", "keyword",
     "name-subject", "geographic", "genre", "language", "isbn", "issn")
)  # fmt: skip
_PERSONS = frozenset(("author", "editor"))
# Headings of tables of citations that mean something else elsewhere: their field, and the columns that show it.
_IN_CITATIONS = {
    "number": ("issue", {"journal", "volume"}),
    "booktitle": ("journal", {"title", "entrytype"}),
    "venue": ("journal", {"title", "authors", "year"}),
}
_CHARACTER_REFERENCE = re.compile(r"&(?:#\w{2,6}|amp|[A-Za-z](?:acute|grave|uml|circ|tilde|cedil|slash|ring|zlig));")
_NAMESPACE = re.compile(r"(?i)^(?:dc|dcterms)[.:]")
_DSPACE_LANGUAGE = re.compile(r"\[[a-z]{2,3}(?:[-_]\w+)?\]\s*$")  # it may stand after a date or an ISBN too


class Column(NamedTuple):
    name: str
    lang: str | None = None
    direct: bool = False  # its names have the family name last, so a comma parts two persons

    def texts(self, cell: str) -> list[str]:
        """`||` parts the values of any field. In a list of names or terms, so do `;`, `|` and a line break."""
        if BETWEEN_VALUES in cell:
            return cell.split(BETWEEN_VALUES)
        if self.name not in _LIST_FIELDS:
            return [cell]
        if "&" in cell:  # the semicolon of `&#252;` parts nothing
            cell = _CHARACTER_REFERENCE.sub(lambda found: html.unescape(found[0]), cell)
        texts = re.split(r"[;|]|\r*\n|\r", cell)
        return names_in(cell, direct=self.direct) if len(texts) == 1 and self.name in _PERSONS else texts

    def as_in(self, cells: Sequence[str]) -> "Column":
        """With the order of names that these first cells show."""
        with_commas = [cell for cell in cells if "," in cell] if self.name in _PERSONS else []
        lists = sum(len(names) > 1 and "," not in "".join(names) for names in map(names_in, with_commas))
        has_inverted = any(" " not in cell.partition(",")[0].strip() for cell in with_commas)
        return self._replace(direct=lists > 1 and not has_inverted)


@lru_cache(maxsize=4096)
def folded(heading: str) -> str:
    """Only its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFD", _NAMESPACE.sub("", heading.strip())))).casefold()


@cache
def _standard_names() -> dict[str, str]:
    fields = {name: info for name, info in standard_fields().items() if name not in (ANYTHING, FULLTEXT)}
    spellings = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        **{folded(label.text): name for name, info in reversed(fields.items()) for label in info.label},
        **{folded(heading): name for name, headings in spellings.items() for heading in headings},
        **{folded(name): name for name in fields},
    }


@lru_cache(maxsize=4096)
def _slug(heading: str) -> str:
    written = unicodedata.normalize("NFC", _NAMESPACE.sub("", heading.strip())).lower()
    written = re.sub(r"(?<=[\[(][a-z]{2})[-_][a-z]{2}(?=[\])])", "", written)  # DSpace's title[en_US]
    kept = "".join(sign if sign == "-" or unicodedata.category(sign)[0] in "LMN" else " " for sign in written)
    return "_".join(kept.split()).strip("-_")[:60]


def is_known(heading: str) -> bool:
    slug = _slug(heading[:80])
    base, _, suffix = slug.rpartition("_")
    return folded(slug) in _standard_names() or (len(suffix) == 2 and folded(base) in _standard_names())


def columns_of(headings: Sequence[str], options: ReadOptions) -> list[Column]:
    """`Year` is `date`, unless another column is called just that."""
    slugs = [_slug(heading) or f"column_{number}" for number, heading in enumerate(headings, 1)]
    siblings = set(slugs)

    def field(slug: str) -> str:
        name = _standard_names().get(folded(slug), slug)
        if slug in _IN_CITATIONS and _IN_CITATIONS[slug][1] <= siblings and "issue" not in siblings:
            return _IN_CITATIONS[slug][0]
        if name != slug and name in siblings and name not in _LIST_FIELDS:
            name = slug
        return OWN_PREFIX + name if name in (ANYTHING, FULLTEXT) else name

    def column(slug: str, heading: str) -> Column:
        if folded(slug) not in _standard_names() and (found := re.fullmatch(r"(.+)[_-]([^_-]+)", slug)):
            if found[2].isdecimal() and field(found[1]) in _LIST_FIELDS:  # Author 1, Author 2
                return Column(field(found[1]))
            if not options.field_info(base := field(found[1])).translatable and _DSPACE_LANGUAGE.search(heading):
                return Column(base)
            name, lang = split_language(f"{field(found[1])}_{found[2]}", siblings, options)
            if lang:
                return Column(name, lang)
        return Column(field(slug))

    columns = [column(*names) for names in zip(slugs, headings, strict=True)]
    if [*headings[:4]] != ["id", *LEADING] or tuple(headings[-2:]) not in (TRAILING[:2], TRAILING[1:]):
        return columns
    in_download = {name: Column("") for name in TRAILING}
    for name in (name for name in LEADING if name + UNTAGGED in headings):
        in_download |= {name: Column(""), name + UNTAGGED: Column(name)}
    return [in_download.get(heading, usual) for heading, usual in zip(headings, columns, strict=True)]
