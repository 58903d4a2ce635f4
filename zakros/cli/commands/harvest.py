from pathlib import Path

import click

from zakros.cli.options import max_withdraw_option


@click.command("harvest", short_help="Copy records from an OAI-PMH provider.")
@click.argument("name")
@click.argument("url")
@click.option("--set", "spec", metavar="S", help="Copy only this set.")
@click.option("--full", is_flag=True, help="Read everything again, and withdraw what the provider no longer has.")
@max_withdraw_option
@click.pass_obj
def command(root: Path, name: str, url: str, spec: str | None, full: bool, max_withdraw: float | None) -> None:
    """Copy records from the OAI-PMH provider at URL into the collection NAME.

    A later run copies only what has changed, or goes on where an interrupted one stopped.
    While `serve` runs, it repeats the harvest once a day.
    """
    from zakros.app.safeguards import Safeguards
    from zakros.app.sources.oai import harvest
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import confirmation, warn

    if max_withdraw is not None and not full:
        raise click.UsageError("--max-withdraw goes with --full")
    safeguards = Safeguards(max_withdraw=max_withdraw, confirm=confirmation())
    click.echo(harvest(Workspace(root), name, url, spec, warn, full, safeguards))
