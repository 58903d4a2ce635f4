"""Validation against the XML schemas in ../shared/data/schemas, with no network."""

import os
import subprocess

from tests.support.needs import if_possible, program, shared

OAI = "oai-all.xsd"  # OAI-PMH responses, and bare oai_dc, MARCXML and MODS
MARCXML = "marcxml/MARC21slim.xsd"
SRU_1 = "sru-1.x/srw-types.xsd"
SRU_1_DIAGNOSTIC = "sru-1.x/diagnostics.xsd"
SRU_2 = "sru-2.0/sruResponse.xsd"
SRU_2_DIAGNOSTIC = "sru-2.0/diagnostic.xsd"
SRU_2_SCAN = "sru-2.0-scan.xsd"
ZEEREX = "zeerex/zeerex-2.0.xsd"


@if_possible()
def assert_valid(document, schema):
    """`document` is text or bytes; `schema` is one of the names above, or another path in that folder."""
    folder = shared("data/schemas")
    done = subprocess.run(
        [program("xmllint"), "--noout", "--nonet", "--schema", folder / schema, "-"],
        input=document.encode() if isinstance(document, str) else document,
        env={**os.environ, "XML_CATALOG_FILES": str(folder / "catalog.xml")},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-3000:]
