"""RFC 1807 in the XML form that the OAI-PMH guidelines define. It has a closed list of fields and no xml:lang."""

from collections import defaultdict

from zakros.formats.field_writing import address_in, credited_fields, schema_location
from zakros.formats.xml.namespaces import RFC1807, RFC1807_SCHEMA
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.xml_text import escape

# In the order that the schema demands.
_ELEMENTS = (
    "bib-version", "id", "entry", "organization", "title", "type", "revision", "withdraw", "author", "corp-author",
    "contact", "date", "pages", "copyright", "handle", "other_access", "retrieval", "keyword", "cr-category", "period",
    "series", "monitoring", "funding", "contract", "grant", "language", "notes", "abstract",
)  # fmt: skip
_NEAREST = {
    "publisher": "organization", "conference": "corp-author", "editor": "author", "url": "other_access",
    "subject": "keyword", "name-subject": "keyword", "geographic": "keyword", "genre": "type", "contents": "notes",
}  # fmt: skip


def write(record: Record, presentation: Presentation) -> str:
    texts: defaultdict[str, list[str]] = defaultdict(list)
    for info, values in credited_fields(record, presentation):
        texts[_NEAREST.get(info.name, info.name)] += (text.text for value in values for text in value)
    if page := presentation.page_url(record):
        texts["other_access"].append(page)
    addresses = (address_in("url", text) for text in texts["other_access"])
    texts["other_access"] = [f"URL:{address}" if "://" in address else address for address in addresses]
    texts |= {"bib-version": ["CS-TR-v2.1"], "id": [record.id], "entry": texts["entry"][:1] or [""], "withdraw": []}
    body = "".join(f"<{name}>{escape(text)}</{name}>" for name in _ELEMENTS for text in texts[name])
    return f'<rfc1807 xmlns="{RFC1807}" {schema_location(RFC1807, RFC1807_SCHEMA)}>{body}</rfc1807>'
