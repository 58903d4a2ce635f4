"""Adding, replacing and removing the files of a submission."""

from contextlib import nullcontext

from zakros.config.settings.object_type import OTHER_FORMAT
from zakros.deposit.addresses import attachment_key
from zakros.deposit.files.intake import copy_files
from zakros.deposit.quota import Quota
from zakros.deposit.submissions import Submission, Submissions
from zakros.model.record import Attachment
from zakros.model.refusal import N_, Refusal
from zakros.store.files import FileStore

MOST_ATTACHMENTS = 50


def rivals(attachments: tuple[Attachment, ...], new: Attachment) -> list[Attachment]:
    """Those that it would replace: of its format and language, and among other formats also of its name."""
    alike = [one for one in attachments if (one.format, one.language) == (new.format, new.language)]
    return [one for one in alike if one.name == new.name] or ([] if new.format == OTHER_FORMAT else alike)


def add_file(
    submissions: Submissions, submission_id: str, attachment: Attachment, source: FileStore, room: Quota | None = None
) -> None:
    """One that would replace another waits for `settle_replacement`."""
    attachments = submissions.still_open(submission_id, None).record.attachments
    if len(attachments) >= MOST_ATTACHMENTS and not rivals(attachments, attachment):
        raise Refusal(N_("A submission can have at most %(number)s files."), number=MOST_ATTACHMENTS)
    with room.taking(file.size for file in attachment.files) if room else nullcontext():
        copy_files([attachment], source, submissions.files(submission_id))
    with submissions.editing(submission_id, None) as (submission, _):
        submission.replacement = None
        if rivals(submission.record.attachments, attachment):
            submission.replacement = attachment
        else:
            submission.record.attachments += (attachment,)


def settle_replacement(submission: Submission, accepted: bool) -> None:
    new, submission.replacement = submission.replacement, None
    if new and accepted:
        replaced = rivals(submission.record.attachments, new)
        submission.record.attachments = (*(one for one in submission.record.attachments if one not in replaced), new)


def remove_file(submission: Submission, key: str) -> None:
    submission.record.attachments = tuple(one for one in submission.record.attachments if attachment_key(one) != key)
