"""The explain operation: a ZeeRex record made from the configuration and the tables."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from zakros.attrsets import cql_clauses
from zakros.attrsets.cql_indexes import LOCAL, Names, context_sets
from zakros.formats.registry import SCHEMAS
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import UNIVERSAL_POINTS, FieldInfo, default_field
from zakros.model.query import ANYTHING, FULLTEXT
from zakros.model.record_dates import RECORD_DATES
from zakros.model.source import Source
from zakros.model.text import Value
from zakros.model.xml_text import escape
from zakros.sru import responses
from zakros.sru.call import Call
from zakros.sru.protocol import IMPLEMENTATION, ZEEREX
from zakros.sru.record_schemas import MARCXML
from zakros.sru.scan import DEFAULT_TERMS
from zakros.sru.search import DEFAULT_PAGE


async def answer(call: Call, source: Source) -> str:
    description = source.describe()
    content = _database(call, description) + _indexes(description) + _schemas() + _configuration(call)
    return _record(call, call.escaping(), content)


def refused(call: Call, refusal: Diagnostic) -> str:
    """The schema wants a record even so."""
    return _record(call, "xml", "") + responses.diagnostics(call.version, refusal)


def _record(call: Call, escaping: str, content: str) -> str:
    explain = f'<explain xmlns="{ZEEREX}" authoritative="true">{_server(call)}{content}</explain>'
    return responses.record(call.version, ZEEREX, escaping, explain, 1)


def _server(call: Call) -> str:
    service = call.service
    try:
        address = urlsplit(call.base_url if call.on_web_port else f"http://{call.request.headers['Host']}")
        port = address.port or (443 if address.scheme == "https" else 80)
    except (KeyError, ValueError):
        address = urlsplit(service.base_url())
        port = service.http_port
    path = "+".join(call.collections)
    if call.on_web_port:
        path = f"{address.path}/sru/{path}".strip("/")
    else:
        port = service.z3950_port  # YAZ leaves it out of the Host header
    return (
        f'<serverInfo protocol="SRU" version="{call.version.number}" transport="{escape(address.scheme)}"'
        f' method="GET POST SOAP"><host>{escape(address.hostname or service.host)}</host><port>{port}</port>'
        f"<database>{escape(path or 'Default')}</database></serverInfo>"
    )


def _database(call: Call, description: Description) -> str:
    config = call.config
    label = description.label if call.collections else config.name
    contact = config.settings.admin_email
    return (
        f"<databaseInfo>{_texts('title', label)}{_texts('description', description.summary)}"
        + (f"<contact>{escape(contact)}</contact>" if contact else "")
        + f'<langUsage codes="{" ".join(config.languages)}"/>'
        f'<implementation identifier="{IMPLEMENTATION}"><title>Zakros</title></implementation></databaseInfo>'
    )


def _texts(element: str, value: Value) -> str:
    return "".join(
        f"<{element}"
        + (f' lang="{escape(text.lang)}"' if text.lang else "")
        + (' primary="true">' if number == 0 else ">")
        + f"{escape(text.text)}</{element}>"
        for number, text in enumerate(value)
    )


def _indexes(description: Description) -> str:
    sets = "".join(
        f'<set name="{name}" identifier="{context.identifiers[0]}"><title>{escape(context.title)}</title></set>'
        for name, context in context_sets().items()
    )
    names = Names(description)
    spellings: dict[str, list[tuple[str, str]]] = {}
    for set_name, context in context_sets().items():
        for index, targets in context.indexes.items():
            if first := next(filter(names.is_point, targets), None):
                spellings.setdefault(first, []).append((set_name, index))
    points = dict(description.points)
    points |= {name: default_field(name) for name in UNIVERSAL_POINTS if name not in points and name != FULLTEXT}
    indexes = "".join(_index(info, spellings.get(name, [])) for name, info in points.items())
    everything = (
        '<index search="true" scan="false" sort="false"><title>Every record</title>'
        '<map><name set="cql">allRecords</name></map></index>'
    )
    return f"<indexInfo>{sets}{indexes}{everything}</indexInfo>"


def _index(point: FieldInfo, standard: list[tuple[str, str]]) -> str:
    configured = [index.partition(".")[::2] if "." in index else (LOCAL, index) for index in point.cql]
    maps = "".join(
        f'<map><name set="{escape(set_name)}">{escape(index)}</name></map>'
        for set_name, index in dict.fromkeys([*standard, *configured, (LOCAL, point.name)])
    )
    scan, sort = (str(point.name not in (FULLTEXT, *RECORD_DATES, *more)).lower() for more in ((), (ANYTHING,)))
    years = "".join(_supports("relation", *cql_clauses.WORD_RELATIONS, *cql_clauses.YEAR_RELATIONS))
    own = f"<configInfo>{years}</configInfo>" if point.kind == "date" else ""
    return f'<index search="true" scan="{scan}" sort="{sort}">{_texts("title", point.label)}{maps}{own}</index>'


def _schemas() -> str:
    listed = "".join(
        f'<schema identifier="{schema.identifier}" name="{schema.name}" retrieve="true" sort="false">'
        f"<title>{escape(schema.title)}</title></schema>"
        for schema in SCHEMAS.values()
    )
    return f"<schemaInfo>{listed}</schemaInfo>"


def _configuration(call: Call) -> str:
    defaults = {
        "numberOfRecords": min(DEFAULT_PAGE, call.limits.page_records),
        "numberOfTerms": min(DEFAULT_TERMS, call.limits.scan_terms),
        "contextSet": "dc",
        "index": "cql.serverChoice",
        "relation": "=",
        "retrieveSchema": MARCXML.name,
    }
    settings = {"maximumRecords": call.limits.page_records, "maximumTerms": call.limits.scan_terms}
    entries = [
        *(f'<default type="{name}">{value}</default>' for name, value in defaults.items()),
        *(f'<setting type="{name}">{value}</setting>' for name, value in settings.items()),
        *_supports("relation", *cql_clauses.WORD_RELATIONS),
        *_supports("relationModifier", "stem", "fuzzy", "expand", "unmasked", "string", *cql_clauses.DEFAULT_MODIFIERS),
        *_supports("maskingCharacter", "*", "?"),
        *_supports("anchoring", "^"),
        *_supports("proximity", "word"),
        *_supports("sort", "sortBy", "sortKeys"),
        *_supports("scan", "true"),
    ]
    return f"<configInfo>{''.join(entries)}</configInfo>"


def _supports(kind: str, *values: str) -> Iterator[str]:
    return (f'<supports type="{kind}">{escape(value)}</supports>' for value in values)
