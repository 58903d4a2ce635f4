from pathlib import Path

import click

_IDS_ON_A_LINE = 5


@click.command("report")
@click.argument("name")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.pass_obj
def command(root: Path, name: str, as_json: bool) -> None:
    """Tell what is wrong with a collection's records: each kind, with its count and some ids."""
    import json
    from dataclasses import asdict

    from zakros.app.maintenance.report import report
    from zakros.app.wording import counted, printable
    from zakros.app.workspace import Workspace
    from zakros.model.errors import ZakrosError

    workspace = Workspace.for_reading(root, with_indexes=False)
    collection = workspace.config.collection(name)
    if collection not in workspace.local_collections():
        raise ZakrosError(f"{name} is searched live on another server and holds no records here")
    found = report(workspace.store, collection)
    if as_json:
        click.echo(json.dumps(asdict(found), indent=2))
        return
    click.echo(f"{found.collection}: {counted(found.records, 'record')}")
    for problem in found.problems:
        click.echo(f"{problem.title}: {counted(problem.count, 'record') if problem.count else 'none'}")
        if problem.count and not problem.details:
            click.echo(printable(f"  {_listed(problem.ids, problem.count)}"))
        for one in problem.details:
            sample = f", such as {one.sample}" if one.sample else ""
            click.echo(printable(f"  {one.what}: {_listed(one.ids[:_IDS_ON_A_LINE], one.count)}{sample}"))


def _listed(ids: list[str], count: int) -> str:
    return ", ".join(ids) + (f" and {count - len(ids)} more" if count > len(ids) else "")
