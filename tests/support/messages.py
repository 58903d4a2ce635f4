"""The messages that the templates and modules use."""

import io
import re

from babel.messages.extract import DEFAULT_KEYWORDS, extract

from tests.support.needs import ROOT

_KEYWORDS = {**DEFAULT_KEYWORDS, "N_": None}


def used_messages():
    """Each as a string, or as a (singular, plural) pair, with a file that uses it."""
    modules = [
        module for module in (ROOT / "zakros").rglob("*.py") if re.search(r"\b(N?_|n?gettext)\(", module.read_text())
    ]
    templates = [path for path in (ROOT / "gateway_templates").rglob("*") if path.suffix in (".html", ".xml", ".txt")]
    found = {}
    for method, files in (("python", modules), ("jinja2.ext:babel_extract", templates)):
        for file in sorted(files):
            # Jinja's extractor sees plain calls only.
            source = io.BytesIO(re.sub(rb"page\.(?=n?gettext\()", b"", file.read_bytes()))
            for _, message, _, _ in extract(method, source, _KEYWORDS, options={"silent": "false"}):
                found.setdefault(message if isinstance(message, str) else tuple(message[:2]), file.name)
    return found
