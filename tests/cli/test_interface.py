"""What a release promises. A line of interface.txt may be added, but never changed or taken away."""

import dataclasses
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import click

import zakros
from zakros.app.serving import worker
from zakros.app.serving.counters import Counters
from zakros.app.workspace import Workspace
from zakros.cli import zakros as root_command
from zakros.config.settings.collection import CollectionSettings
from zakros.config.settings.library import LibrarySettings
from zakros.config.settings.object_type import TypeSettings
from zakros.net.blocking import run_to_end
from zakros.server.service import Service

PINNED = Path(__file__).with_name("interface.txt")


def commands(command, path="zakros"):
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    context = click.Context(command)
    yield " ".join([path, *(one.make_metavar(context) for one in arguments)])
    for option in command.params:
        choices = getattr(option.type, "choices", [""])
        yield from (f"{path} {flag} {choice}".strip() for flag in option.opts if flag[0] == "-" for choice in choices)
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from commands(command.get_command(context, name), f"{path} {name}")


async def routes(folder):
    workspace = Workspace.create(folder, ("en",))
    site = worker._site(Service(workspace.directory(), workspace.store, "localhost", 1, 2), Counters(1))
    return [f"{route.method} {route.resource.canonical}" for route in site.router.routes() if route.method != "HEAD"]


def keys(hint, path):
    if dataclasses.is_dataclass(hint):
        for name, inner in typing.get_type_hints(hint).items():
            yield f"{path}{name}"
            yield from keys(inner, f"{path}{name}.") if name != "defaults" else ()  # a collection's keys again
    for inner in typing.get_args(hint):
        yield from keys(inner, f"{path}*." if typing.get_origin(hint) is dict else path)


def exports():
    for name in zakros.__all__:
        exported = getattr(zakros, name)
        yield f"zakros.{name}"
        yield from (f"zakros.{name}.{field}" for field in getattr(exported, "__dataclass_fields__", ()))
        for member in vars(exported) if exported is zakros.Library else ():
            if member == "__init__" or member[0] != "_":
                signature = inspect.signature(getattr(exported, member))
                bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
                yield f"zakros.{name}.{member}{inspect.Signature(bare)}"


def offered(folder):
    shapes = {"zakros.toml": LibrarySettings, "collections/*.toml": CollectionSettings, "types/*.toml": TypeSettings}
    settings = (key for file, shape in shapes.items() for key in keys(shape, f"{file}: "))
    return list(dict.fromkeys([*commands(root_command), *run_to_end(routes(folder)), *settings, *exports()]))


def test_commands_flags_routes_keys_and_exports_are_as_pinned(tmp_path):
    now, pinned = set(offered(tmp_path)), set(PINNED.read_text().splitlines())
    assert sorted(pinned - now) == [], "programs written against a release rely on these"
    assert sorted(now - pinned) == [], "add these to interface.txt, if they are to be kept for ever"


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "zakros", "--help"], capture_output=True, text=True
    )
    imported = set(re.findall(r"(?m)^import time: +\d+ \| +\d+ \| +(\w+)", done.stderr))
    heavy = {"aiohttp", "asyncio", "icu", "jinja2", "lxml", "numpy", "PIL", "rich", "tantivy", "whoosh"}
    assert "click" in imported and imported & heavy == set()
