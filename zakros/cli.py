"""The `zakros` command. It imports a command's module only to run it or to list it."""

import importlib
import logging
import os
import pkgutil
import sys
from pathlib import Path

import click

from catalog.errors import ZakrosError
from zakros import commands


class _Commands(click.Group):
    """Each module in `zakros.commands` defines `command`, and imports what is heavy inside it."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__) if module.name[0] != "_")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("-C", "root", type=click.Path(path_type=Path), default=".", metavar="DIR", help="The library's folder.")
@click.version_option(package_name="zakros")
@click.pass_context
def zakros(context: click.Context, root: Path) -> None:
    """Publish catalogue records over Z39.50, SRU, OAI-PMH and the web."""
    context.obj = root


def main() -> None:
    logging.basicConfig(format="zakros: %(message)s")
    try:
        zakros(prog_name="zakros")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit would flush into it again
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"zakros: {place}{error.strerror or error}")
    except ZakrosError as error:
        sys.exit(f"zakros: {error}")
