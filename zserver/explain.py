"""The Explain database: searching it, and writing its records."""

from zakros.attrsets import bib1
from zakros.attrsets.rpn import Rpn, Term
from zakros.model.diagnostics import Diagnostic
from zakros.model.source import Requester
from zakros.model.xml_text import escape
from zakros.server.service import Service
from zakros.zserver import ber, explain_records
from zakros.zserver.explain_records import Oid, Part
from zakros.zserver.pdu.present import EXPLAIN, SUTRS, XML

DATABASE = "IR-Explain-1"
# The use attributes of Exp-1, and Zebra's names for them.
CATEGORY, DATABASE_NAME, ATTRIBUTE_SET = 1, 3, 5
_USE_NAMES = {"explaincategory": CATEGORY, "databasename": DATABASE_NAME, "attributesetoid": ATTRIBUTE_SET}

Keys = dict[int, str]  # what a record is found by


def search(query: Rpn | str, service: Service, reader: Requester) -> list[Part]:
    if isinstance(query, str):
        raise Diagnostic("query-type", f"{DATABASE} takes type-1 queries")
    target = explain_records.target_info(service.directory.config, service.host, service.z3950_port)
    records: list[tuple[Part, Keys]] = [(target, {}), (explain_records.category_list(), {})]
    records.append((explain_records.attribute_set_info(), {ATTRIBUTE_SET: bib1.OID}))
    directory = service.directory
    for name, description in {**directory.collections(reader), **directory.authority_collections(reader)}.items():
        records.append((explain_records.database_info(description), {DATABASE_NAME: name.casefold()}))
        records.append((explain_records.attribute_details(description), {DATABASE_NAME: name.casefold()}))
    keys = [own | {CATEGORY: record.name.casefold()} for record, own in records]
    return [records[position][0] for position in sorted(_matching(query, keys))]


def _matching(query: Rpn, records: list[Keys]) -> set[int]:
    stack: list[set[int]] = []
    for step in query.steps:
        if isinstance(step, Term):
            use, wanted = _use(step, query.attribute_set), step.text.casefold()
            stack.append({position for position, keys in enumerate(records) if keys.get(use) == wanted})
        elif step in ("and", "or", "not"):
            right, left = stack.pop(), stack.pop()
            stack.append(left & right if step == "and" else left | right if step == "or" else left - right)
        else:
            raise Diagnostic("unsupported-operator", f"{DATABASE} takes terms with and, or and not")
    return stack[0]


def _use(term: Term, attribute_set: str) -> int:
    """Exp-1 takes its other attribute types from Bib-1; keys match whole, whatever they say."""
    for number, value, own_set in term.attributes:
        if number == bib1.USE:
            if isinstance(value, int) and (own_set or attribute_set) != bib1.EXPLAIN_OID:
                raise Diagnostic("unknown-attribute-set", f"{DATABASE} takes exp-1")
            use = _USE_NAMES.get(value.lower()) if isinstance(value, str) else value
            if use is None or use not in _USE_NAMES.values():
                raise Diagnostic("unsupported-index", value)
            return use
    return CATEGORY


def written(record: Part, preferred: str | None) -> tuple[str, bytes]:
    """Its syntax and content. Clients prefer MARC by default, so any syntax but XML and SUTRS gives Explain."""
    if preferred == XML:
        return XML, f"<explain>{_xml(record)}</explain>".encode(errors="replace")
    if preferred == SUTRS:
        return SUTRS, ber.text(ber.GENERAL_STRING, _outline(record))
    return EXPLAIN, _encoded(record)


def _encoded(part: Part) -> bytes:
    _, tag, value = part
    if isinstance(value, list):
        return ber.group(tag, *map(_encoded, value))
    if isinstance(value, str):
        return ber.oid(tag, value) if isinstance(value, Oid) else ber.text(tag, value)
    return ber.boolean(tag, value) if isinstance(value, bool) else ber.integer(tag, value)


def _xml(part: Part) -> str:
    content = "".join(map(_xml, part.value)) if isinstance(part.value, list) else escape(_shown(part.value))
    return f"<{part.name}>{content}</{part.name}>"


def _outline(part: Part, indent: str = "") -> str:
    if isinstance(part.value, list):
        return f"{indent}{part.name}:\n" + "".join(_outline(inner, indent + "  ") for inner in part.value)
    return f"{indent}{part.name}: {_shown(part.value)}\n"


def _shown(value: bool | int | str) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
