"""`zakros attach`: files for a published record."""

import os
from pathlib import Path

import click

from catalog.errors import ZakrosError


@click.command("attach")
@click.argument("name")
@click.argument("record_id", metavar="ID")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--as",
    "format_name",
    metavar="FORMAT",
    help="A format of the record's type; by default told from the content. pages, html and children take a zip or tar.",
)
@click.option("--language", metavar="CODE", help="The language of the files, such as el.")
@click.pass_obj
def command(
    root: Path, name: str, record_id: str, files: tuple[Path, ...], format_name: str | None, language: str | None
) -> None:
    """Add files to a record, with the checks of a deposit.

    --as pages prints the files' names in page order. --as children makes a record of each image, and prints their ids.
    """
    from catalog.languages import language_code
    from catalog.settings.object_type import CHILDREN_FORMAT
    from deposit import attaching
    from deposit.addresses import attachment_key, is_paged, originals
    from deposit.file_formats import Formats
    from deposit.intake import intake
    from deposit.published import current_record
    from deposit.refusal import Refusal
    from zakros.commands._terminal import warn
    from zakros.loading import index_stored
    from zakros.workspace import Workspace

    workspace = Workspace(root)
    config, store = workspace.config, workspace.store
    collection, format_name = config.collection(name), format_name and format_name.lower()
    if (source := collection.settings.source) and source.kind not in ("path", "oai"):
        raise ZakrosError(f"{collection.name} is read-only: its records belong to another server")
    if language and not language_code(language):
        raise ZakrosError(f"--language: {language} is not a language code such as en or el")
    if language not in (None, *config.languages):
        language = language_code(language or "")
    record = current_record(store, collection.name, record_id)
    as_children = format_name == CHILDREN_FORMAT
    formats = Formats(
        config, attaching.child_type(config, collection, record) if as_children else collection.type_of(record)
    )
    with intake(config, store) as incoming:
        taken = []
        for file in files:
            file_name = os.fsencode(file.name).decode(errors="replace")
            try:
                if as_children:
                    taken += incoming.take_each(file, file_name, formats, language)
                else:
                    taken.append(incoming.take(file, file_name, formats, format_name, language))
            except Refusal as refusal:
                raise ZakrosError(f"{file}: {refusal}") from None
        if as_children:
            children = attaching.add_children(config, store, collection, record_id, taken, incoming.files)
            lines = [child.id for child in children]
        else:
            if len(set(map(attachment_key, taken))) < len(set(taken)):
                raise ZakrosError("two of the files have the same name; rename one")
            for old in attaching.attach(store, collection.name, record_id, taken, incoming.files):
                click.echo(f"zakros: replaced {old.name}; the record's earlier version keeps the old file", err=True)
            lines = []
            for one in taken:
                pages = [file.name for file in originals(one)] if is_paged(one) else []
                lines += pages or [f"Attached {one.name} to {record_id} as {one.format}."]
    index_stored(workspace, collection.name, warn)
    click.echo("".join(f"{line}\n" for line in lines), nl=False)
