"""One token for a whole title, by which a search puts the record that has just this title first."""

import re
import zlib

# What a title's token begins with. The title proper is MARC's 245 $a, or else the title as it stands.
PROPER, OTHER_FORM = "=", "~"
# MARC marks a title's article; other formats do not.
_ARTICLES = frozenset(
    "the a an le la les l un une el los las il lo gli der die das ein eine o os as ο η το οι τα".split()  # noqa: SIM905
)
_SUBTITLE = re.compile(r"[:;=./–—-] (?:(?<=[:;=] )|(?<= [/–—-] )|(?<=\w{4}\. ))|：")


def main_title(title: str) -> str:
    """The title without its subtitle or the name of a part."""
    return _SUBTITLE.split(title, 1)[0] or title


def without_article(key: str) -> str:
    first, _, rest = key.partition(" ")
    return rest if rest and first in _ARTICLES else key


def title_token(key: str) -> str:
    """The same for titles that differ only in their article, their blanks, or "and" for "&".

    It is a checksum, which keeps the index small. So it ranks the hits of other terms, and finds none by itself.
    """
    closed = without_article(key).replace(" and ", "").replace(" ", "")
    return f"{zlib.crc32(closed.encode()):x}"
