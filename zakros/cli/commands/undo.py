import time
from pathlib import Path

import click

from zakros.cli.options import dry_run_option


@click.command("undo")
@click.argument("name")
@dry_run_option
@click.pass_obj
def command(root: Path, name: str, dry_run: bool) -> None:
    """Take back a collection's last load or delete.

    It is a new change, which harvesters and replicas follow. A second undo takes back the load before.
    """
    from zakros.app.changes.deleting import undo
    from zakros.app.safeguards import Safeguards
    from zakros.app.wording import DRY_RUN, counted
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import confirmation, warn

    workspace = Workspace(root)
    name = workspace.config.collection(name).name
    workspace.writable(name)
    undone = undo(workspace, name, Safeguards(dry_run, confirm=confirmation()), warn)
    when = time.strftime("%Y-%m-%d %H:%M", time.localtime(undone.time))
    done = f"{undone.added} published again, {undone.updated} set back, {undone.withdrawn} withdrawn"
    ending = DRY_RUN if dry_run else f"; it has {counted(workspace.store.count(name), 'record')}"
    click.echo(f"{name}: took back the {undone.command} of {when}: {done}{ending}")
