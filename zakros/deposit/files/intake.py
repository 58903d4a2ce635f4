"""Checks a file and makes an attachment of it, in a folder that nothing serves."""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from zakros.config.configuration import Config
from zakros.config.settings.object_type import HTML_FORMAT, PAGES_FORMAT, FileSettings
from zakros.deposit.files.archives import LONGEST_NAME, Member, chunks_of, unpack
from zakros.deposit.files.formats import ANY, Formats, wrong_content
from zakros.deposit.files.media_types import claimed_by_name, is_among, media_type_of
from zakros.deposit.files.page_order import order_loosely, order_pages
from zakros.model.record import Attachment, StoredFile
from zakros.model.refusal import N_, Refusal, size_text
from zakros.store.files import FileStore
from zakros.store.store import Store

ENTRY_PAGE = "index.html"
WHOLE_TIFF = "whole"  # the role of a TIFF that was split into pages
PAGE_OF_TIFF = ".page-"  # between its name and a page's number
_TIFF = "image/tiff"
_ABANDONED_SECONDS = 24 * 3600


def too_large(limit: int) -> Refusal:
    return Refusal(N_("The file is larger than the limit of %(size)s."), size=size_text(limit))


def copy_files(attachments: Iterable[Attachment], source: FileStore, target: FileStore) -> None:
    for digest in {file.digest for attachment in attachments for file in attachment.files}:
        if not target.path(digest).exists():
            with source.path(digest).open("rb") as stream:
                target.add(chunks_of(stream))


class Intake:
    def __init__(self, config: Config, folder: Path) -> None:
        self.config = config
        self.files = FileStore(folder)
        self.check_room: Callable[[int], None] = lambda size: None  # may refuse so many more bytes
        self._split_pages = self._split_bytes = 0  # made from TIFFs so far

    def take(
        self, path: Path, name: str, formats: Formats, format_name: str | None = None, language: str | None = None
    ) -> Attachment:
        self._check_size(path, name)
        media_type = media_type_of(path)
        if not format_name and PAGES_FORMAT in formats.by_name:
            with suppress(Refusal):  # a damaged TIFF is still a file, which some formats take
                format_name = PAGES_FORMAT if len(_tiff_frames(path, name)) > 1 else None
        format_name = format_name or formats.fitting(media_type, name)
        rules = formats.named(format_name)
        if format_name == HTML_FORMAT:
            files = _web_files(self._unpack(path))
        elif format_name == PAGES_FORMAT:
            members = {one.name: one for one in self._scans(path, name)}
            split = [(members[one], self._pages_of(members[one])) for one in order_pages(list(members))]
            files = [file for _, pages in split for page in pages for file in self._checked(page, rules)]
            files += (StoredFile(*one, _TIFF, WHOLE_TIFF) for one, pages in split if len(pages) > 1)
        else:
            files = self._checked(self._stored(path, name), rules)
        return Attachment(format_name, name, tuple(files), language)

    def take_each(self, path: Path, name: str, formats: Formats, language: str | None = None) -> list[Attachment]:
        """An attachment for every member of an archive, and for every page of a TIFF."""
        self._check_size(path, name)
        members = {member.name: member for member in self._scans(path, name)}
        return [
            self.take(self.files.path(page.digest), page.name.rpartition("/")[2], formats, None, language)
            for one in order_loosely(list(members))
            for page in self._pages_of(members[one])
        ]

    def _stored(self, path: Path, name: str) -> Member:
        self.check_room(path.stat().st_size)
        with path.open("rb") as stream:
            return Member(name, *self.files.add(chunks_of(stream)))

    def _scans(self, path: Path, name: str) -> list[Member]:
        return [self._stored(path, name)] if media_type_of(path) == _TIFF else self._unpack(path)

    def _pages_of(self, member: Member) -> list[Member]:
        """Itself, unless it is a TIFF of several pages."""
        from zakros.deposit.files import images

        path, pages = self.files.path(member.digest), []
        if len(frames := _tiff_frames(path, member.name)) < 2:
            return [member]
        for number, frame in enumerate(frames, 1):
            content = images.tiff_page(path, member.name, frame)
            self._split_pages, self._split_bytes = self._split_pages + 1, self._split_bytes + len(content)
            if self._split_pages > images.MOST_TIFF_PAGES:
                raise images.too_many_pages(member.name)
            if self._split_bytes > (most := 4 * self.config.limits.upload_bytes):
                raise too_large(most)
            self.check_room(len(content))
            pages.append(Member(f"{member.name}{PAGE_OF_TIFF}{number}.tif", *self.files.add([content])))
        return pages

    def _check_size(self, path: Path, name: str) -> None:
        size = path.stat().st_size
        if size > self.config.limits.upload_bytes:
            raise too_large(self.config.limits.upload_bytes)
        if len(name) > LONGEST_NAME:
            raise Refusal(N_("The name %(name)s is too long."), name=name[:80] + "…")
        if size == 0:
            raise Refusal(N_("The file %(name)s is empty."), name=name)

    def _unpack(self, path: Path) -> list[Member]:
        return unpack(path, self.files, self.config.limits.upload_bytes, self.config.languages, self.check_room)

    def _checked(self, member: Member, rules: FileSettings) -> list[StoredFile]:
        """The file, then its conversions."""
        from zakros.deposit.files import images

        path = self.files.path(member.digest)
        media_type = media_type_of(path)
        if not is_among(media_type, rules.media_types):
            raise wrong_content(member.name, media_type, rules.media_types)
        made = {}
        if rules.conversions and media_type in images.READABLE:
            try:
                made = images.convert(path, member.name, media_type, rules.conversions)
            except Refusal:
                if rules.media_types != ANY:
                    raise
        self.check_room(sum(map(len, made.values())))
        converted = [
            StoredFile(member.name, *self.files.add([jpeg]), "image/jpeg", role) for role, jpeg in made.items()
        ]
        return [StoredFile(*member, media_type), *converted]


@contextmanager
def intake(config: Config, store: Store) -> Iterator[Intake]:
    """What is not copied out of it is gone at the end."""
    parent = store.database.path.with_name("incoming")
    parent.mkdir(exist_ok=True)
    for old in parent.iterdir():  # left by a process that was killed
        with suppress(OSError):
            if old.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(old)
    with tempfile.TemporaryDirectory(dir=parent) as folder:
        yield Intake(config, Path(folder))


def _tiff_frames(path: Path, name: str) -> list[int]:
    """Empty for any other kind of file."""
    from zakros.deposit.files import images

    return images.tiff_frames(path, name) if media_type_of(path) == _TIFF else []


def _web_files(members: list[Member]) -> list[StoredFile]:
    """The entry page first. Packing a folder puts its name before every path, so that is dropped."""
    while all("/" in member.name for member in members) and len({one.name.split("/")[0] for one in members}) == 1:
        members = [member._replace(name=member.name.partition("/")[2]) for member in members]
    members.sort(key=lambda member: (member.name.lower() != ENTRY_PAGE, member.name))
    if members[0].name.lower() != ENTRY_PAGE:
        raise Refusal(N_("The archive has no index.html at its top."))
    # By name, as any web server would tell them: a style sheet has no signature. They are served sandboxed.
    return [StoredFile(*member, claimed_by_name(member.name)) for member in members]
