"""A replica's copies of its origin's type files."""

import logging
from collections.abc import Mapping

import tomlkit

from zakros.app.workspace import Workspace
from zakros.config.configuration import Config
from zakros.config.object_types import load_types, type_files
from zakros.config.settings.reading import ConfigError, Table, read_toml
from zakros.store.files import write_atomically

_HEAD = "# Copied from the origin of the collection {}. Once you edit it, changes there no longer replace it.\n"
log = logging.getLogger(__name__)


def adopt_type_files(workspace: Workspace, name: str, now: Mapping[str, Table], before: Mapping[str, Table]) -> None:
    """Writes the origin's files, unless that would alter a file or a collection that is this library's own.

    `before` are the origin's files as they were at the last change. One that it has removed since stays.
    """
    config = workspace.fresh_config()
    own = {path: read_toml(path) for path in type_files(workspace.root)}
    taken = {}
    for type_name, table in now.items():
        path = workspace.root / "types" / f"{type_name}.toml"
        if own.get(path) == table:
            continue
        if own[path] == before.get(type_name) if path in own else not _is_used_here(config, name, type_name):
            taken[path] = table
        else:
            log.warning("%s: the origin's type %s was not copied, because this library has its own", name, type_name)
    try:
        types = load_types(own | taken, config.languages)
        texts = {path: tomlkit.dumps(table) for path, table in taken.items()}
    except (ConfigError, TypeError, ValueError) as error:  # JSON has values that TOML lacks
        log.warning("%s: the origin's types were not copied: %s", name, error)
        return
    for path in sorted(taken, key=lambda path: len(types[path.stem].own_files)):  # each after those that it needs
        write_atomically(path, _HEAD.format(name) + texts[path])


def _is_used_here(config: Config, replica: str, type_name: str) -> bool:
    """A file named as a shipped type changes that type for every collection."""
    others = (one for one in config.collections.values() if one.name != replica)
    return any(kind.is_one_of([type_name]) for one in others for kind in one.types.values())
