from pathlib import Path

import click

from zakros.cli.options import yes_option


@click.command("drop")
@click.argument("name")
@yes_option
@click.pass_obj
def command(root: Path, name: str, yes: bool) -> None:
    """Erase a collection, with its records, their history and files, and its submissions."""
    from zakros.app.changes.erasing import drop
    from zakros.app.wording import counted
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import require_consent, warn
    from zakros.model.errors import ZakrosError

    workspace = Workspace(root)
    collection = workspace.config.collection(name)
    if collection.name.casefold() != name.casefold():
        raise ZakrosError(f"{name} was renamed to {collection.name}; to drop that, give its present name")
    records = counted(workspace.store.count(collection.name), "record")
    require_consent(yes, f"this erases {collection.name} and its {records} for good")
    drop(workspace, collection, warn)
    click.echo(f"{collection.name}: dropped, with its {records}")
