"""Records out of XML files: safely, in any encoding, and in flat memory.

The text is cut at the records' tags and each record is parsed alone, inside its ancestors' start tags.
An XML parser over the whole file would stop at the first mistake.
"""

import html.entities
import io
import re
from collections.abc import Collection, Iterator
from typing import BinaryIO, NamedTuple, TypeAlias

from lxml import etree

from zakros.charsets.encodings import LONGEST_RECORD, TextFile, head_text
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Notice, ReadOptions, Reject
from zakros.model.xml_text import allowed

Element: TypeAlias = etree._Element

_BLOCK = 1 << 18
_DEEPEST = 64
_DECLARED = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_PROLOG = re.compile(r"<\?xml\s[^>]*>|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>", re.S)
_ATTRIBUTES = r"""(?:[^<>"']|"[^<"]*"|'[^<']*')*+"""
_MARKUP = re.compile(rf"<(?:!--|!\[CDATA\[|!ENTITY|(/?)([^\s<>/!?]++){_ATTRIBUTES}>)")
_ENDS = {"<!--": "-->", "<![CDATA[": "]]>"}
# OAI-PMH and SRU have a <record> of their own around MARCXML's.
_PAYLOAD_START = re.compile(r"<(?:[\w.-]+:)?(?:metadata|recordData)\b[^<>]*>\s*(?:<[^/][^<>]*>\s*)*$")
_AMPERSAND = re.compile(r"<!\[CDATA\[.*?\]\]>|&(?:#(\d{1,7});|#x([0-9a-fA-F]{1,6});|(\w+;))?|<(?=[\s\d=])", re.S)
_NO_ENTITIES = "it declares XML entities, which are refused as unsafe; remove the <!DOCTYPE> and try again"


class XmlRecord(NamedTuple):
    position: str
    element: Element  # its ancestors are there, with their attributes but no other children
    raw: bytes


def _parser(*, recover: bool = False) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, recover=recover
    )


def parse(document: bytes | str) -> Element:
    """One small document, such as a server's reply."""
    if isinstance(document, bytes):
        file = _open(io.BytesIO(document), ReadOptions())
        document = file.mend(file.read(), "")[0]
    if "<!ENTITY" in document and "<!DOCTYPE" in document:
        raise ZakrosError(_NO_ENTITIES)
    try:
        return _parse_mending(_PROLOG.sub("", document.lstrip("\ufeff"), 2), _parser())[0]
    except etree.XMLSyntaxError as error:
        raise ZakrosError(f"not well-formed XML: {error.msg}") from None


def partial_tree(text: str) -> Element:
    """What can be made of the start of a document, below an added root."""
    return etree.fromstring("<_>" + allowed(_PROLOG.sub("", text).replace("&", "")), _parser(recover=True))


def head_tags(head: bytes) -> list[str]:
    """The distinct tags in a file's start, as `{namespace}name`, the root first. Empty if it is not XML."""
    text = head_text(head).lstrip()
    if not text.startswith("<"):
        return []
    return list(dict.fromkeys(element.tag for element in partial_tree(text).iterdescendants("*")))


def refuse_entities(head: bytes) -> None:
    text = head_text(head).lstrip()
    if text.startswith("<") and re.search(r"<!DOCTYPE[^>\[]*\[.*?<!ENTITY", text, re.S):
        raise ZakrosError(_NO_ENTITIES)


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2].rpartition(":")[2]


def read_elements(
    stream: BinaryIO, name: str, format: str, options: ReadOptions, names: Collection[str]
) -> Iterator[Event | XmlRecord]:
    """`Opened`, then each outermost element with one of these local names, or a `Reject` for a broken one."""
    file = _open(stream, options)
    yield from file.opening(name, format)
    parser = _parser()
    cutter = _Cutter(file, names)
    for line, text, closed in cutter.records():
        position, raw = f"line {line}", file.original(text)
        if not closed:
            yield Reject(position, "the record is cut short: its end tag is missing", raw)
            continue
        starts = "".join(tag for _, tag in cutter.ancestors)
        ends = "".join(f"</{name}>" for name, _ in reversed(cutter.ancestors))
        document, notices = file.mend(starts + text + ends, position)
        try:
            element, mended = _parse_mending(document, parser)
        except etree.XMLSyntaxError as error:
            yield Reject(position, "not well-formed XML: " + re.sub(r",? line \d+(, column \d+)?", "", error.msg), raw)
            continue
        for _ in cutter.ancestors:
            element = element[0]
        yield from notices
        if mended:
            yield Notice(position, "mended characters that XML forbids, such as a bare & or a control character")
        yield XmlRecord(position, element, raw)
    if cutter.ancestors:
        yield Notice("", f"the file ends before </{cutter.ancestors[0][0]}>, so it may have been cut short", cut=True)
    elif cutter.ends_inside_a_tag():
        yield Notice("", "the file ends inside a tag, so it may have been cut short", cut=True)


def declared_encoding(head: bytes) -> str | None:
    return declared[1] if (declared := _DECLARED.match(head_text(head[:4096]))) else None


def _open(stream: BinaryIO, options: ReadOptions) -> TextFile:
    stream.seek(0)
    return TextFile(stream, options, declared_encoding(stream.read(4096)))


def _parse_mending(document: str, parser: etree.XMLParser) -> tuple[Element, bool]:
    try:
        return etree.fromstring(document, parser), False
    except etree.XMLSyntaxError:
        # As bytes, because lxml raises ValueError for a text that mending has left with a declaration.
        return etree.fromstring(_AMPERSAND.sub(_sound_reference, allowed(document)).encode(), parser), True


def _sound_reference(found: re.Match[str]) -> str:
    if found[0].startswith("<"):
        return "&lt;" if found[0] == "<" else found[0]
    if found[1] or found[2]:
        code = int(found[1]) if found[1] else int(found[2], 16)
        return found[0] if code < 0x110000 and allowed(chr(code)) else ""
    if characters := html.entities.html5.get(found[3] or ""):
        return "".join(f"&#{ord(character)};" for character in characters)
    return "&amp;" + found[0][1:]


class _Cutter:
    """Finds the records' text, and keeps track of the elements that are open around it."""

    def __init__(self, file: TextFile, names: Collection[str]) -> None:
        self.ancestors: list[tuple[str, str]] = []  # name and start tag
        self._file, self._names = file, names
        self._text = ""
        self._kept = 0  # text before this place is done with
        self._place = 0
        self._line = 1  # at `_kept`

    def records(self) -> Iterator[tuple[int, str, bool]]:
        """Each record's line, its text, and whether it has its end tag."""
        while tag := self._next(_MARKUP):
            self._drop(tag.start())
            if tag[0] == "<!ENTITY":
                raise ZakrosError(_NO_ENTITIES)
            name, empty = tag[2], tag[0].endswith("/>")
            if tag[1]:
                open_names = [name for name, _ in self.ancestors]
                if name in open_names:
                    del self.ancestors[len(open_names) - 1 - open_names[::-1].index(name) :]
            elif name.rpartition(":")[2] in self._names:
                closed = empty or self._pass_record(name)
                yield self._line, self._text[self._kept : self._place], closed
            elif not empty and len(self.ancestors) < _DEEPEST:
                self.ancestors.append((name, tag[0]))

    def ends_inside_a_tag(self) -> bool:
        return self._text.rfind("<") > self._text.rfind(">")

    def _pass_record(self, name: str) -> bool:
        own_tags = re.compile(rf"<(?:!--|!\[CDATA\[|(/?){re.escape(name)}(?=[\s/>]){_ATTRIBUTES}>)")
        depth = 1
        while tag := self._next(own_tags):
            if tag[1]:
                depth -= 1
                if not depth:
                    return True
            elif tag[0].endswith("/>"):
                continue
            elif depth == 1 and _PAYLOAD_START.search(self._text, max(self._kept, tag.start() - 2000), tag.start()):
                depth += 1
            else:
                self._place = tag.start()
                return False
        self._place = len(self._text)
        return False

    def _next(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """The next match outside comments and CDATA."""
        while True:
            found = pattern.search(self._text, self._place)
            if found and found[0] not in _ENDS:
                self._place = found.end()
                return found
            if found and (end := self._text.find(_ENDS[found[0]], found.end())) >= 0:
                self._place = end
            elif not self._read_more():
                if not found:
                    return None
                self._place = found.end()  # never closed, so it hides nothing

    def _read_more(self) -> bool:
        if len(self._text) - self._kept > LONGEST_RECORD:
            raise ZakrosError(f"line {self._line}: an element is longer than {LONGEST_RECORD >> 20} MB")
        if not (more := self._file.read(max(_BLOCK, len(self._text) - self._kept))):
            return False
        self._text, self._place, self._kept = self._text[self._kept :] + more, self._place - self._kept, 0
        return True

    def _drop(self, place: int) -> None:
        self._line += self._text.count("\n", self._kept, place) or self._text.count("\r", self._kept, place - 1)
        self._kept = place
