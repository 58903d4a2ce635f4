from pathlib import Path
from typing import Any

import click

from zakros.cli.options import dry_run_option, max_withdraw_option

ENGINES = click.Choice(["auto", "whoosh", "tantivy", "opensearch"])


@click.command("load")
@click.argument("name")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--format", "file_format", metavar="F", help="The files' format, where it cannot be told.")
@click.option("--encoding", metavar="E", help="The files' encoding, where it cannot be told.")
@click.option("--engine", type=ENGINES, help="By default auto: whoosh, and tantivy from 10,000 records on.")
@click.option("--system", metavar="S", help="The library system of a MARC export, such as koha, or none.")
@click.option("--id", "id_at", metavar="TAG$CODE", help="Where a MARC record's id is, such as '999$c'; by default 001.")
@click.option("--replace", is_flag=True, help="Also withdraw the records that the files do not hold, deposits too.")
@click.option("--keep-deposits", is_flag=True, help="With --replace, spare what was deposited or entered here.")
@dry_run_option
@max_withdraw_option
@click.option("--strict", is_flag=True, help="Load nothing if any record is rejected.")
@click.option(
    "--on-duplicate",
    type=click.Choice(["keep", "last"]),
    default="keep",
    show_default=True,
    help="Of different records with one id, keep all or only the last.",
)
@click.pass_obj
def command(
    root: Path, /, name: str, files: tuple[Path, ...], file_format: str | None, encoding: str | None, **options: Any
) -> None:
    """Add or update records, making the collection the first time."""
    from zakros.app.loading import load_events, read_files
    from zakros.app.priority import give_way
    from zakros.app.safeguards import Safeguards
    from zakros.app.wording import DRY_RUN, load_outcome
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import confirmation, progress_bars, warn
    from zakros.indexer.building.builder import IndexBuilder
    from zakros.indexer.engine import is_service

    if options["keep_deposits"] and not options["replace"]:
        raise click.UsageError("--keep-deposits is for --replace; without that, a load spares them anyway.")
    give_way()
    workspace = Workspace(root)
    workspace.writable(name)
    size = sum(file.stat().st_size for file in files) if all(file.is_file() for file in files) else None
    with progress_bars() as bars:
        safeguards = Safeguards(options.pop("dry_run"), options.pop("max_withdraw"), confirmation(bars))
        events = read_files(
            workspace,
            name,
            files,
            file_format,
            encoding,
            lambda more: bars.show("Reading", size, advance=more),
            keep_files=not safeguards.dry_run,
        )
        report = load_events(
            workspace,
            name,
            events,
            safeguards=safeguards,
            warn=warn,
            need_records=True,
            progress=bars.indexing,
            **options,
        )
    if safeguards.dry_run:
        name = workspace.collection_to_be(name).name
        total = workspace.store.count(name) + report.added - report.withdrawn
        click.echo(load_outcome(name, vars(report), total).replace("; it has ", "; it would have ") + DRY_RUN)
        return
    collection = workspace.config.collection(name)
    outcome = load_outcome(collection.name, vars(report), workspace.store.count(collection.name))
    builder = IndexBuilder(workspace.store, lambda: collection)
    behind = is_service(engine := builder.engine_in_use()) and not builder.is_current()
    click.echo(f"{outcome}, {'not yet ' * behind}indexed by {engine}")
    if advice := builder.advice():
        warn(advice)
