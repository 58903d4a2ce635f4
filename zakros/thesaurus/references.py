"""The references of authority records, which lead from a form that a reader knows to the one that the catalogue uses.

They are read from the authority collections' own indexes, so they follow every load.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from zakros.analysis.words import key_of
from zakros.marc.structure import parse
from zakros.model.metadata.authority import KINDS, USED_IN, Authority, authority_of, is_authority
from zakros.model.query import ANYTHING, MASK_MANY, And, AndNot, Clause, Match, Or, Query, all_of, any_of, literal
from zakros.model.record import Record
from zakros.model.results import Heading, ScanResult
from zakros.model.source import Scan, Search, Source
from zakros.store.store import Store
from zakros.thesaurus.expansion import ADDED, PARTLY_TYPED

_POINTS = (ANYTHING, "author", "subject", "title")
_MOST_WORDS, _LONGEST_RUN = 12, 6
_RECORDS_READ = 40  # for one search; a common surname has thousands
_MOST_FOLLOWED = 5
_NAMESAKES = 30
_LATEST_SAMPLED = 3
_DATES = re.compile(r"\W*(?:\b(?:b|d|ca|fl|approximately|active)\W+)?\b\d{3,4}\b.*")
_QUALIFIER = re.compile(r"\s*\([^)]*\)")


class Followed(NamedTuple):
    """A reference that a search took."""

    reference: str
    heading: str


def holds_authorities(store: Store, name: str) -> bool | None:
    """Whether a collection is one of authority records, told by its first and latest. None while it is empty."""
    head = store.head(name)
    latest = (record for _, record in store.published(name, head - _LATEST_SAMPLED, head, head))
    sample = [*islice(store.records(name), 1), *latest]
    return all(map(is_authority, sample)) if sample else None


class OneKind:
    """Keeps a load from mixing authority records with others, whose numbers they share."""

    def __init__(self, store: Store, name: str) -> None:
        self._name, self._authorities = name, holds_authorities(store, name)

    def misfit(self, record: Record) -> str | None:
        """Why the record does not belong in the collection. An empty collection takes its first record's kind."""
        if record.withdrawn and not record.marc:
            return None
        if self._authorities is None:
            self._authorities = is_authority(record)
        if is_authority(record) == self._authorities:
            return None
        if self._authorities:
            return f"{self._name} holds authority records, and this is none; load it into another collection"
        return "this is an authority record; load those into a collection of their own"


async def follow_references(query: Query, authorities: Source, catalogue: Source) -> tuple[Query, list[Followed]]:
    """The query with headings as alternatives to the words that refer to them. Quoted and excluded words stay."""
    followed: list[Followed] = []

    async def widened(part: Query) -> Query:
        match part:
            case Clause(match=Match.ALL, boost=1.0) if part.field in _POINTS:
                alternatives, references = await _alternatives(part, authorities, catalogue)
                followed.extend(references)
                return any_of([part, *alternatives])
            case And(operands):
                return all_of([await widened(operand) for operand in operands])
            case Or(operands):
                return any_of([await widened(operand) for operand in operands])
            case AndNot(keep, drop):
                return AndNot(await widened(keep), drop)
        return part

    return await widened(query), list(dict.fromkeys(followed))


async def _alternatives(clause: Clause, authorities: Source, catalogue: Source) -> tuple[list[Query], list[Followed]]:
    """Alternatives to a typed clause, each with a heading in place of the words that refer to it."""
    words = key_of(literal(clause.term)).split()
    if not 0 < len(words) <= _MOST_WORDS or MASK_MANY in clause.term:
        return [], []
    alternatives: list[Query] = []
    followed: list[Followed] = []
    for record, authority in await _read(authorities, _candidates(words, authorities), _RECORDS_READ):
        points = [point for point in USED_IN[authority.kind] if clause.field in (ANYTHING, point)]
        references = (*authority.see_from, *(authority.see_also if _has_other_identities(record) else ()))
        found = next((hit for one in references if (hit := _named(words, one, authority))), None)
        if found and (uses := [use for point in points if (use := await _uses(authority, point, catalogue))]):
            reference, others = found
            rest = [replace(clause, term=" ".join(others), boost=clause.boost * PARTLY_TYPED)] if others else []
            alternatives.append(all_of([any_of(uses), *rest]))
            followed.append(Followed(reference, authority.heading))
            if len(followed) == _MOST_FOLLOWED:
                break
    return alternatives, followed


def _candidates(words: list[str], authorities: Source) -> Query:
    """A name is known by its first element, and any other heading by all of it."""
    starts = [word for word in words if len(word) > 1]
    names = [
        Clause(field, word, Match.PHRASE, at_start=True)
        for field in ("name-see-from", "name-see-also")
        for word in starts
    ]
    runs = [" ".join(words[at:end]) for at in range(len(words)) for end in range(at + 1, len(words) + 1)]
    whole = [
        Clause(f"{kind}-see-from", run, Match.PHRASE, at_start=True)
        if " " in run
        else Clause(f"{kind}-see-from", run, Match.EXACT)
        for kind in ("title", "subject")
        for run in runs
        if run.count(" ") < _LONGEST_RUN
    ]
    points = authorities.describe().points
    # The second part only ranks: records that have more of the words come first.
    return all_of(
        [any_of([one for one in names + whole if one.field in points]), Clause(ANYTHING, " ".join(words), Match.ANY)]
    )


def _named(words: list[str], reference: str, authority: Authority) -> tuple[str, list[str]] | None:
    """The reference, if the typed words name it and not just the heading, and the words that are left."""
    needed = _QUALIFIER.sub("", reference.partition(",")[0] if authority.kind == "name" else reference)
    own, heading = set(key_of(reference).split()), set(key_of(authority.heading).split())
    if not key_of(needed) or not set(key_of(needed).split()) <= set(words) or own & set(words) <= heading:
        return None
    return reference, [word for word in words if word not in own]


def _has_other_identities(record: Record) -> bool:
    """Whether its related names are one person's, as a pen name is, and not a spouse's or an employer's."""
    fields = parse(record.marc or b"")[1]
    related = [field for field in fields if field.tag.startswith("5")]
    return any(field.tag == "100" for field in fields) and all(
        field.tag == "500" and (field.first("w")[:1] != "r" or re.search("(?i)identity|pseud", field.first("i")))
        for field in related
    )


def without_dates(heading: str) -> str:
    return _DATES.sub("", heading) or heading


async def _uses(authority: Authority, point: str, catalogue: Source) -> Query | None:
    """What finds the records that have this heading, if any do. Their headings may lack its dates."""
    short = without_dates(authority.heading) if authority.kind == "name" else authority.heading
    query: Query = Clause(point, literal(short), Match.PHRASE, at_start=True, boost=ADDED)
    if year := re.search(r"\d{3,4}", authority.heading[len(short) :]):
        _, listed = await catalogue.scan(Scan(point, short, after=_NAMESAKES, counted=False))
        dated = (one for one in listed if re.match(rf"{re.escape(key_of(short))} .*\b\d{{3,4}}\b", one.term))
        if namesakes := [Clause(point, one.term, Match.EXACT, boost=ADDED) for one in dated if year[0] not in one.term]:
            query = AndNot(query, any_of(namesakes))
    return query if (await catalogue.search(Search(query))).count else None


async def _read(authorities: Source, query: Query, most: int) -> list[tuple[Record, Authority]]:
    hits = await (await authorities.search(Search(query, ranked=True))).fetch(0, most)
    records = (hit.record for hit in hits if isinstance(hit.record, Record))
    return [(record, authority) for record in records if (authority := authority_of(record))]


async def with_references(scan: Scan, found: ScanResult, authorities: Source, catalogue: Source) -> ScanResult:
    """A window of headings with "see also" on them, and "see" entries between. No reference leads to nothing."""
    fields = [f"{kind}-{lead}" for kind in KINDS if scan.field in USED_IN[kind] for lead in ("see-from", "see-also")]
    if scan.words or not fields:
        return found
    plain = replace(scan, references=False)
    near = [
        await authorities.scan(replace(plain, field=field))
        for field in fields
        if field in authorities.describe().points
    ]
    sides = [{one.term: one._replace(records=0) for part in near for one in part[side]} for side in (0, 1)]
    for side, listed in zip(sides, found, strict=True):
        side.update((one.term, one) for one in listed)
    leads = await _leads([term for side in sides for term in side], scan.field, authorities, catalogue)
    before, after = (
        sorted(_annotated(side.values(), leads, {one.term for one in listed}), key=lambda heading: heading.order)
        for side, listed in zip(sides, found, strict=True)
    )
    return ScanResult(before[max(len(before) - scan.before, 0) :], after[: scan.after])


def _annotated(headings: Iterable[Heading], leads: "_Leads", in_use: set[str]) -> Iterator[Heading]:
    for heading in headings:
        see, see_also = leads.see.get(heading.term, ()), leads.see_also.get(heading.term, ())
        if heading.term in in_use or see or see_also:
            yield heading._replace(see=see, see_also=see_also)


class _Leads(NamedTuple):
    see: dict[str, tuple[str, ...]]  # by the key of the form that leads there
    see_also: dict[str, tuple[str, ...]]


async def _leads(terms: Sequence[str], point: str, authorities: Source, catalogue: Source) -> _Leads:
    leads, wanted, used = _Leads({}, {}), set(terms), dict[Authority, bool]()

    async def add(table: dict[str, tuple[str, ...]], source: str, target: Authority) -> None:
        if (
            (key := key_of(source)) in wanted
            and key != key_of(target.heading)
            and target.heading not in table.get(key, ())
        ):
            if target not in used:
                used[target] = bool(await _uses(target, point, catalogue))
            if used[target]:
                table[key] = (*table.get(key, ()), target.heading)

    for start in range(0, len(terms), _RECORDS_READ):
        query = any_of([Clause(point, literal(term), Match.EXACT) for term in terms[start : start + _RECORDS_READ]])
        for _, authority in await _read(authorities, query, 5 * _RECORDS_READ):
            if point in USED_IN[authority.kind]:
                for form in authority.see_from:
                    await add(leads.see, form, authority)
                for related in authority.see_also:
                    await add(leads.see_also, related, authority)
                    await add(leads.see_also, authority.heading, Authority(authority.kind, related, (), ()))
    return leads
