"""A library's configuration: its TOML files read, checked, and merged with the defaults."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from dataclasses import fields as dataclass_fields
from functools import cached_property
from pathlib import Path
from typing import Literal

from zakros.config.labels import label_value
from zakros.config.marc_rules import COPY_FIELDS, MarcRules, marc_rules
from zakros.config.object_types import BASE_TYPE, ObjectType, check_type_names, load_types, type_files, with_children
from zakros.config.settings.collection import CollectionSettings, FieldSettings
from zakros.config.settings.library import LibrarySettings
from zakros.config.settings.limits import Limits
from zakros.config.settings.reading import ConfigError, Table, read_table, read_toml
from zakros.model.description import Description
from zakros.model.errors import ZakrosError, suggestion
from zakros.model.facets import COLLECTION, USUAL_FACETS, facet_point
from zakros.model.fields import FieldInfo, access_points, default_field, standard_fields
from zakros.model.metadata.licences import LICENCE
from zakros.model.metadata.orcids import ORCID, PERSON_FIELDS
from zakros.model.record import Record
from zakros.model.text import Value, plain

LIBRARY_FILE = "zakros.toml"
# The fields that MARC's values now go to, by the field that an earlier release gave them.
_ROLES = ("editor", "translator", "illustrator", "supervisor", "contributor", "related-name")
_SPLIT_FROM = {
    "author": _ROLES, "corp-author": _ROLES, "conference": _ROLES, "date": ("original-date", "copyright-date"),
    "publisher": ("manufacture",), "notes": ("thesis",), "copyright": ("access",), "gov-doc": ("class",),
    "url": ("related-url",),
}  # fmt: skip
_RESERVED_NAMES = ("default", "ir-explain-1")


@dataclass(frozen=True)
class Collection:
    name: str
    settings: CollectionSettings
    label: Value
    summary: Value
    fields: Mapping[str, FieldInfo]  # those its records have, in display order, hidden ones too
    shared_fields: Mapping[str, FieldInfo]  # those that only `[defaults]` names
    types: Mapping[str, ObjectType] = dataclass_field(default_factory=dict)  # those it names, then their children's
    languages: tuple[str, ...] = ("en",)  # the library's
    others_facets: frozenset[str] = frozenset()  # those that the library's other collections offer
    marc_settings: MarcRules = dataclass_field(default_factory=MarcRules, compare=False)

    @property
    def first_name(self) -> str:
        """The name that it had before any `rename`, for what must not change with one."""
        return next(iter(self.settings.former_names), self.name)

    def field(self, name: str) -> FieldInfo:
        return self.fields.get(name) or self.shared_fields.get(name) or default_field(name)

    def type_of(self, record: Record) -> ObjectType | None:
        """A loaded record has the type that its `type` field names, or else the collection's first."""
        if record.type or not self.types:
            return self.types.get(record.type or "")
        stated = {text.text.casefold() for value in record.fields.get("type", ()) for text in value}
        for one in self.types.values():
            if one.name in stated or any(text.text.casefold() in stated for text in one.label):
                return one
        return next(iter(self.types.values()))

    def view(self, record: Record, name: Literal["short", "full"]) -> tuple[str, ...] | None:
        """The names of the record's fields to show, in order. None where its type has no such view."""
        object_type = self.type_of(record)
        if object_type is None or not (names := getattr(object_type.settings.views, name)):
            return None
        if name == "full":  # a load may have brought fields that the type knows nothing of
            names += tuple(
                field for field in (*self.fields, *record.fields) if field not in object_type.settings.fields
            )
            names += (LICENCE,)  # a view that was written before there were licences must not keep one from readers
        return tuple(field for field in dict.fromkeys(names) if field in record.fields and field not in self.hidden)

    @cached_property
    def hidden(self) -> frozenset[str]:
        return frozenset(name for name, field in {**self.shared_fields, **self.fields}.items() if field.hidden)

    @cached_property
    def marc(self) -> MarcRules:
        """All that decides how its MARC records are read."""
        return replace(self.marc_settings, hidden=self.hidden)

    @cached_property
    def description(self) -> Description:
        shown = {name: field for name, field in self.fields.items() if not field.hidden}
        points = access_points(shown.values())
        charset, facets = self.settings.legacy_charset, self.settings.facets
        return Description(self.name, self.label, self.summary, shown, points, None, charset, facets=facets)

    @cached_property
    def facet_points(self) -> tuple[str, ...]:
        """The access points that its index keeps columns for. A search over several collections counts theirs here."""
        names = {*USUAL_FACETS, *self.settings.facets, *(self.others_facets & self.description.points.keys())}
        return tuple(sorted(set(map(facet_point, names - {COLLECTION}))))


@dataclass(frozen=True)
class Config:
    root: Path
    settings: LibrarySettings
    name: Value
    collections: Mapping[str, Collection]
    types: Mapping[str, ObjectType] = dataclass_field(default_factory=dict)
    lost_files: tuple[Path, ...] = ()  # empty ones, whose restrictions hold all the same

    @property
    def languages(self) -> tuple[str, ...]:
        return self.settings.languages

    @property
    def limits(self) -> Limits:
        return self.settings.limits

    def find(self, name: str) -> Collection | None:
        """By its name or a former one, in any letter case."""
        return self.collections.get(name) or self._by_folded_name.get(name.casefold())

    @cached_property
    def _by_folded_name(self) -> dict[str, Collection]:
        collections = self.collections.values()
        former = {name.casefold(): one for one in collections for name in one.settings.former_names}
        return former | {one.name.casefold(): one for one in collections}

    def collection(self, name: str) -> Collection:
        if found := self.find(name):
            return found
        raise ZakrosError(f"no collection named {name}; {suggestion(name, self.collections)}")


def check_collection_name(name: str) -> None:
    if not re.fullmatch(r"[^\W_][\w-]{0,63}", name):
        raise ConfigError(f"{name!r} cannot name a collection: use up to 64 letters, digits, - and _")
    if name.casefold() in _RESERVED_NAMES:
        raise ConfigError(f"{name} cannot name a collection: Z39.50 gives that name a meaning of its own")


def collection_file(root: Path, name: str) -> Path:
    return root / "collections" / f"{name}.toml"


def config_files(root: Path) -> list[Path]:
    if not (root / LIBRARY_FILE).is_file():
        advice = "name one with `zakros -C DIR`, or make one with `zakros init DIR`"
        raise ConfigError(f"{root} is not a Zakros library: it has no {LIBRARY_FILE}; {advice}")
    return present_files(root)


def present_files(root: Path) -> list[Path]:
    # Editors leave hidden lock and swap files beside the one being edited.
    return [root / LIBRARY_FILE, *sorted(root.glob("collections/[!.]*.toml")), *type_files(root)]


def load_config(root: Path, tables: Mapping[Path, Table] | None = None) -> Config:
    """From these files' tables, or else from the files as they stand."""
    if tables is None:
        tables = {file: read_toml(file) for file in config_files(root)}
    table = tables[root / LIBRARY_FILE]
    settings = read_table(LibrarySettings, table, root / LIBRARY_FILE)
    types = load_types({file: own for file, own in tables.items() if file.parent == root / "types"}, settings.languages)
    collections: dict[str, Collection] = {}
    folded: dict[str, str] = {}
    for file in sorted(file for file in tables if file.parent == root / "collections"):
        if (twin := folded.setdefault(file.stem.casefold(), file.stem)) != file.stem:
            raise ConfigError(f"{file}: its name differs from {twin} only in letter case")
        defaults = table.get("defaults", {})
        collections[file.stem] = make_collection(root, file.stem, tables[file], defaults, settings, types)
    if unusual := frozenset(name for one in collections.values() for name in one.settings.facets) - set(USUAL_FACETS):
        collections = {name: replace(one, others_facets=unusual) for name, one in collections.items()}
    return Config(root, settings, label_value(settings.name, settings.languages), collections, types)


def make_collection(
    root: Path,
    name: str,
    table: Table,
    defaults: Table,
    library: LibrarySettings,
    types: Mapping[str, ObjectType],
) -> Collection:
    origin = collection_file(root, name)
    try:
        check_collection_name(name)
    except ConfigError as error:
        raise ConfigError(f"{origin}: {error}") from None
    merged = _merged(defaults, table)
    settings = read_table(CollectionSettings, merged, origin)
    marc = marc_rules(settings, merged.get("copies", ()), library.languages, origin)
    own_types = {}
    if type_names := settings.types or ((BASE_TYPE,) if settings.deposit else ()):
        check_type_names(type_names, types, origin, "types")
        own_types = with_children(type_names, types)
    layers: dict[str, list[FieldSettings]] = {field: [given] for field, given in settings.fields.items()}
    own = dict.fromkeys(table.get("fields", {}))
    for object_type in own_types.values():
        for field, rules in object_type.settings.fields.items():
            layers.setdefault(field, []).append(rules)
            own[field] = None
    # An earlier release listed these two for MARC 852, which now gives copies as well.
    for field in (*marc.field_names(), *(COPY_FIELDS if {"retrieval", "class"} <= own.keys() else ())):
        layers.setdefault(field, [])
        own[field] = None
    fields = {field: _field_info(field, given, library.languages) for field, given in layers.items()}
    if {"type", "other"} <= own.keys():  # as every load of MARC lists; an earlier release's knew fewer fields
        for field in (new for old in [*own] if not fields[old].hidden for new in _SPLIT_FROM.get(old, ())):
            fields.setdefault(field, default_field(field))
            own[field] = None
    if ORCID in fields and any(fields[field].hidden for field in PERSON_FIELDS if field in fields):
        fields[ORCID] = replace(fields[ORCID], hidden=True)  # its values repeat the names
    order = dict.fromkeys((*settings.order, *standard_fields(), *own))
    return Collection(
        name,
        settings,
        label_value(settings.label, library.languages) or plain(name),
        label_value(settings.description, library.languages),
        {field: fields[field] for field in order if field in own},
        {field: info for field, info in fields.items() if field not in own},
        own_types,
        languages=library.languages,
        marc_settings=marc,
    )


def _field_info(name: str, layers: Sequence[FieldSettings], languages: Sequence[str]) -> FieldInfo:
    """The first layer that sets a key decides it, but any of them can hide the field."""
    keys = [key.name for key in dataclass_fields(FieldSettings)]
    changes = {key: value for given in reversed(layers) for key in keys if (value := getattr(given, key)) is not None}
    if any(given.hidden for given in layers):
        changes["hidden"] = True
    if label := label_value(changes.pop("label", ""), languages):
        changes["label"] = label
    if changes.get("kind", "text") != "text":
        changes.setdefault("translatable", False)
    return replace(default_field(name), **changes)


def _merged(defaults: Table, own: Table) -> Table:
    merged = dict(defaults)
    for key, value in own.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merged(merged[key], value) if both_tables else value
    return merged
