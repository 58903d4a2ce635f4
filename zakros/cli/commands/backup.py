from pathlib import Path

import click


@click.command("backup")
@click.argument("file", type=click.Path(path_type=Path))
@click.pass_obj
def command(root: Path, file: Path) -> None:
    """Write the whole library to one file, while serving and loading go on.

    An earlier backup of that name is replaced once the new one is whole.
    """
    from zakros.app.maintenance.backup import back_up
    from zakros.app.read_only import readable
    from zakros.app.wording import counted
    from zakros.cli.terminal import warn
    from zakros.model.errors import ZakrosError

    try:
        with readable(root) as library:
            records, problems = back_up(library, file, warn)
    except OSError as error:
        raise ZakrosError(f"no backup was made: {error.filename or file}: {error.strerror or error}") from None
    click.echo(f"Backed up {counted(records, 'record')} to {file} ({file.stat().st_size / 1e6:.1f} MB).")
    for problem in problems:
        warn(problem)
    if problems:
        raise ZakrosError("the backup has no sound copy of these files; keep the earlier backups")
