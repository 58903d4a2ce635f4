"""The addresses of the web pages."""

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from zakros.gateway.api.json_replies import record_json, search_json
from zakros.gateway.api.search_feed import search_feed
from zakros.gateway.api.serving import openapi, with_formats
from zakros.gateway.browsing.browse import browse
from zakros.gateway.home import discovery
from zakros.gateway.home import pages as home
from zakros.gateway.nodes import collections_json
from zakros.gateway.records import former_addresses
from zakros.gateway.records.record_page import record_page
from zakros.gateway.results.marked import change_marks, marked_page
from zakros.gateway.results.search import search
from zakros.gateway.results.suggestions import suggest
from zakros.gateway.site import assets
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page, PageHandler, page_handler, path_prefix
from zakros.server.service import Service

_SEARCH_FORMATS = {"json": search_json, "atom": search_feed}
PAGES: dict[str, PageHandler] = {
    "/": with_formats(home.home, _SEARCH_FORMATS),
    "/search": with_formats(search, _SEARCH_FORMATS),
    "/marked": marked_page,
    "/suggest": suggest,
    "/browse": browse,
    r"/record/{collection}/{id:[\s\S]+}": with_formats(record_page, {"json": record_json}),
    "/openapi.json": openapi,
    "/connect": home.connect,
    "/feed": discovery.feed,
    "/sitemap.xml": discovery.sitemap,
    "/robots.txt": discovery.robots,
    "/opensearch.xml": discovery.opensearch,
    "/collections": collections_json.all_collections,
    "/collections/{name}": collections_json.one_collection,
    "/logo": assets.logo,
    "/theme.css": assets.theme,
    r"/static/{name:\w[\w.-]{0,99}}": assets.static_file,
    **dict.fromkeys(former_addresses.PATHS, former_addresses.former_address),
}


def add_routes(app: web.Application, service: Service) -> None:
    for path, handler in PAGES.items():
        app.router.add_get(path, page_handler(service, handler))
    app.router.add_post("/marked", page_handler(service, change_marks))
    app.middlewares.append(_unknown_addresses(service))


def _unknown_addresses(service: Service) -> Middleware:
    """Serves an address that still has the path prefix; any other unknown one gets the error page.

    The prefix arrives from a proxy that does not strip it, and from a browser that talks to the port itself.
    """

    @web.middleware
    async def middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
        if not isinstance(request.match_info.http_exception, web.HTTPNotFound):
            return await handler(request)
        prefix, path = path_prefix(service.directory.config), request.rel_url.raw_path
        if prefix and f"{path}/".startswith(f"{prefix}/"):
            address = request.rel_url.with_path(path.removeprefix(prefix) or "/", encoded=True, keep_query=True)
            request = request.clone(rel_url=address)
            match = await request.app.router.resolve(request)
            if not isinstance(match.http_exception, web.HTTPNotFound):
                match.add_app(request.app)
                request._match_info = match  # aiohttp has no public way to dispatch a request again
                return await match.handler(request)
        return await page_handler(service, _no_such_page)(request)

    return middleware


async def _no_such_page(page: Page) -> web.Response:
    raise PageError(404)
