"""How a librarian signs in and out."""

import asyncio
import math
import re

from aiohttp import web

from zakros.accounts import sessions
from zakros.accounts import users as accounts
from zakros.gateway.depositing.admission import SESSION_COOKIE, set_cookie
from zakros.gateway.depositing.resuming import offer_kept
from zakros.gateway.depositing.visit import Visit, in_thread
from zakros.model.refusal import N_, Refusal
from zakros.search.waiting import WaitingLine

_WAITING, _CHECKING = WaitingLine(), asyncio.Lock()  # a check is slow and takes much memory


async def sign_in_form(visit: Visit, status: int = 200) -> web.Response:
    page = visit.page
    return visit.render(
        "sign_in",
        status=status,
        has_librarians=any(account.librarian for account in accounts.all_accounts(visit.store)),
        wanted=visit.given("next") or page.here(),
    )


async def sign_in(visit: Visit) -> web.Response:
    if not visit.is_post:
        return await sign_in_form(visit) if visit.is_resumed else visit.page.redirect("/review")
    store, name = visit.store, visit.given("name").strip()
    if wait := await in_thread(accounts.seconds_to_wait, store, name):
        visit.refusal = Refusal(N_("Too many wrong passwords. Try again in %(number)s s."), number=math.ceil(wait))
        return await sign_in_form(visit, 429)
    with _WAITING.joined(visit.config.limits):
        async with _CHECKING:
            known = await asyncio.to_thread(accounts.authenticate, store, name, visit.given("password"))
    account = accounts.find_account(store, name) if known else None
    if account is None or not account.librarian:
        visit.refusal = Refusal(N_("No librarian has this name and password."))
        return await sign_in_form(visit, 403)
    wanted, session = visit.given("next"), await in_thread(sessions.begin_session, store, account.name)
    response = offer_kept(Visit(visit.page, session, "/review", account), visit.given("kept"))
    if response is None:
        response = visit.page.redirect(wanted if re.fullmatch(r"/review[/?][!-~]*", wanted) else "/review")
    set_cookie(visit.page, response, SESSION_COOKIE, session)
    return response


async def sign_out(visit: Visit) -> web.Response:
    await in_thread(sessions.end_session, visit.store, visit.secret)
    response = visit.go_home()
    set_cookie(visit.page, response, SESSION_COOKIE, "")
    return response
