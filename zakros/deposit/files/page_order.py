"""The order of scanned pages, from the first number in each name.

Plain format: the files of a folder, at any depth, are numbered in one run. Chapter format: a folder holds only
numbered folders, each in either format, whose numbers start again or run on.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from zakros.model.refusal import N_, Refusal

Parts = tuple[str, ...]
_NAMED_AT_MOST = 10


class _Numbered(NamedTuple):
    number: int
    path: str


class _Ordering:
    """One walk through the folders."""

    def __init__(self) -> None:
        self.pages: list[_Numbered] = []
        self.last_chapter: dict[int, _Numbered] = {}  # by depth

    def add(self, files: list[Parts], depth: int) -> None:
        folders: dict[str, list[Parts]] = {}
        for parts in files:
            folders.setdefault("/".join(parts[: depth + 1]), []).append(parts)
        only_folders = all(len(parts) > depth + 1 for parts in files)
        if only_folders and len(folders) == 1:
            self.add(files, depth + 1)
        elif only_folders and all(_number(folder, is_file=False) is not None for folder in folders):
            self._add_chapters_or_plain(files, folders, depth)
        else:
            self._add_plain(files)

    def _add_chapters_or_plain(self, files: list[Parts], folders: dict[str, list[Parts]], depth: int) -> None:
        done, last_chapter = len(self.pages), dict(self.last_chapter)
        try:
            chapters = _in_one_run(_numbered(list(folders), is_file=False), last_chapter.get(depth))
            self.last_chapter[depth] = chapters[-1]
            for chapter in chapters:
                self.add(folders[chapter.path], depth + 1)
        except Refusal:
            if len({_number(parts[-1], is_file=True) for parts in files}) < len(files):
                raise  # the numbers start again, so chapters are what was meant
            del self.pages[done:]
            self.last_chapter = last_chapter
            self._add_plain(files)

    def _add_plain(self, files: list[Parts]) -> None:
        pages = _numbered(["/".join(parts) for parts in files], is_file=True)
        self.pages += _in_one_run(pages, self.pages[-1] if self.pages else None)


def order_pages(paths: Sequence[str]) -> list[str]:
    ordering = _Ordering()
    if paths:
        ordering.add([tuple(path.split("/")) for path in sorted(paths)], 0)
    return [page.path for page in ordering.pages]


def order_loosely(paths: Sequence[str]) -> list[str]:
    """In page order where there is one, or else by name, with 2 before 10."""
    try:
        return order_pages(paths)
    except Refusal:
        return sorted(paths, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.casefold()))


def _number(path: str, *, is_file: bool) -> int | None:
    name = path.rpartition("/")[2]
    if is_file:  # the 2 of cover.jp2 is no page number, but that of page.2 is
        name = re.sub(r"\.(jp2|j2k|mp3|mp4)$", "", name, flags=re.IGNORECASE)
    found = re.search(r"\d+", name)
    return int(found[0]) if found else None


def _numbered(paths: list[str], *, is_file: bool) -> list[_Numbered]:
    numbers = {path: _number(path, is_file=is_file) for path in paths}
    if lacking := [path for path, number in numbers.items() if number is None]:
        raise Refusal(N_("A page needs a number in its name: %(names)s"), names=_listed(lacking))
    return sorted(_Numbered(number or 0, path) for path, number in numbers.items())


def _in_one_run(items: list[_Numbered], before: _Numbered | None) -> list[_Numbered]:
    for one, following in pairwise(items):
        if one.number == following.number:
            names = _listed([item.path for item in items if item.number == one.number])
            raise Refusal(N_("The number %(number)s is repeated: %(names)s"), number=one.number, names=names)
    run = items
    if items[0].number > 1:
        if before is None or items[0].number <= before.number:
            raise Refusal(N_("Numbers start at 0 or 1, so something is missing before %(name)s"), name=items[0].path)
        run = [before, *items]
    for one, following in pairwise(run):
        if following.number > one.number + 1:
            message = N_("There is a gap: the number %(number)s is missing between %(before)s and %(after)s")
            raise Refusal(message, number=one.number + 1, before=one.path, after=following.path)
    return items


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMED_AT_MOST]) + (", …" if len(names) > _NAMED_AT_MOST else "")
