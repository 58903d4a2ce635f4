"""Turns a TOML table into a dataclass, with errors that name the file, the key and the nearest valid key."""

import dataclasses
import tomllib
import types
import typing
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from zakros.model.errors import ZakrosError, suggestion

T = TypeVar("T")
Table = dict[str, Any]  # as TOML gives it, before it is checked
Label = str | dict[str, str]  # "Maps", "Maps#Χάρτες", or { en = "Maps", el = "Χάρτες" }

_TYPE_NAMES = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false"}
_hints = cache(typing.get_type_hints)


class ConfigError(ZakrosError):
    pass


def decode_toml(raw: bytes, errors: str = "strict") -> str:
    """As Windows editors save it, too."""
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors)


def read_toml(path: Path) -> Table:
    return parse_toml(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None


def parse_toml(raw: bytes, path: Path) -> Table:
    try:
        return tomllib.loads(decode_toml(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: not valid TOML: {error}") from None


def read_table(shape: type[T], table: Mapping[str, Any], origin: object, prefix: str = "") -> T:
    """A ValueError from the dataclass's `__post_init__` is reported too; its message starts with the key."""
    hints = _hints(shape)  # type: ignore[arg-type]
    for key in table:
        if key not in hints:
            raise ConfigError(f"{origin}: unknown key {prefix}{key}; {suggestion(key, hints)}")
    for field in dataclasses.fields(shape):  # type: ignore[arg-type]
        if field.name not in table and field.default is field.default_factory is dataclasses.MISSING:
            raise ConfigError(f"{origin}: the key {prefix}{field.name} is missing")
    values = {key: _convert(hints[key], value, origin, prefix + key) for key, value in table.items()}
    try:
        return shape(**values)
    except ValueError as error:
        raise ConfigError(f"{origin}: {prefix}{error}") from None


def _convert(hint: Any, value: Any, origin: object, key: str) -> Any:
    container, arguments = typing.get_origin(hint), typing.get_args(hint)
    if container in (types.UnionType, typing.Union):
        options = [option for option in arguments if option is not type(None)]
        fitting = [option for option in options if (typing.get_origin(option) or option) is type(value)]
        return _convert((fitting or options)[0], value, origin, key)
    if container is Literal:
        if value not in arguments:
            raise ConfigError(f"{origin}: {key} cannot be {value!r}; {suggestion(str(value), arguments)}")
        return value
    if container is tuple:
        return tuple(_convert(arguments[0], item, origin, key) for item in (value if type(value) is list else [value]))
    if container is dict or dataclasses.is_dataclass(hint):
        if not isinstance(value, dict):
            raise ConfigError(f"{origin}: {key} must be a table, not {value!r}")
        if container is dict:
            return {name: _convert(arguments[1], item, origin, f"{key}.{name}") for name, item in value.items()}
        return read_table(hint, value, origin, f"{key}.")
    if type(value) is not hint and not (hint is float and type(value) is int):
        raise ConfigError(f"{origin}: {key} must be {_TYPE_NAMES[hint]}, not {value!r}")
    return value
