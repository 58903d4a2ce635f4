"""The form for a record, generated from its type, and the way from what was typed back to values.

What a person leaves alone comes back exactly as it was, however little it suits the form.
"""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import zip_longest

from zakros.config.configuration import Collection, Config
from zakros.config.labels import label_value
from zakros.config.object_types import ObjectType
from zakros.config.settings.object_type import TypeFieldSettings
from zakros.config.settings.reading import Label
from zakros.deposit.value_checks import complaint
from zakros.model.fields import FieldInfo, standard_fields
from zakros.model.languages import language_code
from zakros.model.query import FULLTEXT
from zakros.model.record import Fields, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Text, Value, plain
from zakros.model.xml_text import allowed

UNSTATED = ""  # the column of a text in no stated language
MOST_VALUES = 500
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
        self.columns = list(dict.fromkeys([*own, *(text.lang or UNSTATED for text in texts)]))
        if self.choices or not self.columns:
            self.columns = [UNSTATED]
        self.rows = self._saved_rows()

    @property
    def check(self) -> str:
        return self.rules.check or self.info.kind

    def input_name(self, column: str) -> str:
        return f"f.{self.info.name}" + (f"@{column}" if column else "")

    def read(self, posted: Posted) -> list[Value]:
        """Notes what was typed, and any error."""
        typed = zip_longest(
            *(posted(self.input_name(column))[: MOST_VALUES + len(self.saved) + 2] for column in self.columns),
            fillvalue="",
        )
        rows = [self._row(zip(self.columns, texts, strict=True)) for texts in typed]
        self.rows = [row for row in rows if row]
        try:
            values = self.saved if self.rows == self._saved_rows() else self._values()
            if self.rules.mandatory and not values:
                several = len(self.columns) > 1
                raise Refusal(N_("Fill this in, in at least one language.") if several else N_("Fill this in."))
        except Refusal as refusal:
            self.error = refusal
            return self.saved
        return values

    def _listed(self) -> Iterator[Value]:
        if self.rules.values:
            yield from (in_library_languages(value, self.languages) for value in self.rules.values)
            yield from (value for value in self.saved if value)

    def _row(self, texts: Iterator[tuple[str, str]]) -> Row:
        row: Row = {}
        for column, text in texts:
            if text := cleaned(text, long=self.long):
                row[column] = f"{row[column]} = {text}" if column in row else text  # two texts in one language
        return row

    def _row_of(self, value: Value) -> Row:
        if self.choices:
            return self._row((UNSTATED, text.text) for text in value[:1])
        return self._row((text.lang or UNSTATED, text.text) for text in value)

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
        if len({len(parts) for parts in lists.values()}) == 1:  # lists of one length translate each other
            return [dict(zip(lists, parts, strict=True)) for parts in zip(*lists.values(), strict=True)]
        return [{column: part} for column, parts in lists.items() for part in parts]

    def _value(self, row: Row) -> Value:
        if self.choices:
            if choice := next((one for key, one in self.choices.items() if cleaned(key) == row[UNSTATED]), None):
                return choice
            raise Refusal(N_("“%(text)s” is not one of the listed values."), text=row[UNSTATED])
        for text in row.values():
            if message := complaint(self.check, text):
                raise Refusal(message, text=text)
        if self.check == "language":
            row = {column: language_code(text) or text for column, text in row.items()}
        kept = {(text.text, text.lang or UNSTATED): text for value in self.saved for text in value}
        return tuple(kept.get((text, column), Text(text, column or None)) for column, text in row.items())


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
                if name == "type" or name not in (*standard_fields(), *published.fields) or name == "entry":
                    continue
                info = replace(info, translatable=False)
            if published and name not in published.fields:
                rules = replace(rules, mandatory=False)  # an old record's gap must not bar a correction
            self.inputs.append(Input(info, rules, config.languages, record.fields.get(name, [])))

    @property
    def valid(self) -> bool:
        return not any(one.error for one in self.inputs)

    def read(self, posted: Posted) -> Record:
        """The record with what was typed. Fields that the form does not offer stay as they are."""
        fields = self.record.fields | {one.info.name: one.read(posted) for one in self.inputs}
        return replace(self.record, own_fields={name: values for name, values in fields.items() if values}, marc=None)
