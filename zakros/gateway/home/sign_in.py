"""`/sign-in`: makes the browser ask for a name and password, then goes back."""

import re

from aiohttp import web

from zakros.gateway.site.failures import NEEDS_SIGN_IN, PageError
from zakros.gateway.site.page import Page

_LOCAL_ADDRESS = re.compile(r"/(?![/\\])[!-~]*")


async def sign_in(page: Page) -> web.Response:
    if not page.reader.name:
        raise PageError(401, NEEDS_SIGN_IN)
    back = page.request.query.get("next", "")
    return page.redirect(back if _LOCAL_ADDRESS.fullmatch(back) else "/")
