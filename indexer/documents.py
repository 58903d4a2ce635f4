"""Records to what an index takes in: engine documents, heading counts, and columns to sort and facet by."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from catalog.config import Collection
from catalog.fields import FieldInfo
from catalog.files import FileStore
from catalog.query import ANYTHING, RECORD_ID
from catalog.record import Fields, Record
from catalog.text import Text, Value, plain
from indexer.analysis import BOUNDARY, located_words
from indexer.forms import BETWEEN_VALUES, Forms, anything_forms, field_forms, text_forms
from indexer.layout import OTHER, PROSE_POINTS, STEMS, place_of, point_code
from indexer.ordering import COLUMN_SORTS, sort_value

FACET_POINTS = ("date", "author", "subject", "language")
# A statement of responsibility is searched with the authors, but is nobody's name.
_NOT_HEADINGS = ("responsibility",)

# Key, records, display, language, non-filing characters. A display of None is not listed; "" is the key itself.
HeadingRow = tuple[str, int, str | None, str | None, int]


@dataclass
class Batch:
    documents: list[tuple[int, dict[str, str]]] = field(default_factory=list)
    columns: list[tuple[object, ...]] = field(default_factory=list)  # seq, COLUMN_SORTS, FACET_POINTS
    plain_words: dict[str, str] = field(default_factory=dict)  # by point: JSON counts of words shown as they are
    other_words: dict[str, list[HeadingRow]] = field(default_factory=dict)
    values: dict[str, list[HeadingRow]] = field(default_factory=dict)
    languages: set[str] = field(default_factory=set)
    marc: bool = False


class _Analysed(dict[Text, Forms]):
    """Catalogues repeat their values, so each is analysed once."""

    def __init__(self, analyse: Callable[[Text], Forms]) -> None:
        self.analyse = analyse

    def __missing__(self, text: Text) -> Forms:
        self[text] = forms = self.analyse(text)
        return forms


class _Field:
    def __init__(self, info: FieldInfo, language: str | None, listed: bool) -> None:
        self.listed = listed
        self.points = tuple(dict.fromkeys((info.name, *info.within))) if info.searchable and not info.hidden else ()
        # A heading's short form has no word that the heading lacks.
        self.in_anything = listed or {"title", "author", "subject"}.isdisjoint(self.points)
        self.translated: dict[Text, Value] = {}
        self.own = self.for_anything = _Analysed(
            partial(text_forms, language=language)
            if info.kind == "text"
            else partial(field_forms, info, language=language)
        )
        if info.kind == "language" or info.name == RECORD_ID:
            self.for_anything = _Analysed(partial(anything_forms, info, language=language))


class Analyser:
    """Analyses records of one collection. It remembers every value that it has seen, so use one for a batch."""

    def __init__(self, collection: Collection, files: FileStore) -> None:
        self._collection = collection
        self._files = files
        self._fields: dict[str, _Field] = {}
        self._short_fields: dict[str, _Field] = {}

    def points_of(self, record: Record) -> dict[str, list[Forms]]:
        points: dict[str, list[Forms]] = {}
        anything: list[Forms] = []
        for known, fields in self._parts(record):
            for name, values in fields.items():
                plan = known.get(name) or self._plan(known, name)
                if not plan.points:
                    continue
                texts = values[0] if len(values) == 1 else list(chain.from_iterable(values))
                if len(texts) > len(values):
                    plan.translated.update((text, value) for value in values if len(value) > 1 for text in value)
                forms = list(map(plan.own.__getitem__, texts))
                for point in plan.points:
                    points[point] = points[point] + forms if point in points else forms
                if plan.in_anything:
                    anything += forms if plan.for_anything is plan.own else map(plan.for_anything.__getitem__, texts)
        points[ANYTHING] = anything
        return points

    def batch(self, records: Iterable[tuple[int, Record]], valued: Callable[[str], bool] | None = None) -> Batch:
        """`valued` chooses the points whose whole values are counted; by default all but the prose."""
        batch = Batch()
        tallies: dict[str, _Tally] = {}
        for seq, record in records:
            batch.marc |= record.marc is not None
            document: dict[str, str] = {}
            other, stems, facets = [], [], {}
            for point, forms in self.points_of(record).items():
                tally = tallies.get(point)
                if tally is None:
                    tally = tallies[point] = _Tally(point, valued(point) if valued else point not in PROSE_POINTS)
                if len(forms) == 1:
                    text, keys, words, own_stems, _, _ = forms[0]
                elif forms:
                    texts, all_keys, all_words, all_stems, _, _ = zip(*forms, strict=True)
                    text, own_stems = BETWEEN_VALUES.join(filter(None, texts)), "".join(all_stems)
                    words = set().union(*all_words)
                    keys = list(set().union(*all_keys)) if tally.valued else []
                if not forms or not text:
                    continue
                tally.words += words
                if tally.valued:
                    tally.keys += keys
                    facets[point] = keys
                if tally.prefix:
                    other.append(f" {BOUNDARY} {text} {BOUNDARY}".replace(" ", tally.prefix))
                else:
                    document[point] = f"{BOUNDARY} {text} {BOUNDARY}"
                if own_stems:
                    stems.append(own_stems.replace(" ", tally.stem_prefix))
            document[OTHER], document[STEMS] = "".join(other), "".join(stems)
            batch.documents.append((seq, document))
            sorts = (sort_value(self._collection, record, name) for name in COLUMN_SORTS)
            facet_keys = ("\n".join(facets.get(point, ())) for point in FACET_POINTS)
            batch.columns.append(
                (seq, *(value and json.dumps(value, ensure_ascii=False) for value in sorts), *facet_keys)
            )
        self._add_headings(batch, tallies)
        return batch

    def _parts(self, record: Record) -> Iterator[tuple[dict[str, _Field], Fields]]:
        shown, short = record.indexed_fields()
        yield self._fields, {**shown, RECORD_ID: [*shown.get(RECORD_ID, ()), plain(record.id)]}
        if short:
            yield self._short_fields, short

    def _plan(self, known: dict[str, _Field], name: str) -> _Field:
        language = self._collection.settings.language or None
        known[name] = _Field(self._collection.field(name), language, listed=known is self._fields)
        return known[name]

    def _add_headings(self, batch: Batch, tallies: dict[str, "_Tally"]) -> None:
        plans = (*self._fields.values(), *self._short_fields.values())
        batch.languages.update(text.lang for plan in plans for text in plan.own if text.lang)
        for point, tally in tallies.items():
            feeding = [plan for plan in plans if (plan.in_anything if point == ANYTHING else point in plan.points)]
            seen = [plan.for_anything if point == ANYTHING else plan.own for plan in feeding]
            counts = Counter(tally.words)
            shown = _word_displays(seen)
            batch.other_words[point] = [(word, counts.pop(word), display, None, 0) for word, display in shown.items()]
            batch.plain_words[point] = json.dumps(counts, ensure_ascii=False)
            if tally.valued:
                listed: dict[str, tuple[str | None, str | None, int]] = {}
                for plan, analysed in zip(feeding, seen, strict=True):
                    if plan.listed and (plan.points[0] == point or plan.points[0] not in _NOT_HEADINGS):
                        listed.update((forms.keys[0], text) for text, forms in analysed.items() if forms.keys)
                        for text, value in plan.translated.items():
                            languages = " ".join(one.lang or "" for one in (text, *value))
                            listed.update((key, text._replace(lang=languages)) for key in analysed[text].keys[:1])
                keys = Counter(tally.keys).items()
                batch.values[point] = [(key, count, *listed.get(key, (None, None, 0))) for key, count in keys]


class _Tally:
    """A word or key stands here once for each record that has it."""

    def __init__(self, point: str, valued: bool) -> None:
        self.valued = valued
        self.prefix = (prefix := place_of(point)[1]) and f" {prefix}"
        self.stem_prefix = f" {point_code(point)}"
        self.words: list[str] = []
        self.keys: list[str] = []


def _word_displays(seen: list[_Analysed]) -> dict[str, str | None]:
    """The words that are never written as they are indexed; None for one that is only a second spelling."""
    displays: dict[str, str | None] = {}
    as_written: set[str] = set()
    for analysed in seen:
        for text, forms in analysed.items():
            if forms.simple:
                continue
            if text.text.isascii():
                as_written.update(forms.keys[0].split() if forms.keys else (), text.text.lower().split())
            else:
                for start, end, word in located_words(text.text):
                    written, token = text.text[start:end], word.tokens[0]
                    if written.lower() == token or len(word.tokens) > 1:
                        as_written.update(word.tokens)
                    elif token in forms.words and not displays.get(token):
                        displays[token] = written
            for token in forms.words:
                displays.setdefault(token, None)
    if displays:
        as_written.update(*(forms.words for analysed in seen for forms in analysed.values() if forms.simple))
    return {word: display for word, display in displays.items() if word not in as_written}
