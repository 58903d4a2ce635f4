"""What a replica reads: a collection's change log, and the files of its published records."""

import asyncio
from collections.abc import Awaitable, Callable

from aiohttp import web
from aiohttp.typedefs import Handler

from catalog.basic_auth import CHALLENGE, reader_for
from catalog.change_feed import feed_page
from catalog.config import Collection
from catalog.diagnostics import Diagnostic
from catalog.overload import RETRY_AFTER
from catalog.service import Service

_Answer = Callable[[web.Request, Service, Collection], Awaitable[web.StreamResponse]]
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def add_routes(app: web.Application, service: Service) -> None:
    app.router.add_get("/collections/{name}/changes", _for_readers(service, _changes))
    app.router.add_get("/collections/{name}/files/{digest}", _for_readers(service, _file))


def _for_readers(service: Service, answer: _Answer) -> Handler:
    async def handler(request: web.Request) -> web.StreamResponse:
        collection = service.directory.config.find(request.match_info["name"])
        if collection is None or (collection.settings.source and collection.settings.source.searched_live):
            return _refusal(404, "this node holds no such collection")
        if collection.settings.login:
            try:
                reader = await reader_for(service.directory, request.headers.get("Authorization"))
            except Diagnostic as failure:
                return _refusal(503, str(failure))
            if not reader.may_read(collection.name):
                return _refusal(403 if reader.name else 401, "this collection needs the login of one of its readers")
        return await answer(request, service, collection)

    return handler


async def _changes(request: web.Request, service: Service, collection: Collection) -> web.StreamResponse:
    page = await asyncio.to_thread(feed_page, service.store, collection, request.query.get("cursor", ""))
    return web.Response(body=page, content_type="application/json", headers=_HEADERS)


async def _file(request: web.Request, service: Service, collection: Collection) -> web.StreamResponse:
    digest = request.match_info["digest"]
    record = await asyncio.to_thread(service.store.get, collection.name, request.query.get("record", ""))
    if record is None or all(file.digest != digest for attachment in record.attachments for file in attachment.files):
        return _refusal(404, "no published record of this collection has that id and that file")
    # Never by its own type: a browser must not run a deposited page from here.
    headers = _HEADERS | {"Content-Type": "application/octet-stream", "Content-Disposition": "attachment"}
    return web.FileResponse(service.store.files.path(digest), headers=headers)


def _refusal(status: int, message: str) -> web.Response:
    headers = _HEADERS | {401: CHALLENGE, 503: RETRY_AFTER}.get(status, {})
    return web.json_response({"error": message}, status=status, headers=headers)
