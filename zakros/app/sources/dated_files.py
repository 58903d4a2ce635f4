"""The order of a followed folder's files, by the dates in their names."""

import re
from collections.abc import Iterable
from pathlib import Path

_YEAR, _TWO = r"((?:19|20)\d\d)", r"([0-3]\d)"
_TIME = r"(?:[-_T ]?(\d\d(?:[-_.:]?\d\d){0,2}))?(?!\d)"
_YEAR_FIRST = re.compile(rf"(?<!\d){_YEAR}[-_./]?(0[1-9]|1[0-2])[-_./]?(0[1-9]|[12]\d|3[01]){_TIME}")
_YEAR_LAST = re.compile(rf"(?<!\d){_TWO}[-_.]{_TWO}[-_.]{_YEAR}{_TIME}")
_WHOLE = re.compile(r"(?i)(?<![a-z])(full|all|complete|dump)(?![a-z])")
_DELETIONS = re.compile(r"(?i)(?<![a-z])del(et[a-z]*)?(?![a-z])")
_CHANGES = re.compile(r"(?i)(?<![a-z])(delta|diff|incr|change|update|del(?:et|\b))")


def dates_in(files: Iterable[Path], folder: Path) -> dict[Path, str]:
    """For each file that has one, a date and time that sort as text."""
    names = {file: file.relative_to(folder).as_posix() for file in files if file != folder and folder in file.parents}
    dates = {file: found.groups("") for file, name in names.items() if (found := _YEAR_FIRST.search(name))}
    others = {file: found for file in names.keys() - dates if (found := _YEAR_LAST.search(names[file]))}
    month_first = any(found[2] > "12" for found in others.values())
    for file, found in others.items():
        day, month, year, time = found.groups("")
        dates[file] = (year, day, month, time) if month_first else (year, month, day, time)
    return {file: re.sub(r"\D", "", "".join(parts)).ljust(14, "0") for file, parts in dates.items()}


def place_in_order(file: Path, date: str) -> str:
    """Sorts as dated files are applied. Within one date, a whole export comes first, and deletions come last."""
    rank = 0 if _WHOLE.search(file.name) else 2 if _DELETIONS.search(file.name) else 1
    return f"{date} {rank} " + re.sub(r"\d+", lambda number: number[0].zfill(20), file.as_posix())


def is_named_as_changes(file: Path) -> bool:
    return bool(_CHANGES.search(file.name))
