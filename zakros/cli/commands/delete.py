from pathlib import Path

import click


@click.command("delete")
@click.argument("name")
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.pass_obj
def command(root: Path, name: str, ids: tuple[str, ...]) -> None:
    """Withdraw records: all that are named, or none."""
    from zakros.app.loading import index_stored
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.model.errors import ZakrosError

    workspace = Workspace(root)
    name = workspace.config.collection(name).name
    workspace.writable(name)
    with workspace.store.write() as writer:
        if unknown := [record_id for record_id in dict.fromkeys(ids) if not writer.withdraw(name, record_id)]:
            raise ZakrosError(f"{name} has no record {', '.join(unknown)}; nothing was withdrawn")
    index_stored(workspace, name, warn)
    click.echo(f"{name}: {len(set(ids))} withdrawn")
