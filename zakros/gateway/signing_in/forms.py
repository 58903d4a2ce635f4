"""`/sign-in` with a name and a password, and `/sign-out`."""

import asyncio
import math

from aiohttp import web

from zakros.accounts import sessions
from zakros.accounts import users as accounts
from zakros.accounts.provider_accounts import ProviderAccount
from zakros.accounts.users import Account
from zakros.gateway.depositing.resuming import offer_kept
from zakros.gateway.depositing.visit import Visit, in_thread
from zakros.gateway.site.page import Page, is_local_address
from zakros.gateway.site.sessions import SESSION_COOKIE, SIGNED_OUT_COOKIE, is_browser
from zakros.model.refusal import N_, Refusal
from zakros.search.waiting import WaitingLine
from zakros.server.basic_auth import CHALLENGE

_WAITING, _CHECKING = WaitingLine(), asyncio.Lock()  # a check is slow and takes much memory


async def sign_in_form(visit: Visit, status: int = 200) -> web.Response:
    page = visit.page
    wanted = visit.given("next") or (visit.asked("next") if page.request.path.startswith("/sign-in") else page.here())
    has_local = any(account.librarian for account in accounts.all_accounts(visit.store))
    has_librarians = has_local or bool(visit.config.settings.oidc.librarians)
    return visit.render("sign_in", status=status, has_librarians=has_librarians, wanted=wanted)


async def sign_in(visit: Visit) -> web.Response:
    if visit.is_post:
        return await _check_password(visit)
    page = visit.page
    if visit.is_resumed:
        return await sign_in_form(visit)
    if page.request.path != "/sign-in":
        return page.redirect("/review")
    if page.account:
        return _go_on(page, visit.asked("next"))
    if is_browser(page.request):
        return await sign_in_form(visit)
    response = await sign_in_form(visit, 401)
    response.headers.update(CHALLENGE)
    return response


async def let_in(page: Page, account: Account, session: str, wanted: str, kept: str) -> web.Response:
    """Gives the browser its new session, and leads to the text that was kept or the page that was wanted."""
    if page.session:
        await in_thread(sessions.end_session, page.service.store, page.session)
    page.take_session(session, account)
    response = offer_kept(Visit(page, session, "/", page.librarian), kept)
    if response is None:
        response = _go_on(page, wanted)
    page.set_cookie(response, SESSION_COOKIE, session)
    return response


async def sign_out_form(visit: Visit, status: int = 200) -> web.Response:
    """For a link to lead to, since a link alone signs nobody out."""
    return visit.render("sign_out", status=status) if visit.page.session else visit.page.redirect("/")


async def sign_out(visit: Visit) -> web.Response:
    page = visit.page
    if not visit.is_post:
        return await sign_out_form(visit)
    await in_thread(sessions.end_session, visit.store, page.session)
    response = visit.go_home()
    page.set_cookie(response, SESSION_COOKIE, "")
    if isinstance(page.account, ProviderAccount):
        page.set_cookie(response, SIGNED_OUT_COOKIE, "yes")
    return response


async def _check_password(visit: Visit) -> web.Response:
    store, name = visit.store, visit.given("name").strip()
    if wait := await in_thread(accounts.seconds_to_wait, store, name):
        visit.refusal = Refusal(N_("Too many wrong passwords. Try again in %(number)s s."), number=math.ceil(wait))
        return await sign_in_form(visit, 429)
    with _WAITING.joined(visit.config.limits):
        async with _CHECKING:
            known = await asyncio.to_thread(accounts.authenticate, store, name, visit.given("password"))
    account = accounts.find_account(store, name) if known else None
    if account is None:
        visit.refusal = Refusal(N_("The name or the password is wrong."))
        return await sign_in_form(visit, 403)
    session = await in_thread(sessions.begin_session, store, account.name)
    return await let_in(visit.page, account, session, visit.given("next"), visit.given("kept"))


def _go_on(page: Page, wanted: str) -> web.Response:
    if is_local_address(wanted) and not wanted.startswith(("/sign-in", "/sign-out")):
        return page.redirect(wanted)
    return page.redirect("/review" if page.librarian else "/")
