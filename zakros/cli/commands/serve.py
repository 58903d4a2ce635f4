from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

_PORT = click.IntRange(0, 65535)


def serve_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--workers", type=click.IntRange(1), metavar="N", help="Processes.  [default: one a core, up to 8]"
        ),
        click.option("--http-port", type=_PORT, metavar="PORT", help="[default: 8080]"),
        click.option("--z3950-port", type=_PORT, metavar="PORT", help="[default: 2100]"),
        click.option("--host", metavar="H", help="The address to listen on.  [default: 127.0.0.1]"),
    ):
        function = option(function)
    return function


@click.command("serve")
@serve_options
@click.pass_obj
def command(root: Path, /, **flags: Any) -> None:
    """Serve Z39.50, SRU, OAI-PMH and the web pages."""
    from zakros.app.serving.supervisor import Supervisor

    with Supervisor(root, flags) as server:
        click.echo(f"Web, SRU and OAI-PMH: {server.ports.http_url}/\nZ39.50: {server.ports.z3950_address}")
        server.run()
