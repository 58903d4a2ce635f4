import sys
from pathlib import Path

import click

from zakros.formats.registry import EXPORTS


@click.command("export")
@click.argument("name")
@click.option("--format", "file_format", type=click.Choice(EXPORTS, case_sensitive=False), required=True)
@click.pass_obj
def command(root: Path, name: str, file_format: str) -> None:
    """Write a collection's records to standard output."""
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.formats.exporting import export
    from zakros.model.errors import ZakrosError
    from zakros.model.presentation import Presentation

    workspace = Workspace(root)
    collection = workspace.config.collection(name)
    if collection not in workspace.local_collections():
        raise ZakrosError(f"{name} is searched live on another server and holds no records here")
    if hidden := sorted(collection.hidden & collection.fields.keys()):
        warn(f"hidden fields are left out: {', '.join(hidden)}")
    # No address of a record's page goes in: a load would take it for one of the record's own.
    fields = {**collection.fields, **collection.shared_fields}
    presentation = Presentation(collection.name, workspace.config.languages, fields)
    records = (record.without(collection.hidden) for record in workspace.store.records(collection.name))
    parts = export(
        records, presentation, file_format, lambda record, fault: warn(f"record {record.id} is left out: {fault}")
    )
    sys.stdout.buffer.writelines(parts)
    sys.stdout.buffer.flush()
