"""What a client knows of a Z39.50 database, from its Explain records or by assumption."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from zakros.attrsets import bib1
from zakros.attrsets.rpn import Rpn, Step, Term
from zakros.attrsets.rpn_terms import Attribute
from zakros.formats.xml import parsing
from zakros.model.description import Description
from zakros.model.errors import ZakrosError
from zakros.model.fields import FieldInfo, default_field
from zakros.model.languages import language_code
from zakros.model.query import ANYTHING, RECORD_ID
from zakros.model.text import Text, Value
from zakros.zserver import ber, explain
from zakros.zserver.explain_records import CATEGORIES
from zakros.zserver.pdu import common
from zakros.zserver.pdu.present import EXPLAIN, XML, Retrieved

_BATH_POINTS = (ANYTHING, "title", "author", "subject", "date", "identifier", "isbn", "issn", RECORD_ID)
# The tags of DatabaseInfo and AttributeDetails; `explain_records` names them.
_TITLE, _SUMMARY, _RECORD_COUNT = 7, 9, 14
_BY_SET, _SET, _BY_TYPE, _TYPE, _VALUES, _VALUE, _LABEL = 2, 0, 1, 0, 2, 0, 1
_STRING, _LANGUAGE, _TEXT = 1, 0, 1


def query(category: str, databases: Sequence[str]) -> Rpn:
    """With no database named, it finds the records of all."""
    names = [Term((Attribute(bib1.USE, explain.DATABASE_NAME),), name) for name in databases]
    steps: list[Step] = [Term((Attribute(bib1.USE, explain.CATEGORY),), category), *names[:1]]
    for name in names[1:]:
        steps += name, "or"
    return Rpn(bib1.EXPLAIN_OID, [*steps, "and"] if names else steps)


def description(records: Sequence[Retrieved] = (), is_zakros: bool = False) -> Description:
    """With no usable record, it has the Bath Profile's access points."""
    infos: list[common.Members] = []
    uses: dict[int | str, Value] = {}
    try:
        for tag, record in (common.read_structured(content) for syntax, content in records if syntax == EXPLAIN):
            if tag == CATEGORIES["DatabaseInfo"]:
                infos.append(dict(record))
            elif tag == CATEGORIES["AttributeDetails"]:
                uses.update(_uses(dict(record)))
        for content in (content for syntax, content in records if syntax == XML and isinstance(content, bytes)):
            indexes = parsing.parse(content).iterfind(".//attrlist/attr[type='w']/str")
            uses.update((index.text, ()) for index in indexes if index.text)
        one = infos[0] if len(infos) == 1 else {}
        label, summary = _human(one.get(_TITLE, [])), _human(one.get(_SUMMARY, []))
        count = ber.read_integer(one[_RECORD_COUNT][0][1]) if _RECORD_COUNT in one else None
    except (ZakrosError, ber.Malformed, *ber.WRONG_SHAPE):
        return description()
    points = _named_points(uses) if is_zakros else _numbered_points(uses)
    points = points or {point: default_field(point) for point in _BATH_POINTS}
    points.setdefault(ANYTHING, default_field(ANYTHING))
    fields = {point: info for point, info in points.items() if point not in (ANYTHING, RECORD_ID)}
    return Description("", label, summary, fields, points, count, remote=True)


def _uses(details: common.Members) -> Iterator[tuple[int | str, Value]]:
    """Bib-1's use attributes, by number or by name, with their labels."""
    for by_set in (dict(entry) for _, entry in details.get(_BY_SET, [])):
        if ber.read_oid(by_set[_SET]) != bib1.OID:
            continue
        for by_type in (dict(entry) for _, entry in by_set[_BY_TYPE]):
            if ber.read_integer(by_type[_TYPE]) == bib1.USE:
                for attribute in (dict(entry) for _, entry in by_type.get(_VALUES, [])):
                    ((kind, value),) = attribute[_VALUE]
                    use = ber.read_text(value) if kind == _STRING else ber.read_integer(value)
                    yield use, _human(attribute.get(_LABEL, []))


def _named_points(uses: dict[int | str, Value]) -> dict[str, FieldInfo]:
    """Another Zakros lists its access points by our own names."""
    fields = ((default_field(use), label) for use, label in uses.items() if isinstance(use, str))
    return {field.name: replace(field, label=label or field.label) for field, label in fields}


def _numbered_points(uses: dict[int | str, Value]) -> dict[str, FieldInfo]:
    numbers = {bib1.number_named(use) if isinstance(use, str) else use for use in uses}
    points: dict[str, FieldInfo] = {}
    for number, use in bib1.uses().items():
        if number in numbers:
            points.setdefault(use.points[0], replace(default_field(use.points[0]), use=(number,)))
    return points


def _human(value: ber.Value) -> Value:
    translations = (dict(entry) for _, entry in value)
    return tuple(
        Text(ber.read_text(one[_TEXT]), language_code(ber.read_text(one[_LANGUAGE])[:20]) if _LANGUAGE in one else None)
        for one in translations
    )
