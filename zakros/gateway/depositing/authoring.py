"""`/deposit`: where an author begins, returns to a submission, and sends or discards it."""

import re
from datetime import UTC, datetime

from aiohttp import web

from zakros.deposit.form import Form
from zakros.deposit.published import takes_deposits
from zakros.deposit.submissions import Submission
from zakros.gateway.depositing import notifications
from zakros.gateway.depositing.admission import CODE_COOKIE
from zakros.gateway.depositing.editing import offered_types
from zakros.gateway.depositing.file_list import pending_files
from zakros.gateway.depositing.file_warnings import doubts, lacks_file
from zakros.gateway.depositing.resuming import offer_kept
from zakros.gateway.depositing.terms import acceptance, terms_for
from zakros.gateway.depositing.visit import SubmissionVisit, Visit, whole_number
from zakros.gateway.site.record_text import title_of
from zakros.gateway.site.sessions import VISITOR_COOKIE
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.model.text import plain

_ROWS = 20


async def start(visit: Visit, status: int = 200) -> web.Response:
    seen = (one for name, one in visit.config.collections.items() if name in visit.page.collections)
    offers = [(one, offered_types(one, librarian=False)) for one in seen if takes_deposits(one)]
    page, number = visit.page, max(1, whole_number(visit.asked("page")))
    own = []
    if page.session and page.account:
        own = visit.submissions.owned_by(page.account.name, (number - 1) * _ROWS, _ROWS + 1)
    rows = [
        (one, title_of(one.record), datetime.fromtimestamp(one.changed, UTC))
        for one in own[:_ROWS]
        if one.collection in page.collections
    ]
    return visit.render("start", status=status, offers=offers, own=rows, number=number, has_more=len(own) > _ROWS)


async def come_back(visit: Visit) -> web.Response:
    code = re.sub(r"[\s-]", "", visit.given("code")).lower()
    submission = visit.submissions.with_code(code)
    if submission is None:
        visit.refusal = Refusal(N_("No submission has this code."))
        return await start(visit, 403)
    home = f"/deposit/{submission.id}"
    response = offer_kept(Visit(visit.page, code, home), visit.given("kept"))
    if response is None:
        response = visit.page.redirect(home)
    visit.page.set_cookie(response, CODE_COOKIE, code, home)
    return response


async def overview(visit: SubmissionVisit) -> web.Response:
    form = Form(visit.config, visit.collection, visit.record, visit.base, librarian=False)
    shown = {name: values for name in form.names if (values := form.record.fields.get(name))}
    title = shown["title"][0] if "title" in shown else plain(visit.submission.id)
    files = pending_files(visit)
    return visit.render(
        "submission",
        fields=shown,
        title=title,
        file_list=files,
        doubts=doubts(visit),
        lacks_file=lacks_file(visit),
        terms=terms_for(visit),
    )


async def send(visit: SubmissionVisit) -> web.Response:
    def wait(submission: Submission) -> None:
        submission.state = "waiting"
        submission.record.terms += accepted

    if visit.submission.state != "waiting":
        if visit.copy.is_withdrawn:
            raise Refusal(N_("This record has been withdrawn."))
        accepted = acceptance(visit)
        try:
            await visit.change(wait)
        except Conflict:  # perhaps only with the first half of a double click
            if visit.submissions.still_open(visit.submission.id, None).state != "waiting":
                raise
        else:
            notifications.tell_sent(visit)
    return visit.go_home("sent")


async def discard(visit: SubmissionVisit) -> web.Response:
    if question := visit.ask_first(N_("Discard this submission and its files? This cannot be undone.")):
        return question
    await visit.change(lambda submission: submission.close("discarded"))
    return visit.go_home()


async def leave(visit: SubmissionVisit) -> web.Response:
    response = visit.page.redirect("/deposit")
    visit.page.set_cookie(response, CODE_COOKIE, "", visit.home)
    visit.page.set_cookie(response, VISITOR_COOKIE, "")  # with it, the first form would lead to the code again
    return response
