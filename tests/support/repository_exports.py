"""Invented exports of DSpace and EPrints."""

import base64
from xml.sax.saxutils import escape

from tests.support.files import pdf

PROVENANCE = "Submitted by Eleni Marka (eleni@mail.example) on 2021-05-03T11:33:48Z"
THESIS = {
    "dc.title": "Olive presses of Crete", "dc.contributor.author": "Marka, Eleni",
    "dc.contributor.advisor": "Petrakis, Nikos", "dc.date.accessioned": "2021-05-03T11:33:48Z",
    "dc.date.issued": "2020-11", "dc.type": "Doctoral thesis", "dc.subject": "Olive oil",
    "dc.description.provenance": PROVENANCE, "dc.rights.uri": "http://creativecommons.org/licenses/by/4.0/",
    "thesis.degree.name": "PhD", "thesis.degree.grantor": "University of Zakros",
    "local.contributor.email": "eleni@mail.example", "local.findspot": "Knossos",
}  # fmt: skip


def saf_item(folder, handle="10442/7", metadata=None, contents="thesis.pdf\tbundle:ORIGINAL\n", files=None):
    """One item as {path: content}, for `written` or `files.zipped`. `metadata` is added to that of `THESIS`."""
    schemas = {}
    for name, text in (THESIS | (metadata or {})).items():
        schema, element, qualifier, *_ = (*name.split("."), "none")
        line = f'<dcvalue element="{element}" qualifier="{qualifier}">{escape(text)}</dcvalue>'
        schemas.setdefault(schema, []).append(line)
    members = {
        "dublin_core.xml" if schema == "dc" else f"metadata_{schema}.xml": (
            f'<dublin_core schema="{schema}">\n{"".join(lines)}\n</dublin_core>\n'
        )
        for schema, lines in schemas.items()
    }
    members |= {"contents": contents, **({"handle": f"{handle}\n"} if handle else {})}
    members |= {"thesis.pdf": pdf()} if files is None else files
    return {f"{folder}/{name}": one.encode() if isinstance(one, str) else one for name, one in members.items()}


def written(folder, members):
    for name, content in members.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def document(name="paper.pdf", content=b"Olives", more="<security>public</security>"):
    data = f'<data encoding="base64">{base64.encodebytes(content).decode()}</data>' if content else ""
    return f"<document><pos>1</pos>{more}<files><file><filename>{name}</filename>{data}</file></files></document>"


def eprint(number, documents="", more="<eprint_status>archive</eprint_status>"):
    return (
        f"<eprint id='https://old.example.org/id/eprint/{number}'><eprintid>{number}</eprintid>{more}\n"
        f"<documents>{documents}</documents><type>thesis</type><thesis_type>masters</thesis_type>\n"
        f"<title>Water mills {number}</title><date>2019</date><keywords>mills, water</keywords>\n"
        "<creators><item><name><family>Carberry</family><given>Josiah</given></name><id>josiah@mail.example</id>"
        "<orcid>0000-0002-1825-0097</orcid></item></creators><contact_email>josiah@mail.example</contact_email>\n"
        "<suggestions>Ask josiah@mail.example</suggestions></eprint>\n"
    )


def eprints(*records):
    return f"<?xml version='1.0'?>\n<eprints xmlns='http://eprints.org/ep2/data/2.0'>\n{''.join(records)}</eprints>\n"


DSPACE_CSV = (
    "id,collection,dc.contributor.author,dc.title[en],dc.identifier.uri,dc.description.provenance[en],dc.date.issued\n"
    f'41,10442/1,"Marka, Eleni::0000-0002-1825-0097::600||Lee, Ann",Olive presses of Crete,'
    f"http://hdl.handle.net/10442/7,{PROVENANCE},2020\n"
)
