"""The library's own pages: `/` for readers, and `/connect` for librarians."""

from urllib.parse import urlsplit

from aiohttp import web

from zakros.gateway.results.search import asks_for_results, search
from zakros.gateway.site.page import Page


async def home(page: Page) -> web.Response:
    if asks_for_results(page) or "show" in page.request.query:
        return await search(page)
    return page.render("home.html")


async def connect(page: Page) -> web.Response:
    try:
        host = urlsplit(page.base_url).hostname or page.service.host
    except ValueError:  # the Host header names no host
        host = page.service.host
    return page.render("connect.html", host=f"[{host}]" if ":" in host else host)
