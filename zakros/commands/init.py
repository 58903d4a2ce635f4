from pathlib import Path

import click


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--languages", metavar="CODES", help="In their fixed order.  [default: en,el]")
@click.pass_obj
def command(root: Path, folder: Path, languages: str | None) -> None:
    """Make a library."""
    from zakros.workspace import Workspace

    codes = [code.strip() for code in (languages or "en,el").split(",")]
    Workspace.create(root / folder, codes)
    click.echo(f"Made a library in {root / folder}, with the languages {','.join(codes)}.")
    if languages is None:
        click.echo("Those are the default; --languages or zakros.toml sets others.")
    click.echo(f"Next: zakros -C {click.format_filename(root / folder)} load NAME FILE")
