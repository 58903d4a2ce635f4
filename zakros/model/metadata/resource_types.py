"""Whether a record is a book, a thesis, a map and so on. `resource_types.toml` lists the types."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from zakros.model.record import Record
from zakros.model.text import Value, labelled

OTHER = "other"
# The type of a record that states none, by a field that it has. The first decides.
TELLING_FIELDS = {
    "degree": "thesis", "supervisor": "thesis", "journal": "article", "isbn": "book", "scale": "map",
    "report-number": "report", "issn": "serial",
}  # fmt: skip


class ResourceType(NamedTuple):
    label: Value
    names: tuple[str, ...]  # all that it is found by
    signs: re.Pattern[str] | None


@cache
def resource_types() -> dict[str, ResourceType]:
    """By code, such as `book`."""
    rows = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        code: ResourceType(
            labelled(row["names"]),
            tuple(dict.fromkeys(filter(None, f"{row['names']}|{row.get('also', '')}".split("|")))),
            re.compile(row["signs"]) if "signs" in row else None,
        )
        for code, row in rows.items()
    }


def type_label(code: str) -> Value:
    """In each language that Zakros has it in."""
    return resource_types()[code].label


def _folded(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text.lower().strip()) if not unicodedata.combining(c))


@cache
def _codes_by_name() -> dict[str, str]:
    return {_folded(name): code for code, kind in reversed(resource_types().items()) for name in (code, *kind.names)}


@lru_cache(maxsize=4096)
def type_code(stated: str) -> str | None:
    """`thesis` for `PhD thesis`, `Διατριβή` or `info:eu-repo/semantics/doctoralThesis`."""
    text = _folded(stated[:200])
    by_signs = (code for code, kind in resource_types().items() if kind.signs and kind.signs.search(text))
    return _codes_by_name().get(text) or next(by_signs, None)


def stated_types(values: Iterable[Value]) -> list[str]:
    """The types that values of the field `type` name."""
    codes = (next(filter(None, (type_code(text.text) for text in value)), None) for value in values)
    return [code for code in dict.fromkeys(codes) if code and code != OTHER]


def types_of(record: Record) -> list[str]:
    """The record's types, at least one, the most telling first."""
    fields = record.fields
    if stated := stated_types(fields.get("type", ())):
        return stated
    told = (code for name, code in TELLING_FIELDS.items() if name in fields and record.marc is None)
    return [type_code(record.type or "") or next(told, OTHER)]
