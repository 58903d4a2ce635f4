from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from zakros.cli.commands.load import ENGINES

if TYPE_CHECKING:
    from zakros.config.settings.collection import EngineName


@click.command("reindex")
@click.argument("name", required=False)
@click.option("--engine", type=ENGINES, help="Move to this engine.")
@click.pass_obj
def command(root: Path, name: str | None, engine: "EngineName | None") -> None:
    """Build indexes anew, beside the old ones, while searches go on."""
    from zakros.app.priority import give_way
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import progress_bars, warn
    from zakros.indexer.building.builder import IndexBuilder
    from zakros.indexer.engine import EngineUnavailable
    from zakros.model.errors import ZakrosError

    give_way()
    workspace = Workspace(root)
    names = [collection.name for collection in workspace.local_collections()]
    if name:
        name = workspace.config.collection(name).name
        if name not in names:
            raise ZakrosError(f"{name} is searched live on another server and has no index here")

    def rebuild(name: str) -> None:
        collection = workspace.fresh_config().collection(name)
        moved = replace(collection, settings=replace(collection.settings, engine=engine or collection.settings.engine))
        # The file names the new engine only once its index stands, so a failed move changes nothing.
        with progress_bars() as bars:
            builder = IndexBuilder(workspace.store, lambda: moved, bars.indexing)
            state = builder.update(True, lambda: engine and workspace.configure(name, {"engine": engine}))
        click.echo(f"{name}: {state.records} records indexed by {state.engine}")

    failed = False
    for one in [name] if name else names:
        try:
            rebuild(one)
        except EngineUnavailable as error:
            warn(f"zakros: {one} was not reindexed. {error.detail}")
            failed = True
    if failed:
        raise SystemExit(1)
