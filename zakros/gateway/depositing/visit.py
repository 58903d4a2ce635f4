"""One request to a deposit or review page, by somebody who has been let in."""

import asyncio
import hmac
import logging
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from aiohttp import BodyPartReader, MultipartReader, web
from multidict import MultiDict

from zakros.accounts.users import Account
from zakros.config.configuration import Collection, Config
from zakros.deposit.files.formats import Formats
from zakros.deposit.quota import Quota, QuotaExceeded
from zakros.deposit.submissions import Submission, Submissions
from zakros.deposit.working_copy import WorkingCopy, working_copy
from zakros.gateway.site.page import Page
from zakros.gateway.site.sessions import form_token
from zakros.model.record import Record
from zakros.model.refusal import N_, Conflict, Refusal, size_text
from zakros.store.database import waiting_at_most
from zakros.store.store import Store

Result = TypeVar("Result")
_log = logging.getLogger(__name__)
_WAIT_SECONDS = 4  # for a running load, before a change to published records is refused
# In threads of their own, writes do not hold up the sign-in of other protocols.
_THREADS = ThreadPoolExecutor(16, "deposit")
_DONE = {
    "saved": N_("Saved."),
    "sent": N_("Thank you. A librarian will review your submission."),
    "published": N_("The record is published."),
    "rejected": N_("The submission was rejected."),
    "unchanged": N_("Nothing was changed, so nothing was published."),
    "discarded": N_("The draft was discarded."),
    "kept": N_("The submission is kept for later."),
}


STORE_BUSY = N_("Records are being loaded, so this was not done. Try again in a few minutes.")


class NotSaved(Refusal):
    """Through no fault of the form, which can be sent again later."""


async def in_thread(work: Callable[..., Result], *arguments: Any) -> Result:
    def impatiently() -> Result:
        with waiting_at_most(_WAIT_SECONDS):
            return work(*arguments)

    return await asyncio.get_running_loop().run_in_executor(_THREADS, impatiently)


def whole_number(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,15}", text) else 0


@dataclass
class Visit:
    """Templates know it as `visit`."""

    page: Page
    secret: str  # from a cookie: a session, an author's code, or else a random one; empty for a submission's owner
    home: str  # the page that its forms lead back to
    account: Account | None = None  # on the review pages, the librarian's
    posted: MultiDict[str] = field(default_factory=MultiDict)
    upload: BodyPartReader | None = None  # not yet read
    later_parts: MultipartReader | None = None  # those of the form that follow the upload
    refusal: Refusal | None = None

    @property
    def config(self) -> Config:
        return self.page.config

    @property
    def store(self) -> Store:
        return self.page.service.store

    @property
    def submissions(self) -> Submissions:
        return Submissions(self.store)

    @property
    def room(self) -> Quota | None:
        """A librarian has no such limits."""
        return None if self.account else Quota(self.submissions, self.config.limits)

    @property
    def is_post(self) -> bool:
        """Whether a form was sent to be acted on."""
        return self.page.request.method == "POST" and not self.is_resumed

    @property
    def is_resumed(self) -> bool:
        """Whether a form was sent only to be shown again with what was typed; see `resuming.py`."""
        return "resume" in self.posted

    @property
    def token(self) -> str:
        return form_token(self.page.session or self.secret)

    def has_sent_token(self) -> bool:
        """A form from before a sign-in has the secret's token, and stays good."""
        given = self.given("token").encode(errors="replace")
        secrets = filter(None, (self.page.session, self.secret))
        return any(hmac.compare_digest(given, form_token(one).encode()) for one in secrets)

    @property
    def done(self) -> str | None:
        return None if self.refusal else _DONE.get(self.asked("done"))

    @property
    def upload_limit(self) -> str:
        return size_text(self.config.limits.upload_bytes)

    def asked(self, name: str) -> str:
        return self.page.request.query.get(name, "").encode(errors="replace").decode()

    def given(self, name: str) -> str:
        return self.posted.get(name, "")

    def number(self, name: str) -> int:
        return whole_number(self.given(name))

    def explain(self, refusal: Refusal) -> str:
        return self.page.gettext(refusal.message, **refusal.values)

    def render(self, template: str, /, *, status: int = 200, **context: Any) -> web.Response:
        headers = {"Cache-Control": "no-store", "X-Robots-Tag": "noindex"}
        if isinstance(self.refusal, QuotaExceeded):
            _log.warning("a deposit was refused: %s", self.refusal.cause)
            status, headers["Retry-After"] = 503, "3600"
        elif isinstance(self.refusal, NotSaved):
            status = 503
        elif self.refusal and status == 200:
            status = 409 if isinstance(self.refusal, Conflict) else 422
        return self.page.render(f"deposit/{template}.html", status=status, headers=headers, visit=self, **context)

    async def remember(self) -> None:
        """Stores what a page's form holds besides the step that was asked for."""

    def go_home(self, done: str | None = None) -> web.Response:
        return self.page.redirect(self.home, done=done)

    def ask_first(self, question: str, /, **values: object) -> web.Response | None:
        """A page that posts the same form again, or None once it has."""
        if self.given("confirmed"):
            return None
        return self.render("confirm", question=self.page.gettext(question, **values))


@dataclass(kw_only=True)
class SubmissionVisit(Visit):
    """By its author, or by a librarian of its collection."""

    collection: Collection
    submission: Submission

    @cached_property
    def copy(self) -> WorkingCopy:
        return working_copy(self.submissions, self.collection, self.submission)

    @property
    def base(self) -> Record | None:
        return self.copy.base

    @property
    def record(self) -> Record:
        """The submission's record, as this person may see it."""
        return self.copy.record(librarian=bool(self.account))

    @property
    def done(self) -> str | None:
        """An address that says "sent" may be opened again after the decision."""
        return super().done if self.submission.is_open else None

    def now_is(self, submission: Submission) -> None:
        self.submission = submission
        vars(self).pop("copy", None)

    async def remember(self) -> None:
        """A librarian's ticks, and a note or reason that is not sent yet.

        `shown` names the changes that are ticked at first, and `overtaken` those that are not.
        """
        taken = self.posted.getall("take", [])

        def note(submission: Submission) -> None:
            for name, usual in (("shown", True), ("overtaken", False)):
                for key in self.posted.getall(name, []):
                    submission.ticks.pop(key, None)
                    if (key in taken) != usual:
                        submission.ticks[key] = not usual
            submission.unsent |= {name: self.given(name) for name in ("note", "reason") if name in self.posted}

        if self.account and self.submission.is_open:
            before = dict(self.submission.ticks), dict(self.submission.unsent)
            note(self.submission)
            if before != (self.submission.ticks, self.submission.unsent):
                await in_thread(self.submissions.annotate, self.submission.id, note)

    @property
    def formats(self) -> Formats:
        return Formats(self.config, self.collection.type_of(self.base or self.submission.record))

    async def change(self, edit: Callable[[Submission], None], version: int | None = None) -> None:
        """Refused unless the submission is still that version, by default the one that the form showed."""

        def write() -> Submission:
            with self.submissions.editing(self.submission.id, version or self.number("version")) as submission:
                edit(submission)
            return submission

        self.now_is(await in_thread(write))


@dataclass(kw_only=True)
class RecordVisit(Visit):
    """By a librarian, to a published or withdrawn record."""

    collection: Collection
    record_id: str

    @property
    def done(self) -> str | None:
        """An address that says "published" may be opened again after a withdrawal."""
        return super().done if self.store.get(self.collection.name, self.record_id) else None
