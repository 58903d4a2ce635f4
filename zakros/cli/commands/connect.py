from dataclasses import replace
from pathlib import Path

import click


@click.command("connect", short_help="Add a collection on another server, searched live.")
@click.argument("name")
@click.argument("url")
@click.pass_obj
def command(root: Path, name: str, url: str) -> None:
    """Add the database at URL as the collection NAME. Each search asks that server; no record is copied.

    URL is z3950://HOST:PORT/DATABASE, an SRU base URL, or the base URL of another Zakros. The
    collections of a Zakros, later ones too, appear here as NAME-THEIRS, and NAME searches them all.
    Where the server needs a login, put USER@ before HOST to be asked for the password.

    A single database is then tried with a few searches, and the command says which of them work.
    """
    from zakros.app.connecting import connect, source_at
    from zakros.app.trial_searches import try_searches
    from zakros.app.wording import counted, printable
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.model.source import Requester

    workspace = Workspace(root)
    source = source_at(url)
    if source.user and not source.password:
        source = replace(source, password=click.prompt(f"Password of {source.user}", hide_input=True, err=True))
    name = connect(workspace, name, source)
    directory = workspace.directory()
    described = directory.collections(Requester(everywhere=True))
    for one in map(described.__getitem__, members := directory.members(name)):
        records = "" if one.records is None else f"{counted(one.records, 'record')}; "
        click.echo(printable(f"{one.name}: {records}searched live by {', '.join(one.points)}"))
    for line in try_searches(workspace, name):
        click.echo(printable(f"  {line}"))
    if not members:
        click.echo(f"{name}: that node has no collections yet; they will appear by themselves")
    if source.user and not workspace.config.collection(name).settings.login:
        warn(f"Anyone may now search it with this login; to limit that, set login = true in collections/{name}.toml")
