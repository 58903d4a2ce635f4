"""`zakros thesaurus`: SKOS thesauri."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from zakros.app.wording import printable
from zakros.cli.terminal import warn
from zakros.model.errors import ZakrosError

if TYPE_CHECKING:
    from zakros.app.workspace import Workspace
    from zakros.thesaurus.loading import Tally


@click.group("thesaurus")
def command() -> None:
    """Load, list and export SKOS thesauri."""


@command.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=click.Path(path_type=Path))
@click.option("--encoding", metavar="E", help="Of all the files, where it is detected wrongly.")
@click.pass_obj
def load(root: Path, files: tuple[Path, ...], encoding: str | None) -> None:
    """Load SKOS in Turtle or RDF/XML, from files or folders. Loading again updates, and keeps librarians' edits."""
    from zakros.app.thesaurus_loading import load_thesaurus

    workspace = _open(root)
    _report(workspace, load_thesaurus(workspace, files, warn, encoding))


@command.command("list")
@click.pass_obj
def list_thesauri(root: Path) -> None:
    """List each thesaurus's URI, number of concepts and title."""
    from zakros.model.text import pick
    from zakros.thesaurus.tables import Concepts

    workspace = _open(root)
    for one in Concepts(workspace.store).thesauri():
        click.echo(f"{one.uri}\t{one.concepts}\t{printable(pick(one.title, None, workspace.config.languages).text)}")


@command.command()
@click.argument("name", required=False)
@click.option("--format", "form", type=click.Choice(["turtle", "rdfxml"]), default="turtle", show_default=True)
@click.pass_obj
def export(root: Path, name: str | None, form: str) -> None:
    """Write all thesauri as SKOS, or the one whose URI or title holds NAME."""
    from zakros.thesaurus.skos_output import write_skos
    from zakros.thesaurus.tables import Concepts

    concepts = Concepts(_open(root).store)
    if not concepts.version:
        raise ZakrosError("this library has no thesaurus; load one with zakros thesaurus load FILE")
    write_skos(concepts, [concepts.named(name)] if name else concepts.thesauri(), form, sys.stdout.buffer)


@command.command()
@click.argument("name")
@click.pass_obj
def remove(root: Path, name: str) -> None:
    """Remove the thesaurus whose URI or title holds NAME. No record changes."""
    from zakros.thesaurus.finding import changing
    from zakros.thesaurus.loading import remove_thesaurus

    with changing(_open(root).store) as writer:
        uri = writer.named(name).uri
        removed = remove_thesaurus(writer, uri)
    click.echo(f"Removed {uri}: {removed:,} concepts.")


@command.command()
@click.pass_obj
def sync(root: Path) -> None:
    """Send proposals to the central node and copy its thesauri. `serve` does this by itself."""
    from zakros.app.thesaurus_sync import synchronise

    workspace = _open(root)
    if not workspace.config.settings.thesaurus.central:
        raise ZakrosError('zakros.toml names no central node; put central = "http://HOST" under [thesaurus]')
    if tallies := synchronise(workspace):
        _report(workspace, tallies)
    else:
        click.echo("Nothing has changed at the central node.")


def _open(root: Path) -> "Workspace":
    from zakros.app.workspace import Workspace

    return Workspace(root)


def _report(workspace: "Workspace", tallies: Mapping[str, "Tally"]) -> None:
    from zakros.model.text import pick
    from zakros.thesaurus.tables import Concepts

    known = {one.uri: one for one in Concepts(workspace.store).thesauri()}
    for uri, tally in tallies.items():
        name = printable(pick(known[uri].title, None, workspace.config.languages).text) if uri in known else uri
        counts = (f"{getattr(tally, kind):,} {kind}" for kind in ("added", "updated", "unchanged", "removed"))
        click.echo(f"{name}: {known[uri].concepts if uri in known else 0:,} concepts ({', '.join(counts)}).")
        if tally.unlabelled:
            warn(f"zakros: {name}: concepts with no label, left out until a file gives one: {tally.unlabelled:,}")
