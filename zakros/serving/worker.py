"""One process that answers all protocols."""

import asyncio
import importlib
import os
import signal
from contextlib import suppress

import uvloop
from aiohttp import web

from catalog.paging import PagingPins
from catalog.service import Service
from zakros.serving.ports import Ports
from zakros.workspace import Workspace

_TICK_SECONDS = 0.1


def work(workspace: Workspace, ports: Ports, pins: PagingPins) -> None:
    uvloop.run(_serve(workspace, ports, pins))


async def _serve(workspace: Workspace, ports: Ports, pins: PagingPins) -> None:
    supervisor = os.getppid()
    stop = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    directory = workspace.directory()
    service = Service(
        directory, workspace.store, ports.host, ports.z3950.getsockname()[1], ports.http.getsockname()[1], pins
    )
    limits = workspace.config.limits
    site, bare = (web.Application(client_max_size=limits.request_bytes) for _ in range(2))
    site.router.add_get("/healthz", _healthy)
    pages = ("gateway.replication_routes", "gateway.deposit_routes", "gateway.thesaurus.routes", "gateway.routes")
    for name in ("sru.routes", "oai.routes", *pages):
        with suppress(ImportError):
            importlib.import_module(name).add_routes(site, service)
    from sru.routes import add_bare_routes

    add_bare_routes(bare, service)
    runners = [web.AppRunner(app, access_log=None, shutdown_timeout=20) for app in (site, bare)]
    for runner in runners:
        await runner.setup()
    assert runners[1].server
    from zserver import listener

    z3950 = await listener.start(service, ports.z3950, runners[1].server)
    await web.SockSite(runners[0], ports.http, backlog=2048).start()
    while not stop.is_set() and os.getppid() == supervisor:
        directory.keep_up()
        await asyncio.sleep(_TICK_SECONDS)
    await asyncio.gather(z3950.close(), *(runner.cleanup() for runner in runners))
    await directory.remotes.close()


async def _healthy(request: web.Request) -> web.Response:
    return web.Response(text="ok\n")
