"""One request to a deposit or review page, by somebody who has been let in."""

import asyncio
import hmac
import logging
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from aiohttp import BodyPartReader, web
from multidict import MultiDict

from zakros.accounts.users import Account
from zakros.config.configuration import Collection, Config
from zakros.deposit.files.formats import Formats
from zakros.deposit.quota import Quota, QuotaExceeded
from zakros.deposit.submissions import Submission, Submissions
from zakros.gateway.site.page import Page
from zakros.model.record import Record
from zakros.model.refusal import N_, Conflict, Refusal, size_text
from zakros.store.store import Store

Result = TypeVar("Result")
_log = logging.getLogger(__name__)
# Writes wait for a running load. In threads of their own they do not hold up the sign-in of other protocols.
_THREADS = ThreadPoolExecutor(16, "deposit")
_DONE = {
    "saved": N_("Saved."),
    "sent": N_("Thank you. A librarian will review your submission."),
    "published": N_("The record is published."),
    "rejected": N_("The submission was rejected."),
    "kept": N_("The submission is kept for later."),
}


async def in_thread(work: Callable[..., Result], *arguments: Any) -> Result:
    return await asyncio.get_running_loop().run_in_executor(_THREADS, work, *arguments)


def whole_number(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,15}", text) else 0


@dataclass
class Visit:
    """Templates know it as `visit`."""

    page: Page
    secret: str  # from a cookie: a librarian's session, an author's code, or else a random one
    home: str  # the page that its forms lead back to
    account: Account | None = None
    posted: MultiDict[str] = field(default_factory=MultiDict)
    upload: BodyPartReader | None = None  # not yet read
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
        return self.page.request.method == "POST"

    @property
    def token(self) -> str:
        """Against forged forms: another site can neither read it nor work it out."""
        return hmac.new(self.secret.encode(errors="replace"), b"form", "sha256").hexdigest()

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
        elif self.refusal and status == 200:
            status = 409 if isinstance(self.refusal, Conflict) else 422
        return self.page.render(f"deposit/{template}.html", status=status, headers=headers, visit=self, **context)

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

    @property
    def base(self) -> Record | None:
        return self.submissions.base_of(self.submission)

    @property
    def formats(self) -> Formats:
        return Formats(self.config, self.collection.type_of(self.base or self.submission.record))

    async def change(self, edit: Callable[[Submission], None]) -> None:
        """Refused unless the submission is still the version that the form showed."""

        def write() -> None:
            with self.submissions.editing(self.submission.id, self.number("version")) as (submission, _):
                edit(submission)

        await in_thread(write)


@dataclass(kw_only=True)
class RecordVisit(Visit):
    """By a librarian, to a published or withdrawn record."""

    collection: Collection
    record_id: str
