"""What an author or a librarian should look into before a submission's files are published."""

from contextlib import suppress

from zakros.config.object_types import REMOTE_COPY_FIELD
from zakros.deposit.files.doubts import Doubt, doubt_about
from zakros.gateway.depositing.file_list import pending_files
from zakros.gateway.depositing.visit import SubmissionVisit
from zakros.gateway.site.failures import PageError
from zakros.model.record import Attachment


def lacks_file(visit: SubmissionVisit) -> bool:
    """Of a new record whose type has files, unless it gives the address of a copy."""
    submission = visit.submission
    object_type = visit.collection.type_of(submission.record)
    has_work = submission.attachments or REMOTE_COPY_FIELD in submission.record.fields
    return bool(object_type and object_type.settings.files and not submission.base and not has_work)


def doubts(visit: SubmissionVisit) -> list[Doubt]:
    """About the files that it brings."""
    files, found = pending_files(visit), []
    for attachment in visit.copy.new_attachments:
        if check_mark(visit, attachment) not in visit.submission.checked:
            with suppress(PageError):  # it has just been removed
                found.append(doubt_about(attachment, files.path_of(attachment.files[0])))
    return [doubt for doubt in found if doubt]


def check_mark(visit: SubmissionVisit, attachment: Attachment) -> str:
    """A librarian is told of a doubt even if the author has dismissed it."""
    who = "librarian" if visit.account else "author"
    return f"{who} {attachment.files[0].digest} {attachment.files[-1].digest}"
