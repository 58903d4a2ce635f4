"""Object types: the shipped ones and a library's own, read, checked and with their inheritance resolved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from zakros.config.labels import label_value
from zakros.config.settings.object_type import TypeFieldSettings, TypeSettings
from zakros.config.settings.reading import ConfigError, Table, read_table, read_toml
from zakros.model.errors import suggestion
from zakros.model.fields import default_field
from zakros.model.text import Value

BASE_TYPE = "work"
REMOTE_COPY_FIELD = "url"
# Tables whose entries an heir changes key by key. It replaces any other value whole, a label too.
_MERGED_DEPTH = {"fields": 2, "files": 2, "relations": 2, "views": 1}


@dataclass(frozen=True)
class ObjectType:
    name: str
    label: Value
    settings: TypeSettings  # with all that it inherits
    ancestors: tuple[str, ...] = ()
    # The library's own files that it is made of or names, by type; a replica copies them.
    own_files: Mapping[str, Table] = dataclass_field(default_factory=dict, compare=False, repr=False)

    def is_one_of(self, names: Collection[str]) -> bool:
        return any(name in names for name in (self.name, *self.ancestors))


class _TypeFile(NamedTuple):
    path: Path
    table: Table


@cache
def _shipped() -> dict[str, _TypeFile]:
    return {path.stem: _TypeFile(path, read_toml(path)) for path in type_files(Path(__file__).parent)}


def type_files(root: Path) -> list[Path]:
    return sorted(root.glob("types/[!.]*.toml"))


def load_types(own: Mapping[Path, Table], languages: Sequence[str]) -> dict[str, ObjectType]:
    """A library's file stands in for the shipped one of its name."""
    files = _shipped() | {path.stem: _TypeFile(path, table) for path, table in own.items()}
    lineages = {name: _lineage(file, files) for name, file in files.items()}
    # Ancestors first, so that a mistake is reported in the file that has it.
    ordered = sorted(lineages.items(), key=lambda item: len(item[1]))
    types = {name: _resolved(name, lineage, files, languages) for name, lineage in ordered}
    tables = {path.stem: table for path, table in own.items()}
    return {
        name: replace(one, own_files={key: tables[key] for key in _needed_by(name, types) if key in tables})
        for name, one in types.items()
    }


def _needed_by(name: str, types: Mapping[str, ObjectType]) -> list[str]:
    """The type, and all that its file cannot be read without."""
    found = [name]
    for one in map(types.__getitem__, found):
        related = (other for relation in one.settings.relations.values() for other in relation.types)
        found += [
            other for other in dict.fromkeys((*one.ancestors, *one.settings.children, *related)) if other not in found
        ]
    return found


def with_children(names: Sequence[str], types: Mapping[str, ObjectType]) -> dict[str, ObjectType]:
    """These types, then the types of their children at any depth."""
    found = list(dict.fromkeys(names))
    for name in found:
        found.extend(child for child in types[name].settings.children if child not in found)
    return {name: types[name] for name in found}


def check_type_names(names: Sequence[str], known: Collection[str], origin: object, key: str) -> None:
    for name in names:
        if name not in known:
            raise ConfigError(f"{origin}: {key}: there is no type {name}; {suggestion(name, known)}")


def _lineage(file: _TypeFile, files: Mapping[str, _TypeFile]) -> list[_TypeFile]:
    """The file, its parent, and so on."""
    lineage = [file]
    while parent_name := file.table.get("inherits"):
        if not isinstance(parent_name, str):
            raise ConfigError(f"{file.path}: inherits must name one type, in quotes")
        check_type_names([parent_name], files, file.path, "inherits")
        amends_shipped = parent_name == file.path.stem and parent_name in _shipped()
        file = _shipped()[parent_name] if amends_shipped else files[parent_name]
        if file in lineage:
            circle = [*lineage[lineage.index(file) :], file]
            origin = next(one.path for one in circle if one not in _shipped().values())
            raise ConfigError(f"{origin}: inherits goes in a circle: {' -> '.join(one.path.stem for one in circle)}")
        lineage.append(file)
    return lineage


def _resolved(name: str, lineage: list[_TypeFile], known: Collection[str], languages: Sequence[str]) -> ObjectType:
    origin = lineage[0].path
    table: Table = {}
    for file in reversed(lineage):
        if file.path.stem != name:
            file = file._replace(table={key: value for key, value in file.table.items() if key != "label"})
        added = _added_fields(table, file.table)
        for key, value in file.table.items():
            table[key] = _overlaid(table.get(key), value, _MERGED_DEPTH.get(key, 0))
        if added:
            table["views"] = table["views"] | {"full": [*table["views"]["full"], *added]}
    settings = read_table(TypeSettings, table, origin)
    if settings.remote_copy and REMOTE_COPY_FIELD not in settings.fields:
        settings = replace(settings, fields={**settings.fields, REMOTE_COPY_FIELD: TypeFieldSettings()})
    check_type_names(settings.children, known, origin, "children")
    for relation, given in settings.relations.items():
        check_type_names(given.types, known, origin, f"relations.{relation}.types")
    # An inherited view may name what is gone, as the link is once `remote_copy` is turned off.
    for view in lineage[0].table.get("views", {}):
        for field in getattr(settings.views, view):
            if field not in settings.fields:
                raise ConfigError(f"{origin}: views.{view}: no field {field}; {suggestion(field, settings.fields)}")
    for field, rules in settings.fields.items():
        _check_default(rules, languages, f"{origin}: fields.{field}")
    label = label_value(settings.label, languages) or default_field(name).label
    return ObjectType(name, label, settings, tuple(file.path.stem for file in lineage[1:]))


def _added_fields(inherited: Table, own: Table) -> list[str]:
    """The fields that an heir adds while it keeps the inherited full view, which must then show them too."""
    fields, views = own.get("fields"), own.get("views", {})
    if not isinstance(fields, dict) or not isinstance(views, dict) or "full" in views:
        return []
    has_view = isinstance(inherited.get("views"), dict) and inherited["views"].get("full")
    return [name for name in fields if name not in inherited.get("fields", ())] if has_view else []


def _check_default(rules: TypeFieldSettings, languages: Sequence[str], place: str) -> None:
    listed = [text.text for value in rules.values for text in label_value(value, languages)]
    default = label_value(rules.default, languages)
    if listed and default and default[0].text not in listed:
        raise ConfigError(f"{place}.default is not among its values; {suggestion(default[0].text, listed)}")


def _overlaid(inherited: Any, own: Any, depth: int) -> Any:
    if not (depth and isinstance(inherited, dict) and isinstance(own, dict)):
        return own
    return inherited | {key: _overlaid(inherited.get(key), value, depth - 1) for key, value in own.items()}
