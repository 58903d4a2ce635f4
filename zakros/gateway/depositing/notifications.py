"""The mail to authors and librarians. An author's address is not verified, so its letters repeat nothing typed."""

from zakros.deposit import mail
from zakros.deposit.smtp import Letter
from zakros.deposit.submissions import Submission
from zakros.gateway.depositing.visit import SubmissionVisit
from zakros.gateway.site.messages import catalogue
from zakros.gateway.site.record_text import title_of
from zakros.model.refusal import N_
from zakros.model.text import pick
from zakros.model.urls import record_path

_BEGUN = (
    N_("Submission %(id)s was saved as a draft"),
    N_("It is not sent yet. To finish and send it, give the code %(code)s at %(address)s"),
)
_RECEIVED = (
    N_("Submission %(id)s was received"),
    N_("A librarian will review it. To see or change it, give the code %(code)s at %(address)s"),
)
_RECEIVED_FROM_OWNER = (_RECEIVED[0], N_("A librarian will review it. To see or change it, sign in at %(address)s"))
_WAITING = (N_("Submission %(id)s waits for review"), N_("Review “%(title)s” at %(address)s"))
_APPROVED = (N_("Submission %(id)s was approved"), N_("The record is at %(address)s"))
_APPROVED_IN_PART = (N_("Submission %(id)s was approved in part"), _APPROVED[1])
_REJECTED = (N_("Submission %(id)s was rejected"), N_("The librarian's reason: %(reason)s"))


def tell_code(visit: SubmissionVisit) -> None:
    if not visit.submission.owner:  # an owner needs no code
        mail.send(visit.config, [_to_author(visit, _BEGUN, "/deposit", code=visit.secret)])


def tell_sent(visit: SubmissionVisit) -> None:
    config, submission = visit.config, visit.submission
    first = config.languages[0]
    title, address = pick(title_of(submission.record), first, config.languages).text, f"/review/{submission.id}"
    letters = [
        _letter(visit, to, first, _WAITING, address, title=title)
        for to in mail.librarians_addresses(config, visit.store, submission.collection)
    ]
    received = _RECEIVED_FROM_OWNER if submission.owner else _RECEIVED
    mail.send(config, [*letters, _to_author(visit, received, "/deposit", code=visit.secret)])


def tell_approved(visit: SubmissionVisit, approved: Submission) -> None:
    """`visit` still has the submission as it was, with its author's address. So it is for `tell_rejected`."""
    wording = _APPROVED_IN_PART if approved.in_part else _APPROVED
    mail.send(visit.config, [_to_author(visit, wording, record_path(visit.collection.name, approved.record.id))])


def tell_rejected(visit: SubmissionVisit, reason: str) -> None:
    mail.send(visit.config, [_to_author(visit, _REJECTED, "", reason=reason)])


def _to_author(visit: SubmissionVisit, wording: tuple[str, str], path: str, **values: str) -> Letter:
    contact = visit.submission.contact
    return _letter(visit, contact.email, contact.language or visit.config.languages[0], wording, path, **values)


def _letter(
    visit: SubmissionVisit, to: str, language: str, wording: tuple[str, str], path: str, **values: str
) -> Letter:
    config = visit.config
    # Not from the Host header, with which a depositor could send librarians to a sign-in page of their own.
    values |= {"id": visit.submission.id, "address": visit.page.service.base_url() + path}
    subject, text = (catalogue(config.root, language)[1].gettext(message) % values for message in wording)
    return Letter(to, subject, f"{subject}.\n\n{text}\n\n{pick(config.name, language, config.languages).text}\n")
