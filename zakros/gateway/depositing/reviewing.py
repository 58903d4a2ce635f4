"""A submission beside the published version, and the librarian's decision."""

from aiohttp import web

from zakros.deposit import suggesting
from zakros.deposit.approval import Comparison
from zakros.deposit.form import cleaned
from zakros.deposit.marc_editing.rows import COME, GONE
from zakros.deposit.submissions import Submission
from zakros.gateway.depositing import notifications, publishing
from zakros.gateway.depositing.file_warnings import doubts, lacks_file
from zakros.gateway.depositing.visit import SubmissionVisit, in_thread
from zakros.gateway.site.record_text import title_of
from zakros.model.refusal import N_, Conflict, Refusal


async def review(visit: SubmissionVisit) -> web.Response:
    if not visit.submission.is_open:
        return visit.render("submission", title=title_of(visit.record))
    comparison, marc, marc_refusal = Comparison(visit.copy), None, None
    try:
        marc = publishing.marc_difference(comparison, comparison.merged(visit.config, comparison.ticked))
    except Refusal as refusal:
        marc_refusal = refusal
    return visit.render(
        "review",
        **publishing.comparison_context(visit, comparison),
        marc=marc,
        marc_digest=publishing.digest_of(marc) if marc else "",
        marc_refusal=marc_refusal,
        # For libraries' own templates.
        marc_lines=marc and [[line for sign, line in marc if sign == wanted] for wanted in (GONE, COME)],
        suggestions=await _suggestions(visit),
        doubts=doubts(visit),
        lacks_file=lacks_file(visit),
    )


async def approve(visit: SubmissionVisit) -> web.Response:
    visit.now_is(visit.submissions.still_open(visit.submission.id, visit.number("version")))
    if visit.number("seen") != visit.copy.seen:
        raise Conflict
    return await publishing.publish(visit, visit.posted.getall("take", []), from_review=True)


async def discard(visit: SubmissionVisit) -> web.Response:
    """An author's submission is rejected instead, so that the author is told."""
    if not visit.submission.librarian:
        raise Refusal(N_("Give the author a reason."))
    if question := visit.ask_first(N_("Discard this submission and its files? This cannot be undone.")):
        return question
    await visit.change(lambda submission: submission.close("discarded"))
    return visit.page.redirect("/review", done="discarded")


async def reject(visit: SubmissionVisit) -> web.Response:
    reason = cleaned(visit.given("reason"), long=True)
    if not reason:
        raise Refusal(N_("Give the author a reason."))
    if question := visit.ask_first(N_("Reject this submission and delete its files? This cannot be undone.")):
        return question
    open_one = visit.submission
    await visit.change(lambda submission: submission.close("rejected", reason))
    visit.now_is(open_one)
    notifications.tell_rejected(visit, reason)
    return visit.page.redirect("/review", done="rejected")


async def keep(visit: SubmissionVisit) -> web.Response:
    def put_aside(submission: Submission) -> None:
        submission.kept_as_draft = submission.is_unsent
        submission.state, submission.note = "kept", cleaned(visit.given("note"), long=True)
        submission.unsent.pop("note", None)

    await visit.change(put_aside)
    return visit.page.redirect("/review", done="kept")


async def add_suggestions(visit: SubmissionVisit) -> web.Response:
    ticked = visit.posted.getall("add", [])
    chosen = [one for one in (await _suggestions(visit)).offered if one.key in ticked]
    await visit.change(lambda submission: suggesting.accept(visit.copy, submission, chosen))
    return visit.go_home("saved" if chosen else None)


async def _suggestions(visit: SubmissionVisit) -> suggesting.Suggestions:
    arguments = visit.config, visit.collection, visit.submissions, visit.submission
    return await in_thread(suggesting.suggestions_for, *arguments)
