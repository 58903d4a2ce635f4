"""What MARC fields say about their values: a name's roles, a link's label, a related title's relation.

None of it is indexed, so it is read only for a record that is shown or cited.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Set
from functools import cache
from pathlib import Path

from zakros.marc.mapping import relators
from zakros.marc.mapping.field_values import entries_of
from zakros.marc.mapping.rules import Rules
from zakros.marc.mapping.translations import link_of
from zakros.marc.structure import Field, parse
from zakros.marc.values import readable, trim
from zakros.model.metadata.roles import ROLE_OF_FIELD, role_code, roles
from zakros.model.record import Qualifiers
from zakros.model.text import Value, labelled, plain

_EDITORS_AFTER = re.compile(r"(?:\b(?:eds|editors|hrsg)|^\W+(?:ed|editor))\W*$")
_NUMBERS_OF_RELATED = {"w": "", "x": "(ISSN)", "z": "(ISBN)"}


def qualifiers_of(marc: bytes, rules: Rules, names: Set[str]) -> dict[tuple[str, str], Qualifiers]:
    """For the values of these fields, by field and text. Where a value is repeated, its roles are joined."""
    fields = parse(marc)[1]
    statement = next((field.first("c") for field in fields if field.tag == "245"), "")
    found: dict[tuple[str, str], Qualifiers] = {}
    for tag, content in fields:
        tag = link_of(content)[0] if tag == "880" else tag
        if tag < "100" or names.isdisjoint(rules.names_for(tag)):
            continue
        for name, value in entries_of(tag, content, rules):
            if name in names:
                new = _qualifiers(Field(tag, readable(content)), name, rules, statement)
                old = found.get((name, value[0].text), new)
                joined = old._replace(roles=tuple(dict.fromkeys(old.roles + new.roles)), label=old.label or new.label)
                found[name, value[0].text] = joined
    return found


def _qualifiers(field: Field, name: str, rules: Rules, statement: str) -> Qualifiers:
    if name in ROLE_OF_FIELD and (code := rules.rule_for(field.tag).roles):
        stated = relators.roles_in(code, field.content)
        if not stated and field.tag == "700":
            stated = tuple(_roles_in_statement(field.first("a"), readable(statement)))
        addresses = tuple(text.strip() for code, text in field.subfields if code in "01" and "://" in text)
        return Qualifiers(stated, field.tag[0] == "1", field.tag[1] == "1", identifiers=addresses)
    if field.tag == "856":
        return Qualifiers(label=_link_label(field))
    return _related(field) if field.tag[0] == "7" else Qualifiers()


def _link_label(field: Field) -> Value:
    """The part that the link leads to, its own text, and the note for readers."""
    parts = [text.strip(" :;,") for wanted in "3yz" for code, text in field.subfields if code == wanted]
    label = " – ".join(dict.fromkeys(filter(None, parts)))
    return plain(label) if label else ()


@cache
def _relations() -> tuple[dict[str, Value], dict[str, Value]]:
    """The labels by tag, and by their English words in lower case."""
    table = tomllib.loads(Path(__file__).with_name("relations.toml").read_text("utf-8"))
    by_tag = {tag: labelled(names) for tag, names in table["tags"].items()}
    labels = (*by_tag.values(), *map(labelled, table["phrases"]["known"]))
    return by_tag, {label[0].text.lower(): label for label in labels}


def _related(field: Field) -> Qualifiers:
    by_tag, by_phrase = _relations()
    is_linking = field.tag >= "760"
    phrase = trim(re.sub(r"\((?:work|expression|manifestation|item)\)", "", field.first("i").partition(":")[0])).strip()
    if phrase:
        label = by_phrase.get(phrase.lower().removeprefix("is ")) or plain(phrase[0].upper() + phrase[1:])
    elif is_linking:
        label = by_tag.get(field.tag + field.indicators[1]) or by_tag.get(field.tag, ())
    else:
        label = by_tag["774"] if field.indicators[1] == "2" else ()  # an analytical entry
    before_title = Field(field.tag, field.content.partition("\x1ft")[0]).subfields if field.first("t") else []
    creator = trim(" ".join(text.strip() for code, text in before_title if code in ("a" if is_linking else "ab")))
    name, _, last_word = creator.rpartition(", ")
    creator = name if len(last_word) > 3 and role_code(last_word) else creator
    numbers = [
        _NUMBERS_OF_RELATED[code] + text.strip() for code, text in field.subfields if code in _NUMBERS_OF_RELATED
    ]
    return Qualifiers(label=label, creator=creator, identifiers=tuple(numbers))


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Lm"))


def _roles_in_statement(name: str, statement: str) -> Iterator[str]:
    """Older records give an added entry no role, but their title page says `translated by`."""
    surname = _folded(name.partition(",")[0]).strip(" .").removeprefix("al-")
    named = re.compile(rf"\b{re.escape(surname)}\b")
    parts = [(part, found) for part in _folded(statement).split(";") if (found := named.search(part))]
    if len(parts) == 1 and len(surname) > 2:
        before = parts[0][0][: parts[0][1].start()]
        signs = [
            (found.end(), code) for code, role in roles().items() if role.signs for found in role.signs.finditer(before)
        ]
        if not signs and _EDITORS_AFTER.search(parts[0][0][parts[0][1].end() :]):
            yield "edt"
        # Of `edited by A, with a preface by B`, B has only the role that stands last before the name.
        last = max(signs, default=(0, ""))[0]
        yield from dict.fromkeys(
            code for end, code in sorted(signs) if not re.search(r"\b(?:by|par|von|por) ", before[end:last])
        )
