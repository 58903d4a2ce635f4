"""Carries changes to named fields into a MARC record, touching only the subfields that hold the changed texts.

The collection's mapping is asked which subfields those are, so private ones, which it never reads, are left alone.
"""

import difflib
import re
from collections.abc import Iterator

from zakros.deposit.marc_editing.linkage import linkage, linked, own_tag, relinked
from zakros.deposit.marc_editing.subfields import SUBDIVISIONS, Subfields, is_heading, letters, normal, rewritten
from zakros.marc.composing import compose, one_line
from zakros.marc.mapping.mapping import STANDARD, MarcMapping
from zakros.marc.structure import Field, build, data_field, parse, with_field
from zakros.marc.values import trim
from zakros.model.dates import year_of
from zakros.model.languages import language_code, marc_language
from zakros.model.presentation import Presentation
from zakros.model.record import Fields, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import NON_LATIN, Value, plain

Texts = tuple[str, ...]  # of one value: a field's text, and its 880's
_AUTHORITY_CODES = "01"  # they identify the heading as it was
_HEADING_TAGS = re.compile(r"1..|240|6..|7[0-5].|8[0-3].")
_CLOSE = 0.7
_ARTICLES = {
    "eng": "the |an? ", "fre": "les? |la |l['’]|une? ", "ger": "der |die |das |eine? ", "spa": "el |l[ao]s |la |una? ",
    "ita": "il |l[oae] |gli |i |l['’]|un[ao]? ", "gre": "[οη] |τ[οα] |οι |ho |hē |t[oa] |hoi ", "ara": "al-",
}  # fmt: skip


def edited_marc(marc: bytes, changes: Fields, presentation: Presentation, mapping: MarcMapping = STANDARD) -> bytes:
    """Refuses a change that the record would not show."""
    record = _Editing(marc, presentation, mapping)
    for name, values in changes.items():
        record.change(name, [_texts(name, value) for value in values])
    return record.marc()


class _Editing:
    def __init__(self, marc: bytes, presentation: Presentation, mapping: MarcMapping) -> None:
        self._stored, self._presentation, self._mapping = marc, presentation, mapping
        self._leader, self._fields = parse(marc)

    def marc(self) -> bytes:
        old = parse(self._stored)[1]
        fields = relinked(self._fields, old)
        has_main_entry = any(field.tag[0] == "1" for field in fields)
        if has_main_entry != any(field.tag[0] == "1" for field in old):  # 245's first indicator says which
            added = str(int(has_main_entry))
            fields = [one._replace(content=added + one.content[1:]) if own_tag(one) == "245" else one for one in fields]
        return self._stored if fields == old else build(self._leader, fields)

    def change(self, name: str, new: list[Texts]) -> None:
        old = self._values(name)
        if name == "title" and old and not new:
            raise Refusal(N_("The record would lack its mandatory field %(name)s."), name=name)
        before, after = ([text for texts in values for text in texts] for values in (old, new))
        is_subject = any(is_heading(own_tag(field)) for field in self._holding(name, before))
        pairs = list(_paired_values(old, new, is_subject))
        heirs = dict(pair for values in pairs for pair in _paired_texts(*values))
        for text in (text for text in before if text not in after):
            self._rewrite(name, text, heirs.get(text, ""))
        self._fields = [_with_fixed(field, name, after) for field in self._fields]
        for texts in new:
            self._add_missing(name, texts)
        kept = [texts for texts in new if any(texts is heir for _, heir in pairs)]
        is_moved = kept != [heir for _, heir in sorted(pairs, key=lambda pair: old.index(pair[0]))]
        if is_moved or any(field.tag[0] == "1" for field in self._holding(name, after)):
            self._reorder(name, [letters(texts[0]) for texts in new], must=is_moved)
        self._verify(name, [text for text in before if text not in after], [one for one in after if one not in before])

    def _mapped(self, fields: list[Field]) -> Record:
        return Record("", marc=build(self._leader, fields or [Field("001", "")]), mapping=self._mapping)

    def _values(self, name: str, fields: list[Field] | None = None) -> list[Texts]:
        record = self._mapped(self._fields if fields is None else fields)
        return [_texts(name, value) for value in record.some_fields(frozenset({name})).get(name, [])]

    def _yielded(self, name: str, field: Field) -> list[str]:
        if field.is_control or name not in self._mapping.rules.names_for(own_tag(field)):
            return []
        return [text for texts in self._values(name, [field]) for text in texts]

    def _holding(self, name: str, texts: list[str]) -> list[Field]:
        wanted = set(map(letters, texts))
        return [field for field in self._fields if not wanted.isdisjoint(map(letters, self._yielded(name, field)))]

    def _places(self, name: str, field: Field, text: str) -> list[int]:
        """Of the subfields that make up the text: without any one of them, the field no longer yields it."""
        subfields, places = field.subfields, []
        for at, (code, _) in enumerate(subfields):
            probe = data_field(field.tag, field.indicators, [*subfields[:at], (code, "zzz"), *subfields[at + 1 :]])
            if not code.isdigit() and letters(text) not in map(letters, self._yielded(name, probe)):
                places.append(at)
        return [at for at in places if letters(subfields[at][1]) in letters(text)] or places[:1]

    def _rewrite(self, name: str, old: str, new: str) -> None:
        """`new` in place of `old`. With no `new`, a field may vanish."""
        fields: list[Field | None] = list(self._fields)
        for at, field in enumerate(self._fields):
            if old in self._yielded(name, field) and (places := self._places(name, field, old)):
                fields[at] = self._replaced(field, places, old, new) if new else self._without(field, places)
        self._fields = [field for field in fields if field]

    def _replaced(self, field: Field, places: list[int], old: str, new: str) -> Field:
        tag, indicators = own_tag(field), field.indicators
        subfields = rewritten(tag, field.subfields, places, old, new, self._subdivision_codes())
        if _HEADING_TAGS.fullmatch(tag) and letters(old) != letters(new):
            is_other = tag[0] in "17" and _closeness(old, new) < _CLOSE  # another person has another affiliation
            subfields = [one for one in subfields if one[0] not in _AUTHORITY_CODES + "u" * is_other]
        skipped = int(indicators[1]) if indicators[1].isdigit() else 0
        if tag == "245" and (old[:skipped] != new[:skipped] or (not skipped and not self._article(old))):
            indicators = indicators[0] + str(self._article(new))
        return data_field(field.tag, indicators, subfields)

    def _without(self, field: Field, places: list[int]) -> Field | None:
        """If it then shows nothing, only its private subfields remain."""
        subfields = [one for at, one in enumerate(field.subfields) if at not in places]
        if places[0] and not any(code.isalpha() for code, _ in subfields[places[0] :]):
            code, text = subfields[places[0] - 1]
            subfields[places[0] - 1] = (code, text.rstrip(" /:;,="))  # the mark announced what is gone
        rest = data_field(field.tag, field.indicators, subfields)
        if self._mapped([rest]).fields.keys() - self._mapped([]).fields.keys():
            return rest
        public = self._mapping.public_field(field)
        private = [one for one in subfields if one not in (public.subfields if public else ())]
        linked = [one for one in subfields if one[0] == "6" and field.tag == "880"]
        return data_field(field.tag, field.indicators, linked + private) if private else None

    def _article(self, title: str) -> int:
        language = next((field.content[35:38] for field in self._fields if field.tag == "008"), "")
        found = re.match(_ARTICLES.get(language, "(?!)"), title, re.IGNORECASE)
        return found.end() if found else 0

    def _subdivision_codes(self) -> dict[str, str]:
        return {
            trim(normal(text)): "z" if code == "a" else code
            for field in self._fields
            for code, text in (field.subfields if is_heading(field.tag) else ())
            if code in SUBDIVISIONS or (field.tag, code) == ("651", "a")
        }

    def _add_missing(self, name: str, texts: Texts) -> None:
        """A value's further text, in another script, becomes the 880 of its first."""
        for text in texts:
            if letters(text) in (letters(one) for value in self._values(name) for one in value):
                continue
            partners = [one for one in self._holding(name, [*texts]) if one.tag != "880" and not linkage(one)[1]]
            if partners and NON_LATIN.search(text):
                self._add_twin(name, partners[0], text)
            else:
                self._add(name, text)

    def _add_twin(self, name: str, field: Field, text: str) -> None:
        own = self._yielded(name, field)[0]
        twin = self._replaced(field, self._places(name, field, own), own, text)
        number = max(linkage(one)[1] for one in self._fields) + 1
        self._fields[self._fields.index(field)] = linked(field, field.tag, f"880-{number:02}")
        self._fields = with_field(self._fields, linked(twin, "880", f"{field.tag}-{number:02}"))

    def _add(self, name: str, text: str) -> None:
        presentation = Presentation(languages=self._presentation.languages, fields=self._presentation.fields)
        for field in compose(Record("", {name: [plain(text)]}), presentation)[1]:
            tags = {known.tag for known in self._fields}
            if field.is_control:
                continue
            if field.tag[0] == "1" and any(tag[0] == "1" for tag in tags):
                field = Field(f"7{field.tag[1:]}", field.content)
            elif field.tag == "245" and "245" in tags and name != "responsibility":
                field = Field("246", f"3 {field.content[2:]}")
            elif self._joined(field):
                continue
            first = field.subfields[0][1]
            subfields = rewritten(field.tag, field.subfields, [0], "", first, self._subdivision_codes())
            self._fields = with_field(self._fields, data_field(field.tag, field.indicators, subfields))

    def _joined(self, new: Field) -> bool:
        """A statement of responsibility, or a part of the imprint, goes into the field that the record has."""
        tags = {"245": ("245",), "260": ("260", "264")}.get(new.tag, ())
        for at, field in enumerate(self._fields):
            if field.tag in tags and (field.tag != "264" or field.indicators[1] == "1"):
                added, subfields = new.subfields[0], field.subfields
                if added[0] == "c" and field.first("c"):  # it is written there in other words
                    raise _cannot_write(added[1])
                later = (to for to, (code, _) in enumerate(subfields) if new.tag == "260" and added[0] < code < "d")
                place = next(later, len(subfields))
                subfields.insert(place, added)
                self._fields[at] = data_field(field.tag, field.indicators, _punctuated(new.tag, subfields, place))
                return True
        return False

    def _reorder(self, name: str, wanted: list[str], *, must: bool) -> None:
        """Fields change places, and a name that comes first becomes the main entry."""

        def rank(texts: list[str]) -> int:
            return min((wanted.index(one) for one in map(letters, texts) if one in wanted), default=len(wanted))

        for at, field in enumerate(self._fields if must else ()):
            texts, subfields = self._yielded(name, field), field.subfields
            places = {text: self._places(name, field, text) for text in texts}
            if len(texts) > 1 and all(len(one) == 1 for one in places.values()):  # as in 653 $a $a
                for old, new in zip(texts, sorted(texts, key=lambda text: rank([text])), strict=True):
                    code, text = subfields[places[old][0]]
                    subfields[places[old][0]] = (code, normal(text).replace(old, new))
                self._fields[at] = data_field(field.tag, field.indicators, subfields)
        slots = [at for at, field in enumerate(self._fields) if field.tag != "880" and self._yielded(name, field)]
        ordered = sorted((self._fields[at] for at in slots), key=lambda field: rank(self._yielded(name, field)))
        is_main = [self._fields[at].tag[0] == "1" for at in slots]
        retagged = {}
        for at, field, main in zip(slots, ordered, is_main, strict=True):
            tag = field.tag
            if any(is_main) and tag[0] in "17" and tag[1:] in ("00", "10", "11", "30") and main != (tag[0] == "1"):
                tag = retagged[linkage(field)] = ("1" if main else "7") + tag[1:]
                field = Field(tag, f"{field.content[0]} {field.content[2:]}")
            self._fields[at] = field
        for at, field in enumerate(self._fields):
            if field.tag == "880" and linkage(field)[1] and (tag := retagged.get(linkage(field), "")):
                self._fields[at] = Field("880", field.content.replace(f"\x1f6{own_tag(field)}", f"\x1f6{tag}", 1))
        ranks = [rank([*texts]) for texts in self._values(name)]
        if must and (known := [one for one in ranks if one < len(wanted)]) != sorted(known):
            raise Refusal(N_("This order cannot be written into the MARC record. Edit its MARC fields instead."))

    def _verify(self, name: str, gone: list[str], come: list[str]) -> None:
        shown, unshown = self._mapped(self._fields).indexed_fields()
        own = [text for value in shown.get(name, []) for text in _texts(name, value)]
        # A text may read back under a kindred name, as a second title does. A hidden one would then be public.
        anywhere = (_texts(key, one) for fields in (shown, unshown) for key, values in fields.items() for one in values)
        found = own if self._presentation.field_info(name).hidden else [text for texts in anywhere for text in texts]
        written, come_letters = letters(" ".join(found)), set(map(letters, come))
        missing = [text for text in come if letters(text) not in written]
        if stuck := [*missing, *(text for text in gone if text in own and letters(text) not in come_letters)]:
            raise _cannot_write(stuck[0])


def _cannot_write(text: str) -> Refusal:
    return Refusal(N_("The change to “%(text)s” cannot be written into this MARC record."), text=text)


def _texts(name: str, value: Value) -> Texts:
    texts = [normal(one_line(text.text)) for text in value]
    return tuple(marc_language(code) if name == "language" and (code := language_code(one)) else one for one in texts)


def _closeness(old: str, new: str) -> float:
    return difflib.SequenceMatcher(None, old[:500].casefold(), new[:500].casefold()).ratio()


def _paired_values(old: list[Texts], new: list[Texts], is_subject: bool) -> Iterator[tuple[Texts, Texts]]:
    """Each old value with what became of it. A subject may be corrected, but another subject needs a new field."""
    left, right = dict(enumerate(old)), dict(enumerate(new))

    def score(at: int, to: int) -> float:
        before, after = old[at], new[to]
        if shared := {*before} & {*after}:
            return 2 + len(shared) + (before == after)
        same_heading = is_subject and before[0].partition(" --")[0] == after[0].partition(" --")[0]
        closeness = _closeness(before[0], after[0])
        return closeness + same_heading if closeness >= _CLOSE or same_heading else 0.1 * (at == to and not is_subject)

    for at, before in enumerate(old):  # first the many that are unchanged, which need no scoring
        if (to := next((to for to, after in right.items() if after == before), None)) is not None:
            yield left.pop(at), right.pop(to)
    for value, at, to in sorted(((score(at, to), at, to) for at in left for to in right), reverse=True):
        if value and at in left and to in right:
            yield left.pop(at), right.pop(to)


def _paired_texts(old: Texts, new: Texts) -> Iterator[tuple[str, str]]:
    """A changed text follows the one that stood in its script."""
    gone, come = [text for text in old if text not in new], [text for text in new if text not in old]
    if len(gone) != len(come):
        alike = ((one, other) for one in gone for other in come)
        return (pair for pair in alike if bool(NON_LATIN.search(pair[0])) == bool(NON_LATIN.search(pair[1])))
    return zip(gone, come, strict=True)


def _punctuated(tag: str, subfields: Subfields, place: int) -> Subfields:
    """With ISBD's marks on both sides of the new subfield."""
    marks = {"c": " /"} if tag == "245" else {"a": " ;", "b": " :", "c": ","}
    for at in (one for one in (place, place + 1) if 0 < one < len(subfields)):
        code, text = subfields[at - 1]
        if code.isalpha():
            subfields[at - 1] = (code, trim(text) + marks.get(subfields[at][0], ""))
    return subfields


def _with_fixed(field: Field, name: str, texts: list[str]) -> Field:
    content = field.content
    if field.tag == "008" and name == "date" and len(content) >= 11:
        year = next(filter(None, map(year_of, texts)), None)
        kind = "s" if year and content[6] == "n" else content[6]
        return Field("008", f"{content[:6]}{kind}{f'{year:04}' if year and year > 0 else 'uuuu'}{content[11:]}")
    if field.tag == "008" and name == "language" and len(content) >= 38:
        return Field("008", content[:35] + (texts[0] if texts and len(texts[0]) == 3 else "und") + content[38:])
    return field
