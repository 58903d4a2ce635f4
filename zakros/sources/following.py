"""`zakros follow`: makes a path or another node's collection the source of a collection, and reads it."""

from collections import Counter
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from catalog.config import check_collection_name, collection_file
from catalog.errors import ZakrosError
from catalog.settings.source import SourceSettings
from zakros.loading import Say
from zakros.sources import path, replica
from zakros.sources.origin import split_login
from zakros.sources.polling import ONCE
from zakros.workspace import Workspace


def source_at(location: str) -> SourceSettings:
    if "://" not in location:
        return SourceSettings("path", str(Path(location).expanduser().absolute()))
    url, user, password = split_login(location)
    return SourceSettings("replica", url, user=user, password=password)


def follow(workspace: Workspace, name: str, given: SourceSettings, once: bool, warn: Say) -> tuple[str, Counter[str]]:
    """Gives the collection's name, and how many records were added, updated and so on."""
    check_collection_name(name)
    known = workspace.config.find(name)
    name = known.name if known else name
    earlier = known.settings.source if known else None
    if earlier and earlier.kind != given.kind:
        raise ZakrosError(f"{name} already has a source of kind {earlier.kind}; follow into another collection")
    if given.kind == "replica" and not earlier and workspace.store.count(name):
        raise ZakrosError(f"{name} has records of its own, which a replica would withdraw; choose another name")
    source = _with_earlier(given, earlier, once)
    if source.kind == "replica":
        return name, replica.catch_up(workspace, name, source, on_answer=lambda: _save(workspace, name, source))
    if workspace.root.resolve().is_relative_to(Path(source.location).resolve()):
        raise ZakrosError(f"{source.location} holds the library itself; follow a folder that holds only records")
    report = path.read_now(workspace, name, source, warn)
    _save(workspace, name, source)
    return name, Counter(vars(report))


def _with_earlier(given: SourceSettings, earlier: SourceSettings | None, once: bool) -> SourceSettings:
    """What was set for the same place stays. `--once` does not end a following that goes on."""
    if earlier is None or earlier.location != given.location:
        return replace(given, every_seconds=ONCE if once else None)
    changes = {key: value for key, value in vars(given).items() if value and key != "timeout_seconds"}
    return replace(earlier, **changes, every_seconds=earlier.every_seconds if once else earlier.every_seconds or None)


def _save(workspace: Workspace, name: str, source: SourceSettings) -> None:
    table: dict[str, Any] = {
        key.name: value for key in fields(source) if (value := getattr(source, key.name)) != key.default
    }
    if source.password:
        workspace.configure(name, {})
        collection_file(workspace.root, name).chmod(0o600)
    workspace.configure(name, {"source": table})
