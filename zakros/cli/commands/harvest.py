from pathlib import Path

import click


@click.command("harvest", short_help="Copy records from an OAI-PMH provider.")
@click.argument("name")
@click.argument("url")
@click.option("--set", "spec", metavar="S", help="Copy only this set.")
@click.pass_obj
def command(root: Path, name: str, url: str, spec: str | None) -> None:
    """Copy records from the OAI-PMH provider at URL into the collection NAME.

    A later run copies only what has changed, or goes on where an interrupted one stopped.
    While `serve` runs, it repeats the harvest once a day.
    """
    from zakros.app.sources.oai import harvest
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn

    click.echo(harvest(Workspace(root), name, url, spec, warn))
