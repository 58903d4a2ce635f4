"""The cookies by which a browser is known, and the tokens of its forms."""

import asyncio
import hmac

from aiohttp import web

from zakros.accounts.provider_accounts import provider_account
from zakros.accounts.sessions import session_identity, session_name
from zakros.accounts.users import Account, find_account
from zakros.server.service import Service

SESSION_COOKIE = "zakros_session"
VISITOR_COOKIE = "zakros_visitor"  # a random value, for the forms of somebody who has not signed in
SIGNED_OUT_COOKIE = "zakros_signed_out"  # the provider may still know this browser, and the next person sits at it
# No browser knows this scheme, so it shows our form. For Basic it would show a dialogue, with no way to sign out.
FORM_CHALLENGE = {"WWW-Authenticate": 'Cookie realm="Zakros"'}


def is_browser(request: web.Request) -> bool:
    """`text/html` alone is no sign: Java's client asks for it, and sends its password only after a Basic challenge."""
    headers = request.headers
    return (
        "Sec-Fetch-Dest" in headers
        or "Upgrade-Insecure-Requests" in headers
        or "application/xhtml+xml" in headers.get("Accept", "")
    )


def form_token(secret: str) -> str:
    """Against forged forms: another site can neither read it nor work it out."""
    return hmac.new(secret.encode(errors="replace"), b"form", "sha256").hexdigest()


async def session_account(service: Service, session: str) -> Account | None:
    """Rights are read afresh for every request."""
    name = await asyncio.to_thread(session_name, service.store, session)
    if name is None:
        return None
    if account := find_account(service.store, name):
        return account
    identity = await asyncio.to_thread(session_identity, service.store, session)
    return provider_account(service.directory.config, identity) if identity else None
