"""Truncated and masked words, as patterns."""

import fnmatch
import re
from collections.abc import Callable
from functools import lru_cache

from zakros.model.query import MASK_MANY, MASK_ONE

_MASK = re.compile(f"[{MASK_MANY}{MASK_ONE}]")


def is_masked(token: str) -> bool:
    return MASK_MANY in token or MASK_ONE in token


def fixed_start(token: str) -> str:
    return _MASK.split(token, 1)[0]


def regex_pattern(token: str) -> str:
    """Rust's and Lucene's regular expressions read it alike. A mask never matches a boundary."""
    escaped = re.sub(r'[][\\.+*?(){}|^$#&~"@-]', r"\\\g<0>", token)
    return escaped.replace(MASK_MANY, "[^|]*").replace(MASK_ONE, "[^|]")


@lru_cache(maxsize=256)
def mask_test(token: str) -> Callable[[str], object]:
    """Through `fnmatch`, whose patterns do not backtrack without end."""
    glob = re.sub(r"[*?[]", r"[\g<0>]", token).replace(MASK_MANY, "*").replace(MASK_ONE, "?")
    return re.compile(fnmatch.translate(glob)).match


def mask_matches(token: str, word: str) -> bool:
    return word[0] != "|" and bool(mask_test(token)(word))
