"""From the entries of a CDS/ISIS file to records: a first pass learns encoding and layout, a second decodes."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from zakros.charsets.encodings import unsure_of
from zakros.formats.isis.decoding import Decoder
from zakros.formats.isis.entry import Entry
from zakros.formats.isis.fields import named_fields, tag_field
from zakros.formats.isis.layouts import MARC21, WHOLE, Layout, parse_rules, recognise_layout
from zakros.formats.isis.marc_tags import marc_record
from zakros.model.fields import standard_fields
from zakros.model.read_events import Event, Found, Notice, Opened, ReadOptions, Reject
from zakros.model.record import Record
from zakros.model.text import Value, plain

Entries = Callable[[], Iterator[Entry | Reject]]

SURVEYED_RECORDS = 2000
_SAMPLE_BYTES = 64 << 10


@dataclass
class _Survey:
    shapes: Counter[frozenset[int]] = field(default_factory=Counter)
    wordy: Counter[int] = field(default_factory=Counter)  # by tag, the records in which it holds several words
    samples: list[bytes] = field(default_factory=list)  # fields that are not ASCII


def read_entries(
    entries: Entries,
    name: str,
    file_format: str,
    options: ReadOptions,
    field_table: bytes = b"",
    wanted: Callable[[Entry], bool] | None = None,
) -> Iterator[Event]:
    survey = _survey(entries())
    decoder = Decoder(survey.samples, options)
    labels = field_labels(decoder.table(field_table))
    layout = recognise_layout(survey.shapes, labels).remapped(parse_rules(options.tags))
    yield Opened(name, file_format, decoder.encoding, _labels(labels, layout))
    if not decoder.certain:
        yield unsure_of(decoder.encoding)
    stand_in = None if layout.name or layout.title_tags() else _likely_title(survey)
    if stand_in is not None:
        yield Notice("", f"its tags are of no known layout, so tag {stand_in} serves as title; name them under [tags]")
    for entry in entries():
        if isinstance(entry, Reject):
            yield entry
        elif wanted is None or wanted(entry):
            yield from _events(entry, file_format, decoder, layout, stand_in)


def _events(entry: Entry, file_format: str, decoder: Decoder, layout: Layout, stand_in: int | None) -> Iterator[Event]:
    if entry.mended:
        yield Notice(entry.position, entry.mended)
    decoded = [(tag, *decoder.field(text)) for tag, text in entry.fields if not entry.deleted]
    yield from (Notice(entry.position, f"tag {tag} {fault}") for tag, _, fault in decoded if fault)
    tagged = [(tag, text) for tag, text, _ in decoded]
    if not any(text.strip() for _, text in tagged):  # deleted, or cleared of all its fields
        record = Record(str(entry.mfn), withdrawn=True)
    elif layout.name == MARC21:
        record = marc_record(entry.mfn, tagged, layout, entry.leader.decode("latin-1"))
    else:
        fields = named_fields(tagged, layout)
        if stand_in is not None and (values := fields.get(tag_field(stand_in))):
            fields["title"] = values[:1]
        record = Record(str(entry.mfn), fields)
    if not record.withdrawn:
        record.format, record.original = file_format, entry.raw
    yield Found(entry.position, record)


def _survey(entries: Iterator[Entry | Reject]) -> _Survey:
    survey, sampled = _Survey(), 0
    live = (entry for entry in entries if isinstance(entry, Entry) and not entry.deleted)
    for number, entry in enumerate(live):
        if number < SURVEYED_RECORDS:
            survey.shapes[frozenset(tag for tag, _ in entry.fields)] += 1
            survey.wordy.update({tag for tag, text in entry.fields if b" " in text.strip()})
        elif sampled >= _SAMPLE_BYTES:
            break
        if sampled < _SAMPLE_BYTES and not entry.raw.isascii():
            samples = [text for _, text in entry.fields if not text.isascii()]
            survey.samples += samples
            sampled += sum(min(len(text), 500) for text in samples)
    return survey


def _labels(labels: Mapping[int, str], layout: Layout) -> dict[str, Value]:
    """Standard fields keep their own labels, which are translated."""
    names = {tag: layout.rules.get(tag, {}).get(WHOLE, tag_field(tag)) for tag in labels}
    shared = {name for name, count in Counter(names.values()).items() if count > 1 or name in standard_fields()}
    return {name: plain(labels[tag]) for tag, name in names.items() if name and name not in shared}


def _likely_title(survey: _Survey) -> int | None:
    most = max(survey.wordy.values(), default=0)
    return min((tag for tag, count in survey.wordy.items() if count >= 0.7 * most), default=None)


# The name takes 30 columns and the subfield codes 20; then come tag, length, type and repeatability.
_COLUMNS = re.compile(r"(.{50}|.*?\s)\s*(\d{1,5})\s+\d+\s+\d\s+\d[\s\x1a]*")
_PIPES = re.compile(r"(?!S\|)\w*\|\s*(\d{1,5})\s*\|([^|]*)\|")  # rows of type S describe subfields


def field_labels(table: str) -> dict[int, str]:
    labels: dict[int, str] = {}
    for line in table.lstrip("\ufeff").splitlines():
        if row := _PIPES.match(line):
            tag, label = row[1], row[2]
        elif row := _COLUMNS.fullmatch(line[:120]):
            tag, label = row[2], row[1][:30].partition("\t")[0]
        else:
            continue
        if label := re.sub(r"\s*\[\d*\]?$", "", label.strip()):  # LILACS repeats the tag: "Titulo [12]"
            labels.setdefault(int(tag), label)
    return labels
