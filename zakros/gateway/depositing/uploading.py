"""A submission's files, as its author or a librarian adds, replaces and removes them."""

from aiohttp import web

from zakros.deposit import uploads
from zakros.gateway.depositing.access_choices import posted_rule, save_rules
from zakros.gateway.depositing.file_list import pending_files
from zakros.gateway.depositing.file_warnings import check_mark
from zakros.gateway.depositing.receiving import received_file
from zakros.gateway.depositing.visit import SubmissionVisit, in_thread
from zakros.model.metadata.access import with_rule
from zakros.model.refusal import N_, Refusal


async def upload(visit: SubmissionVisit) -> web.Response:
    submission = visit.submissions.still_open(visit.submission.id, None)
    format_name, language = visit.given("format") or None, visit.given("language") or None
    if language not in (None, *visit.config.languages):
        raise Refusal(N_("“%(text)s” is not one of the listed values."), text=language)
    posted_rule(visit)  # a wrong date is refused before the file is read
    async with received_file(visit) as (intake, path, name):
        attachment = await in_thread(intake.take, path, name, visit.formats, format_name, language)
        if rule := posted_rule(visit):  # a program may send these inputs after the file
            attachment = with_rule(attachment, rule)
        await in_thread(uploads.add_file, visit.submissions, submission.id, attachment, intake.files, visit.room)
    return visit.go_home()


async def save_access(visit: SubmissionVisit) -> web.Response:
    await save_rules(visit)
    return visit.go_home("saved")


async def replace_file(visit: SubmissionVisit) -> web.Response:
    choice = visit.given("key") or ("" if visit.given("confirmed") else uploads.KEEP_OLD)
    await visit.change(lambda submission: uploads.settle_replacement(submission, choice))
    return visit.go_home()


async def remove_file(visit: SubmissionVisit) -> web.Response:
    key = visit.given("key")
    visit.submissions.still_open(visit.submission.id, visit.number("version"))
    if question := visit.ask_first(N_("Remove the file %(name)s?"), name=pending_files(visit).find(key).name):
        return question
    await visit.change(lambda submission: uploads.remove_file(submission, key))
    return visit.go_home()


async def dismiss_doubt(visit: SubmissionVisit) -> web.Response:
    visit.submissions.still_open(visit.submission.id, visit.number("version"))
    mark = check_mark(visit, pending_files(visit).find(visit.given("key")))
    await in_thread(visit.submissions.annotate, visit.submission.id, lambda one: one.checked.append(mark))
    return visit.go_home()
