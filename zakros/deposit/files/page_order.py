"""The order of scanned pages, from the first number in each name.

Plain format: the files of a folder, at any depth, are numbered in one run. Chapter format: a folder holds only
numbered folders, each in either format, whose numbers start again or run on.
Names that fit neither are ordered by the numbers that vary among them, with any covers first and last.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from zakros.model.refusal import N_, Refusal

Parts = tuple[str, ...]
_NAMED_AT_MOST = 10
_RUNNING_FROM = 10  # a run that starts this high is a counter or a later volume; a lower start means lost pages
# A camera counts on from earlier pictures, and deleting a poor one leaves a gap.
_CAMERA = re.compile(r"(_?(IMG|DSC[FN]?|DCP|PXL|PICT|MG|CIMG)[_-]?\d{4}|P\d{7})", re.IGNORECASE)
_FRONT = re.compile(r"cover|front|title|couverture|umschlag|titel|portada|cubierta|εξώφυλλο|غلاف", re.IGNORECASE)
_BACK = re.compile(r"back|rear|spine|rück|contraportada|οπισθόφυλλο", re.IGNORECASE)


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
    try:
        return _by_first_number(paths)
    except Refusal:
        unnumbered = sorted(path for path in paths if _number(path, is_file=True) is None)
        back = [path for path in unnumbered if _BACK.search(_name(path))]
        front = [path for path in unnumbered if _FRONT.search(_name(path)) and path not in back]
        pages = [path for path in paths if path not in front and path not in back]
    try:
        return [*front, *_by_first_number(pages), *back]
    except Refusal as refusal:
        return [*front, *_by_varying_numbers(pages, refusal), *back]


def is_guessed(ordered: Sequence[str]) -> bool:
    """Whether a person should confirm the order, because the first number of each name does not give it."""
    try:
        return len(ordered) > 1 and _by_first_number(ordered) != list(ordered)
    except Refusal:
        return True


def _by_first_number(paths: Sequence[str]) -> list[str]:
    ordering = _Ordering()
    if paths:
        ordering.add([tuple(path.split("/")) for path in sorted(paths)], 0)
    return [page.path for page in ordering.pages]


def _by_varying_numbers(paths: list[str], refusal: Refusal) -> list[str]:
    """Raises `refusal` if that gives no order either."""
    if len(paths) == 1:
        return paths
    numbers = [tuple(map(int, re.findall(r"\d+", _without_extension(path)))) for path in paths]
    if len(set(map(len, numbers))) > 1 or len(set(numbers)) < len(paths):
        raise refusal
    varying = [column for column in zip(*numbers, strict=True) if len(set(column)) > 1]
    pages = sorted(zip(zip(*varying, strict=True), paths, strict=True))
    if not all(_CAMERA.match(_name(path)) for path in paths):
        if 1 < pages[0][0][-1] < _RUNNING_FROM:
            raise _missing_before(pages[0][1])
        for (before, path), (after, following) in pairwise(pages):
            at = next(at for at in range(len(before)) if before[at] != after[at])
            starts_again = at < len(before) - 1 and after[-1] <= 1
            for place in (at,) if starts_again else (at, -1):
                if after[place] != before[place] + 1:
                    in_one_folder = path.rpartition("/")[0] == following.rpartition("/")[0]
                    raise _gap(before[place] + 1, path, following) if in_one_folder else refusal
    return [path for _, path in pages]


def order_loosely(paths: Sequence[str]) -> list[str]:
    """In page order where there is one, or else by name, with 2 before 10."""
    try:
        return order_pages(paths)
    except Refusal:
        return sorted(paths, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.casefold()))


def _number(path: str, *, is_file: bool) -> int | None:
    found = re.search(r"\d+", _without_extension(_name(path)) if is_file else _name(path))
    return int(found[0]) if found else None


def _name(path: str) -> str:
    return path.rpartition("/")[2]


def _without_extension(name: str) -> str:
    """The 2 of cover.jp2 is no page number, but that of page.2 is."""
    return re.sub(r"\.(jp2|j2k|mp3|mp4)$", "", name, flags=re.IGNORECASE)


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
            raise _missing_before(items[0].path)
        run = [before, *items]
    for one, following in pairwise(run):
        if following.number > one.number + 1:
            raise _gap(one.number + 1, one.path, following.path)
    return items


def _missing_before(path: str) -> Refusal:
    return Refusal(N_("Numbers start at 0 or 1, so something is missing before %(name)s"), name=path)


def _gap(number: int, before: str, after: str) -> Refusal:
    message = N_("There is a gap: the number %(number)s is missing between %(before)s and %(after)s")
    return Refusal(message, number=number, before=before, after=after)


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMED_AT_MOST]) + (", …" if len(names) > _NAMED_AT_MOST else "")
