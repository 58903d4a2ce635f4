from pathlib import Path

import click

from zakros.cli.options import yes_option


@click.command("purge")
@click.argument("name")
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@yes_option
@click.pass_obj
def command(root: Path, name: str, ids: tuple[str, ...], yes: bool) -> None:
    """Erase records, with their history and files. Only each id and the date remain."""
    from zakros.app.changes.erasing import purge
    from zakros.app.safeguards import some_of
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import require_consent, warn

    workspace = Workspace(root)
    name = workspace.config.collection(name).name
    workspace.writable(name)
    require_consent(yes, f"this erases {some_of(ids)} from {name} for good, with all earlier versions and files")
    places = purge(workspace, name, ids, warn)
    if parts := [record_id for _, record_id in places[len(set(ids)) :]]:
        warn(f"their parts were purged too: {some_of(parts)}")
    warn("earlier backups still hold them, and a file that holds them brings them back when it is loaded")
    click.echo(f"{name}: {len(places)} purged")
