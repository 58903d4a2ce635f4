"""The people and bodies that a record names, and what each of them did. `roles.toml` lists the roles."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from zakros.model.metadata.orcids import ORCID, ORCID_SITE, orcid_among, orcids_by_name
from zakros.model.record import Qualifiers, Record
from zakros.model.text import Value, labelled, plain

CREATOR_FIELDS = ("author", "corp-author", "conference")
# The role that a name has by standing in each field.
ROLE_OF_FIELD = {
    "author": "aut", "corp-author": "aut", "conference": "aut", "editor": "edt", "translator": "trl",
    "illustrator": "ill", "supervisor": "ths", "contributor": "ctb",
}  # fmt: skip
_NAME_FIELDS = frozenset(ROLE_OF_FIELD)


class Role(NamedTuple):
    label: Value
    field: str
    unimarc: tuple[str, ...]
    words: tuple[str, ...]
    signs: re.Pattern[str] | None


class Name(NamedTuple):
    value: Value  # the heading, with any life dates
    field: str  # a key of ROLE_OF_FIELD
    roles: tuple[str, ...]  # relator codes, or the cataloguer's own word for a role that has none; may be empty
    corporate: bool = False
    main_entry: bool = False
    identifiers: tuple[str, ...] = ()  # such as an ORCID's address

    @property
    def orcid(self) -> str | None:
        """The address of its ORCID iD."""
        return orcid_among(self.identifiers)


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
            re.compile(rf"\b(?:{row['signs']})") if "signs" in row else None,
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


def own_orcids(record: Record) -> dict[str, str]:
    """The iDs of the field `orcid`, by the text of their names. One that has no name is the only author's."""
    fields = record.own_fields or {}
    orcids = orcids_by_name(fields[ORCID]) if ORCID in fields else {}
    if "" in orcids and len(authors := fields.get("author", [])) == len(fields[ORCID]) == 1 and authors[0]:
        return {authors[0][0].text: orcids[""]}
    return orcids


def _names(record: Record) -> Iterator[Name]:
    qualifiers = record.qualifiers(_NAME_FIELDS)
    fields = record.some_fields(_NAME_FIELDS)
    main = (given.roles[:1] for (field, _), given in qualifiers.items() if given.main_entry and field in CREATOR_FIELDS)
    main_role = set(next(main, ()))
    orcids = own_orcids(record)
    for field, own_role in ROLE_OF_FIELD.items():
        for value in filter(None, fields.get(field, ())):
            if (given := qualifiers.get((field, value[0].text))) is None:
                identifiers = tuple(ORCID_SITE + orcids[text.text] for text in value if text.text in orcids)
                yield Name(value, field, (own_role,), field in CREATOR_FIELDS[1:], identifiers=identifiers[:1])
                continue
            for place in _places(field, given, main_role):
                yield Name(value, place, given.roles, given.corporate, given.main_entry, given.identifiers)


def _places(field: str, given: Qualifiers, main_role: set[str]) -> list[str]:
    """The rest of the record may tell more of a name than its own MARC field does."""
    if given.main_entry or not given.roles or field in CREATOR_FIELDS[1:]:
        return [field]
    if not given.corporate and main_role.intersection(given.roles):  # a film's second director is a creator too
        return ["author"]
    told = [*dict.fromkeys(map(role_field, given.roles))] if field == "author" else [field]  # by the title page
    return [field] if field in told else [one for one in told if one != "contributor"] or told


def names_of(record: Record, fields: Iterable[str] = ROLE_OF_FIELD) -> list[Name]:
    """The names that belong under these fields, field by field."""
    names = list(dict.fromkeys(_names(record)))
    return [name for field in fields for name in names if name.field == field]


def creators(record: Record) -> list[Name]:
    """Those whom a citation names as authors, in order. It is empty for a work that has only editors.

    A body with no stated role, and then an issuing body, counts only where the record names nobody better.
    """
    names = list(dict.fromkeys(_names(record)))
    possible = sorted((name for name in names if name.field in CREATOR_FIELDS), key=lambda name: not name.main_entry)
    sure = [name for name in possible if name.main_entry or not name.corporate or name.roles]
    if not (sure and sure[0].main_entry):
        sure = [name for name in sure if name.field != "conference"]
    elif record.marc and record.marc[6] in b"gij":  # a film's or recording's added entries are mostly its performers
        sure = [name for name in sure if name.main_entry or name.roles]
    if sure or any(name.field == "editor" for name in names):
        return sure
    bodies = [name for name in possible if name.field == "corp-author"]
    return bodies or [name for name in names if "isb" in name.roles] or possible
