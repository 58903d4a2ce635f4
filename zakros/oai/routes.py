"""/oai on the HTTP port."""

import asyncio
import gzip
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl

from aiohttp import web

from zakros.model.diagnostics import Diagnostic
from zakros.oai.provider import Provider
from zakros.search.waiting import WaitingLine
from zakros.server.basic_auth import requester_for
from zakros.server.http_note import note_of
from zakros.server.overload import RETRY_AFTER
from zakros.server.service import Service

_WANTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)
_LOGGED = ("verb", "identifier", "metadataPrefix", "set", "from", "until", "resumptionToken")


def add_routes(app: web.Application, service: Service) -> None:
    # Threads of their own, and few, so that a crowd of harvesters waits for itself and not the searches for it.
    threads = ThreadPoolExecutor(2, thread_name_prefix="oai")
    harvesters = WaitingLine()

    async def answer(request: web.Request) -> web.Response:
        pairs, note = await _arguments(request), note_of(request)
        note.operation = dict(pairs).get("verb", "")
        note.detail = "&".join(f"{name}={value}" for name, value in pairs if name in _LOGGED)
        try:
            with harvesters.joined(service.directory.config.limits):
                return await respond(request, pairs)
        except Diagnostic as fault:
            note.outcome = fault.kind
            return web.Response(status=503, text=f"{fault}\n", headers=RETRY_AFTER)

    async def respond(request: web.Request, pairs: list[tuple[str, str]]) -> web.Response:
        provider = await _provider(service, request)
        compress = bool(_WANTS_GZIP.search(request.headers.get("Accept-Encoding", "")))

        def render() -> bytes:
            body = provider.respond(pairs).encode()
            return gzip.compress(body, compresslevel=1) if compress else body

        body = await asyncio.get_running_loop().run_in_executor(threads, render)
        headers = {"Vary": "Accept-Encoding, Authorization"} | ({"Content-Encoding": "gzip"} if compress else {})
        return web.Response(body=body, content_type="text/xml", charset="UTF-8", headers=headers)

    app.router.add_get("/oai", answer)
    app.router.add_post("/oai", answer)


async def _arguments(request: web.Request) -> list[tuple[str, str]]:
    encoded = request.rel_url.raw_query_string.encode(errors="surrogateescape")
    if request.method == "POST":
        encoded += b"&" + (await request.read()).strip()
    return parse_qsl(encoded.decode(errors="replace"), keep_blank_values=True)


async def _provider(service: Service, request: web.Request) -> Provider:
    reader = await requester_for(service.directory, request.headers.get("Authorization"))
    config = service.directory.config
    visible = service.directory.collections(reader)
    stored = {
        name: collection
        for name, collection in config.collections.items()
        if name in visible and not (collection.settings.source and collection.settings.source.searched_live)
    }
    return Provider(service.store, config, stored, service.base_url(request.headers.get("Host")))
