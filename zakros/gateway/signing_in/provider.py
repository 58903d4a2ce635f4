"""`/sign-in/oidc`: the way to the OpenID Connect provider, and back."""

import logging

from aiohttp import web

from zakros.accounts import openid
from zakros.accounts.attempts import Attempt, note_attempt, take_attempt
from zakros.accounts.provider_accounts import provider_account
from zakros.accounts.sessions import begin_provider_session
from zakros.gateway.depositing.visit import Visit, in_thread
from zakros.gateway.signing_in.forms import let_in, sign_in_form
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.sessions import SIGNED_OUT_COOKIE
from zakros.model.refusal import N_, Refusal

log = logging.getLogger(__name__)
CALLBACK = "/sign-in/oidc/callback"
_FAILED = N_("Signing in through your institution failed. Try again, or tell the library.")


async def go_to_provider(visit: Visit) -> web.Response:
    """By a link, or by a form that carries kept text."""
    page, oidc = visit.page, visit.config.settings.oidc
    attempt = Attempt(page.url(CALLBACK), visit.given("next") or visit.asked("next"), visit.given("kept"))
    if refused := await _unavailable(visit, attempt):
        return refused
    try:
        is_handover = bool(page.session) or SIGNED_OUT_COOKIE in page.request.cookies
        address = await openid.authorization_address(oidc, attempt, ask_again=is_handover)
    except openid.ProviderError as error:
        return await _failed(visit, attempt, str(error))
    await in_thread(note_attempt, visit.store, attempt, page.visitor)
    if page.request.method != "POST":
        return page.respond("", "text/plain", status=303, headers={"Location": address, "Cache-Control": "no-store"})
    # Our content security policy lets no form be redirected to another site.
    return visit.render("to_provider", address=address)


async def come_from_provider(visit: Visit) -> web.Response:
    page, oidc = visit.page, visit.config.settings.oidc
    attempt = await in_thread(take_attempt, visit.store, visit.asked("state"), page.visitor)
    if attempt is None:
        if page.session:  # after Back, or a reload
            return page.redirect("/")
        visit.refusal = Refusal(N_("This sign-in has expired, or cookies are turned off. Try again."))
        return await sign_in_form(visit, 403)
    if refused := await _unavailable(visit, attempt):
        return refused
    if (cause := visit.asked("error")) == "access_denied":
        return await _again(visit, attempt, Refusal(N_("The sign-in was cancelled or refused.")), 403)
    if cause:
        return await _failed(visit, attempt, repr(f"{cause} {visit.asked('error_description')}"[:300]))
    try:
        identity = await openid.identify(oidc, attempt, visit.asked("code"))
    except openid.ProviderError as error:
        return await _failed(visit, attempt, str(error))
    account = provider_account(visit.config, identity)
    assert account, "the identity is of the configured provider"
    session = await in_thread(begin_provider_session, visit.store, identity)
    return await let_in(page, account, session, attempt.wanted, attempt.kept)


async def _unavailable(visit: Visit, attempt: Attempt) -> web.Response | None:
    if not visit.config.settings.oidc.issuer:
        raise PageError(404)
    if openid.is_installed():
        return None
    log.error("%s", openid.EXTRA_MISSING)
    message = N_("This server cannot use your institution's sign-in until %(extra)s is installed.")
    return await _again(visit, attempt, Refusal(message, extra="zakros[oidc]"), 503)


async def _failed(visit: Visit, attempt: Attempt, cause: str) -> web.Response:
    log.warning("a sign-in through %s failed: %s", visit.config.settings.oidc.issuer, cause)
    return await _again(visit, attempt, Refusal(_FAILED), 502)


async def _again(visit: Visit, attempt: Attempt, refusal: Refusal, status: int) -> web.Response:
    """The sign-in form, which still has the page that was wanted and the text that was kept."""
    visit.refusal = refusal
    visit.posted.update(next=attempt.wanted, kept=attempt.kept)
    return await sign_in_form(visit, status)
