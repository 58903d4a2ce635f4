from pathlib import Path

import click


@click.command("compact")
@click.option(
    "--keep-days",
    type=click.IntRange(min=0),
    metavar="N",
    help="Keep the versions that were replaced in the last N days. By default keep_days in zakros.toml, or 30.",
)
@click.pass_obj
def command(root: Path, keep_days: int | None) -> None:
    """Give back the space of replaced versions, while serving goes on.

    Deletions stay, and so does what each collection's next undo needs.
    """
    from zakros.app.changes.compacting import DEFAULT_KEEP_DAYS, compact
    from zakros.app.priority import give_way
    from zakros.app.wording import counted
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn

    give_way()
    workspace = Workspace(root)
    days = next(one for one in (keep_days, workspace.config.settings.keep_days, DEFAULT_KEEP_DAYS) if one is not None)
    before = workspace.store.database.size()
    done = compact(workspace, days, warn)
    click.echo(
        f"The store went from {before / 1e6:.1f} to {workspace.store.database.size() / 1e6:.1f} MB: "
        f"{counted(done.erased, 'version')} erased, {done.deltas} kept as differences, "
        f"{counted(done.files, 'file')} removed."
    )
