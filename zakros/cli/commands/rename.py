from pathlib import Path

import click


@click.command("rename")
@click.argument("old")
@click.argument("new")
@click.pass_obj
def command(root: Path, old: str, new: str) -> None:
    """Give a collection another name. The old name and addresses still lead to it."""
    from zakros.app.changes.renaming import rename
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn

    workspace = Workspace(root)
    old, other = workspace.config.collection(old).name, workspace.config.find(new)
    rename(workspace, old, new)
    if other and other.name != old:
        warn(f"the name {new} no longer leads to {other.name}")
    click.echo(f"{old} is now {new}, and the old name still leads to it")
