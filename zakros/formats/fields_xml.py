"""A record's own fields as XML, with every translation. Another Zakros reads it back without loss.

<record id="m1"><field name="title"><text xml:lang="en">Crete</text><text xml:lang="el">Κρήτη</text></field></record>
"""

from zakros.formats.field_writing import lang_attribute, shown_fields
from zakros.formats.xml.namespaces import OWN_FIELDS
from zakros.formats.xml.parsing import Element
from zakros.formats.xml.values import XML_LANG
from zakros.model.presentation import Presentation
from zakros.model.record import Fields, Record
from zakros.model.text import Text
from zakros.model.xml_text import escape


def write(record: Record, presentation: Presentation) -> str:
    known = {"id": record.id, "collection": presentation.collection, "url": presentation.page_url(record)}
    attributes = "".join(f' {name}="{escape(text)}"' for name, text in known.items() if text)
    fields = "".join(
        f'<field name="{escape(info.name)}">{"".join(map(_text, value))}</field>'
        for info, values in shown_fields(record, presentation)
        for value in values
    )
    return f'<record xmlns="{OWN_FIELDS}"{attributes}>{fields}</record>'


def record_from_element(element: Element) -> Record:
    """`element` is an lxml `<record>`."""
    fields: Fields = {}
    for field in element.iterfind(f"{{{OWN_FIELDS}}}field"):
        name = field.get("name", "").strip().lower()
        value = tuple(_read_text(text) for text in field.iterfind(f"{{{OWN_FIELDS}}}text") if text.text)
        if name and value:
            fields.setdefault(name, []).append(value)
    return Record(element.get("id", ""), fields, format="fields")


def _text(text: Text) -> str:
    nonfiling = f' nonfiling="{text.nonfiling}"' if text.nonfiling else ""
    return f"<text{lang_attribute(text.lang)}{nonfiling}>{escape(text.text)}</text>"


def _read_text(element: Element) -> Text:
    nonfiling = element.get("nonfiling", "")[:3]
    return Text(element.text, element.get(XML_LANG) or None, int(nonfiling) if nonfiling.isdecimal() else 0)
