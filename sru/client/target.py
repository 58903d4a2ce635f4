"""What a client knows of an SRU server, from its explain record or by assumption."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from zakros.attrsets.cql_indexes import LOCAL, context_sets, set_identified_by, standard_points
from zakros.attrsets.cql_writing import Dialect, usual_index
from zakros.formats.registry import known_schema
from zakros.formats.xml.parsing import Element
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo, default_field
from zakros.model.query import ANYTHING, RECORD_ID
from zakros.model.text import Text, Value
from zakros.sru.protocol import AS_STORED, IMPLEMENTATION
from zakros.sru.record_schemas import DUBLIN_CORE, MARCXML, MODS, OWN_FIELDS

BATH_POINTS = (ANYTHING, "title", "author", "subject", "date", "identifier", "isbn", "issn")
_BEST_FIRST = (OWN_FIELDS, MARCXML, DUBLIN_CORE, MODS)
_USUAL_SCHEMAS = (MARCXML.name, DUBLIN_CORE.name, "")  # "" leaves the choice to the server
_FOR_OTHERS, _FOR_ZAKROS = Dialect(within=False), Dialect(groups=True)


@dataclass(frozen=True)
class Target:
    description: Description
    indexes: Mapping[str, str]  # by access point
    version: str = "1.2"
    schemas: tuple[str, ...] = _USUAL_SCHEMAS
    sortable: frozenset[str] = frozenset()  # only what it declares, since many servers pass over a sort in silence
    is_zakros: bool = False
    records: str = AS_STORED  # what to ask of a Zakros
    dialect: Dialect = _FOR_OTHERS

    def index_of(self, point: str) -> str:
        if self.is_zakros:
            return f"{LOCAL}.{point}"
        if point not in self.indexes:
            raise Diagnostic("unsupported-index", point)
        return self.indexes[point]


def bath_target(version: str = "1.2") -> Target:
    indexes = {point: usual_index(point) for point in BATH_POINTS}
    return Target(_description((), (), {point: default_field(point) for point in indexes}), indexes, version)


def zakros_target(description: Description) -> Target:
    return Target(description, {}, schemas=(OWN_FIELDS.name,), is_zakros=True, dialect=_FOR_ZAKROS)


def configured(target: Target, description: Description) -> Target:
    """With the access points that the collection's file adds, and the index names that it gives."""
    added = {name: usual_index(name) for name in description.points}
    named = {name: point.cql[0] for name, point in description.points.items() if point.cql}
    return replace(target, description=description, indexes={**added, **target.indexes, **named})


def explained_target(explain: Element, version: str) -> Target:
    """`explain` is a ZeeRex record."""
    is_zakros = explain.find(f"{{*}}databaseInfo/{{*}}implementation[@identifier='{IMPLEMENTATION}']") is not None
    sorts = explain.find("{*}configInfo/{*}supports[@type='sort']") is not None
    points, indexes, sortable = {ANYTHING: default_field(ANYTHING)}, {ANYTHING: usual_index(ANYTHING)}, set()
    for point, index, element in _searchable(explain, is_zakros):
        if point not in points:
            indexes[point], points[point] = index, _field(point, element)
            if element.get("sort", str(sorts).lower()) == "true":
                sortable.add(point)
    if len(points) == 1:
        assumed = bath_target()
        points, indexes = dict(assumed.description.points), dict(assumed.indexes)
    label, summary = (_value(explain.findall(f"{{*}}databaseInfo/{{*}}{part}")) for part in ("title", "description"))
    description = _description(label, summary, points)
    dialect = _FOR_ZAKROS if is_zakros else _FOR_OTHERS
    return Target(description, indexes, version, _schemas(explain), frozenset(sortable), is_zakros, dialect=dialect)


def _description(label: Value, summary: Value, points: dict[str, FieldInfo]) -> Description:
    fields = {point: info for point, info in points.items() if point not in (ANYTHING, RECORD_ID)}
    return Description("", label, summary, fields, points, remote=True)


def _searchable(explain: Element, is_zakros: bool) -> Iterator[tuple[str, str, Element]]:
    """Each index as our access point, the server's name for it, and its element; exact counterparts come first."""
    sets = {
        element.get("name", ""): set_identified_by(element.get("identifier", ""))
        for element in explain.iterfind("{*}indexInfo/{*}set")
    }
    found = []
    for element in explain.iterfind("{*}indexInfo/{*}index"):
        for mapped in element.iterfind("{*}map/{*}name") if element.get("search") != "false" else ():
            prefix, index = mapped.get("set", ""), (mapped.text or "").strip()
            set_name = sets.get(prefix) or prefix.lower()
            if not index or (is_zakros and set_name != LOCAL):
                continue
            standard = set_name in context_sets() and set_name != LOCAL
            points = [] if is_zakros else standard_points(set_name if standard else "", index.lower())
            if points or set_name != "cql":
                point = points[0] if points else index.lower()
                found.append((not standard, point, f"{prefix}.{index}" if prefix else index, element))
    return (entry[1:] for entry in sorted(found, key=lambda entry: entry[0]))


def _field(point: str, element: Element) -> FieldInfo:
    info = default_field(point)
    label = _value(element.findall("{*}title"))
    # Our labels for the standard fields are translated; another server's seldom are.
    if label and len(label) >= len(info.label):
        info = replace(info, label=label)
    if any(supported.text == "within" for supported in element.iterfind("{*}configInfo/{*}supports")):
        info = replace(info, kind="date")
    return replace(info, within=())


def _value(elements: list[Element]) -> Value:
    return tuple(
        Text(element.text.strip(), element.get("lang")) for element in elements if (element.text or "").strip()
    )


def _schemas(explain: Element) -> tuple[str, ...]:
    offered = {}
    for element in explain.iterfind("{*}schemaInfo/{*}schema"):
        name, identifier = element.get("name", ""), element.get("identifier", "")
        if element.get("retrieve") != "false":
            offered[known_schema(identifier) or known_schema(name)] = name or identifier
    return tuple(dict.fromkeys((*(offered[one] for one in _BEST_FIRST if one in offered), *_USUAL_SCHEMAS)))
