"""The form for a record, generated from its type, and the way from what was typed back to values.

What a person leaves alone comes back exactly as it was, however little it suits the form.
"""

import difflib
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import zip_longest

from zakros.config.configuration import Collection, Config
from zakros.config.labels import label_value
from zakros.config.marc_rules import COPY_FIELDS
from zakros.config.object_types import ObjectType
from zakros.config.settings.object_type import TypeFieldSettings
from zakros.config.settings.reading import Label
from zakros.deposit.value_checks import complaint, normal_form
from zakros.model.fields import FieldInfo, standard_fields
from zakros.model.metadata.licences import LICENCE, licence_in, licences
from zakros.model.metadata.orcids import ORCID, PERSON_FIELDS, orcid_value, orcids_by_name, valid_orcid
from zakros.model.query import FULLTEXT
from zakros.model.record import Fields, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Text, Value, plain
from zakros.model.xml_text import allowed

UNSTATED = ""  # the column of a text in no stated language
_FURTHER = "-x-"  # before the number, in the column of a value's second text in one language, such as an 880's
MOST_VALUES = 500
_NOT_READ_FROM_MARC = (LICENCE, ORCID, "degree", "department")
Row = dict[str, str]  # a text for each column
Posted = Callable[[str], Sequence[str]]  # every value of the inputs of one name


def cleaned(text: str, *, long: bool = False) -> str:
    text = allowed(unicodedata.normalize("NFC", text).replace("\x0b", "\n").replace("\x0c", "\n"))
    return text.replace("\r\n", "\n").replace("\r", "\n").strip() if long else " ".join(text.split())


def in_library_languages(label: Label | Value, languages: Sequence[str]) -> Value:
    """A label as a record's value."""
    value = label if isinstance(label, tuple) else label_value(label, languages)
    return tuple(text for lang in languages for text in value if text.lang == lang) or value[:1]


@dataclass
class Input:
    """One field of the form."""

    info: FieldInfo
    rules: TypeFieldSettings
    languages: Sequence[str]
    saved: list[Value]
    rows: list[Row] = field(default_factory=list)  # as shown, or as typed
    error: Refusal | None = None

    def __post_init__(self) -> None:
        texts = [text for value in self.saved for text in value]
        self.choices = {value[0].text: value for value in self._listed()}
        self.separator = self.rules.separator
        if self.choices or any(self.separator in text.text for text in texts):
            self.separator = ""
        self.repeatable = self.rules.repeatable or bool(self.rules.separator) or len(self.saved) > 1
        self.long = self.rules.long or any("\n" in text.text or len(text.text) > 200 for text in texts)
        own = self.languages if self.info.translatable else ()
        self.columns = list(dict.fromkeys([*own, *(column for value in self.saved for column in _columns_of(value))]))
        if self.choices or not self.columns:
            self.columns = [UNSTATED]
        self.rows = self._saved_rows()

    @property
    def check(self) -> str:
        return self.rules.check or self.info.kind

    def input_name(self, column: str) -> str:
        return f"f.{self.info.name}" + (f"@{column}" if column else "")

    def language(self, column: str) -> str | None:
        return column.partition(_FURTHER)[0].removeprefix("und") or None

    def label_of(self, choice: Value) -> Value:
        return licence_in(choice).label if self.check == "licence" else choice

    def read(self, posted: Posted) -> list[Value]:
        """Notes what was typed, and any error."""
        self.rows = [row for row in self._typed_rows(posted) if row]
        try:
            values = self.saved if self.rows == self._saved_rows() else self._values()
            if self.rules.mandatory and not values:
                several = len(self.columns) > 1
                raise Refusal(N_("Fill this in, in at least one language.") if several else N_("Fill this in."))
        except Refusal as refusal:
            self.error = refusal
            return self.saved
        return values

    def _typed_rows(self, posted: Posted) -> list[Row]:
        typed = zip_longest(
            *(posted(self.input_name(column))[: MOST_VALUES + len(self.saved) + 2] for column in self.columns),
            fillvalue="",
        )
        return [self._row(zip(self.columns, texts, strict=True)) for texts in typed]

    def _listed(self) -> Iterator[Value]:
        if listed := self.rules.values or [one.url for one in licences() if self.check == "licence"]:
            yield from (in_library_languages(value, self.languages) for value in listed)
            yield from (value for value in self.saved if value)

    def _row(self, texts: Iterator[tuple[str, str]]) -> Row:
        return {column: text for column, typed in texts if (text := cleaned(typed, long=self.long))}

    def _row_of(self, value: Value) -> Row:
        if self.choices:
            return self._row((UNSTATED, text.text) for text in value[:1])
        return self._row(zip(_columns_of(value), (text.text for text in value), strict=True))

    def _saved_rows(self) -> list[Row]:
        rows = [row for row in map(self._row_of, self.saved) if row]
        if not (self.separator and rows):
            return rows
        joint = f"{self.separator.strip()} "
        return [self._row((one, joint.join(row[one] for row in rows if one in row)) for one in self.columns)]

    def _values(self) -> list[Value]:
        rows = [part for row in self.rows for part in self._split(row)]
        if len(rows) > (most := max(MOST_VALUES, len(self.saved)) if self.repeatable else 1):
            raise Refusal(N_("There are too many values; the most is %(number)s."), number=most)
        kept = {frozenset(self._row_of(value).items()): value for value in self.saved}
        return [kept.get(frozenset(row.items())) or self._value(row) for row in rows]

    def _split(self, row: Row) -> list[Row]:
        if not self.separator:
            return [row]
        lists = {
            column: [part.strip() for part in text.split(self.separator) if part.strip()]
            for column, text in row.items()
        }
        return _paired(lists, [self._row_of(value) for value in self.saved])

    def _value(self, row: Row) -> Value:
        if self.choices:
            if choice := next((one for key, one in self.choices.items() if cleaned(key) == row[UNSTATED]), None):
                return choice
            raise Refusal(N_("“%(text)s” is not one of the listed values."), text=row[UNSTATED])
        for text in row.values():
            if message := complaint(self.check, text):
                raise Refusal(message, text=text)
        row = {column: normal_form(self.check, text) for column, text in row.items()}
        kept = {text[:2]: text for value in self.saved for text in value}
        typed = (Text(text, self.language(column)) for column, text in row.items())
        return tuple(kept.get(text[:2], text) for text in typed)


class NameInput(Input):
    """A field of people, with an ORCID iD beside each name."""

    def __init__(self, plain_input: Input, saved_orcids: Mapping[str, str]) -> None:
        super().__init__(plain_input.info, plain_input.rules, plain_input.languages, plain_input.saved)
        self.orcid_name = f"f.{self.info.name}:orcid"
        self._saved_orcids = saved_orcids
        self.orcids = [*map(self._saved_orcid, self.rows)]  # one for each row
        self.orcid_values: list[Value] = []  # for the field `orcid`, once the form is read

    def read(self, posted: Posted) -> list[Value]:
        values, rows = super().read(posted), self._typed_rows(posted)
        # A program that knows nothing of these inputs leaves each name its iD.
        typed = [*map(cleaned, posted(self.orcid_name)[: len(rows)])] or [*map(self._saved_orcid, rows)]
        pairs = [(row, orcid) for row, orcid in zip(rows, [*typed, *[""] * len(rows)], strict=False) if row or orcid]
        self.rows, self.orcids = [row for row, _ in pairs], [orcid for _, orcid in pairs]
        for row, orcid in pairs:
            if not row:
                self.error = Refusal(N_("Give the name that %(text)s belongs to."), text=orcid)
            elif orcid and not valid_orcid(orcid):
                self.error = Refusal(N_("“%(text)s” is not a valid ORCID iD. Check its digits."), text=orcid)
        if not self.error:
            named = zip(filter(None, values), map(valid_orcid, self.orcids), strict=False)
            self.orcid_values = [orcid_value(name, orcid) for name, orcid in named if orcid]
        return values

    def _saved_orcid(self, row: Row) -> str:
        return next((self._saved_orcids[text] for text in row.values() if text in self._saved_orcids), "")


def _columns_of(value: Value) -> list[str]:
    columns: list[str] = []
    for number, text in enumerate(value, 1):
        column = text.lang or UNSTATED
        columns.append(f"{column or 'und'}{_FURTHER}{number}" if column in columns else column)
    return columns


def _paired(lists: dict[str, list[str]], saved: list[Row]) -> list[Row]:
    """Makes values of each language's list of words.

    A word that was saved, or is a correction of one, keeps the translations that it had. New words translate each
    other only if they stand at the same places of their lists.
    """
    kept: list[Row] = [{} for _ in saved]
    new: dict[str, list[str]] = {}
    for column, words in lists.items():
        free = {at: row[column] for at, row in enumerate(saved) if column in row}
        for word in sorted(words, key=lambda word: word not in free.values()):
            if close := difflib.get_close_matches(word, free.values(), 1, 0.8):
                at = next(at for at, old in free.items() if old == close[0])
                kept[at][column] = word
                del free[at]
            else:
                new.setdefault(column, []).append(word)
    if len({tuple(map(lists[column].index, words)) for column, words in new.items()}) == 1:
        added = [dict(zip(new, words, strict=True)) for words in zip(*new.values(), strict=True)]
    else:
        added = [{column: word} for column, words in new.items() for word in words]
    columns = list(lists)

    def place(row: Row) -> tuple[int, int]:
        return min((columns.index(column), lists[column].index(word)) for column, word in row.items())

    return sorted(filter(None, kept + added), key=place)


def blank_record(config: Config, object_type: ObjectType | None) -> Record:
    """A new record, with its defaults and automatic values."""
    fields: Fields = {}
    for name, rules in object_type.settings.fields.items() if object_type else ():
        if rules.automatic == "today":
            fields[name] = [plain(date.today().isoformat())]
        elif rules.automatic == "type" and object_type:
            fields[name] = [in_library_languages(object_type.label, config.languages)]
        elif default := label_value(rules.default, config.languages):
            listed = (label_value(value, config.languages) for value in rules.values)
            full = next((value for value in listed if any(text.text == default[0].text for text in value)), default)
            fields[name] = [in_library_languages(full, config.languages)]
    return Record("", fields, format="deposit", type=object_type.name if object_type else None)


class Form:
    """`published` is the record that `record` would change. Only a librarian sees its hidden fields."""

    def __init__(
        self, config: Config, collection: Collection, record: Record, published: Record | None, *, librarian: bool
    ) -> None:
        self.record = record
        object_type = collection.type_of(published or record)
        typed = object_type.settings.fields if object_type else {}
        order = (*object_type.settings.views.full, *typed) if object_type else ("title", *collection.fields)
        present = [name for name in collection.fields if name in record.fields]
        self.inputs = []
        for name in dict.fromkeys((*order, *present, *record.fields)):
            rules = typed.get(name) or TypeFieldSettings(repeatable=True, mandatory=name == "title" and not published)
            if name not in typed and name not in record.fields and (object_type or name == FULLTEXT):
                continue
            if not librarian and (
                rules.librarians_only or rules.automatic or (published and name in collection.hidden)
            ):
                continue
            info = collection.field(name)
            if published and published.marc:
                # MARC tells the type in its leader, and has no place for a field of one's own.
                # Copies and codes are shown as labels, and so are changed in the MARC editor.
                is_derived = name in ("type", "entry", *COPY_FIELDS, *collection.marc.codes)
                is_standard = name in standard_fields() and name not in _NOT_READ_FROM_MARC
                if is_derived or not (is_standard or name in published.fields):
                    continue
                info = replace(info, translatable=False)
            if published and name not in published.fields:
                rules = replace(rules, mandatory=False)  # an old record's gap must not bar a correction
            self.inputs.append(Input(info, rules, config.languages, record.fields.get(name, [])))
        self._put_orcids_beside_names()

    def _put_orcids_beside_names(self) -> None:
        """The field keeps an input of its own while it has a value that belongs to none of the names."""
        if (own := next((one for one in self.inputs if one.info.name == ORCID), None)) is None:
            return
        people = [one for one in self.inputs if one.info.name in PERSON_FIELDS and not (one.choices or one.separator)]
        saved, names = orcids_by_name(own.saved), {text.text for one in people for name in one.saved for text in name}
        if people and len(saved) == len(own.saved) and saved.keys() <= names:
            self.inputs = [NameInput(one, saved) if one in people else one for one in self.inputs if one is not own]

    @property
    def names(self) -> list[str]:
        """The fields that it fills."""
        has_orcids = any(isinstance(one, NameInput) for one in self.inputs)
        return [*(one.info.name for one in self.inputs), *[ORCID] * has_orcids]

    @property
    def valid(self) -> bool:
        return not any(one.error for one in self.inputs)

    def changes(self, record: Record) -> Fields:
        """The fields in which a record that `read` gave departs from the one that the form showed."""
        typed = {name: record.fields.get(name, []) for name in self.names}
        return {name: values for name, values in typed.items() if values != self.record.fields.get(name, [])}

    def read(self, posted: Posted) -> Record:
        """The record with what was typed. Fields that the form does not offer stay as they are."""
        fields = self.record.fields | {one.info.name: one.read(posted) for one in self.inputs}
        if people := [one for one in self.inputs if isinstance(one, NameInput)]:
            orcids = list(dict.fromkeys(value for one in people for value in one.orcid_values))
            if orcids_by_name(orcids) != orcids_by_name(fields.get(ORCID, ())):
                fields[ORCID] = orcids
        return replace(self.record, own_fields={name: values for name, values in fields.items() if values}, marc=None)
