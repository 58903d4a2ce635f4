"""The people and bodies that a record names, and what each of them did. `roles.toml` lists the roles."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from zakros.model.record import Record
from zakros.model.text import Value, labelled, plain

CREATOR_FIELDS = ("author", "corp-author", "conference")
# The role that a name has by standing in each field.
ROLE_OF_FIELD = {
    "author": "aut", "corp-author": "aut", "conference": "aut", "editor": "edt", "translator": "trl",
    "illustrator": "ill", "supervisor": "ths", "contributor": "ctb",
}  # fmt: skip


class Role(NamedTuple):
    label: Value
    field: str
    unimarc: tuple[str, ...]
    words: tuple[str, ...]


class Name(NamedTuple):
    value: Value  # the heading, with any life dates
    field: str  # a key of ROLE_OF_FIELD
    roles: tuple[str, ...]  # relator codes, or the cataloguer's own word for a role that has none
    corporate: bool = False
    identifiers: tuple[str, ...] = ()  # such as an ORCID's address


@cache
def roles() -> dict[str, Role]:
    """By relator code."""
    rows = tomllib.loads(Path(__file__).with_name("roles.toml").read_text("utf-8"))
    return {
        code: Role(
            labelled(row["names"]),
            row.get("field", "contributor"),
            tuple(row.get("unimarc", "").split()),
            (*row["names"].split("|"), *row.get("also", "").split("|")),
        )
        for code, row in rows.items()
    }


def _letters(word: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", word.casefold()).replace("ʼ", "")))


@cache
def _codes() -> dict[str, str]:
    """Where two roles share a word, it means the first."""
    rows = reversed(roles().items())
    words = {_letters(word): code for code, role in rows for word in (*role.words, *role.unimarc) if word}
    return words | {code: code for code in roles()}


@lru_cache(maxsize=4096)
def role_code(written: str) -> str | None:
    """`trl` for `trl`, its address at id.loc.gov, UNIMARC's `730`, `translator`, `tr.` or `ÜbersetzerIn`."""
    word = _letters(re.sub(r"^https?://\S+/|In\b", "", written.strip()))
    return _codes().get(word)


def role_field(written: str, corporate: bool = False) -> str:
    """The field for a name with this role, given as `role_code` takes it. With no role, the name is an author's."""
    code = role_code(written) if written.strip() else "aut"
    field = roles()[code].field if code else "contributor"
    return "corp-author" if corporate and field == "author" else field


def role_label(role: str) -> Value:
    """In each language that Zakros has it in."""
    return roles()[role].label if role in roles() else plain(role)


def names_of(record: Record, fields: Iterable[str] = ROLE_OF_FIELD) -> list[Name]:
    """The names in these fields, field by field."""
    return [
        Name(value, field, (ROLE_OF_FIELD[field],), field in CREATOR_FIELDS[1:])
        for field in fields
        for value in record.fields.get(field, ())
    ]


def creators(record: Record) -> list[Name]:
    """Those whom a citation names as authors, in order. It is empty for a work that has only editors."""
    return names_of(record, CREATOR_FIELDS[:2]) or names_of(record, CREATOR_FIELDS[2:])
