"""Adding, replacing and removing the files of a submission."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext

from zakros.config.settings.object_type import OTHER_FORMAT
from zakros.deposit.addresses import attachment_key, named_apart
from zakros.deposit.attaching import ruled
from zakros.deposit.files.intake import copy_files
from zakros.deposit.quota import Quota
from zakros.deposit.submissions import Submission, Submissions
from zakros.model.metadata.access import AccessRule, may_have, rule_of, with_rule
from zakros.model.record import Attachment
from zakros.model.refusal import N_, Refusal
from zakros.store.files import FileStore

MOST_ATTACHMENTS = 50
KEEP_BOTH, KEEP_OLD = "both", "old"


def rivals(attachments: Sequence[Attachment], new: Attachment) -> list[Attachment]:
    """Those that it may be meant to replace: of its format and language, and among other formats also of its name."""
    alike = [one for one in attachments if (one.format, one.language) == (new.format, new.language)]
    return [one for one in alike if one.name == new.name] or ([] if new.format == OTHER_FORMAT else alike)


def add_file(
    submissions: Submissions, submission_id: str, attachment: Attachment, source: FileStore, room: Quota | None = None
) -> None:
    """It is added beside any rivals, which stay unless `settle_replacement` says otherwise."""
    _check_count(submissions.still_open(submission_id, None))
    with room.taking(file.size for file in attachment.files) if room else nullcontext():
        copy_files([attachment], source, submissions.files(submission_id))
    with submissions.editing(submission_id, None) as submission:
        present = submission.attachments
        # The same file again, as after a double click.
        content = attachment.format, attachment.language, attachment.files
        if same := next((one for one in present if (one.format, one.language, one.files) == content), None):
            if not may_have(attachment):
                set_rules(submission, {attachment_key(same): rule_of(attachment)})
        else:
            _check_count(submission)
            submission.replacement = attachment if rivals(present, attachment) else None
            submission.record.attachments = (*present, named_apart(attachment, present))


def settle_replacement(submission: Submission, choice: str) -> None:
    """`choice` is the key of the file that the latest upload replaces, or else KEEP_BOTH or KEEP_OLD."""
    new, submission.replacement = submission.replacement, None
    if new is None or choice == KEEP_BOTH:
        return
    others = submission.attachments[:-1]
    if choice == KEEP_OLD:
        submission.record.attachments = others
    elif old := next((one for one in rivals(others, new) if choice in ("", attachment_key(one))), None):
        if rule_of(new) == AccessRule() and not may_have(old):  # a corrected thesis keeps its embargo
            new = with_rule(new, rule_of(old))
        submission.record.attachments = tuple(new if one == old else one for one in others)


def set_rules(submission: Submission, rules: Mapping[str, AccessRule]) -> None:
    """By the files' keys."""
    submission.record.attachments = ruled(submission.attachments, rules)
    if submission.replacement and (rule := rules.get(attachment_key(submission.attachments[-1]))):
        submission.replacement = with_rule(submission.replacement, rule)


def remove_file(submission: Submission, key: str) -> None:
    submission.record.attachments = tuple(one for one in submission.record.attachments if attachment_key(one) != key)
    submission.replacement = None


def _check_count(submission: Submission) -> None:
    if len(submission.attachments) >= MOST_ATTACHMENTS:
        raise Refusal(N_("A submission can have at most %(number)s files."), number=MOST_ATTACHMENTS)
