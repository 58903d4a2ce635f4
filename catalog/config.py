"""A library's configuration: its TOML files read, checked, and merged with the defaults."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from catalog.description import Description
from catalog.errors import ZakrosError, suggestion
from catalog.fields import FieldInfo, access_points, default_field, standard_fields
from catalog.settings.collection import CollectionSettings, FieldSettings
from catalog.settings.library import LibrarySettings
from catalog.settings.limits import Limits
from catalog.settings.reading import ConfigError, Label, read_table, read_toml
from catalog.text import Text, TooManyTranslations, Value, plain, split_translations

LIBRARY_FILE = "zakros.toml"
_RESERVED_NAMES = ("default", "ir-explain-1")


@dataclass(frozen=True)
class Collection:
    name: str
    settings: CollectionSettings
    label: Value
    summary: Value
    fields: Mapping[str, FieldInfo]  # those its records have, in display order, hidden ones too
    shared_fields: Mapping[str, FieldInfo]  # those that only `[defaults]` names

    def field(self, name: str) -> FieldInfo:
        return self.fields.get(name) or self.shared_fields.get(name) or default_field(name)

    @cached_property
    def hidden(self) -> frozenset[str]:
        return frozenset(name for name, field in {**self.shared_fields, **self.fields}.items() if field.hidden)

    @cached_property
    def description(self) -> Description:
        shown = {name: field for name, field in self.fields.items() if not field.hidden}
        points = access_points(shown.values())
        return Description(self.name, self.label, self.summary, shown, points, None, self.settings.legacy_charset)


@dataclass(frozen=True)
class Config:
    root: Path
    settings: LibrarySettings
    name: Value
    collections: Mapping[str, Collection]

    @property
    def languages(self) -> tuple[str, ...]:
        return self.settings.languages

    @property
    def limits(self) -> Limits:
        return self.settings.limits

    def find(self, name: str) -> Collection | None:
        """By its name in any letter case."""
        folded = name.casefold()
        return self.collections.get(name) or next(
            (collection for known, collection in self.collections.items() if known.casefold() == folded), None
        )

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
    # Editors leave hidden lock and swap files beside the one being edited.
    return [root / LIBRARY_FILE, *sorted(root.glob("collections/[!.]*.toml")), *sorted(root.glob("types/[!.]*.toml"))]


def load_config(root: Path) -> Config:
    path = root / LIBRARY_FILE
    if not path.is_file():
        raise ConfigError(f"{root} is not a Zakros library: it has no {LIBRARY_FILE}; make one with `zakros init DIR`")
    table = read_toml(path)
    settings = read_table(LibrarySettings, table, path)
    collections: dict[str, Collection] = {}
    for file in config_files(root):
        if file.parent == root / "collections":
            if twin := next((name for name in collections if name.casefold() == file.stem.casefold()), None):
                raise ConfigError(f"{file}: its name differs from {twin} only in letter case")
            collections[file.stem] = make_collection(
                root, file.stem, read_toml(file), table.get("defaults", {}), settings
            )
    return Config(root, settings, label_value(settings.name, settings.languages), collections)


def make_collection(
    root: Path, name: str, table: dict[str, Any], defaults: dict[str, Any], library: LibrarySettings
) -> Collection:
    origin = collection_file(root, name)
    try:
        check_collection_name(name)
    except ConfigError as error:
        raise ConfigError(f"{origin}: {error}") from None
    settings = read_table(CollectionSettings, _merged(defaults, table), origin)
    fields = {field: _field_info(field, given, library.languages) for field, given in settings.fields.items()}
    own = table.get("fields", {})
    order = dict.fromkeys((*settings.order, *standard_fields(), *own))
    return Collection(
        name,
        settings,
        label_value(settings.label, library.languages) or plain(name),
        label_value(settings.description, library.languages),
        {field: fields[field] for field in order if field in own},
        {field: info for field, info in fields.items() if field not in own},
    )


def label_value(label: Label, languages: Sequence[str]) -> Value:
    if isinstance(label, dict):
        return tuple(Text(text, lang) for lang, text in label.items() if text)
    try:
        return split_translations(label, languages) if label else ()
    except TooManyTranslations:
        return plain(label)


def _field_info(name: str, given: FieldSettings, languages: Sequence[str]) -> FieldInfo:
    changes: dict[str, Any] = {key: value for key, value in vars(given).items() if value is not None}
    if label := label_value(changes.pop("label", ""), languages):
        changes["label"] = label
    if given.kind not in (None, "text"):
        changes.setdefault("translatable", False)
    return replace(default_field(name), **changes)


def _merged(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    merged = dict(defaults)
    for key, value in own.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merged(merged[key], value) if both_tables else value
    return merged
