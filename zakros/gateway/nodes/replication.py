"""What a replica reads: a collection's change log, and the open files of its published records."""

import asyncio
from collections.abc import Awaitable, Callable

from aiohttp import web
from aiohttp.typedefs import Handler

from zakros.config.configuration import Collection
from zakros.gateway.nodes.replies import HEADERS, json_reply, refusal
from zakros.model.diagnostics import Diagnostic
from zakros.model.metadata.access import open_attachments
from zakros.server.basic_auth import requester_for
from zakros.server.service import Service
from zakros.store.change_feed import feed_page
from zakros.store.history.collections import dropped_collections

_Answer = Callable[[web.Request, Service, Collection], Awaitable[web.StreamResponse]]


def add_routes(app: web.Application, service: Service) -> None:
    app.router.add_get("/collections/{name}/changes", _for_readers(service, _changes))
    app.router.add_get("/collections/{name}/files/{digest}", _for_readers(service, _file))


def _for_readers(service: Service, answer: _Answer) -> Handler:
    async def handler(request: web.Request) -> web.StreamResponse:
        config, name = service.directory.config, request.match_info["name"]
        collection = config.find(name) or dropped_collections(service.store, config).find(name)
        if collection is None or (collection.settings.source and collection.settings.source.searched_live):
            return refusal(404, "this node holds no such collection")
        if collection.settings.login:
            try:
                reader = await requester_for(service.directory, request.headers.get("Authorization"))
            except Diagnostic as failure:
                return refusal(503, str(failure))
            if not reader.may_read(collection.name):
                return refusal(403 if reader.name else 401, "this collection needs the login of one of its readers")
        return await answer(request, service, collection)

    return handler


async def _changes(request: web.Request, service: Service, collection: Collection) -> web.StreamResponse:
    page = await asyncio.to_thread(feed_page, service.store, collection, request.query.get("cursor", ""))
    return json_reply(page)


async def _file(request: web.Request, service: Service, collection: Collection) -> web.StreamResponse:
    digest = request.match_info["digest"]
    record = await asyncio.to_thread(service.store.get, collection.name, request.query.get("record", ""))
    if record is None or all(file.digest != digest for one in open_attachments(record) for file in one.files):
        return refusal(404, "no published record of this collection has that id and that open file")
    # Never by its own type: a browser must not run a deposited page from here.
    headers = HEADERS | {"Content-Type": "application/octet-stream", "Content-Disposition": "attachment"}
    return web.FileResponse(service.store.files.path(digest), headers=headers)
