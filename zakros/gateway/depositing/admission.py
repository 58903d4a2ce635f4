"""Who is let in where. Each function gives a visit, or raises."""

from collections.abc import Iterator

from aiohttp import web

from zakros.accounts.users import Account
from zakros.config.configuration import Collection, Config
from zakros.deposit.addresses import record_place
from zakros.deposit.published import is_editable, present_id, takes_deposits
from zakros.deposit.submissions import Submission, Submissions
from zakros.gateway.depositing.visit import RecordVisit, SubmissionVisit, Visit
from zakros.gateway.site.failures import NOT_YOURS, PageError
from zakros.gateway.site.page import Page
from zakros.model.refusal import N_
from zakros.model.urls import ids_in_path

CODE_COOKIE = "zakros_code"
NO_DEPOSITS = N_("This collection takes no deposits.")
NO_RECORD = N_("There is no such record.")


class SignInNeeded(Exception):
    """Nobody is signed in who may use this page."""


class CodeNeeded(Exception):
    """The browser does not hold this submission's code, if there is such a submission."""


def reviewed_by(config: Config, account: Account | None) -> dict[str, Collection]:
    collections = config.collections.items()
    return {name: one for name, one in collections if account and account.may_review(name) and is_editable(one)}


def own_collection(visit: Visit, name: str) -> Collection:
    if collection := reviewed_by(visit.config, visit.account).get(name):
        return collection
    raise PageError(403, NOT_YOURS)


def open_collection(page: Page, name: str) -> Collection:
    collection = page.config.collections.get(page.collection_named(name))
    if collection is None or not takes_deposits(collection):
        raise PageError(403, NO_DEPOSITS)
    return collection


def ids_asked_for(page: Page) -> Iterator[str]:
    return (one.encode(errors="replace").decode() for one in ids_in_path(page.request.match_info["id"]))


def moved_or_missing(page: Page, collection: str) -> Exception:
    """What to raise when an address names no record: the way to its new id, if a librarian gave it one."""
    for record_id in ids_asked_for(page):
        if (present := present_id(page.service.store, collection, record_id)) != record_id:
            _, area, _, _, *rest = page.here().partition("?")[0].split("/")
            path = "/".join((f"/{area}{record_place(collection, present)}", *rest))
            address = page.link(path, page.request.query.items())
            return web.HTTPMovedPermanently(address, headers={"Cache-Control": "no-cache"})
    return PageError(404, NO_RECORD, page.request.match_info["id"][:200])


def managing_path(collection: str, record_id: str) -> str:
    return f"/review/record{record_place(collection, record_id)}"


async def anybody(page: Page) -> Visit:
    return Visit(page, page.session or page.visitor, "/deposit")


async def visitor(page: Page) -> Visit:
    """For the sign-in form, which may have been open since before a sign-in in another tab."""
    return Visit(page, page.visitor, "/")


def owns(page: Page, submission: Submission) -> bool:
    return bool(page.session and page.account and submission.owner == page.account.name)


async def author(page: Page) -> SubmissionVisit:
    """By being signed in as its owner, or by its code."""
    submissions, wanted, code = Submissions(page.service.store), page.request.match_info["submission"], ""
    submission = submissions.get(wanted) if page.session else None
    if submission is None or not owns(page, submission):
        submission = submissions.with_code(code := page.request.cookies.get(CODE_COOKIE, ""))
    if submission is None or submission.id != wanted:
        raise CodeNeeded
    collection = open_collection(page, submission.collection)
    return SubmissionVisit(page, code, f"/deposit/{submission.id}", collection=collection, submission=submission)


async def librarian(page: Page) -> Visit:
    if page.librarian is None:
        raise SignInNeeded
    return Visit(page, page.session, "/review", page.librarian)


async def reviewer(page: Page) -> SubmissionVisit:
    visit = await librarian(page)
    submission = visit.submissions.get(page.request.match_info["submission"])
    if submission is None:
        raise PageError(403, NOT_YOURS)
    collection, home = own_collection(visit, submission.collection), f"/review/{submission.id}"
    return SubmissionVisit(page, visit.secret, home, visit.account, collection=collection, submission=submission)


async def record_librarian(page: Page) -> RecordVisit:
    visit = await librarian(page)
    collection = own_collection(visit, page.request.match_info["collection"])
    for record_id in ids_asked_for(page):
        if visit.store.latest(collection.name, record_id):
            home = managing_path(collection.name, record_id)
            return RecordVisit(page, visit.secret, home, visit.account, collection=collection, record_id=record_id)
    raise PageError(404, NO_RECORD, page.request.match_info["id"][:200])
