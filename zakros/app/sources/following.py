"""`zakros follow`: makes a path or another node's collection the source of a collection, and reads it."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from zakros.app.load_notes import Say
from zakros.app.sources import path, replica
from zakros.app.sources.configuring import earlier_source, save_source
from zakros.app.sources.origin import split_login
from zakros.app.sources.polling import ONCE
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.formats.isis.database import companion
from zakros.model.errors import ZakrosError


def source_at(location: str) -> SourceSettings:
    if "://" not in location:
        place = str(_named_path(Path(location).expanduser().absolute()))
        if place.encode(errors="replace").decode() != place:
            raise ZakrosError(f"{place}: a TOML file cannot hold a name that is not UTF-8; rename it, or link to it")
        return SourceSettings("path", place)
    url, user, password = split_login(location)
    return SourceSettings("replica", url, user=user, password=password)


def _named_path(given: Path) -> Path:
    """The CDS/ISIS programs name a database without a suffix."""
    if given.exists() or not given.parent.is_dir():
        return given
    return companion(given.with_name(f"{given.name}.mst"), ".mst") or given


def follow(workspace: Workspace, name: str, given: SourceSettings, once: bool, warn: Say) -> tuple[str, Counter[str]]:
    """Gives the collection's name, and how many records were added, updated and so on."""
    name, earlier = earlier_source(workspace, name, given.kind)
    if given.kind == "replica" and not earlier and workspace.store.count(name):
        raise ZakrosError(f"{name} has records of its own, which a replica would withdraw; choose another name")
    source = _with_earlier(given, earlier, once)
    if source.kind == "replica":
        return name, replica.catch_up(workspace, name, source, on_answer=lambda: save_source(workspace, name, source))
    if workspace.root.resolve().is_relative_to(Path(source.location).resolve()):
        raise ZakrosError(f"{source.location} holds the library itself; follow a folder that holds only records")
    report = path.read_now(workspace, name, source, warn)
    save_source(workspace, name, source)
    return name, Counter(vars(report))


def _with_earlier(given: SourceSettings, earlier: SourceSettings | None, once: bool) -> SourceSettings:
    """What was set for the same place stays. `--once` does not end a following that goes on."""
    if earlier is None or earlier.location != given.location:
        return replace(given, every_seconds=ONCE if once else None)
    changes = {key: value for key, value in vars(given).items() if value and key != "timeout_seconds"}
    return replace(earlier, **changes, every_seconds=earlier.every_seconds if once else earlier.every_seconds or None)
