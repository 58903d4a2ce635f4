"""Carries changes to named fields into a MARC record, touching only the subfields that hold the changed texts."""

import difflib
import unicodedata
from collections.abc import Iterator

from zakros.marc.composing import compose, one_line
from zakros.marc.mapping.field_values import entries_of
from zakros.marc.mapping.mapper import fields_of, indexed_fields, strip_fields
from zakros.marc.mapping.translations import link_of
from zakros.marc.structure import SUBFIELD, Field, build, data_field, parse, with_field
from zakros.marc.values import trim
from zakros.model.dates import year_of
from zakros.model.languages import language_code, marc_language
from zakros.model.presentation import Presentation
from zakros.model.record import Fields, Record
from zakros.model.refusal import N_, Refusal
from zakros.model.text import Value, plain


def edited_marc(marc: bytes, changes: Fields, presentation: Presentation) -> bytes:
    """Refuses a change that the record would not show."""
    leader, fields = parse(marc)
    for name, values in changes.items():
        old, new = _texts(name, fields_of(build(leader, fields)).get(name, [])), _texts(name, values)
        gone, come = [text for text in old if text not in new], [text for text in new if text not in old]
        for text in gone:
            # One of many subjects is replaced by its correction, but not by another subject.
            heir = next(iter(difflib.get_close_matches(text, come, 1, 0 if len(old) == 1 else 0.7)), "")
            fields = [kept for field in fields for kept in _rewritten(field, name, text, heir, leader)]
        fields = [_with_fixed(field, name, new) for field in fields]
        present = _texts(name, fields_of(build(leader, fields)).get(name, []))
        for text in new:
            if trim(text) not in map(trim, present):
                fields = _with_text(fields, name, text, presentation)
        _verify(
            build(leader, fields), name, [text for text in gone if trim(text) not in map(trim, new)], come, presentation
        )
    return build(leader, fields)


def with_control_number(marc: bytes, record_id: str) -> bytes:
    leader, fields = parse(marc)
    return build(leader, with_field([field for field in fields if field.tag != "001"], Field("001", record_id)))


def changed_lines(before: bytes, after: bytes) -> tuple[list[str], list[str]]:
    """The MARC fields that go, and those that come."""
    old, new = (
        [f"{field.tag} {field.content.replace(SUBFIELD, ' $')}" for field in parse(marc)[1]] for marc in (before, after)
    )
    return [line for line in old if line not in new], [line for line in new if line not in old]


def _texts(name: str, values: list[Value]) -> list[str]:
    texts = [_normal(one_line(text.text)) for value in values for text in value]
    return [marc_language(code) if name == "language" and (code := language_code(text)) else text for text in texts]


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _yielded(field: Field, name: str) -> list[str]:
    if field.is_control:
        return []
    tag = link_of(field.content)[0] if field.tag == "880" else field.tag
    return _texts(name, [value for found, value in entries_of(tag, field.content) if found == name])


def _rewritten(field: Field, name: str, old: str, new: str, leader: str) -> list[Field]:
    """The field with `new` for `old`, or without `old` if there is no `new`. It may vanish."""
    before = _yielded(field, name)
    if old not in before:
        return [field]
    if not new and set(before) == {old}:
        return parse(strip_fields(build(leader, [field]), {name}))[1]
    wanted = [trim(new if text == old else text) for text in before if new or text != old]
    for subfields in _candidates(field.subfields, old, new):
        candidate = data_field(field.tag, field.indicators, subfields)
        if list(map(trim, _yielded(candidate, name))) == wanted:
            return [_with_nonfiling(candidate, old, new)]
    return [field]


def _candidates(subfields: list[tuple[str, str]], old: str, new: str) -> Iterator[list[tuple[str, str]]]:
    """Ways to change the subfields, the gentlest first."""
    cores = {at: trim(_normal(text).strip()) for at, (code, text) in enumerate(subfields) if code.isalpha()}
    holding = [at for at, core in cores.items() if core and (core in old or old in core)]
    for at in holding:
        code, text = subfields[at][0], _normal(subfields[at][1])
        head, _, tail = old.partition(cores[at])
        if not new:
            yield [*subfields[:at], *subfields[at + 1 :]]
        if old in text:
            yield [*subfields[:at], (code, text.replace(old, new, 1)), *subfields[at + 1 :]]
        elif new.startswith(head) and new.endswith(tail):
            core = new[len(head) : len(new) - len(tail)]
            yield [*subfields[:at], (code, text.replace(cores[at], core, 1)), *subfields[at + 1 :]]
    if holding and new:
        punctuation = _normal(subfields[holding[-1]][1]).rpartition(cores[holding[-1]])[2]
        whole = (subfields[holding[0]][0], new + punctuation)
        yield [whole if at == holding[0] else one for at, one in enumerate(subfields) if at not in holding[1:]]


def _with_nonfiling(field: Field, old: str, new: str) -> Field:
    """245's second indicator counts the characters of an article, which may be gone."""
    skipped = field.indicators[1]
    if field.tag != "245" or skipped not in "123456789" or old[: int(skipped)] == new[: int(skipped)]:
        return field
    return Field("245", f"{field.content[0]}0{field.content[2:]}")


def _with_fixed(field: Field, name: str, texts: list[str]) -> Field:
    content = field.content
    if field.tag == "008" and name == "date" and len(content) >= 11:
        year = next(filter(None, map(year_of, texts)), None)
        kind = "s" if year and content[6] == "n" else content[6]
        return Field("008", f"{content[:6]}{kind}{f'{year:04}' if year else 'uuuu'}{content[11:]}")
    if field.tag == "008" and name == "language" and len(content) >= 38:
        return Field("008", content[:35] + (texts[0] if texts and len(texts[0]) == 3 else "und") + content[38:])
    return field


def _with_text(fields: list[Field], name: str, text: str, presentation: Presentation) -> list[Field]:
    record = Record("", {name: [plain(text)]})
    for field in compose(record, Presentation(languages=presentation.languages, fields=presentation.fields))[1]:
        tags = {known.tag for known in fields}
        if field.is_control:
            continue
        if field.tag[0] == "1" and any(tag[0] == "1" for tag in tags):
            field = Field(f"7{field.tag[1:]}", field.content)
        elif field.tag == "245" and "245" in tags:
            if name == "responsibility":
                return [Field("245", one.content + field.content[2:]) if one.tag == "245" else one for one in fields]
            field = Field("246", f"3 {field.content[2:]}")
        fields = with_field(fields, field)
    return fields


def _verify(marc: bytes, name: str, gone: list[str], come: list[str], presentation: Presentation) -> None:
    shown, unshown = indexed_fields(marc)
    own = _texts(name, shown.get(name, []))
    # A text may read back under a kindred name, as a second title does. A hidden one would then be public.
    anywhere = [text for fields in (shown, unshown) for key, values in fields.items() for text in _texts(key, values)]
    found = own if presentation.field_info(name).hidden else anywhere
    written = _letters(" ".join(found))
    missing = [text for text in come if _letters(text) not in written]
    if stuck := [*missing, *(text for text in gone if text in own and _letters(text) not in map(_letters, come))]:
        raise Refusal(N_("The change to “%(text)s” cannot be written into this MARC record."), text=stuck[0])


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))
