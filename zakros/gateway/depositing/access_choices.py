"""Reads who may have each file, and from when, from the controls of `deposit/access.html`."""

from collections.abc import Iterable
from datetime import date

from zakros.deposit import uploads
from zakros.deposit.addresses import attachment_key
from zakros.gateway.depositing.visit import SubmissionVisit, Visit
from zakros.model.metadata.access import AccessRule, rule_of
from zakros.model.record import ACCESS_LEVELS, OPEN, Attachment
from zakros.model.refusal import N_, Refusal


def posted_rule(visit: Visit, suffix: str = "", saved: date | None = None) -> AccessRule | None:
    """From the inputs `access` and `embargo` with that suffix; None if neither is filled in.

    A date that has passed is refused as a slip, unless it is the `saved` one.
    """
    access, written = visit.given(f"access{suffix}"), visit.given(f"embargo{suffix}").strip()
    if not (access or written):
        return None
    if (level := next((one for one in ACCESS_LEVELS if one == (access or OPEN)), None)) is None:
        raise Refusal(N_("“%(text)s” is not one of the listed values."), text=access)
    try:
        day = date.fromisoformat(written) if written else None
    except ValueError:
        raise Refusal(N_("“%(text)s” is not a day. Write it as 2031-06-01."), text=written) from None
    if day and day != saved and day < date.today():
        raise Refusal(N_("The embargo would end in the past, on %(text)s. Correct or remove the date."), text=written)
    return AccessRule(level, day)


def changed_rules(visit: Visit, shown: Iterable[Attachment]) -> dict[str, AccessRule]:
    """By the files' keys."""
    rules = {}
    for attachment in shown:
        key = attachment_key(attachment)
        if (rule := posted_rule(visit, f".{key}", attachment.embargo)) and rule != rule_of(attachment):
            rules[key] = rule
    return rules


def refuse_stray_rule(visit: Visit) -> None:
    """An embargo that was typed above the upload button, after the upload, would otherwise be lost unnoticed."""
    if posted_rule(visit) not in (None, AccessRule()):
        raise Refusal(
            N_("The access above Upload is only for a new file. Clear it, and choose it under the file's name.")
        )


async def save_rules(visit: SubmissionVisit) -> None:
    """Before the step that was asked for, so that no button sends or publishes a file with its old access."""
    if visit.submission.is_open and (rules := changed_rules(visit, visit.record.attachments)):
        await visit.change(lambda submission: uploads.set_rules(submission, rules))
        visit.posted["version"] = str(visit.submission.version)
