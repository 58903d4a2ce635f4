"""The form of a record: what it shows, and what was typed into it."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any

from aiohttp import web

from zakros.config.configuration import Collection
from zakros.config.labels import label_value
from zakros.config.settings.mail import is_address
from zakros.deposit.approval import check_id
from zakros.deposit.form import Form, cleaned
from zakros.deposit.submissions import Contact
from zakros.gateway.depositing.admission import managing_path
from zakros.gateway.depositing.visit import Visit
from zakros.model.record import Fields, Record
from zakros.model.refusal import N_, Conflict, Refusal

_NOT_TYPED = ("token", "publish", "again")


def form_digest(visit: Visit) -> str:
    """Equal when the same form comes again with the same text."""
    typed = [pair for pair in visit.posted.items() if pair[1] and pair[0] not in _NOT_TYPED]
    return hashlib.sha256(repr(typed).encode()).hexdigest()[:32]


@dataclass
class Editor:
    """The type's form, with the id for a librarian and the contact details for an author."""

    visit: Visit
    collection: Collection
    record: Record
    base: Record | None
    version: int  # of the submission, or of the published record that is about to be copied
    contact: Contact = field(default_factory=Contact)
    seen: int = 0  # the published edition whose values a submission's form shows
    errors: dict[str, Refusal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.form = Form(self.visit.config, self.collection, self.record, self.base, librarian=bool(self.visit.account))

    @property
    def changes(self) -> Fields:
        return self.form.changes(self.record)

    def accepts(self) -> bool:
        """Reads what was posted. If it is not sound, the visit has a refusal."""
        visit = self.visit
        if not visit.posted:
            return False
        self.record = self.form.read(lambda name: visit.posted.getall(name, []))
        if visit.account:
            self._read_id()
        else:
            self._read_contact()
        shown = visit.number("version"), visit.number("seen") if "seen" in visit.posted else self.seen
        if shown != (self.version, self.seen):
            visit.refusal = Conflict()
        elif visit.is_resumed:  # it is not finished, so its gaps are no errors yet
            self.errors.clear()
            for one in self.form.inputs:
                one.error = None
        elif self.errors or not self.form.valid:
            visit.refusal = Refusal(N_("Nothing was saved. Correct the marked fields."))
        return visit.is_post and visit.refusal is None

    def render(self, **context: Any) -> web.Response:
        languages = self.visit.config.languages
        return self.visit.render(
            "form",
            editor=self,
            object_type=self.collection.type_of(self.base or self.record),
            helps={one.info.name: label_value(one.rules.help, languages) for one in self.form.inputs},
            conflict=isinstance(self.visit.refusal, Conflict),
            marc_path=self.base and f"{managing_path(self.collection.name, self.base.id)}/marc",
            **context,
        )

    def _read_id(self) -> None:
        typed = cleaned(self.visit.given("id"))
        if typed and typed != cleaned(self.record.id):
            self.record = replace(self.record, id=typed)
            try:
                check_id(self.visit.submissions, self.collection.name, typed, self.base)
            except Refusal as refusal:
                self.errors["id"] = refusal

    def _read_contact(self) -> None:
        given = self.visit.given
        email = cleaned(given("email"))
        self.contact = Contact(
            email, cleaned(given("phone")), cleaned(given("comment"), long=True), self.visit.page.lang
        )
        if email and not is_address(email):
            self.errors["email"] = Refusal(N_("“%(text)s” is not an e-mail address."), text=email)
