"""The records of Explain Classic, made from the configuration and the attribute tables."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from zakros.attrsets import bib1
from zakros.config.configuration import Config
from zakros.model.description import Description
from zakros.model.fields import UNIVERSAL_POINTS, default_field
from zakros.model.languages import marc_language
from zakros.model.text import Value, pick, plain
from zakros.zserver.ber import GENERAL_STRING, OID, SEQUENCE
from zakros.zserver.pdu.common import BIB1_DIAGNOSTICS
from zakros.zserver.record_forms import SYNTAXES

CATEGORIES = {"TargetInfo": 0, "DatabaseInfo": 1, "AttributeSetInfo": 5, "AttributeDetails": 8, "CategoryList": 100}


class Oid(str):
    pass


class Part(NamedTuple):
    """A piece of a record, with its name and tag in the standard. BER, XML and text are all written from it."""

    name: str
    tag: int
    value: "bool | int | str | list[Part]"


def target_info(config: Config, host: str, port: int) -> Part:
    address = Part("internetAddress", 0, [Part("hostAddress", 0, host), Part("port", 1, port)])
    return _record(
        "TargetInfo",
        Part("name", 1, pick(config.name, None, config.languages).text),
        Part("namedResultSets", 4, True),
        Part("multipleDBsearch", 5, True),
        Part("maxResultSets", 6, config.limits.result_sets),
        Part("maxTerms", 8, config.limits.query_clauses),
        _human("description", 12, config.name),
        Part("addresses", 18, [address]),
        _access_info("commonAccessInfo", 19),
    )


def database_info(description: Description) -> Part:
    count = description.records
    return _record(
        "DatabaseInfo",
        Part("name", 1, description.name),
        Part("nicknames", 3, [Part("name", 105, f"{description.name}.marc8")]),
        Part("userFee", 5, False),
        Part("available", 6, True),
        _human("titleString", 7, description.label),
        *([_human("description", 9, description.summary)] if description.summary else []),
        *([] if count is None else [Part("recordCount", 14, [Part("actualNumber", 0, count)])]),
        _access_info("accessInfo", 29),
    )


def attribute_set_info() -> Part:
    def described(number: int, name: str, values: Mapping[int, str]) -> Part:
        rows = [
            Part("attribute", SEQUENCE, [Part("name", 0, text), _string_or_number("attributeValue", 2, value)])
            for value, text in sorted(values.items())
        ]
        return Part(
            "type", SEQUENCE, [Part("name", 0, name), Part("attributeType", 2, number), Part("values", 3, rows)]
        )

    types = [described(bib1.USE, "Use", {number: use.name for number, use in bib1.uses().items()})]
    for number, kind in bib1.attribute_types().items():
        types.append(described(number, kind.name, {value: row.description for value, row in kind.values.items()}))
    identity = Part("attributeSet", 1, Oid(bib1.OID)), Part("name", 2, "Bib-1")
    return _record("AttributeSetInfo", *identity, Part("attributes", 3, types))


def attribute_details(description: Description) -> Part:
    """Each access point is listed by its use numbers and by its name."""
    points = {name: default_field(name) for name in UNIVERSAL_POINTS} | dict(description.points)
    uses: list[tuple[int | str, Value]] = [
        (number, points[bib1.points_of(number, description)[0]].label) for number in bib1.supported_uses(description)
    ]
    types = [_type_details(bib1.USE, [*uses, *((name, point.label) for name, point in points.items())])]
    for number, kind in bib1.attribute_types().items():
        types.append(_type_details(number, [(value, plain(row.description)) for value, row in kind.values.items()]))
    details = Part("set", SEQUENCE, [Part("attributeSet", 0, Oid(bib1.OID)), Part("attributesByType", 1, types)])
    return _record("AttributeDetails", Part("databaseName", 1, description.name), Part("attributesBySet", 2, [details]))


def category_list() -> Part:
    categories = [Part("categoryInfo", SEQUENCE, [Part("category", 1, name)]) for name in CATEGORIES]
    return _record("CategoryList", Part("categories", 1, categories))


def _record(category: str, *parts: Part) -> Part:
    return Part(category[0].lower() + category[1:], CATEGORIES[category], list(parts))


def _type_details(number: int, values: Iterable[tuple[int | str, Value]]) -> Part:
    rows = [
        Part("attribute", SEQUENCE, [_string_or_number("value", 0, value), _human("description", 1, label)])
        for value, label in values
    ]
    return Part("type", SEQUENCE, [Part("attributeType", 0, number), Part("attributeValues", 2, rows)])


def _access_info(name: str, tag: int) -> Part:
    return Part(
        name,
        tag,
        [
            Part("diagnosticsSets", 1, [Part("oid", OID, Oid(BIB1_DIAGNOSTICS))]),
            Part("attributeSetIds", 2, [Part("oid", OID, Oid(bib1.OID))]),
            Part("recordSyntaxes", 4, [Part("oid", OID, Oid(syntax)) for syntax in SYNTAXES]),
            Part("elementSetNames", 10, [Part("name", 103, elements) for elements in "FB"]),
            Part("unitSystems", 11, [Part("name", GENERAL_STRING, "ISO")]),
        ],
    )


def _human(name: str, tag: int, value: Value) -> Part:
    translations = []
    for text in value:
        language = [Part("language", 0, marc_language(text.lang))] if text.lang else []
        translations.append(Part("translation", SEQUENCE, [*language, Part("text", 1, text.text)]))
    return Part(name, tag, translations)


def _string_or_number(name: str, tag: int, value: int | str) -> Part:
    return Part(name, tag, [Part("string", 1, value) if isinstance(value, str) else Part("numeric", 2, value)])
