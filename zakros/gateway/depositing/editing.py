"""Saving a record's form: for a new record, for a change to a published one, and for a waiting submission."""

import hmac
import secrets
from collections.abc import Callable
from dataclasses import replace

from aiohttp import web

from zakros.accounts.users import Account
from zakros.config.configuration import Collection
from zakros.config.object_types import ObjectType
from zakros.deposit.approval import Comparison
from zakros.deposit.form import blank_record
from zakros.deposit.published import edition, present_id
from zakros.deposit.quota import QuotaExceeded
from zakros.deposit.submissions import Contact, Submission
from zakros.gateway.depositing import notifications, publishing
from zakros.gateway.depositing.admission import (
    CODE_COOKIE,
    NO_RECORD,
    managing_path,
    open_collection,
    own_collection,
)
from zakros.gateway.depositing.editor import Editor, form_digest
from zakros.gateway.depositing.reviewing import review
from zakros.gateway.depositing.visit import STORE_BUSY, NotSaved, SubmissionVisit, Visit, in_thread
from zakros.gateway.site.failures import PageError
from zakros.marc.mapping.mapping import mapping_of, public_view
from zakros.model.record import Record
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.locking import StoreBusy


def offered_types(collection: Collection, librarian: bool) -> list[ObjectType]:
    """A type that is only some other's child, as a page is, is for librarians."""
    named = collection.settings.types
    return [one for name, one in collection.types.items() if librarian or not named or name in named]


async def begin(visit: Visit) -> web.Response:
    """With `record`, a change to that one; or else a new one of `type`.

    The address has a random `form`, which Back keeps. The submission's code is made from it, so a form that comes
    twice finds what it made the first time.
    """
    page, name = visit.page, visit.asked("collection")
    collection = own_collection(visit, name) if visit.account else open_collection(page, name)
    if record_id := visit.asked("record"):
        editor = _copying(visit, collection, record_id)
    else:
        editor = Editor(visit, collection, blank_record(visit.config, _asked_type(visit, collection)), None, 0)
    if owner := _owner(visit):
        editor.contact = Contact(email=owner.email)
    if not visit.posted and not visit.asked("form"):
        return page.redirect(page.here(form=secrets.token_hex(6)))
    code, digest = _code(visit, visit.asked("form") or form_digest(visit)), form_digest(visit)
    earlier = visit.submissions.with_code(code) if visit.is_post else None
    if earlier and earlier.state not in ("rejected", "discarded"):
        first = _visit_to(visit, collection, earlier, code)
        if earlier.form_digest == digest:
            return await _saved(first, may_publish=earlier.version == 1)
        may_change = earlier.is_open or bool(visit.account and not editor.base)
        if visit.given("again") == "change" and may_change:
            return await _change_earlier(first)
        if not visit.given("again") and (earlier.is_open or not editor.base):
            editor.accepts()
            visit.refusal = Refusal(N_("This form was saved before, as %(id)s."), id=earlier.record.id)
            return editor.render(earlier=earlier, may_change=may_change)
    return await _create(editor, _code(visit, digest) if earlier else code)


async def edit(visit: SubmissionVisit) -> web.Response:
    submission = visit.submission
    if visit.is_post and submission.form_digest == form_digest(visit):  # a double click
        return await _saved(visit, may_publish=submission.version == visit.number("version") + 1)
    visit.now_is(submission := visit.submissions.still_open(submission.id, None))
    if visit.copy.is_withdrawn and not visit.account:
        raise Refusal(N_("This record has been withdrawn."))
    editor = Editor(
        visit, visit.collection, visit.record, visit.base, submission.version, submission.contact, visit.copy.seen
    )
    if not editor.accepts() or ((room := visit.room) and not await _has_room(visit, room.check_disk)):
        return editor.render(**publishing.comparison_context(visit, Comparison(visit.copy)) if visit.account else {})
    try:
        await _keep(visit, editor)
    except Conflict:
        visit.now_is(visit.submissions.get(submission.id) or submission)
        return await edit(visit)  # now it finds the newer version, and shows it beside what was typed
    return await _saved(visit)


def _copying(visit: Visit, collection: Collection, record_id: str) -> Editor:
    latest = visit.store.latest(collection.name, present_id(visit.store, collection.name, record_id))
    whole = mapping_of(collection).whole(latest.record) if latest else Record("", withdrawn=True)
    shown = whole if visit.account else public_view(whole, collection)
    if latest is None or shown.withdrawn:
        raise PageError(404, NO_RECORD, record_id[:200])
    return Editor(visit, collection, shown, whole, edition(visit.store, latest.seq))


def _owner(visit: Visit) -> Account | None:
    """The author, if they are signed in."""
    return visit.page.account if visit.page.session and not visit.account else None


def _code(visit: Visit, form: str) -> str:
    about = (form, *map(visit.asked, ("collection", "type", "record")), visit.given("version"))
    return hmac.new(visit.secret.encode(errors="replace"), repr(about).encode(), "sha256").hexdigest()[:32]


def _visit_to(visit: Visit, collection: Collection, submission: Submission, code: str) -> SubmissionVisit:
    if visit.account:
        secret, home = visit.secret, f"/review/{submission.id}"
    else:
        secret, home = "" if submission.owner else code, f"/deposit/{submission.id}"
    return SubmissionVisit(
        visit.page, secret, home, visit.account, visit.posted, collection=collection, submission=submission
    )


async def _create(editor: Editor, code: str, *, may_publish: bool = True) -> web.Response:
    visit, base = editor.visit, editor.base
    if not (submission := visit.submissions.with_code(code)):
        if not editor.accepts() or ((room := visit.room) and not await _has_room(visit, room.check_submission)):
            return editor.render()
        if base and visit.account and visit.given("publish") and not editor.changes and editor.record.id == base.id:
            return visit.page.redirect(managing_path(editor.collection.name, base.id), done="unchanged")
        made = Submission(
            editor.collection.name, editor.record, editor.contact, editor.version,
            visit.account.signature if visit.account else "", edited=list(editor.changes),
            form_digest=form_digest(visit), code_mailed=bool(editor.contact.email),
        )  # fmt: skip
        if owner := _owner(visit):
            made.owner, made.depositor = owner.name, owner.signature
        await in_thread(visit.submissions.create, made, code)
        if made.id and made.code_mailed:  # it has no id if the other half of a double click was quicker
            notifications.tell_code(_visit_to(visit, editor.collection, made, code))
        submission = visit.submissions.with_code(code) or made
    to_it = _visit_to(visit, editor.collection, submission, code)
    return await _saved(to_it, may_publish=may_publish and submission.version == 1)


async def _change_earlier(first: SubmissionVisit) -> web.Response:
    """Puts what was typed into the submission that the form made before, or proposes it for its record."""
    earlier = first.submission
    if not earlier.is_open:
        editor = _copying(first, first.collection, earlier.record.id)
        first.posted["version"] = str(editor.version)
        return await _create(editor, _code(first, form_digest(first)), may_publish=False)
    editor = Editor(first, first.collection, first.record, first.base, first.number("version"), earlier.contact)
    if not editor.accepts():
        return editor.render(earlier=earlier, may_change=True)
    await _keep(first, editor, earlier.version)
    return await _saved(first, may_publish=False)


async def _keep(visit: SubmissionVisit, editor: Editor, version: int | None = None) -> None:
    mails_code = bool(editor.contact.email and not visit.account and not visit.submission.code_mailed)

    def keep(submission: Submission) -> None:
        visit.copy.edit(submission, editor.changes)
        if editor.record.id != visit.copy.record_id:
            submission.record = replace(submission.record, id=editor.record.id)
        if visit.account:  # what a librarian has just typed is meant to be published
            submission.ticks |= {f"field:{name}": True for name in editor.changes}
        submission.contact, submission.form_digest = editor.contact, form_digest(visit)
        submission.code_mailed |= mails_code

    await visit.change(keep, version)
    if mails_code and visit.submission.state == "draft":
        notifications.tell_code(visit)


async def _has_room(visit: Visit, check: Callable[[], None]) -> bool:
    """If not, the visit has a refusal, so that the form comes back with what was typed."""
    try:
        await in_thread(check)
    except QuotaExceeded as refusal:
        visit.refusal = refusal
    return visit.refusal is None


async def _saved(visit: SubmissionVisit, *, may_publish: bool = True) -> web.Response:
    """`may_publish` is false if the submission now holds something that the form did not show."""
    if not visit.account:
        response = visit.go_home("saved")
        if visit.secret:
            visit.page.set_cookie(response, CODE_COOKIE, visit.secret, visit.home)
        return response
    if visit.submission.is_open and may_publish and visit.given("publish"):
        try:
            return await publishing.publish(visit, Comparison(visit.copy).ticked, from_review=False)
        except (Refusal, StoreBusy) as error:
            visit.refusal = error if isinstance(error, Refusal) else NotSaved(STORE_BUSY)
            visit.now_is(visit.submissions.get(visit.submission.id) or visit.submission)
    if visit.submission.state == "approved":
        return visit.page.redirect(managing_path(visit.collection.name, visit.submission.record.id), done="published")
    return await review(visit) if visit.refusal else visit.go_home("saved")


def _asked_type(visit: Visit, collection: Collection) -> ObjectType | None:
    types, wanted = offered_types(collection, bool(visit.account)), visit.asked("type")
    found = next((one for one in types if wanted in ("", one.name)), None)
    if wanted and not found:
        raise PageError(404)
    return found
