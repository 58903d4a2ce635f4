"""Truncated and masked words, as patterns."""

import re
from fnmatch import fnmatchcase

from catalog.query import MASK_MANY, MASK_ONE

_MASK = re.compile(f"[{MASK_MANY}{MASK_ONE}]")


def is_masked(token: str) -> bool:
    return MASK_MANY in token or MASK_ONE in token


def fixed_start(token: str) -> str:
    return _MASK.split(token, 1)[0]


def literal_pattern(token: str) -> str:
    """Escaped so that Rust's and Lucene's regular expressions read it alike."""
    return re.sub(r'[][\\.+*?(){}|^$#&~"@-]', r"\\\g<0>", token)


def regex_pattern(token: str) -> str:
    """It never matches a boundary."""
    return literal_pattern(token).replace(MASK_MANY, "[^|]*").replace(MASK_ONE, "[^|]")


def glob_pattern(token: str) -> str:
    """For SQLite's GLOB and for `fnmatch`, neither of which backtracks without end."""
    return re.sub(r"[*?[]", r"[\g<0>]", token).replace(MASK_MANY, "*").replace(MASK_ONE, "?")


def mask_matches(token: str, word: str) -> bool:
    return word[0] != "|" and fnmatchcase(word, glob_pattern(token))
