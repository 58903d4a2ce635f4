"""/oai on the HTTP port."""

import asyncio
import gzip
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl

from aiohttp import web

from catalog.basic_auth import reader_for
from catalog.diagnostics import Diagnostic
from catalog.service import Service
from oai.provider import Provider

_WANTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


def add_routes(app: web.Application, service: Service) -> None:
    # Threads of their own, and few, so that a crowd of harvesters waits for itself and not the searches for it.
    threads = ThreadPoolExecutor(2, thread_name_prefix="oai")

    async def answer(request: web.Request) -> web.Response:
        pairs = await _arguments(request)
        provider = await _provider(service, request)
        compress = bool(_WANTS_GZIP.search(request.headers.get("Accept-Encoding", "")))

        def render() -> bytes:
            body = provider.respond(pairs).encode()
            return gzip.compress(body, compresslevel=1) if compress else body

        body = await asyncio.get_running_loop().run_in_executor(threads, render)
        headers = {"Vary": "Accept-Encoding, Authorization"} | ({"Content-Encoding": "gzip"} if compress else {})
        return web.Response(body=body, content_type="text/xml", charset="UTF-8", headers=headers)

    async def close(app: web.Application) -> None:
        threads.shutdown(wait=False, cancel_futures=True)

    app.router.add_get("/oai", answer)
    app.router.add_post("/oai", answer)
    app.on_cleanup.append(close)


async def _arguments(request: web.Request) -> list[tuple[str, str]]:
    encoded = request.rel_url.raw_query_string.encode(errors="surrogateescape")
    if request.method == "POST":
        encoded += b"&" + (await request.read()).strip()
    return parse_qsl(encoded.decode(errors="replace"), keep_blank_values=True)


async def _provider(service: Service, request: web.Request) -> Provider:
    try:
        reader = await reader_for(service.directory, request.headers.get("Authorization"))
    except Diagnostic as fault:
        raise web.HTTPServiceUnavailable(text=f"{fault}\n", headers={"Retry-After": "30"}) from None
    config = service.directory.config
    visible = service.directory.collections(reader)
    stored = {
        name: collection
        for name, collection in config.collections.items()
        if name in visible and not (collection.settings.source and collection.settings.source.searched_live)
    }
    return Provider(service.store, config, stored, service.base_url(request.headers.get("Host")))
