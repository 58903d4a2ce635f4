"""The addresses of deposit, review, files and sign-in. Every one stands in an area, which says who is let in."""

import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from aiohttp import web

from zakros.gateway.depositing import (
    access_choices,
    admission,
    authoring,
    delivery,
    editing,
    managing,
    marc_editor,
    queue,
    resuming,
    reviewing,
    uploading,
)
from zakros.gateway.depositing.receiving import FormExpired, read_form, read_unchecked
from zakros.gateway.depositing.visit import STORE_BUSY, NotSaved, SubmissionVisit, Visit
from zakros.gateway.signing_in.forms import sign_in, sign_in_form, sign_out, sign_out_form
from zakros.gateway.signing_in.provider import CALLBACK, come_from_provider, go_to_provider
from zakros.gateway.site.failures import NOT_YOURS
from zakros.gateway.site.page import Page, page_handler
from zakros.gateway.site.sessions import is_browser
from zakros.gateway.thesaurus import desk
from zakros.model.diagnostics import Diagnostic
from zakros.model.errors import ZakrosError
from zakros.model.refusal import N_, Refusal
from zakros.server.service import Service
from zakros.store.locking import StoreBusy

log = logging.getLogger(__name__)
Handler = Callable[[Any], Awaitable[web.StreamResponse]]  # takes the kind of visit that its area gives


@dataclass(frozen=True)
class Area:
    path: str
    admit: Callable[[Page], Awaitable[Visit]]
    home: Handler  # also shows the refusals of its other handlers
    pages: Mapping[str, Handler]  # GET
    forms: Mapping[str, Handler]  # GET and POST
    actions: Mapping[str, Handler]  # POST
    has_steps: bool = False  # its home page is one form, whose buttons name an action in `step`


_SUBMISSION = "{submission:[0-9-]{12,30}}"
_RECORD = "{collection}/{id:[^/]+}"
_FILE, _PAGES = r"{key}/{name:[\s\S]*}", "{key}"
_FILE_PAGES = {f"/files/{_FILE}": delivery.pending_file, f"/pages/{_PAGES}": delivery.pending_pages}
_FILE_ACTIONS = {
    "/upload": uploading.upload, "/replace": uploading.replace_file, "/remove": uploading.remove_file,
    "/checked": uploading.dismiss_doubt, "/access": uploading.save_access,
}  # fmt: skip

AREAS = (
    Area(
        "/deposit", admission.anybody, authoring.start,
        {"": authoring.start}, {"/new": editing.begin}, {"/return": authoring.come_back},
    ),
    Area(
        f"/deposit/{_SUBMISSION}", admission.author, authoring.overview,
        {"": authoring.overview, **_FILE_PAGES}, {"/edit": editing.edit},
        {"/send": authoring.send, "/discard": authoring.discard, "/leave": authoring.leave, **_FILE_ACTIONS},
        has_steps=True,
    ),
    Area("", admission.visitor, sign_in_form, {}, {"/sign-in": sign_in, "/review/sign-in": sign_in}, {}),
    Area("", admission.visitor, sign_in_form, {CALLBACK: come_from_provider}, {"/sign-in/oidc": go_to_provider}, {}),
    Area("/sign-out", admission.visitor, sign_out_form, {}, {"": sign_out}, {}),
    Area(
        "/review", admission.librarian, queue.queue,
        {"": queue.queue, "/record": queue.find_record},
        {"/new": editing.begin}, {"/sign-out": sign_out},
    ),
    Area("/review/thesaurus", admission.librarian, desk.overview, {"": desk.overview}, {}, {"/propose": desk.propose}),
    Area("/review/thesaurus/concept", admission.librarian, desk.concept_form, {}, {"": desk.change_concept}, {}),
    Area(
        f"/review/{_SUBMISSION}", admission.reviewer, reviewing.review,
        {"": reviewing.review, **_FILE_PAGES}, {"/edit": editing.edit},
        {"/approve": reviewing.approve, "/reject": reviewing.reject, "/keep": reviewing.keep,
         "/discard": reviewing.discard, "/suggestions": reviewing.add_suggestions, **_FILE_ACTIONS},
        has_steps=True,
    ),
    Area(
        f"/review/record/{_RECORD}", admission.record_librarian, managing.manage,
        {"": managing.manage}, {"/marc": marc_editor.edit_marc},
        {"/withdraw": managing.withdraw, "/restore": managing.restore, "/link": managing.link,
         "/unlink": managing.unlink, "/children": managing.add_children, "/access": managing.change_access},
    ),
)  # fmt: skip


def add_routes(app: web.Application, service: Service) -> None:
    router = app.router
    router.add_get(f"/files/{_RECORD}/{_FILE}", page_handler(service, delivery.published_file))
    router.add_get(f"/pages/{_RECORD}/{_PAGES}", page_handler(service, delivery.published_pages))
    for area in AREAS:
        # The language links of a page that answered a POST come back to its address with GET.
        for path, handler in {**dict.fromkeys(area.actions, _go_home), **area.pages, **area.forms}.items():
            router.add_get(area.path + path, page_handler(service, partial(_answer, area, handler)))
        steps: dict[str, Handler] = {"": partial(_take_step, area)} if area.has_steps else {}
        for path, handler in {**area.forms, **area.actions, **steps}.items():
            router.add_post(area.path + path, page_handler(service, partial(_answer, area, handler)))


async def _answer(area: Area, handler: Handler, page: Page) -> web.StreamResponse:
    try:
        visit = await area.admit(page)
        response = await _handle(area, handler, visit)
    except admission.SignInNeeded:
        visit = await _turned_away(page)
        visit.refusal = Refusal(NOT_YOURS) if page.session else None
        response = await sign_in_form(visit, 200 if handler is queue.queue and not page.session else 403)
    except Diagnostic as diagnostic:
        was_typed = page.request.method == "POST" and is_browser(page.request)
        if diagnostic.kind != "database-forbidden" or page.account or not was_typed:
            raise
        visit = await _turned_away(page)
        response = await sign_in_form(visit, 403)
    except admission.CodeNeeded:
        visit = await _turned_away(page)
        visit.refusal = Refusal(N_("Give the submission's code to open it."))
        response = await authoring.start(visit, 403)
    if type(visit) is Visit and not visit.account:
        page.keep_visitor(response)
    return response


async def _turned_away(page: Page) -> Visit:
    """A visit that holds what was typed, for the way back in."""
    visit = await admission.anybody(page)
    if visit.is_post:
        await read_unchecked(visit)
        resuming.keep_typed(visit)
    return visit


async def _handle(area: Area, handler: Handler, visit: Visit) -> web.StreamResponse:
    shows_it = handler if handler in area.forms.values() else area.home
    refusal: Refusal
    try:
        if visit.is_post:
            await read_form(visit)
            await visit.remember()
        return await (shows_it if visit.is_resumed else handler)(visit)
    except FormExpired:
        visit.refusal = Refusal(N_("This form has expired, or cookies are turned off. Open the page again."))
        if handler is sign_out:
            return await sign_out_form(visit, 403)
        return await sign_in_form(visit, 403) if area.home is sign_in_form else resuming.offer_typed(visit)
    except Refusal as error:
        refusal, shows_it = error, area.home
    except Diagnostic:
        raise  # it has a page of its own
    except StoreBusy:
        refusal = NotSaved(STORE_BUSY)
    except (ZakrosError, OSError) as error:  # a full disk, above all
        log.error("%s failed: %s", visit.home, error)
        refusal = NotSaved(N_("The server could not save this. Try again later."))
    fresh = await area.admit(visit.page)
    fresh.posted, fresh.refusal = visit.posted, refusal
    fresh.posted["resume"] = "yes"
    return await shows_it(fresh)


async def _take_step(area: Area, visit: Visit) -> web.StreamResponse:
    """`step` is the name of an action, and after it any `key`. One form lets every button keep all that was typed."""
    step, _, key = ("upload" if visit.upload else visit.given("step")).partition(" ")
    if key:
        visit.posted["key"] = key
    if isinstance(visit, SubmissionVisit) and step not in ("discard", "reject"):
        await access_choices.save_rules(visit)
    if not visit.upload and (chosen := visit.given("file")):
        raise Refusal(N_("%(name)s was chosen but not uploaded. Choose it again and press Upload."), name=chosen)
    if step in ("send", "approve", "access"):
        access_choices.refuse_stray_rule(visit)
    if step == "edit":
        return visit.page.redirect(f"{visit.home}/edit")
    return await area.actions.get(f"/{step}", _go_home)(visit)


async def _go_home(visit: Visit) -> web.Response:
    return visit.go_home()
