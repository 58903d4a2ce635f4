"""The one way from a submission to a published record: what is ticked, after any question that this raises."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

from aiohttp import web

from zakros.deposit import approval
from zakros.deposit.approval import Comparison
from zakros.deposit.marc_editing.rows import Difference, difference
from zakros.gateway.depositing import notifications
from zakros.gateway.depositing.admission import managing_path
from zakros.gateway.depositing.file_list import pending_files, published_files
from zakros.gateway.depositing.file_warnings import doubts, lacks_file
from zakros.gateway.depositing.visit import SubmissionVisit, in_thread
from zakros.gateway.site.record_text import title_of
from zakros.model.record import Record
from zakros.model.refusal import N_


async def publish(visit: SubmissionVisit, chosen: Sequence[str], *, from_review: bool) -> web.Response:
    """`visit.copy` must be what the librarian saw. The review page shows MARC and warnings; the form does not."""
    copy, comparison = visit.copy, Comparison(visit.copy)
    result = approval.checked_result(visit.config, visit.submissions, comparison, chosen)
    if not (from_review and visit.given("confirmed")):
        marc = marc_difference(comparison, result)
        questions = list(_questions(visit, comparison, chosen, from_review))
        if marc and not (from_review and visit.given("marc") == digest_of(marc)):
            questions.append(visit.page.gettext("The MARC record changes as shown below."))
        if questions:
            return visit.render(
                "approving", questions=questions, chosen=chosen, marc=marc, **comparison_context(visit, comparison)
            )
    place = visit.submission.id, visit.submission.version
    done = await in_thread(approval.approve, visit.config, visit.submissions, *place, copy.seen, chosen)
    notifications.tell_approved(visit, done)
    return visit.page.redirect(managing_path(done.collection, done.record.id), done="published")


def comparison_context(visit: SubmissionVisit, comparison: Comparison) -> dict[str, Any]:
    """What the table of changes needs."""
    published = comparison.published
    published_list = published_files(visit.page, visit.collection.name, published) if published else None
    return {
        "title": title_of(visit.record),
        "comparison": comparison,
        "seen": visit.copy.seen,
        "file_list": pending_files(visit),
        "published_files": published_list,
        "published_shelf": published_list,  # libraries' own templates may know it by this name
    }


def marc_difference(comparison: Comparison, result: Record) -> Difference | None:
    before = comparison.published and comparison.published.marc
    return difference(before, result.marc) if before and result.marc and before != result.marc else None


def digest_of(marc: Difference) -> str:
    """The review page posts it, to say which difference it showed."""
    return hashlib.sha256(repr(marc).encode()).hexdigest()[:16]


def _questions(
    visit: SubmissionVisit, comparison: Comparison, chosen: Sequence[str], from_review: bool
) -> Iterator[str]:
    submission, say = visit.submission, visit.page.gettext
    taken = [change for change in comparison.changes if change.key in chosen]
    files = [change for change in comparison.files if change.key in chosen]
    assert visit.account
    if submission.is_unsent and submission.librarian != visit.account.signature:
        yield say(N_("This draft has not been sent for review, and may be unfinished."))
    if len(taken) < len(comparison.changes):
        yield say(N_("Publish only what is ticked? The rest of the submission is deleted."))
    if any(change.overtaken for change in taken) or any(change.loses_a_file for change in files):
        yield say(N_("This replaces published files, or changes that were made meanwhile. Publish it?"))
    for change in (one for one in files if one.widens_access):
        yield say(N_("This opens %(name)s sooner, or to more people, than now."), name=change.removed[0].name)
    if not from_review and any(change.key not in visit.posted.getall("take", []) for change in files):
        yield say(N_("The files change as shown below."))
    if lacks_file(visit) and not from_review:
        yield say(N_("No file is attached. Cancel to add one first."))
    for doubt in doubts(visit):
        if any(change.added == doubt.attachment for change in files):
            yield say(doubt.message, name=doubt.attachment.name)
