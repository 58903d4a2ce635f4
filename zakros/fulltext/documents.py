"""The text of files that have no pages: plain text, HTML, docx and odt."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from zakros.charsets.encodings import TextFile
from zakros.fulltext.cleaning import Unreadable
from zakros.model.read_events import ReadOptions

_CHARSET = re.compile(rb"""<(?:meta[^<>]+charset|\?xml[^<>]+encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_HTML_UNSEEN = frozenset(("script", "style", "template", "rt", "rp"))
_HTML_INLINE = frozenset((
    "a", "abbr", "acronym", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i", "ins",
    "kbd", "mark", "nobr", "q", "rb", "ruby", "s", "samp", "small", "span", "strike", "strong", "sub", "time", "tt",
    "u", "var", "wbr",
))  # fmt: skip
_DOCX_PARTS = re.compile(r"word/(document|footnotes|endnotes|header|footer)\d*\.xml")
# What the author deleted or said in the margin is not the document's text. A Fallback repeats its Choice.
_DOCX_UNSEEN = frozenset(("del", "moveFrom", "instrText", "Fallback", "pPr", "rt", "posOffset", "align"))
_DOCX_GAPS = {"p": "\n\n", "br": "\n", "cr": "\n", "tab": " ", "noBreakHyphen": "-"}
_ODT_UNSEEN = frozenset(("tracked-changes", "annotation", "note-citation", "binary-data", "hidden-text", "ruby-text"))
_ODT_GAPS = {"p": "\n\n", "h": "\n\n", "line-break": "\n", "tab": " ", "s": " "}


def plain_text(path: Path, languages: Sequence[str], declared: str | None = None) -> str:
    with path.open("rb") as stream:
        file = TextFile(stream, ReadOptions(tuple(languages)), declared)
        return file.mend(file.read(), "")[0]


def html_text(path: Path, languages: Sequence[str]) -> str:
    with path.open("rb") as stream:
        declared = _CHARSET.search(stream.read(8192))
    markup = plain_text(path, languages, declared[1].decode() if declared else None)
    # An HTML parser takes XHTML's <script/> for an opening tag, and all the rest for its code.
    markup = re.sub(r"(?i)<(?:script|style|title)\b[^<>]*/>|\x00", "", markup)
    target = _HtmlText()
    etree.parse(io.BytesIO(markup.encode()), etree.HTMLParser(target=target, encoding="utf-8", huge_tree=True))
    return "".join(target.pieces)


class _HtmlText:
    """Takes the parser's events, since a tree would lose what follows </html> and what is nested too deep."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._unseen = 0

    def start(self, tag: str, attributes: object) -> None:
        self._passed(tag, 1)

    def end(self, tag: str) -> None:
        self._passed(tag, -1)

    def data(self, text: str) -> None:
        if not self._unseen:
            self.pieces.append(re.sub(r"\s+", " ", text))

    def close(self) -> None:
        pass

    def _passed(self, tag: str, step: int) -> None:
        if tag in _HTML_UNSEEN:
            self._unseen += step
        elif tag not in _HTML_INLINE:
            self.pieces.append("\n")


def docx_text(path: Path, languages: Sequence[str]) -> str:
    def is_unseen(element: Any, name: str) -> bool:
        if name == "r" and (hidden := element.find("{*}rPr/{*}vanish")) is not None:
            return {"0", "false", "off"}.isdisjoint(hidden.attrib.values())
        return name in _DOCX_UNSEEN

    with zipfile.ZipFile(path) as archive:
        names = sorted(filter(_DOCX_PARTS.fullmatch, archive.namelist()))
        return "".join(piece for name in names for piece in _pieces(_root(archive, name), is_unseen, _DOCX_GAPS, "t"))


def odt_text(path: Path, languages: Sequence[str]) -> str:
    with zipfile.ZipFile(path) as archive:
        manifest = "META-INF/manifest.xml"
        if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
            raise Unreadable("it needs a password")
        return "".join(_pieces(_root(archive, "content.xml"), lambda _, name: name in _ODT_UNSEEN, _ODT_GAPS))


def _root(archive: zipfile.ZipFile, name: str) -> Any:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    with archive.open(name) as stream:
        try:
            return etree.parse(stream, parser).getroot()
        except etree.XMLSyntaxError as error:
            if error.code == etree.ErrorTypes.ERR_NO_MEMORY:  # it may lack the memory even to say so
                raise MemoryError from None
            raise


def _pieces(
    element: Any, is_unseen: Callable[[Any, str], bool], gaps: dict[str, str], holder: str | None = None
) -> Iterator[str]:
    """If there is a `holder`, only elements of that name hold text."""
    if not isinstance(element.tag, str) or is_unseen(element, name := element.tag.rpartition("}")[2]):
        return
    yield gaps.get(name, "")
    if holder in (None, name):
        yield element.text or ""
    for child in element:
        yield from _pieces(child, is_unseen, gaps, holder)
        if holder is None:
            yield child.tail or ""
    yield gaps.get(name, "")


READERS = {"plain": plain_text, "html": html_text, "docx": docx_text, "odt": odt_text}
