"""`zakros report`: what is wrong with a collection's records. A new kind of problem is one row of `CHECKS`."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

from zakros.config.configuration import Collection
from zakros.formats.registry import OAI_FORMATS, OaiFormat
from zakros.indexer.storage.documents import BATCH_RECORDS
from zakros.marc.exports import is_unmapped, sample_of
from zakros.marc.mapping.mapping import mapping_of
from zakros.marc.structure import entry_at, parse, tags_of
from zakros.model.dates import year_of
from zakros.model.metadata.authority import is_authority
from zakros.model.metadata.standard_numbers import bare_number, is_valid
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.store.store import Store
from zakros.store.versions import is_marked_deleted

SHOWN = 20  # ids of a problem, and its details
_AUTHORS = ("author", "corp-author", "conference", "editor")
_DERIVED_ID = re.compile(r"(.+?)(?:@[^@]+(?:-[0-9a-f]{8})?|-[0-9a-f]{8})", re.DOTALL)
_ISIS_TAG = re.compile(r"tag-(\d+)")


class Survey:
    """What a check may need besides the record."""

    def __init__(self, store: Store, collection: Collection) -> None:
        self.store, self.collection, self.mapping = store, collection, mapping_of(collection)
        self.mended = store.mended_ids(collection.name)
        self.editions = self._editions()

    def public(self, record: Record) -> Record:
        """With only the fields that harvesters get. Private MARC fields are never mapped in any case."""
        return self.mapping.public(record) if self.mapping.hidden else record

    def _editions(self) -> dict[str, int]:
        """By id, a number for the edition of each record that shares it with another."""
        import numpy as np

        from zakros.indexer.editions.grouping import grouped
        from zakros.indexer.editions.traits import traits_of_records

        records, ids, traits = map(self.mapping.whole, self.store.records(self.collection.name)), list[str](), []
        while batch := list(islice(records, BATCH_RECORDS)):
            ids += [record.id for record in batch]
            traits.append(traits_of_records(batch))
        if not ids:
            return {}
        groups = grouped(np.concatenate(traits), np.arange(len(ids)))
        return {ids[at]: groups.item(at) for at in np.flatnonzero(np.bincount(groups)[groups] > 1).tolist()}


class Finding(NamedTuple):
    what: str = ""  # findings that say the same are counted together
    sample: str = ""


class Check(NamedTuple):
    kind: str
    title: str
    find: Callable[[Record, Survey], Iterable[Finding]]
    least: int = 1  # records with one finding, before that is a problem
    most_details: int | None = SHOWN


@dataclass
class Detail:
    what: str
    sample: str
    count: int
    ids: list[str]


@dataclass
class Problem:
    kind: str
    title: str
    count: int  # of records
    ids: list[str]
    details: list[Detail] = field(default_factory=list)


@dataclass
class Report:
    collection: str
    records: int
    problems: list[Problem]


def _when(is_faulty: Callable[[Record, Survey], object]) -> Callable[[Record, Survey], list[Finding]]:
    return lambda record, survey: [Finding()] if is_faulty(record, survey) else []


def _texts(record: Record, *names: str) -> list[str]:
    return [text.text for name in names for value in record.fields.get(name, ()) for text in value if text.text.strip()]


def _year(record: Record) -> int | None:
    return next(filter(None, map(year_of, _texts(record, "date"))), None)


def _stated_isbns(record: Record) -> list[str]:
    """Without those that MARC itself marks as cancelled or invalid."""
    if record.marc is None:
        return _texts(record, "isbn")
    fields = parse(record.marc)[1] if entry_at(record.marc, b"020") else ()
    return [text for one in fields if one.tag == "020" for code, text in one.subfields if code == "a" and text.strip()]


def _bad_isbns(record: Record, survey: Survey) -> Iterator[Finding]:
    for text in _stated_isbns(record):
        if not is_valid("isbn", bare_number("isbn", text) or ""):
            yield Finding(text.strip()[:60])


def _repeated_id(record: Record, survey: Survey) -> Iterator[Finding]:
    """A load keeps a record whose id is taken as ID@SOURCE or ID-HASH."""
    if (derived := _DERIVED_ID.fullmatch(record.id)) and survey.store.latest(survey.collection.name, derived[1]):
        yield Finding(derived[1])


def _is_mended(record: Record, survey: Survey) -> bool:
    if record.marc:
        return record.id in survey.mended or "\ufffd".encode() in record.marc or b"\x1b" in record.marc
    return record.id in survey.mended or any("\ufffd" in text for text in _texts(record, *record.fields))


def _duplicate(record: Record, survey: Survey) -> Iterator[Finding]:
    if record.id in survey.editions:
        yield Finding(str(survey.editions[record.id]), " ".join(_texts(record, "title")[:1])[:80] or record.id)


def _unmapped_tags(record: Record, survey: Survey) -> Iterator[Finding]:
    if record.marc is None:
        for name in record.fields.keys() - survey.collection.hidden:
            if found := _ISIS_TAG.fullmatch(name):
                yield Finding(found[1], " ".join(_texts(record, name))[:60])
        return
    for tag in dict.fromkeys(tags_of(record.marc)):
        if is_unmapped(tag, survey.mapping) and (sample := sample_of(record, tag, survey.mapping)):
            yield Finding(tag, sample)


def _left_out(form: OaiFormat, record: Record, survey: Survey) -> Iterator[Finding]:
    if form.lacks and form.is_for(shown := survey.public(record)) and not is_authority(record):
        yield from (Finding(f"no {name}") for name in form.lacks(shown))


def _sent_as_unknown(form: OaiFormat, record: Record, survey: Survey) -> Iterator[Finding]:
    if form.unknown and form.takes(shown := survey.public(record)):
        yield from (Finding(f"no {name}") for name in form.unknown(shown, Presentation()))


def _aggregator_checks() -> Iterator[Check]:
    for prefix, form in OAI_FORMATS.items():
        if form.lacks:
            yield Check(f"left-out-of-{prefix}", f"Left out of {prefix}", partial(_left_out, form))
        if form.unknown:
            yield Check(
                f"unknown-in-{prefix}", f"Sent with an unknown value in {prefix}", partial(_sent_as_unknown, form)
            )


CHECKS = (
    Check("no-title", "No title", _when(lambda record, _: not _texts(record, "title"))),
    Check("no-year", "No year", _when(lambda record, _: _year(record) is None)),
    Check("no-author", "No author", _when(lambda record, _: not _texts(record, *_AUTHORS))),
    Check("bad-isbn", "Bad ISBN", _bad_isbns),
    Check("repeated-id", "Repeated id", _repeated_id),
    Check("mended-encoding", "Mended encoding", _when(_is_mended)),
    Check("likely-duplicate", "Likely duplicate", _duplicate, least=2),
    Check("marked-deleted", "Marked as deleted in leader/05", _when(lambda record, _: is_marked_deleted(record))),
    Check("unmapped-tag", "Unmapped tag", _unmapped_tags, most_details=None),
    *_aggregator_checks(),
)


def report(store: Store, collection: Collection) -> Report:
    survey, records = Survey(store, collection), 0
    found: list[dict[str, tuple[str, list[str]]]] = [{} for _ in CHECKS]  # a sample and the ids, by what was found
    for record in map(survey.mapping.whole, store.records(collection.name)):
        records += 1
        for check, findings in zip(CHECKS, found, strict=True):
            for what, sample in dict(check.find(record, survey)).items():
                findings.setdefault(what, (sample, []))[1].append(record.id)
    return Report(collection.name, records, [_problem(*pair) for pair in zip(CHECKS, found, strict=True)])


def _problem(check: Check, findings: dict[str, tuple[str, list[str]]]) -> Problem:
    groups = {what: group for what, group in findings.items() if len(group[1]) >= check.least}
    ids = list(dict.fromkeys(record_id for _, group in groups.values() for record_id in group))
    details = [Detail(what, sample, len(group), group[:SHOWN]) for what, (sample, group) in groups.items() if what]
    if check.least > 1:  # what they share is a key that means nothing to a reader
        details = [Detail(one.sample, "", one.count, one.ids) for one in details]
    details.sort(key=lambda detail: -detail.count)
    return Problem(check.kind, check.title, len(ids), ids[:SHOWN], details[: check.most_details])
