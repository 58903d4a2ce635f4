from pathlib import Path

import click


@click.command("search")
@click.argument("query")
@click.option("--in", "names", metavar="NAME", multiple=True, help="A collection to search; by default all.")
@click.option("--pqf", is_flag=True, help="The query is PQF, not CQL.")
@click.option("--json", "as_json", is_flag=True, help="Print the count and the whole records as JSON.")
@click.option("--limit", type=click.IntRange(0), default=20, show_default=True, help="How many records to print.")
@click.pass_obj
def command(root: Path, query: str, names: tuple[str, ...], pqf: bool, as_json: bool, limit: int) -> None:
    """Search with CQL or PQF.

    Put the query in quotes, as in: zakros search 'title = maps and date > 1990'
    """
    import json
    from dataclasses import asdict

    from zakros.app.searching import search_once
    from zakros.app.wording import counted, printable
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.indexer.engine import OUTAGES
    from zakros.library import public_record
    from zakros.model.diagnostics import Diagnostic
    from zakros.model.errors import ZakrosError, suggestion
    from zakros.model.metadata.authority import HEADING_FIELDS
    from zakros.model.text import pick

    OUTAGES.disabled = True  # the failure tells the cause
    workspace = Workspace.for_reading(root)
    try:
        page = search_once(workspace, query, names, pqf=pqf, limit=limit)
    except Diagnostic as error:
        if not pqf and query.lstrip().startswith("@"):
            raise ZakrosError(f"{error}; a PQF query needs --pqf") from None
        if error.kind == "unsupported-index":
            searched = filter(None, map(workspace.config.find, names or workspace.config.collections))
            points = {point for collection in searched for point in collection.description.points}
            raise ZakrosError(f"{error}; {suggestion(error.detail, points)}") from None
        raise
    for name, diagnostic in page.failures:
        warn(f"{name}: {diagnostic}")
    if as_json:
        records = [asdict(public_record(name, record)) for name, record in page.records]
        click.echo(json.dumps({"count": page.count, "records": records}, ensure_ascii=False, indent=1))
        return
    languages = workspace.config.languages
    shown = f", the first {len(page.records)} shown" if page.count > len(page.records) > 0 else ""
    click.echo(f"{counted(page.count, 'record')}{shown}")
    for name, record in page.records:
        title = next((field for field in ("title", *HEADING_FIELDS) if field in record.fields), "title")
        firsts = (pick(record.fields.get(field, [()])[0], None, languages).text for field in (title, "author", "date"))
        click.echo("\t".join(printable(" ".join(text.split())) for text in (name, record.id, *firsts)).rstrip())
