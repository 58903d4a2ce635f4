"""The deposit terms that an author accepts on sending a submission."""

import hashlib
from datetime import date
from typing import NamedTuple

from zakros.config.labels import label_value
from zakros.gateway.depositing.visit import SubmissionVisit
from zakros.model.record import AcceptedTerms
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Text

_USUAL = N_(
    "I have the right to deposit this work. The library may keep it, copy it to preserve it, and make it available "
    "with the access and the licence that are chosen for it."
)


class Terms(NamedTuple):
    text: Text
    needs_tick: bool  # they are the library's own; the usual ones are accepted by sending

    @property
    def digest(self) -> str:
        """The page posts it, to say which terms it showed."""
        return hashlib.sha256(self.text.text.encode()).hexdigest()[:16]


def terms_for(visit: SubmissionVisit) -> Terms | None:
    """None for a proposal that brings no file."""
    page = visit.page
    if visit.base and not visit.copy.new_attachments:
        return None
    if own := label_value(visit.collection.settings.deposit_terms, visit.config.languages):
        return Terms(page.pick(own), True)
    return Terms(Text(page.gettext(_USUAL), page.interface_lang), False)


def acceptance(visit: SubmissionVisit) -> tuple[AcceptedTerms, ...]:
    """What the posted form adds to the record's terms. A form that did not show the usual ones accepts nothing."""
    if (terms := terms_for(visit)) is None:
        return ()
    was_shown = visit.given("terms") == terms.digest
    if terms.needs_tick and not (was_shown and visit.given("accept")):
        raise Refusal(N_("Nothing was sent. Read the deposit terms, and tick the box to accept them."))
    account = visit.page.account
    accepted = AcceptedTerms(date.today(), terms.text.text, account.signature if account else "")
    return (accepted,) if was_shown and accepted not in visit.submission.record.terms else ()
