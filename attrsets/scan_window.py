"""Where the start term stands in a scan. Z39.50 and SRU count its position alike."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Clause, Match, any_of
from zakros.model.results import Heading, ScanResult
from zakros.model.source import Scan, Search, Source


async def window(
    source: Source, scans: Sequence[Scan], wanted: int, position: int, most: int
) -> tuple[list[Heading], int]:
    """The entries of these scans as one list, and the position at which the start term fell.

    Position 1 puts the term first, 0 starts just after it, and `wanted` + 1 ends just before it.
    """
    if wanted > most:
        raise Diagnostic("scan-too-many", most)
    if not 0 <= position <= wanted + 1:
        raise Diagnostic("scan-position", position)
    before = max(position - 1, 0)
    after = min(wanted - before + (position == 0), most)
    found = await _joined(
        source, [replace(scan, before=before, after=after, references=not scan.via) for scan in scans]
    )
    if position:
        return found.before + found.after, len(found.before) + 1
    skipped = bool(found.after) and await _is_start(source, scans, found.after[0])
    return found.after[skipped:][:wanted], 0


async def _is_start(source: Source, scans: Sequence[Scan], heading: Heading) -> bool:
    """Only the source knows how terms are folded, so where the spelling differs a search tells."""
    start = scans[0].start
    return start in (heading.term, heading.display) or 0 < await _count(source, scans, start) == heading.records


async def _joined(source: Source, scans: Sequence[Scan]) -> ScanResult:
    results = [await source.scan(scan) for scan in scans]
    if len(results) < 2:
        return results[0] if results else ScanResult([], [])
    before = await _merged(source, scans, [heading for result in results for heading in result.before])
    after = await _merged(source, scans, [heading for result in results for heading in result.after])
    return ScanResult(before[max(len(before) - scans[0].before, 0) :], after[: scans[0].after])


async def _merged(source: Source, scans: Sequence[Scan], headings: list[Heading]) -> list[Heading]:
    """Counts do not add up: a record may have a term in two lists, or under a fuller heading in the other."""
    listed = Counter(heading.term for heading in headings)
    merged: dict[str, Heading] = {}
    for heading in sorted(headings, key=lambda heading: (heading.order, heading.term)):
        if heading.term not in merged:
            if listed[heading.term] > 1 or not (scans[0].words or source.describe().remote):
                heading = heading._replace(records=await _count(source, scans, heading.term))
                await asyncio.sleep(0)
            merged[heading.term] = heading
    return list(merged.values())


async def _count(source: Source, scans: Sequence[Scan], term: str) -> int:
    clauses = [Clause(scan.field, term, Match.ALL if scan.words else Match.EXACT) for scan in scans]
    return (await source.search(Search(any_of(clauses), via=scans[0].via))).count
