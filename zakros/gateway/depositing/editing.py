"""The form of a record: for a new one, for a change to a published one, and for a waiting submission."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from aiohttp import web

from zakros.config.configuration import Collection
from zakros.config.labels import label_value
from zakros.config.object_types import ObjectType
from zakros.config.settings.mail import is_address
from zakros.deposit.approval import approve, check_id
from zakros.deposit.form import Form, blank_record, cleaned
from zakros.deposit.published import edition
from zakros.deposit.quota import QuotaExceeded
from zakros.deposit.submissions import Contact, Submission
from zakros.gateway.depositing import notifications
from zakros.gateway.depositing.admission import (
    CODE_COOKIE,
    NO_RECORD,
    managing_path,
    open_collection,
    own_collection,
    set_cookie,
)
from zakros.gateway.depositing.reviewing import review
from zakros.gateway.depositing.visit import SubmissionVisit, Visit, in_thread
from zakros.gateway.site.failures import PageError
from zakros.model.record import Record
from zakros.model.refusal import N_, Conflict, Refusal


@dataclass
class Editor:
    """The type's form, with the id for a librarian and the contact details for an author."""

    visit: Visit
    collection: Collection
    record: Record
    base: Record | None
    version: int  # of the submission, or of the published record that is about to be copied
    contact: Contact = field(default_factory=Contact)
    errors: dict[str, Refusal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.form = Form(self.visit.config, self.collection, self.record, self.base, librarian=bool(self.visit.account))

    def accepts(self) -> bool:
        """Reads what was posted. If it is not sound, the visit has a refusal."""
        visit = self.visit
        if not visit.is_post:
            return False
        self.record = self.form.read(lambda name: visit.posted.getall(name, []))
        if visit.account:
            self._read_id()
        else:
            self._read_contact()
        if visit.number("version") != self.version:
            visit.refusal = Conflict()
        elif self.errors or not self.form.valid:
            visit.refusal = Refusal(N_("Nothing was saved. Correct the marked fields."))
        return visit.refusal is None

    def render(self) -> web.Response:
        languages = self.visit.config.languages
        return self.visit.render(
            "form",
            editor=self,
            object_type=self.collection.type_of(self.base or self.record),
            helps={one.info.name: label_value(one.rules.help, languages) for one in self.form.inputs},
            conflict=isinstance(self.visit.refusal, Conflict),
        )

    def _read_id(self) -> None:
        typed = cleaned(self.visit.given("id"))
        if typed and typed != cleaned(self.record.id):
            self.record = replace(self.record, id=typed)
            try:
                check_id(self.visit.submissions, self.collection.name, typed, self.base)
            except Refusal as refusal:
                self.errors["id"] = refusal

    def _read_contact(self) -> None:
        given = self.visit.given
        email = cleaned(given("email"))
        self.contact = Contact(
            email, cleaned(given("phone")), cleaned(given("comment"), long=True), self.visit.page.lang
        )
        if email and not is_address(email):
            self.errors["email"] = Refusal(N_("“%(text)s” is not an e-mail address."), text=email)


def offered_types(collection: Collection, librarian: bool) -> list[ObjectType]:
    """A type that is only some other's child, as a page is, is for librarians."""
    named = collection.settings.types
    return [one for name, one in collection.types.items() if librarian or not named or name in named]


async def begin(visit: Visit) -> web.Response:
    """With `record`, a change to that one; or else a new one of `type`."""
    page, name = visit.page, visit.asked("collection")
    collection = own_collection(visit, name) if visit.account else open_collection(page, name)
    if record_id := visit.asked("record"):
        latest = visit.store.latest(collection.name, record_id)
        if latest is None or latest.record.withdrawn:
            raise PageError(404, NO_RECORD, record_id[:200])
        editor = Editor(visit, collection, latest.record, latest.record, edition(visit.store, latest.seq))
    else:
        editor = Editor(visit, collection, blank_record(visit.config, _asked_type(visit, collection)), None, 0)
    if not editor.accepts():
        return editor.render()
    if (room := visit.room) and not await _has_room(visit, room.check_submission):
        return editor.render()
    begun_by = visit.account.name if visit.account else ""
    submission = Submission(collection.name, editor.record, editor.contact, editor.version, begun_by)
    code = await in_thread(visit.submissions.create, submission)
    if visit.account:
        home = f"/review/{submission.id}"
        return await _saved(
            SubmissionVisit(
                page, visit.secret, home, visit.account, visit.posted, collection=collection, submission=submission
            )
        )
    response = page.redirect(f"/deposit/{submission.id}")
    set_cookie(page, response, CODE_COOKIE, code, f"/deposit/{submission.id}")
    return response


async def edit(visit: SubmissionVisit) -> web.Response:
    submission = visit.submissions.still_open(visit.submission.id, None)
    editor = Editor(visit, visit.collection, submission.record, visit.base, submission.version, submission.contact)
    if not editor.accepts():
        return editor.render()
    if (room := visit.room) and not await _has_room(visit, room.check_disk):
        return editor.render()

    def keep(edited: Submission) -> None:
        edited.record, edited.contact = editor.record, editor.contact
        visit.submission = edited

    try:
        await visit.change(keep)
    except Conflict:
        return await edit(visit)  # now it finds the newer version, and shows it beside what was typed
    return await _saved(visit)


async def _has_room(visit: Visit, check: Callable[[], None]) -> bool:
    """If not, the visit has a refusal, so that the form comes back with what was typed."""
    try:
        await in_thread(check)
    except QuotaExceeded as refusal:
        visit.refusal = refusal
    return visit.refusal is None


async def _saved(visit: SubmissionVisit) -> web.Response:
    if not (visit.account and visit.given("publish")):
        return visit.go_home("saved")
    saved = visit.submission
    try:
        done = await in_thread(approve, visit.config, visit.submissions, saved.id, saved.version, saved.base, None)
    except Refusal as refusal:
        visit.refusal = refusal
        return await review(visit)
    notifications.tell_approved(visit, done.record.id)
    return visit.page.redirect(managing_path(done.collection, done.record.id), done="published")


def _asked_type(visit: Visit, collection: Collection) -> ObjectType | None:
    types, wanted = offered_types(collection, bool(visit.account)), visit.asked("type")
    found = next((one for one in types if wanted in ("", one.name)), None)
    if wanted and not found:
        raise PageError(404)
    return found
