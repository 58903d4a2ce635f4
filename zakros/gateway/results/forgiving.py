"""What a results page says of how the search was understood."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from zakros.gateway.results.request import SearchRequest
from zakros.gateway.site.page import Page
from zakros.model.results import ResultSet
from zakros.search.forgiving.ladder import reading_of


def notice_for(page: Page, asked: SearchRequest, results: ResultSet) -> dict[str, Any]:
    """The variables of `forgiving.html`, and `spelling`: the words to offer for the box when nothing was found."""
    reading = reading_of(results)
    changes = reading.changed or reading.suggested
    mended = _mended(asked, changes) if changes else asked
    return {
        "reading": reading,
        "mended": mended if mended != asked else None,
        "spelling": mended.words if reading.suggested and mended.words != asked.words else None,
        "exact_link": replace(asked, exact=True).link(page) if reading.match != "all" or reading.other_script else "",
    }


def _mended(asked: SearchRequest, changes: Sequence[tuple[str, str]]) -> SearchRequest:
    fielded = tuple((name, with_changes(typed, changes)) for name, typed in asked.fielded)
    return replace(asked, words=with_changes(asked.words, changes), fielded=fielded)


def with_changes(typed: str, changes: Sequence[tuple[str, str]]) -> str:
    """The text with its words changed, but for those in quotes or after a minus sign."""
    meant = {" ".join(old.split()): new for old, new in changes}
    words = "|".join(r"\s+".join(map(re.escape, old.split())) for old in sorted(meant, key=len, reverse=True))
    pattern = rf'(?<!\S)(?:-\S+|["“„«][^"“”»]*["“”»])|(?<!\w)({words})(?![\w*])'
    return re.sub(pattern, lambda found: meant[" ".join(found[1].split())] if found[1] else found[0], typed)
