"""MARC 21 fields for a record that did not come as MARC. `composing.toml` says which goes where."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from zakros.config.settings.reading import Table
from zakros.marc.structure import Field, data_field
from zakros.model.dates import year_of
from zakros.model.languages import language_code, marc_language
from zakros.model.metadata.access import access_statement
from zakros.model.metadata.licences import LICENCE, licence_in
from zakros.model.metadata.links import link_in
from zakros.model.metadata.orcids import ORCID, PERSON_FIELDS
from zakros.model.metadata.roles import names_of
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text, Value, pick

_BREAKS = re.compile(r"\s*[\x00-\x1f][\s\x00-\x1f]*")
_CONFIGURED = re.compile(r"(?!00)(\d{3})\W*([a-z0-9]?)")
# Leader/06-07 by a pattern in the record's type. The first match wins.
_MATERIALS = {
    r"\bmap": "em", "article": "ab", "chapter|proceedings": "aa", "serial|periodical": "as",
    "video|moving ?image": "gm", r"\bsound|audio|recording": "im", "image|photo": "km", "score": "cm",
    "software|data ?set": "mm", "manuscript": "tm",
}  # fmt: skip


@cache
def _rows() -> dict[str, Table]:
    return tomllib.loads(Path(__file__).with_name("composing.toml").read_text("utf-8"))


def one_line(text: str) -> str:
    """MARC has no line breaks, and three of the control characters are its separators."""
    return _BREAKS.sub(" ", text).strip()


def compose(record: Record, presentation: Presentation) -> tuple[str, list[Field]]:
    fields = [Field("001", one_line(record.id)), Field("008", _fixed_field(record))]
    if url := presentation.page_url(record):
        fields.append(data_field("856", "42", [("u", url)]))
    if statement := access_statement(record):
        fields.append(data_field("506", "1 ", [("a", statement)]))
    orcids = _orcids(record)
    shared: dict[str, Field] = {}
    main_entries: set[str] = set()  # by the tag's first digit: a record has one 1XX and one 245
    order = {name: at for at, name in enumerate(_rows())}
    for name in sorted(record.fields, key=lambda name: order.get(name, len(order))):
        if name == ORCID and len(set(orcids.values())) == len(record.fields[name]):
            continue  # each stands in its name's field
        row = _row(name, presentation)
        for text in _texts(name, record.fields[name], presentation):
            place = row["to"]
            if "first" in row and row["first"][0] not in main_entries:
                place = row["first"]
                main_entries.add(place[0])
            field = _field(place, row, text)
            if name in PERSON_FIELDS and text.text in orcids:
                field = data_field(field.tag, field.indicators, [*field.subfields, ("1", orcids[text.text])])
            elif name == LICENCE and (licence := licence_in((text,))).url and field.tag == "540":
                field = data_field("540", "  ", [("a", licence.label[0].text), ("u", licence.url)])
            if not row.get("shared") and field.tag != "245":
                fields.append(field)
            elif before := shared.get(field.tag):
                shared[field.tag] = Field(field.tag, before.content + field.content[2:])
            else:
                shared[field.tag] = field
    if "245" in shared and "1" in main_entries:
        shared["245"] = Field("245", "1" + shared["245"].content[1:])
    return _leader(record), sorted([*fields, *shared.values()], key=lambda field: field.tag)


def _orcids(record: Record) -> dict[str, str]:
    """The addresses of its people's iDs, by each form of their names."""
    names = names_of(record, PERSON_FIELDS) if ORCID in record.fields else ()
    return {one_line(text.text): name.orcid for name in names if name.orcid for text in name.value}


def _field(place: str, row: Table, text: Text) -> Field:
    tag, indicators, code = place[:3], place[3:5], place[5]
    if tag == "245" and text.nonfiling < 10:
        indicators = f"0{text.nonfiling}"
    content = row.get("prefix", "") + text.text.removeprefix(row.get("drop", "")).strip()
    if tag == "856" and (link := link_in("url", content)) and link.label:
        return data_field(tag, indicators, [(code, link.url), ("y", link.label)])
    return data_field(tag, indicators, [(code, content), *([row["with"]] if "with" in row else [])])


def _row(name: str, presentation: Presentation) -> Table:
    info = presentation.field_info(name)
    if info.marc and (configured := _CONFIGURED.fullmatch(info.marc)):
        return {"to": f"{configured[1]}  {configured[2] or 'a'}"}
    if name in _rows():
        return _rows()[name]
    if info.kind == "url":
        return _rows()["url"]
    return {"to": "500  a", "prefix": one_line(pick(info.label, None, presentation.languages).text) + ": "}


def _texts(name: str, values: list[Value], presentation: Presentation) -> Iterator[Text]:
    """Every translation by itself, with the one in the library's first language ahead of the others."""
    for value in values:
        main = pick(value, None, presentation.languages)
        for text in (main, *(text for text in value if text is not main)):
            written = one_line(text.text)
            if name == "language" and (code := language_code(written)):
                written = marc_language(code)
            if written:
                yield text._replace(text=written)


def _first_texts(record: Record, name: str) -> list[str]:
    return [value[0].text for value in record.fields.get(name, ()) if value]


def _fixed_field(record: Record) -> str:
    year = next(filter(None, map(year_of, _first_texts(record, "date"))), None)
    code = next(filter(None, map(language_code, _first_texts(record, "language"))), None)
    dates = "nuuuuuuuu" if not year else "b        " if year < 0 else f"s{year:04}    "
    return f"000000{dates}xx {'|' * 17}{marc_language(code) if code else 'und'} d"


def _leader(record: Record) -> str:
    kind = " ".join([record.type or "", *_first_texts(record, "type")]).lower()
    usual = "ab" if "journal" in record.fields else "am"
    material = next((codes for sign, codes in _MATERIALS.items() if re.search(sign, kind)), usual)
    return f"00000{'d' if record.withdrawn else 'n'}{material} a22000003  4500"
