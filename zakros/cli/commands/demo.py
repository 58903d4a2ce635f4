from pathlib import Path

import click

from zakros.cli.commands.serve import serve_options

_WHAT_TO_TRY = """
The demo library is ready. Its records are invented, and it is deleted when you stop it with Ctrl-C.

  In a browser   {url}/
  Full text      {url}/search?q=saffron
  Any script     {url}/search?q=grecheskie+kuptsy
  Z39.50         printf 'find @attr 1=4 Κρήτη\\nshow 1\\n' | yaz-client {z3950}/Default
  SRU            curl '{url}/sru?version=1.2&operation=searchRetrieve&query=title=crete'
  OAI-PMH        curl '{url}/oai?verb=ListRecords&metadataPrefix=oai_dc'
  Deposit        {url}/deposit
  Review         {url}/review  as librarian, password {password}
"""


@click.command("demo")
@serve_options
def command(**flags: object) -> None:
    """Build a library of invented records and serve it."""
    import tempfile

    from zakros.app.demo import build_demo
    from zakros.app.serving.supervisor import Supervisor

    with tempfile.TemporaryDirectory(prefix="zakros-demo-") as folder:
        password = build_demo(Path(folder))
        with Supervisor(Path(folder), flags) as server:
            click.echo(
                _WHAT_TO_TRY.format(url=server.ports.http_url, z3950=server.ports.z3950_address, password=password)
            )
            server.run()
