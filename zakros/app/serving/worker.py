"""One process that answers all protocols. The supervisor imports it before the fork, so workers share its code."""

import asyncio
import gc
import os
import signal
import sys
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import uvloop
from aiohttp import web

from zakros.app.serving.counters import Cell, Counters, Row
from zakros.app.serving.http_clients import HttpClients
from zakros.app.serving.log import Log
from zakros.app.serving.metrics import Metrics
from zakros.app.serving.ports import Ports
from zakros.app.serving.spare_memory import SpareMemory
from zakros.app.workspace import Workspace
from zakros.gateway import deposit_routes
from zakros.gateway import routes as page_routes
from zakros.gateway.nodes import replication
from zakros.gateway.thesaurus import routes as thesaurus_routes
from zakros.indexer.searching.paging import PagingPins
from zakros.oai import routes as oai_routes
from zakros.search.directory import LibraryDirectory  # noqa: F401  (`Workspace` imports it late)
from zakros.server.accepting import Acceptor, Turns
from zakros.server.service import Service
from zakros.sru import routes as sru_routes
from zakros.zserver import listener

FINISH_SECONDS = 25
_TICK_SECONDS = 0.1
# A cheap search hands over the interpreter lock several times, and beside a costly one waits this long to get it back.
_SWITCH_SECONDS = 0.0005
_ROUTES = (sru_routes, oai_routes, replication, deposit_routes, thesaurus_routes, page_routes)


class Shared(NamedTuple):
    """What all workers have in common."""

    workspace: Workspace
    ports: Ports
    pins: PagingPins
    counters: Counters


def work(shared: Shared, row: Row, log: Log, turns: Turns) -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(50_000)  # a page with facets makes thousands of objects
    # Not `uvloop.run`, which at the end would wait for threads whose clients are gone.
    uvloop.new_event_loop().run_until_complete(_serve(shared, row, log, turns))


async def _serve(shared: Shared, row: Row, log: Log, turns: Turns) -> None:
    workspace, ports, pins, counters = shared
    supervisor, memory = os.getppid(), SpareMemory()
    stop = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    workspace.store.database.map_into_memory()
    directory = workspace.directory()
    numbers = ports.z3950.getsockname()[1], ports.http.getsockname()[1]
    service = Service(directory, workspace.store, ports.host, *numbers, pins, log.report, turns=turns)
    http = HttpClients(service)
    site, bare = await http.protocol_for(_site(service, counters)), await http.protocol_for(_bare_sru(service), "sru")
    z3950 = await listener.start(service, ports.z3950, bare)
    acceptor = Acceptor(ports.http, site, turns)  # last, so that `/healthz` speaks for both ports
    while not stop.is_set() and os.getppid() == supervisor:
        directory.keep_up()
        memory.release_when_due()
        log.write_requests()
        row.cells[Cell.HEARTBEATS] += 1
        row.cells[Cell.Z3950_CONNECTIONS], row.cells[Cell.HTTP_CONNECTIONS] = len(z3950), len(http)
        await asyncio.sleep(_TICK_SECONDS)
    with suppress(TimeoutError):
        async with asyncio.timeout(FINISH_SECONDS):
            await acceptor.close()
            await asyncio.gather(z3950.close(), http.close())
            await directory.remotes.close()
    log.write_requests()


def _site(service: Service, counters: Counters) -> web.Application:
    app = web.Application(client_max_size=service.directory.config.limits.request_bytes)
    app.router.add_get("/healthz", partial(_healthy, service))
    app.router.add_get("/metrics", Metrics(counters, service.directory).answer)
    for routes in _ROUTES:
        routes.add_routes(app, service)
    return app


def _bare_sru(service: Service) -> web.Application:
    app = web.Application()
    sru_routes.add_bare_routes(app, service)
    return app


async def _healthy(service: Service, request: web.Request) -> web.Response:
    status, text = (503, "the store was moved away") if service.store.database.is_replaced() else (200, "ok")
    return web.Response(status=status, text=f"{text}\n", headers={"Cache-Control": "no-store"})
