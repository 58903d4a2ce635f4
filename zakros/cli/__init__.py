"""The `zakros` command. It imports a command's module only to run it or to list it."""

import importlib
import io
import logging
import os
import pkgutil
import sqlite3
import sys
from pathlib import Path
from typing import NoReturn

import click

from zakros.app.wording import printable
from zakros.cli import commands
from zakros.model.errors import ZakrosError, suggestion


class _Commands(click.Group):
    """Each module in `zakros.cli.commands` defines `command`, and imports what is heavy inside it."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        if args[0] not in names and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}; {suggestion(args[0], names)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except click.NoSuchOption as error:
            if error.option_name != "-C":
                raise
            raise click.UsageError("-C goes before the command: zakros -C DIR COMMAND", error.ctx) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("-C", "root", type=click.Path(path_type=Path), default=".", metavar="DIR", help="The library's folder.")
@click.version_option(package_name="zakros")
@click.pass_context
def zakros(context: click.Context, root: Path) -> None:
    """Publish catalogue records over Z39.50, SRU, OAI-PMH and the web."""
    context.obj = root


def main() -> None:
    logging.basicConfig(format="zakros: %(message)s")
    if sys.stdout is None:
        _fail("standard output is closed")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # the work is done by then, whatever the locale can show
    try:
        zakros(prog_name="zakros")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit would flush into it again
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}")
    except ZakrosError as error:
        _fail(str(error))
    except sqlite3.DatabaseError as error:
        _fail(f"{error}; `zakros check` tells what is damaged")
    except UnicodeEncodeError as error:
        if not any(map(_is_undecoded, sys.argv)):
            raise
        _fail(f"{next(filter(_is_undecoded, sys.argv))}: this is not {error.encoding} text")


def _is_undecoded(argument: str) -> bool:
    return any("\udc80" <= character <= "\udcff" for character in argument)


def _fail(message: str) -> NoReturn:
    sys.exit("\n".join(map(printable, f"zakros: {message}".split("\n"))))
