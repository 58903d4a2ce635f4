"""The field and language that a column's heading, or a JSON key, stands for."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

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
_NAMESPACE = re.compile(r"(?i)^(?:dc|dcterms)[.:]")
_DSPACE_LANGUAGE = re.compile(r"\[[a-z]{2,3}(?:[-_]\w+)?\]\s*$")  # it may stand after a date or an ISBN too


class Column(NamedTuple):
    name: str
    lang: str | None = None

    def texts(self, cell: str) -> list[str]:
        """`||` parts the values of any field. In a list of names or terms, so do `;`, `|` and a line break."""
        if BETWEEN_VALUES in cell:
            return cell.split(BETWEEN_VALUES)
        return re.split(r"[;|]|\r*\n|\r", cell) if self.name in _LIST_FIELDS else [cell]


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
