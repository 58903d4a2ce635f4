"""A submission beside the published version, and the librarian's decision."""

from aiohttp import web

from zakros.deposit import approval, suggesting
from zakros.deposit.form import cleaned
from zakros.deposit.marc_editing import changed_lines
from zakros.deposit.published import edition
from zakros.deposit.submissions import Submission
from zakros.gateway.depositing import notifications
from zakros.gateway.depositing.admission import managing_path
from zakros.gateway.depositing.file_list import pending_files, published_files
from zakros.gateway.depositing.visit import SubmissionVisit, in_thread
from zakros.gateway.site.record_text import title_of
from zakros.model.refusal import N_, Conflict, Refusal


async def review(visit: SubmissionVisit) -> web.Response:
    submission = visit.submission
    if not submission.is_open:
        return visit.render("submission", title=title_of(submission.record))
    comparison, seen = _compared(visit)
    published = comparison.published
    places = {name: place for place, name in enumerate(visit.collection.fields)}
    comparison.fields.sort(key=lambda change: places.get(change.name, len(places)))
    return visit.render(
        "review",
        title=title_of(submission.record),
        comparison=comparison,
        seen=seen,
        marc_lines=_marc_lines(visit, comparison),
        suggestions=await _suggestions(visit),
        file_list=pending_files(visit),
        published_files=published_files(visit.page, submission.collection, published) if published else None,
    )


async def approve(visit: SubmissionVisit) -> web.Response:
    version, chosen = visit.number("version"), visit.posted.getall("take", [])
    visit.submissions.still_open(visit.submission.id, version)
    comparison, seen = _compared(visit)
    if visit.number("seen") != seen:
        raise Conflict
    overwrites = [change.key for change in comparison.fields if change.overtaken]
    overwrites += [change.key for change in comparison.files if change.removed]
    question = None
    if set(comparison.keys) - set(chosen):
        question = visit.ask_first(N_("Publish only what is ticked? The rest of the submission is deleted."))
    elif overwrites:
        question = visit.ask_first(
            N_("This replaces published files, or changes that were made meanwhile. Publish it?")
        )
    if question:
        return question
    done = await in_thread(
        approval.approve, visit.config, visit.submissions, visit.submission.id, version, seen, chosen
    )
    notifications.tell_approved(visit, done.record.id)
    return visit.page.redirect(managing_path(done.collection, done.record.id), done="published")


async def reject(visit: SubmissionVisit) -> web.Response:
    reason = cleaned(visit.given("reason"), long=True)
    if not reason:
        raise Refusal(N_("Give the author a reason."))
    if question := visit.ask_first(N_("Reject this submission and delete its files? This cannot be undone.")):
        return question
    await visit.change(lambda submission: submission.close("rejected", reason))
    notifications.tell_rejected(visit, reason)
    return visit.page.redirect("/review", done="rejected")


async def keep(visit: SubmissionVisit) -> web.Response:
    def put_aside(submission: Submission) -> None:
        submission.state, submission.note = "kept", cleaned(visit.given("note"), long=True)

    await visit.change(put_aside)
    return visit.page.redirect("/review", done="kept")


async def add_suggestions(visit: SubmissionVisit) -> web.Response:
    ticked = visit.posted.getall("add", [])
    chosen = [one for one in (await _suggestions(visit)).offered if one.key in ticked]
    await visit.change(lambda submission: suggesting.accept(submission, chosen))
    return visit.go_home("saved" if chosen else None)


async def _suggestions(visit: SubmissionVisit) -> suggesting.Suggestions:
    arguments = visit.config, visit.collection, visit.submissions, visit.submission
    return await in_thread(suggesting.suggestions_for, *arguments)


def _compared(visit: SubmissionVisit) -> tuple[approval.Comparison, int]:
    """With the number of the published version."""
    base = visit.base
    latest = visit.store.latest(visit.collection.name, base.id) if base else None
    published = latest.record if latest and not latest.record.withdrawn else None
    return approval.Comparison(visit.submission, base, published), edition(visit.store, latest.seq) if latest else 0


def _marc_lines(visit: SubmissionVisit, comparison: approval.Comparison) -> tuple[list[str], list[str]] | None:
    """What approving everything would do to a MARC record."""
    if not (comparison.published and comparison.published.marc):
        return None
    try:
        merged = comparison.merged(visit.config, visit.collection, comparison.keys)
    except Refusal as refusal:
        return [], [visit.explain(refusal)]
    return changed_lines(comparison.published.marc, merged.marc or b"")
