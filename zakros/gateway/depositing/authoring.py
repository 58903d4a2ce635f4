"""`/deposit`: where an author begins, returns with a code, and sends or discards a submission."""

import re

from aiohttp import web

from zakros.deposit.form import Form
from zakros.deposit.published import takes_deposits
from zakros.deposit.submissions import Submission
from zakros.gateway.depositing import notifications
from zakros.gateway.depositing.admission import CODE_COOKIE, set_cookie
from zakros.gateway.depositing.editing import offered_types
from zakros.gateway.depositing.file_list import pending_files
from zakros.gateway.depositing.visit import SubmissionVisit, Visit
from zakros.model.refusal import N_, Refusal
from zakros.model.text import plain


async def start(visit: Visit, status: int = 200) -> web.Response:
    seen = (one for name, one in visit.config.collections.items() if name in visit.page.collections)
    offers = [(one, offered_types(one, librarian=False)) for one in seen if takes_deposits(one)]
    return visit.render("start", status=status, offers=offers)


async def come_back(visit: Visit) -> web.Response:
    code = re.sub(r"[\s-]", "", visit.given("code")).lower()
    submission = visit.submissions.with_code(code)
    if submission is None:
        visit.refusal = Refusal(N_("No submission has this code."))
        return await start(visit, 403)
    response = visit.page.redirect(f"/deposit/{submission.id}")
    set_cookie(visit.page, response, CODE_COOKIE, code, f"/deposit/{submission.id}")
    return response


async def overview(visit: SubmissionVisit) -> web.Response:
    # Only what the author's form shows: a copy also holds the published record's hidden fields.
    form = Form(visit.config, visit.collection, visit.submission.record, visit.base, librarian=False)
    shown = {one.info.name: one.saved for one in form.inputs if one.saved}
    title = shown["title"][0] if "title" in shown else plain(visit.submission.id)
    return visit.render("submission", fields=shown, title=title, file_list=pending_files(visit))


async def send(visit: SubmissionVisit) -> web.Response:
    def wait(submission: Submission) -> None:
        submission.state = "waiting"

    if visit.submission.state != "waiting":
        await visit.change(wait)
        notifications.tell_sent(visit)
    return visit.go_home("sent")


async def discard(visit: SubmissionVisit) -> web.Response:
    if question := visit.ask_first(N_("Discard this submission and its files? This cannot be undone.")):
        return question
    await visit.change(lambda submission: submission.close("discarded"))
    return visit.go_home()


async def leave(visit: SubmissionVisit) -> web.Response:
    response = visit.page.redirect("/deposit")
    set_cookie(visit.page, response, CODE_COOKIE, "", visit.home)
    return response
