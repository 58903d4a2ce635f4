"""A record's reference in APA, MLA and Chicago style, made by citeproc-py.

The styles in `styles/` are short ones of our own. citeproc-py takes several times as long over the CSL project's, and
it lacks features that they rely on, so that it prints editors twice and cuts MLA's given names to initials.
"""

import json
import logging
import re
import warnings
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from zakros.formats.citations.csl import item_of
from zakros.model.presentation import Presentation
from zakros.model.record import Record

STYLES = ("APA", "MLA", "Chicago")
_LOCALES = {"el": "el-GR", "fr": "fr-FR", "de": "de-DE", "es": "es-ES"}
_UNUSED = ("abstract", "keyword", "contributor", "illustrator", "original-date", "number-of-pages", "event-title")
_MOST_NAMES = 22  # APA gives nineteen and the last
_LONGEST = 1000  # characters of one value
# citeproc-py does not escape the text that it is given, so these pass through it as other characters.
_HIDDEN = str.maketrans("&<>", "\ue000\ue001\ue002")
_ESCAPED = str.maketrans({"\ue000": "&amp;", "\ue001": "&lt;", "\ue002": "&gt;"})
_log = logging.getLogger(__name__)


def references(record: Record, presentation: Presentation) -> dict[str, str]:
    """HTML by the style's name; nothing for a record with no title. Not for use in several threads at once."""
    item = item_of(record, presentation)
    if "title" not in item:
        return {}
    used = json.dumps({name: _prepared(value) for name, value in item.items() if name not in _UNUSED})
    return _references(used, _LOCALES.get(presentation.language or "", "en-US"))


def _prepared(value: object) -> object:
    if isinstance(value, list):
        kept = value if len(value) <= _MOST_NAMES else [*value[: _MOST_NAMES - 1], value[-1]]
        return [*map(_prepared, kept)]
    if isinstance(value, dict):
        return {key: _prepared(part) for key, part in value.items()}
    return " ".join(value[:_LONGEST].split()).translate(_HIDDEN) if isinstance(value, str) else value


@lru_cache(maxsize=1024)
def _references(item: str, locale: str) -> dict[str, str]:
    written = {}
    for style in STYLES:
        try:
            written[style] = _punctuated(_rendered(_adapted(json.loads(item), style), style, locale), locale)
        except Exception:  # citeproc-py raises all kinds over odd values, and the page must still be shown
            _log.exception("no %s reference could be made of %s", style, item[:200])
    return written


def _adapted(item: dict[str, Any], style: str) -> dict[str, Any]:
    """Without what citeproc-py would get wrong, or the style leaves out."""
    item["id"] = "item"
    item.setdefault("language", "und")  # only English gets title case
    if item.get("edition") == "1":
        del item["edition"]
    if style == "APA" and item.get("author") == [{"literal": item.get("publisher")}]:
        del item["publisher"]
    for role in item.keys() & {"author", "editor", "translator"}:
        item[role] = [_adapted_name(name, style) for name in item[role]]
    return item


def _adapted_name(name: dict[str, str], style: str) -> dict[str, str]:
    """citeproc-py makes initials only of words that start with a capital, and garbles the others."""
    if style != "APA" or "given" not in name:
        return name
    words = (re.sub(r"^(?:[a-z]{1,3}[-'’]|[ʻʼ‘\W])+", "", word) for word in name["given"].split())
    parts = ("-".join(part for part in word.split("-") if part[:1].isupper()) for word in words)
    if capitalised := " ".join(filter(None, parts)):
        return name | {"given": capitalised}
    return {"literal": f"{name['family']}, {name['given']}"}


@cache
def _style(name: str, locale: str) -> Any:
    from citeproc import CitationStylesStyle

    return CitationStylesStyle(str(Path(__file__).with_name("styles") / f"{name.lower()}.csl"), locale, validate=False)


def _rendered(item: dict[str, Any], style: str, locale: str) -> str:
    from citeproc import Citation, CitationItem, CitationStylesBibliography, formatter
    from citeproc.source.json import CiteProcJSON

    with warnings.catch_warnings(action="ignore"):  # of variables that it does not know
        bibliography = CitationStylesBibliography(_style(style, locale), CiteProcJSON([item]), formatter.html)
    bibliography.register(Citation([CitationItem("item")]))
    return str(bibliography.bibliography()[0])


def _punctuated(html: str, locale: str) -> str:
    """citeproc-py leaves a stop after a title's own, and outside American quotation marks."""
    html = re.sub(r"(?<=[.?!])(</i>|”)\.|(?<=[?!])\.(?= |$)", lambda found: found[1] or "", html)
    return (re.sub("”([.,])", r"\1”", html) if locale == "en-US" else html).translate(_ESCAPED)
