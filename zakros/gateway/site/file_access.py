"""Which files the person who asks may have, and how a page tells of a closed one."""

from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.gateway.site.reader_language import format_date
from zakros.model.metadata.access import embargo_of, may_have
from zakros.model.record import OPEN, READERS, STAFF, Access, Attachment
from zakros.model.refusal import N_

_CLOSED = N_("This file is not open.")


def access_of(page: Page, collection: str) -> Access:
    """Readers and staff count as such only in the collections that their accounts have."""
    if not (page.reader.name and page.reader.may_read(collection)):
        return OPEN
    return STAFF if page.account and page.account.may_review(collection) else READERS


def access_note(page: Page, attachment: Attachment) -> str:
    """A sentence on who may have it, and from when. Empty for a file that is open."""
    if attachment.access == STAFF:
        return page.gettext("For staff only.")
    if day := embargo_of(attachment):
        written = format_date(day, True, page.interface_lang)
        if attachment.access == READERS:
            return page.gettext("Under embargo. It opens to signed-in readers on %(date)s.", date=written)
        return page.gettext("Under embargo. It opens on %(date)s.", date=written)
    return page.gettext("For signed-in readers.") if attachment.access == READERS else ""


def closed_file(page: Page, attachment: Attachment) -> PageError:
    """It asks for a sign-in only where a reader's would help."""
    is_for_readers = may_have(attachment, READERS) and not may_have(attachment)
    status = 401 if is_for_readers and not page.reader.name else 403
    return PageError(status, _CLOSED, access_note(page, attachment))
