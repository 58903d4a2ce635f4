"""What holds while a configuration file is empty or has a mistake: nothing that was closed opens.

An empty file keeps the restrictions that it was last seen with. In a running server, each file with a mistake keeps
its last good text, and the other files apply all the same.
"""

import difflib
import json
import logging
import os
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from zakros.config.configuration import Config, config_files, load_config, present_files
from zakros.config.settings.reading import ConfigError, Table, decode_toml, parse_toml, read_bytes

log = logging.getLogger(__name__)

# A collection's keys that keep records or fields from the public, besides `hidden` under a field.
_RESTRICTING = ("login", "suppress", "system", "tags", "copies")
_MAPPED_TO_NOTHING = re.compile(r"""\d{2}[^=]*=\s*(""|'')""")


def restrictions(table: Table) -> Table:
    """The part of a file's table that keeps something from the public."""
    found = {key: table[key] for key in _RESTRICTING if table.get(key)}
    if hidden := {name: {"hidden": True} for name, field in table.get("fields", {}).items() if field.get("hidden")}:
        found["fields"] = hidden
    if defaults := restrictions(table["defaults"]) if "defaults" in table else None:
        found["defaults"] = defaults
    return found


class ConfigFiles:
    """A library's files, read again and again."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._good: dict[Path, bytes] = {}
        self._remembered_in = root / "data" / "restrictions.json"

    def read(self) -> Config:
        """Raises ConfigError at the first mistake."""
        return self._accept({path: read_bytes(path) for path in config_files(self._root)})

    def read_past_mistakes(self) -> Config:
        """For a running server, after one good `read`. Mistakes are logged."""
        with suppress(ConfigError):
            return self.read()
        paths = present_files(self._root)
        # A type that has lost its file may still be in use.
        texts = {path: text for path, text in self._good.items() if path in paths or not self._is_collection(path)}
        refused: dict[Path, tuple[bytes, ConfigError]] = {}
        waiting = list(paths)
        while waiting:
            path, text = waiting.pop(0), b""
            try:
                if (text := read_bytes(path)) != texts.get(path):
                    self._build(texts | {path: text})
                    texts[path] = text
                    waiting += [other for other in refused if other != path]  # they may have needed this one
                    refused.clear()
            except ConfigError as error:
                refused[path] = text, error
        config = self._accept(texts)
        for path, (text, mistake) in refused.items():
            if not _may_add_restrictions(texts.get(path, b""), text):
                log.warning("%s; going on with the last good configuration of that file", mistake)
                continue
            closed = [name for name in config.collections if name == path.stem or not self._is_collection(path)]
            names = ", ".join(closed) or path.stem
            log.warning(
                "%s; the change may restrict access, so %s will not be served until it is mended", mistake, names
            )
            config = replace(config, collections={n: one for n, one in config.collections.items() if n not in closed})
        return config

    def in_place_of_lost(self, path: Path) -> Table:
        """The table that stands for a file which is empty or missing."""
        remembered: Table = self._remembered().get(self._name(path), {})
        # Nobody can tell that a collection's file did not gain `login` just before it was lost.
        return {**remembered, "login": True} if self._is_collection(path) else remembered

    def _accept(self, texts: dict[Path, bytes]) -> Config:
        config, tables = self._build(texts)
        self._good = texts
        before = self._remembered()
        seen = {self._name(path): restrictions(table) for path, table in tables.items() if table}
        if (now := {name: kept for name, kept in (before | seen).items() if kept}) != before:
            with suppress(OSError):  # a library may be read-only
                draft = self._remembered_in.with_suffix(f".{os.getpid()}.tmp")
                draft.write_text(json.dumps(now))
                draft.replace(self._remembered_in)
        return config

    def _build(self, texts: Mapping[Path, bytes]) -> tuple[Config, dict[Path, Table]]:
        tables = {path: parse_toml(text, path) for path, text in texts.items()}
        standing = {path: table or self.in_place_of_lost(path) for path, table in tables.items()}
        lost = tuple(path for path, table in tables.items() if not table and standing[path])
        return replace(load_config(self._root, standing), lost_files=lost), tables

    def _remembered(self) -> dict[str, Table]:
        with suppress(OSError, ValueError):
            return dict(json.loads(self._remembered_in.read_bytes()))
        return {}

    def _name(self, path: Path) -> str:
        return path.relative_to(self._root).as_posix()

    def _is_collection(self, path: Path) -> bool:
        return path.parent == self._root / "collections"


def _may_add_restrictions(good: bytes, faulty: bytes) -> bool:
    """Whether a line that the faulty text adds looks like a restriction, even a misspelt one."""
    added = _lines(faulty) - _lines(good)
    keys = (key for line in added for key in re.findall(r"(?:^|[\[.{,])\s*(\w+)", line.lower()))
    return any(map(_MAPPED_TO_NOTHING.search, added)) or any(
        difflib.get_close_matches(key, (*_RESTRICTING, "hidden"), cutoff=0.75) for key in keys
    )


def _lines(text: bytes) -> Counter[str]:
    lines = (line.strip() for line in decode_toml(text, "replace").splitlines())
    return Counter(line for line in lines if not line.startswith("#"))
