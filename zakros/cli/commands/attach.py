"""`zakros attach`: files for a published record."""

import os
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from zakros.model.errors import ZakrosError

if TYPE_CHECKING:
    from zakros.deposit.files.formats import Formats
    from zakros.deposit.files.intake import Intake
    from zakros.model.record import Access, Attachment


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
@click.option(
    "--embargo",
    metavar="DATE",
    type=click.DateTime(["%Y-%m-%d"]),
    help="The day on which the files open, such as 2031-06-01. Until then they are for staff.",
)
@click.option(
    "--access",
    type=click.Choice(["open", "readers", "staff"], case_sensitive=False),
    help="Who may have the files: anybody, signed-in readers, or staff.",
)
@click.pass_obj
def command(
    root: Path,
    name: str,
    record_id: str,
    files: tuple[Path, ...],
    format_name: str | None,
    language: str | None,
    embargo: datetime | None,
    access: "Access | None",
) -> None:
    """Add files to a record, with the checks of a deposit.

    --as pages prints the files' names in page order. --as children makes a record of each image, and prints their ids.
    With neither --embargo nor --access, a file that replaces a closed one stays closed.
    """
    from zakros.app.loading import index_stored
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.config.settings.object_type import CHILDREN_FORMAT
    from zakros.deposit import attaching
    from zakros.deposit.addresses import attachment_key
    from zakros.deposit.files.doubts import doubt_about
    from zakros.deposit.files.formats import Formats
    from zakros.deposit.files.intake import intake
    from zakros.deposit.published import current_record
    from zakros.model.metadata.access import AccessRule

    workspace = Workspace(root)
    config, store = workspace.config, workspace.store
    collection, format_name = config.collection(name), format_name and format_name.lower()
    if (source := collection.settings.source) and source.kind not in ("path", "oai"):
        raise ZakrosError(f"{collection.name} is read-only: its records belong to another server")
    language = _language(language, config.languages)
    record = current_record(store, collection.name, record_id)
    rule = AccessRule(access or "open", embargo and embargo.date()) if access or embargo else None
    if embargo and embargo.date() < date.today():
        warn(f"--embargo {embargo.date()} is in the past, so it closes nothing")
    as_children = format_name == CHILDREN_FORMAT
    formats = Formats(
        config, attaching.child_type(config, collection, record) if as_children else collection.type_of(record)
    )
    with intake(config, store) as incoming:
        taken = [one for file in files for one in _taken(incoming, file, formats, format_name, language)]
        if as_children:
            children = attaching.add_children(config, store, collection, record_id, taken, incoming.files, rule)
            lines = [child.id for child in children]
            stored = [one for child in children for one in child.attachments]
        else:
            if len(keys := set(map(attachment_key, taken))) < len(set(taken)):
                raise ZakrosError("two of the files have the same name; rename one")
            for old in attaching.attach(store, collection.name, record_id, taken, incoming.files, rule):
                click.echo(f"zakros: replaced {old.name}; the record's earlier version keeps the old file", err=True)
            lines = [line for one in taken for line in _told(one, record_id)]
            attached = current_record(store, collection.name, record_id).attachments
            stored = [one for one in attached if attachment_key(one) in keys]
        for note in dict.fromkeys(filter(None, map(_closure, stored))):
            click.echo(f"zakros: {note}", err=True)
        for one in taken:
            if doubt := doubt_about(one, incoming.files.path(one.files[0].digest)):
                warn(doubt.message % {"name": one.name})
    index_stored(workspace, collection.name, warn)
    click.echo("".join(f"{line}\n" for line in lines), nl=False)


def _language(given: str | None, own: tuple[str, ...]) -> str | None:
    """One of the library's own stays as it is written, with its script or region. Another keeps an unusual script."""
    from zakros.fulltext.tesseract import tag_with_script
    from zakros.model.languages import language_code

    if not given:
        return None
    if not (code := language_code(given)):
        raise ZakrosError(f"--language: {given} is not a language code such as en or el")
    return given if given in own else tag_with_script(given) or code


def _taken(
    incoming: "Intake", file: Path, formats: "Formats", format_name: str | None, language: str | None
) -> list["Attachment"]:
    from zakros.config.settings.object_type import CHILDREN_FORMAT
    from zakros.model.refusal import Refusal

    file_name = os.fsencode(file.name).decode(errors="replace")
    try:
        if format_name == CHILDREN_FORMAT:
            return incoming.take_each(file, file_name, formats, language)
        return [incoming.take(file, file_name, formats, format_name, language)]
    except Refusal as refusal:
        raise ZakrosError(f"{file}: {refusal}") from None


def _closure(attachment: "Attachment") -> str:
    """Empty for a file that is open."""
    from zakros.model.metadata.access import embargo_of

    who = {"open": "anybody", "readers": "signed-in readers", "staff": "staff only"}[attachment.access]
    if attachment.access != "staff" and (day := embargo_of(attachment)):
        return f"access: staff only, then {who} from {day}"
    return "" if attachment.access == "open" else f"access: {who}"


def _told(attachment: "Attachment", record_id: str) -> list[str]:
    from zakros.deposit.addresses import is_paged, originals

    pages = [file.name for file in originals(attachment)] if is_paged(attachment) else []
    return pages or [f"Attached {attachment.name} to {record_id} as {attachment.format}."]
