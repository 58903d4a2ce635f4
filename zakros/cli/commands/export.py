import sys
from dataclasses import replace
from pathlib import Path

import click

from zakros.formats.registry import EXPORTS


@click.command("export")
@click.argument("name")
@click.option("--format", "file_format", type=click.Choice(EXPORTS, case_sensitive=False), required=True)
@click.option(
    "--private", is_flag=True, help="Keep private and hidden fields, suppressed records and holdings records."
)
@click.pass_obj
def command(root: Path, name: str, file_format: str, private: bool) -> None:
    """Write a collection's records to standard output."""
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.formats.exporting import export
    from zakros.marc.mapping.mapping import private_records, public_records
    from zakros.model.errors import ZakrosError
    from zakros.model.presentation import Presentation
    from zakros.store import suppression

    workspace = Workspace.for_reading(root, with_indexes=False)
    collection = workspace.config.collection(name)
    if collection not in workspace.local_collections():
        raise ZakrosError(f"{name} is searched live on another server and holds no records here")
    # No address of a record's page goes in: a load would take it for one of the record's own.
    fields = {**collection.fields, **collection.shared_fields}
    store = workspace.store
    if private:
        fields = {name: replace(field, hidden=False) for name, field in fields.items()}
        stored = store.records(collection.name, suppressed_too=True)
        records = private_records(stored, collection, with_holdings=file_format in ("marc", "marcxml"))
    else:
        if hidden := sorted(collection.hidden & collection.fields.keys()):
            warn(f"hidden fields are left out: {', '.join(hidden)}")
        if collection.marc.system or collection.marc.suppress or "" in collection.marc.tags.values():
            warn("private data and suppressed records are left out; --private keeps them")
        suppression.keep_applied(store, collection)
        records = public_records(store.records(collection.name), collection)
    presentation = Presentation(collection.name, workspace.config.languages, fields)
    parts = export(
        records, presentation, file_format, lambda record, fault: warn(f"record {record.id} is left out: {fault}")
    )
    sys.stdout.buffer.writelines(parts)
    sys.stdout.buffer.flush()
