"""MARC 21 fields as UNIMARC in UTF-8, by `unimarc.toml` read backwards."""

from collections.abc import Iterator
from functools import cache

from zakros.marc.mapping import relators
from zakros.marc.mapping.translations import link_of
from zakros.marc.structure import Field, data_field, parse, with_field
from zakros.marc.unimarc import DATE_TYPES, MATERIALS, Row, foreign, table
from zakros.marc.values import nonfiling, readable, trim
from zakros.model.metadata.roles import roles

_UNICODE = "50      "  # 100 $a/26-33
_FAMILIES = {"5": "500", "6": "650", "76": "787", "77": "787", "78": "787"}
_PERSONS = ("600", "700", "701")


@cache
def _rows_by_marc21_tag() -> dict[str, tuple[str, Row, dict[str, str]]]:
    rows = {}
    for tag, row in reversed(table().items()):
        if "to" in row:
            codes = {target[0]: code for code, target in reversed(row["subfields"].items())}
            rows[row["to"][:3]] = tag, row, codes
    return rows | {tag: rows[nearest] for tag, nearest in table()["nearest"].items()}


def _reversed(pairs: dict[str, str]) -> dict[str, str]:
    return {value: key for key, value in pairs.items()}


def as_loaded(original: bytes, marc21: list[Field]) -> tuple[str, list[Field]]:
    """A record that came as UNIMARC, declaring its present encoding, with the id and links that it has gained."""
    leader, fields = parse(original)
    fields = [_declaring_unicode(field) if field.tag == "100" else field for field in fields]
    have = {field.first("u").strip() for field in fields if field.tag == "856"}
    for field in marc21:
        if field.tag == "001" and not any(own.tag == "001" for own in fields):
            fields = with_field(fields, field)
        elif field.tag == "856" and field.first("u") and field.first("u") not in have:
            fields = with_field(fields, Field("856", "4 " + field.content[2:]))
    return leader, fields


def _declaring_unicode(field: Field) -> Field:
    general = field.first("a").ljust(36)
    return data_field("100", "  ", [("a", general[:26] + _UNICODE + general[34:])])


def from_marc21(leader: str, fields: list[Field]) -> tuple[str, list[Field]]:
    fixed = next((field.content for field in fields if field.tag == "008"), "").ljust(40)
    converted = [_general_data(fixed)]
    for field in fields:
        converted += _converted(field)
    if fixed[35:38].isalpha() and not any(field.tag == "101" for field in converted):
        converted.append(data_field("101", "0 ", [("a", fixed[35:38])]))
    material = _reversed(MATERIALS).get(leader[6], leader[6])
    level = leader[7] if leader[7] in "acims" else "a"
    return f"00000{leader[5]}{material}{level}  2200000   450 ", sorted(converted, key=lambda field: field.tag)


def _general_data(fixed: str) -> Field:
    # 008 has no century, and MARC began in 1968.
    known = fixed[:6].isdigit() and int(fixed[:6])
    entered = ("19" if fixed[:2] >= "68" else "20") + fixed[:6] if known else "0" * 8
    dates = _reversed(DATE_TYPES).get(fixed[6], "u") + fixed[7:15].replace("u", " ").replace("|", " ")
    return data_field("100", "  ", [("a", f"{entered}{dates}u  u0undy{_UNICODE}  ")])


def _converted(field: Field) -> Iterator[Field]:
    if field.tag in ("001", "005") or field.tag.startswith("9"):
        yield field
    if field.is_control or field.tag.startswith("9") or field.tag == "066":
        return
    source = link_of(field.content)[0] if field.tag == "880" else field.tag
    field = Field(source, readable(field.content))
    rows = _rows_by_marc21_tag()
    found = rows.get(source) or rows.get(_FAMILIES.get(source[0]) or _FAMILIES.get(source[:2], ""))
    rest = [(code, text) for code, text in field.subfields if code.isalpha() and not (found and code in found[2])]
    if found and (subfields := list(_subfields(field, found[0], found[2]))):
        tag, indicators = found[0], "12" if source in ("111", "611", "711") else found[1].get("back", "  ")
        if source in ("700", "710"):
            codes = [("4", _unimarc_role(role)) for role in relators.roles_in("e", field.content)]
            subfields = list(dict.fromkeys([*subfields, *(code for code in codes if code[1].isdigit())]))
            tag = tag[:2] + "2" if relators.fields_for(source, "e", field.content) else tag
        yield data_field(tag, indicators, subfields)
    if rest and source != "040":
        yield foreign("usmarc", field, rest)


def _unimarc_role(role: str) -> str:
    return next(iter(roles()[role].unimarc), role) if role in roles() else role


def _subfields(field: Field, tag: str, codes: dict[str, str]) -> Iterator[tuple[str, str]]:
    for code, text in field.subfields:
        if code not in codes:
            continue
        text = text if tag[0] in "38" else trim(text)
        if code == "a" and tag in _PERSONS:
            surname, _, forenames = text.partition(", ")
            yield from filter(lambda subfield: subfield[1], [("a", surname), ("b", forenames)])
        elif code == "a" and field.tag == "245" and (count := nonfiling(text, field.indicators[1], "")):
            yield "a", f"\x98{text[:count]}\x9c{text[count:]}"
        elif code == "4":
            yield "4", _unimarc_role(text)
        else:
            yield codes[code], text.strip("[]") if (tag, code) == ("200", "h") else text
