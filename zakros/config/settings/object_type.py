"""types/NAME.toml. `docs/types.md` explains each key."""

import re
from dataclasses import dataclass, field
from typing import Literal

from zakros.config.settings.collection import FieldSettings
from zakros.config.settings.reading import Label

Conversion = Literal["web", "thumbnail"]
PAGES_FORMAT, HTML_FORMAT = ARCHIVE_FORMATS = ("pages", "html")
OTHER_FORMAT = "other"
CHILDREN_FORMAT = "children"
_RESERVED = {
    "fields": ("id", "anything", "fulltext"),
    "files": (OTHER_FORMAT, CHILDREN_FORMAT),
    "relations": ("child", "parent"),
}


@dataclass(frozen=True)
class TypeFieldSettings(FieldSettings):
    help: Label = ""
    mandatory: bool = False
    repeatable: bool = False
    librarians_only: bool = False
    long: bool = False
    automatic: Literal["today", "type"] | None = None
    default: Label = ""
    values: tuple[Label, ...] = ()
    check: Literal["date", "past-date", "year", "doi", "licence"] | None = None
    separator: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.separator and self.values:
            raise ValueError("separator cannot go with values: make the field repeatable")
        if not all(any(value.values()) if isinstance(value, dict) else value for value in self.values):
            raise ValueError("values has an empty entry")


@dataclass(frozen=True)
class FileSettings:
    media_types: tuple[str, ...] = ()
    label: Label = ""
    conversions: tuple[Conversion, ...] = ()

    def __post_init__(self) -> None:
        for media_type in self.media_types:
            if not re.fullmatch(r"\*/\*|[a-z]+/(\*|[a-z0-9.+-]+)", media_type):
                raise ValueError(f"media_types: {media_type!r} is not a media type such as image/tiff or image/*")


@dataclass(frozen=True)
class RelationSettings:
    label: Label = ""
    reverse: Label = ""
    types: tuple[str, ...] = ()


@dataclass(frozen=True)
class ViewSettings:
    short: tuple[str, ...] = ()
    full: tuple[str, ...] = ()


@dataclass(frozen=True)
class TypeSettings:
    label: Label = ""
    inherits: str = ""
    children: tuple[str, ...] = ()
    other_formats: bool = False
    remote_copy: bool = False
    fields: dict[str, TypeFieldSettings] = field(default_factory=dict)
    files: dict[str, FileSettings] = field(default_factory=dict)
    relations: dict[str, RelationSettings] = field(default_factory=dict)
    views: ViewSettings = field(default_factory=ViewSettings)

    def __post_init__(self) -> None:
        for table, reserved in _RESERVED.items():
            for name in getattr(self, table):
                if name != name.lower() or not re.fullmatch(r"\w[\w-]*", name):
                    raise ValueError(f"{table}.{name}: a name has lower-case letters, digits, - and _")
                if name in reserved:
                    raise ValueError(f"{table}.{name}: that name has a meaning of its own")
        for name, given in self.files.items():
            if not given.media_types and name != HTML_FORMAT:
                raise ValueError(f'files.{name}.media_types is missing; give a list such as ["application/pdf"]')
