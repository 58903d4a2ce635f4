"""The files of one record or submission, as pages list them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from zakros.config.labels import label_value
from zakros.config.settings.object_type import OTHER_FORMAT
from zakros.deposit.addresses import attachment_key, file_tail, is_paged, originals, record_place
from zakros.deposit.files.formats import Formats
from zakros.deposit.uploads import rivals
from zakros.gateway.depositing.visit import SubmissionVisit
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.file_access import access_note, access_of, closed_file
from zakros.gateway.site.page import Page
from zakros.marc.mapping.mapping import public_view
from zakros.model.metadata.access import may_have
from zakros.model.record import READERS, Attachment, Record, StoredFile
from zakros.model.refusal import size_text
from zakros.model.text import Value, plain
from zakros.store.files import FileStore

SHOWN_IMAGES = ("image/jpeg", "image/png", "image/gif", "image/webp")


@dataclass(frozen=True)
class FileList:
    page: Page
    record: Record
    formats: Formats
    stores: tuple[FileStore, ...]
    files_path: str
    pages_path: str
    home: str
    may_have: Callable[[Attachment], bool]  # the person who asks

    @property
    def attachments(self) -> list[Attachment]:
        """Those in the reader's language first, then those in none."""
        rank = {self.page.lang: 0, None: 1}
        return sorted(self.record.attachments, key=lambda one: rank.get(one.language, 2))

    def find(self, key: str) -> Attachment:
        for attachment in self.record.attachments:
            if attachment_key(attachment) == key:
                return attachment
        raise PageError(404)

    def opened(self, key: str) -> Attachment:
        """As `find`, for one whose content is about to be shown or sent."""
        if not self.may_have(attachment := self.find(key)):
            raise closed_file(self.page, attachment)
        return attachment

    def is_offered(self, attachment: Attachment) -> bool:
        """Whether a link to it is of use, if only after signing in."""
        return self.may_have(attachment) or (not self.page.reader.name and may_have(attachment, READERS))

    def access_note(self, attachment: Attachment) -> str:
        return access_note(self.page, attachment)

    def path_of(self, file: StoredFile) -> Path:
        for store in self.stores:
            if (path := store.path(file.digest)).is_file():
                return path
        raise PageError(404)

    def rivals(self, upload: Attachment) -> list[Attachment]:
        """The files that the latest upload, which is the last one, may be meant to replace."""
        return rivals(self.record.attachments[:-1], upload)

    def key(self, attachment: Attachment) -> str:
        return attachment_key(attachment)

    def link(self, attachment: Attachment) -> str:
        if is_paged(attachment):
            return self.page_link(attachment, 1)
        return self.file_link(attachment, attachment.files[0])

    def page_link(self, attachment: Attachment, number: int | None) -> str:
        return self.page.link(f"{self.pages_path}/{attachment_key(attachment)}", page=number)

    def file_link(self, attachment: Attachment, file: StoredFile) -> str:
        return self.page.link(self.files_path + file_tail(attachment, file))

    def image_link(self, attachment: Attachment, role: str, original: StoredFile | None = None) -> str | None:
        """A conversion. For lack of a web image, the original if browsers can show it."""
        if not self.may_have(attachment):
            return None
        original = original or attachment.files[0]
        for file in attachment.files:
            if (file.name, file.role) == (original.name, role):
                return self.file_link(attachment, file)
        return self.file_link(attachment, original) if role == "web" and original.media_type in SHOWN_IMAGES else None

    def label(self, format_name: str) -> Value:
        if format_name == OTHER_FORMAT:
            return plain(self.page.gettext("Other format"), self.page.interface_lang)
        rules = self.formats.by_name.get(format_name)
        return label_value(rules.label if rules else "", self.page.config.languages) or plain(format_name)

    def extent(self, attachment: Attachment) -> str:
        files = originals(attachment)
        if is_paged(attachment):
            return self.page.ngettext("%(num)s page", "%(num)s pages", len(files))
        return size_text(sum(file.size for file in files))


def published_files(page: Page, collection: str, record: Record) -> FileList:
    configured, place = page.config.collections.get(collection), record_place(collection, record.id)
    formats = Formats(page.config, configured.type_of(record) if configured else None)
    paths = f"/files{place}", f"/pages{place}", f"/record{place}"
    may = partial(may_have, asker=access_of(page, collection))
    return FileList(page, record, formats, (page.service.store.files,), *paths, may)


def pending_files(visit: SubmissionVisit) -> FileList:
    """The copy of a published record keeps its old files where they are."""
    stores = (visit.submissions.files(visit.submission.id), visit.store.files)
    paths = f"{visit.home}/files", f"{visit.home}/pages", visit.home
    return FileList(visit.page, visit.record, visit.formats, stores, *paths, partial(_may_have_pending, visit))


def _may_have_pending(visit: SubmissionVisit, attachment: Attachment) -> bool:
    """An author has their own uploads. For a published file the record's rule holds, whatever the proposal asks."""
    uploaded = visit.submissions.files(visit.submission.id)
    if visit.account or all(uploaded.path(file.digest).exists() for file in attachment.files):
        return True
    published = public_view(visit.copy.published, visit.collection).attachments if visit.copy.published else ()
    asker = access_of(visit.page, visit.collection.name)
    return any(one.files == attachment.files and may_have(one, asker) for one in published)
