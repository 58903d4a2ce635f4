"""Writes the commented TOML files, and edits them without disturbing what people wrote there."""

from collections.abc import Iterable, Mapping, Sequence

import tomlkit

from zakros.config.settings.reading import decode_toml
from zakros.model.fields import default_field, standard_fields
from zakros.model.text import Value

_LIBRARY = """\
# A Zakros library. A running server follows changes to this file, except those under [server].

name = {name}

# The order is fixed: "Old maps#Παλαιοί χάρτες" is read by it. Add a new language at the end.
languages = {languages}

# public_url = "https://catalogue.example.org"
# admin_email = "library@example.org"

[server]
# host = "127.0.0.1"
# z3950_port = 2100
# http_port = 8080

# Any key of a collection's file can stand here, for the collections that do not set it.
[defaults]
# order = ["title", "author", "date"]
"""

_COLLECTION = """\
# A collection. A running server follows changes to this file.

# A label or description is plain text, or has translations: {{ en = "Maps", el = "Χάρτες" }}
label = {label}
# description = ""

# "auto" chooses by size between "whoosh" and "tantivy". There is also "opensearch".
# After a change the index rebuilds itself.
{engine}

# These fields come first on a record's page; the others follow in the standard order.
# order = ["title", "author", "date"]

# Below are the fields found in the records. Each answers to its own name in a search, and can take
# label, hidden = true, use = [Bib-1 numbers] and cql = [index names].
"""


def library_text(name: str, languages: Sequence[str]) -> str:
    return _LIBRARY.format(
        name=_toml(name.encode(errors="replace").decode() or "Library"), languages=_toml(list(languages))
    )


def collection_text(
    name: str, old: bytes | None, table: Mapping[str, object], fields: Iterable[str], labels: Mapping[str, Value]
) -> str | None:
    """The file's new text; None if it needs no change."""
    before = decode_toml(old) if old is not None else None
    engine = f"engine = {_toml(table['engine'])}" if table.get("engine") else '# engine = "auto"'
    head, _, foot = _COLLECTION.format(label=_toml(name), engine=engine).partition("\n# Below are")
    document = tomlkit.parse(head if before is None else before)
    for key, value in table.items():
        if value is None:
            document.pop(key, None)
        elif document.get(key) != value:
            document[key] = _inline(value) if key in ("label", "description") else value
    standard = list(standard_fields())
    listed = document.get("fields", {})
    new = sorted(
        (field for field in fields if field not in listed),
        key=lambda field: standard.index(field) if field in standard else len(standard),
    )
    if new and isinstance(listed, tomlkit.items.InlineTable):
        listed.update({field: tomlkit.inline_table() for field in new})
        new = []
    text = tomlkit.dumps(document).rstrip("\n") + "\n" + (f"\n# Below are{foot}" if before is None else "")
    text += "".join(_field_text(field, labels.get(field)) for field in new)
    return text if text != before else None


def _field_text(name: str, label: Value | None) -> str:
    from zakros.attrsets.bib1 import use_numbers
    from zakros.attrsets.cql_indexes import indexes_for

    points = dict.fromkeys((name, *default_field(name).within))
    numbers = ", ".join(str(number) for point in points for number in use_numbers(point))
    indexes = ", ".join(index for point in points for index in indexes_for(point) if index != name)
    found_by = "; ".join(filter(None, (numbers and f"Bib-1 use {numbers}", indexes and f"CQL {indexes}")))
    lines = ["", f"[fields.{tomlkit.key(name).as_string()}]", *([f"# {found_by}"] if found_by else [])]
    value = label if label and name not in standard_fields() else default_field(name).label
    written = _toml(
        _inline({text.lang: text.text for text in value}) if all(text.lang for text in value) else value[0].text
    )
    # A label written here would hide one from [defaults] or from a type, so the standard one is only shown.
    lines.append(f"label = {written}" if value is label else f"# label = {written}")
    return "\n".join(lines) + "\n"


def _inline(value: object) -> object:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _toml(value: object) -> str:
    return str(tomlkit.item(value).as_string())
