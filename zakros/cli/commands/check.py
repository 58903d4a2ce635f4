from pathlib import Path

import click


@click.command("check")
@click.pass_obj
def command(root: Path) -> None:
    """Verify the store, the files, the indexes and the types against each other.

    Prints a line for each problem, with what to do, and then exits with 1. A server can go on running.
    """
    from zakros.app.maintenance.check import problems
    from zakros.app.read_only import readable
    from zakros.app.wording import printable
    from zakros.cli.terminal import warn
    from zakros.model.errors import ZakrosError

    count = 0
    for problem in problems(click.get_current_context().with_resource(readable(root)), warn):
        click.echo(printable(problem))
        count += 1
    if count:
        raise ZakrosError(f"{count:,} problem{'s' * (count != 1)} found")
    click.echo("No problems found in the store, the files, the indexes or the types.")
