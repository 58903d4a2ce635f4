"""Where each access point's tokens go. Engines have the same few fields, whatever fields a collection has."""

from functools import lru_cache
from urllib.parse import quote

from zakros.model.fields import standard_fields
from zakros.model.query import ANYTHING, FULLTEXT

# These have an engine field each, so that BM25 knows their own lengths.
OWN_FIELDS = ("title", "author", "subject", ANYTHING, FULLTEXT)
OTHER = "other"  # all other access points, each token prefixed with its point's code
STEMS = "stems"  # stems in other languages than their script's usual one, likewise prefixed; it needs no positions
ENGINE_FIELDS = (*OWN_FIELDS, OTHER, STEMS)

# Whole values of these are seldom scanned, and would double the headings on disk; see `searching.scanning`.
PROSE_POINTS = frozenset(
    (ANYTHING, FULLTEXT, "abstract", "notes", "contents", "other", "url", "extent", "responsibility")
)


def word_list(point: str) -> str:
    return f"words {point}"


def shelf_list(point: str) -> str:
    return f"shelf {point}"


def heading_list(point: str) -> str:
    return f"headings {point}"


@lru_cache(maxsize=4096)
def point_code(point: str) -> str:
    standard = list(standard_fields())
    return f"{standard.index(point):x}:" if point in standard else f"_{quote(point)}:"


@lru_cache(maxsize=4096)
def place_of(point: str) -> tuple[str, str]:
    """The engine field, and the prefix of each token in it."""
    return (point, "") if point in OWN_FIELDS else (OTHER, point_code(point))
