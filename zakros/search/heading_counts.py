"""A collection may find a heading that it does not list: "Stone, Mary" finds "Stone, Mary, 1961-"."""

from collections.abc import Sequence

from zakros.model.query import Clause, Match, any_of, literal
from zakros.model.source import Heading, Search, Source


async def unlisted(source: Source, field: str, headings: Sequence[Heading]) -> list[Heading]:
    """Those of another collection's headings that have records here, with their counts here."""
    if not headings:
        return []
    clauses = [Clause(field, literal(heading.term), Match.EXACT) for heading in headings]
    # Few have any, so they are asked for together, and by halves after a hit.
    count = (await source.search(Search(any_of(clauses)))).count
    if not count or len(headings) == 1:
        return [headings[0]._replace(records=count)] if count else []
    half = len(headings) // 2
    return await unlisted(source, field, headings[:half]) + await unlisted(source, field, headings[half:])
