"""What `follow` and `harvest` check and write in a collection's file."""

from dataclasses import fields

from zakros.app.workspace import Workspace
from zakros.config.configuration import check_collection_name, collection_file
from zakros.config.settings.collection import AUTO, TANTIVY_ABOVE
from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError


def earlier_source(workspace: Workspace, name: str, kind: str) -> tuple[str, SourceSettings | None]:
    """The name as the library spells it, and the collection's source, which must be of this kind."""
    check_collection_name(name)
    known = workspace.config.find(name)
    if known is None:
        return name, None
    if (source := known.settings.source) and source.kind != kind:
        raise ZakrosError(f"{known.name} already has a source of kind {source.kind}; choose another name")
    return known.name, source


def engine_setting(workspace: Workspace, name: str, announced: int) -> dict[str, str]:
    """For a new collection that will fill page by page: its first pages would go to Whoosh, only to be moved."""
    config = workspace.config
    undecided = name not in config.collections and config.settings.defaults.engine == AUTO
    return {"engine": "tantivy"} if undecided and announced > TANTIVY_ABOVE else {}


def save_source(workspace: Workspace, name: str, source: SourceSettings, announced: int = 0) -> None:
    workspace.configure(name, engine_setting(workspace, name, announced))
    if source.password:
        collection_file(workspace.root, name).chmod(0o600)
    table = {key.name: value for key in fields(source) if (value := getattr(source, key.name)) != key.default}
    workspace.configure(name, {"source": table})
