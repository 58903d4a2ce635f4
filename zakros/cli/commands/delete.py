from pathlib import Path

import click

from zakros.cli.options import dry_run_option, max_withdraw_option


@click.command("delete")
@click.argument("name")
@click.argument("ids", metavar="ID...", nargs=-1)
@click.option(
    "--from",
    "file",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Withdraw the records of a file in any format, or of a list of ids, one a line.",
)
@dry_run_option
@max_withdraw_option
@click.pass_obj
def command(
    root: Path, name: str, ids: tuple[str, ...], file: Path | None, dry_run: bool, max_withdraw: float | None
) -> None:
    """Withdraw records: all that are named, or none."""
    from zakros.app.changes.deleting import delete_from, delete_ids
    from zakros.app.safeguards import Safeguards
    from zakros.app.wording import DRY_RUN
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import confirmation, warn

    if bool(ids) == bool(file):
        raise click.UsageError(
            "Give either ID... or --from FILE." if ids else "Missing argument 'ID...', or --from FILE."
        )
    workspace = Workspace(root)
    name = workspace.config.collection(name).name
    workspace.writable(name)
    safeguards = Safeguards(dry_run, max_withdraw, confirmation())
    if file:
        withdrawn = delete_from(workspace, name, file, safeguards, warn)
    else:
        withdrawn = delete_ids(workspace, name, ids, safeguards, warn)
    click.echo(f"{name}: {withdrawn} withdrawn" + DRY_RUN * dry_run)
