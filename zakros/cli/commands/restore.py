from pathlib import Path

import click


@click.command("restore")
@click.argument("file", type=click.Path(path_type=Path))
@click.pass_obj
def command(root: Path, file: Path) -> None:
    """Unpack a backup into the empty or new folder that -C names."""
    from zakros.app.maintenance.file_check import file_problems
    from zakros.app.maintenance.restore import restore
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import progress_bars, warn
    from zakros.indexer.engine import is_service
    from zakros.model.errors import ZakrosError

    restore(file, root)
    click.echo(f"Restored {file} into {root}.")
    workspace = Workspace(root)
    for collection in workspace.local_collections():
        name = collection.name
        if is_service(collection.settings.engine):
            # A trial restore must not take the cluster's alias from the library that is still serving.
            warn(f"{name}: not indexed yet; `serve` or `reindex` builds its index in the cluster")
        else:
            with progress_bars() as bars:
                workspace.update_index(name, bars.indexing)
        click.echo(f"{name}: {workspace.store.count(name)} records")
    if problems := list(file_problems(workspace.store)):
        for problem in problems:
            warn(problem)
        raise ZakrosError("the backup had no sound copy of these files; all else is restored")
