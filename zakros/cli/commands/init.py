import re
import shlex
from pathlib import Path

import click

from zakros.model.errors import ZakrosError


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--languages", metavar="CODES", help="In their fixed order.  [default: en,el]")
@click.pass_obj
def command(root: Path, folder: Path, languages: str | None) -> None:
    """Make a library in the folder DIR."""
    from zakros.app.workspace import Workspace

    codes = re.findall(r"[^\s,]+", languages or "en,el")
    if (root / folder).is_file():
        raise ZakrosError(f"{root / folder} is a file; name a folder for the library, then load the file into it")
    Workspace.create(root / folder, codes)
    click.echo(f"Made a library in {root / folder}, with the languages {','.join(codes)}.")
    if languages is None:
        click.echo("Those are the default; --languages or zakros.toml sets others.")
    click.echo(f"Next: zakros -C {shlex.quote(str(root / folder))} load NAME FILE")
