"""Who may have a record's files, and from when.

Until its embargo date a file is for staff alone. From that day on, its `access` says who may have it.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

from zakros.model.record import ACCESS_LEVELS, OPEN, READERS, STAFF, Access, Attachment, Record

Status = Literal["open", "embargoed", "restricted", "metadata only"]  # COAR's four access rights


class AccessRule(NamedTuple):
    """Who may have a file, and from when, as a person chooses it."""

    access: Access = OPEN
    embargo: date | None = None


def rule_of(attachment: Attachment) -> AccessRule:
    return AccessRule(attachment.access, attachment.embargo)


def with_rule(attachment: Attachment, rule: AccessRule) -> Attachment:
    return replace(attachment, access=rule.access, embargo=rule.embargo, is_decided=True)


def with_rules_of(others: Iterable[Attachment], attachments: Iterable[Attachment]) -> tuple[Attachment, ...]:
    """Each attachment with the rule of its namesake among the others, if it has one there."""
    known = {(one.format, one.language, one.name): one for one in others}

    def ruled(one: Attachment) -> Attachment:
        other = known.get((one.format, one.language, one.name), one)
        return replace(one, access=other.access, embargo=other.embargo, is_decided=other.is_decided)

    return tuple(map(ruled, attachments))


def is_wider(new: Attachment, old: Attachment) -> bool:
    """Whether somebody could have the new one, today or later, who could not have the old one then."""
    is_sooner = (embargo_of(new) or date.min) < (embargo_of(old) or date.min) and new.access != STAFF
    return is_sooner or ACCESS_LEVELS.index(new.access) < ACCESS_LEVELS.index(old.access)


def embargo_of(attachment: Attachment) -> date | None:
    """The day on which its embargo lifts, while that is still to come by the server's clock."""
    return attachment.embargo if attachment.embargo and attachment.embargo > date.today() else None


def may_have(attachment: Attachment, asker: Access = OPEN) -> bool:
    """Whether it may go out today: to anybody, to a signed-in reader, or to staff."""
    needed = STAFF if embargo_of(attachment) else attachment.access
    return ACCESS_LEVELS.index(asker) >= ACCESS_LEVELS.index(needed)


def open_attachments(record: Record) -> tuple[Attachment, ...]:
    """Those that anybody may have today. No others reach an index, a harvester or a replica."""
    return tuple(filter(may_have, record.attachments))


def opens_on(record: Record) -> date | None:
    """The day by which all the files that are waiting to become open to anybody have done so."""
    return max((day for one in record.attachments if one.access == OPEN and (day := embargo_of(one))), default=None)


def access_status(record: Record) -> Status:
    """Of the work as a whole. An open abstract beside an embargoed thesis does not make the thesis open."""
    if opens_on(record):
        return "embargoed"
    if open_attachments(record):
        # Files for staff are mostly forms and masters that are kept beside the work.
        return "restricted" if any(one.access == READERS for one in record.attachments) else "open"
    return "restricted" if record.attachments else "metadata only"


def access_statement(record: Record) -> str:
    """In English, for formats that have only a note for it. Empty unless the work is closed."""
    if day := opens_on(record):
        return f"Under embargo until {day.isoformat()}."
    return "Restricted access." if access_status(record) == "restricted" else ""
