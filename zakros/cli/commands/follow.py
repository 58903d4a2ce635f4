from dataclasses import replace
from functools import cache
from pathlib import Path

import click


@click.command("follow", short_help="Keep a collection current from a database, a folder or another Zakros.")
@click.argument("name")
@click.argument("location", metavar="PATH|URL")
@click.option("--once", is_flag=True, help="Read it now, but do not have `serve` go on doing so.")
@click.option("--files", is_flag=True, help="From another Zakros, copy the attached files too.")
@click.option("--encoding", metavar="E", default="", help="The encoding of a path's files, where it cannot be told.")
@click.pass_obj
def command(root: Path, name: str, location: str, once: bool, files: bool, encoding: str) -> None:
    """Keep the collection NAME current from a CDS/ISIS database, a folder, a file, or another Zakros.

    The source is read now, and again by `serve` whenever it changes; it is never written to.
    Another node's collection is http://HOST/collections/NAME, and its copy here is read-only.
    Where it needs a login, give http://READER@HOST/... to be asked for the password.
    """
    from zakros.app.loading import index_stored
    from zakros.app.sources.following import follow, source_at
    from zakros.app.wording import load_outcome
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn

    workspace = Workspace(root)
    source = replace(source_at(location), files=files, encoding=encoding)
    if files if source.kind == "path" else encoding:
        raise click.UsageError("--files is for a URL, and --encoding for a path")
    if source.user and not source.password:
        source = replace(source, password=click.prompt(f"Password of {source.user}", hide_input=True, err=True))
    warn_once = cache(warn)  # a path's records are indexed as they are read
    name, counts = follow(workspace, name, source, once, warn_once)
    index_stored(workspace, name, warn_once)
    click.echo(load_outcome(name, counts, workspace.store.count(name)))
    if not once:
        warn("`zakros serve` keeps it current")
