"""Reads JSON Lines: what `zakros export` writes, objects with a key for each field, and MARC-in-JSON.

A file that is one JSON array of such objects is read too.
"""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from zakros.charsets.encodings import LONGEST_RECORD, TextFile, head_text
from zakros.formats.jsonl.objects import record_from_json
from zakros.formats.text_records import BadRecord, Chunk, last_characters, parse_each
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Notice, ReadOptions
from zakros.model.record import Record

FORMAT = "jsonl"
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[{}]')
# An object, perhaps in an array, or after a comment or a broken line.
_START = re.compile(r'\s*+(?:\[\s*|(?:[^\n]*\n){1,3}?(?=\{".*\},?\s*\n))?\{\s*"[^"\n]*"\s*:')
_NO_RECORD = re.compile(r"[\s\ufeff\x1a]*(?:$|#|//|```)")
_ARRAY_END = re.compile(r"\][\s;`]*$")
_LAST_COMMA = re.compile(r",\s*(?=\}$)|,$")
_LONE_SURROGATE = re.compile(r"\\\\|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|(\\u[dD][89a-fA-F]\w\w)")


def recognises(head: bytes) -> bool:
    return bool(_START.match(head_text(head)))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    spread = re.match(r"\s*(?:\[|\{[ \t]*\n)", head_text(stream.read(4096)))
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    lines = ((number, line) for number, line in enumerate(file.lines(), 1) if not _NO_RECORD.match(line))
    yield from parse_each(file, _objects(file) if spread else lines, partial(_record, options=options))
    if spread and "[" in spread[0] and not _ARRAY_END.search(last_characters(file)):
        yield Notice("", "the file ends before its closing ], so it may have been cut short", cut=True)


def _objects(file: TextFile) -> Iterator[Chunk]:
    """The outermost objects, however they lie on the lines."""
    parts: list[str] = []
    first = depth = size = 0
    for number, line in enumerate(file.lines(), 1):
        start = 0
        for token in _TOKEN.finditer(line):
            if token[0] == "{":
                if not depth:
                    first, start, parts, size = number, token.start(), [], 0
                depth += 1
            elif token[0] == "}" and depth:
                depth -= 1
                if not depth:
                    yield first, "".join(parts) + line[start : token.end()]
        if depth:
            parts.append(line[start:])
            if (size := size + len(line)) > LONGEST_RECORD:
                raise ZakrosError(f"line {first}: an object is longer than {LONGEST_RECORD >> 20} MB")
    if depth:
        yield first, "".join(parts)


def _record(text: str, remarks: list[str], options: ReadOptions) -> Record:
    text = _LONE_SURROGATE.sub(lambda found: "\ufffd" if found[1] else found[0], _LAST_COMMA.sub("", text.strip()))
    try:
        # Numbers stay as they were written: 1.10 is an edition, and NaN is what pandas writes for nothing.
        data = json.loads(text, strict=False, parse_int=str, parse_float=str, parse_constant=lambda name: None)
        if not isinstance(data, dict):
            raise BadRecord("it is JSON, but no object")
        record = record_from_json(data, remarks, options)
    except json.JSONDecodeError as error:
        raise BadRecord(f"not JSON: {error.msg.removesuffix(' at')} at character {error.pos + 1}") from None
    except RecursionError:
        raise BadRecord("it is nested too deeply") from None
    if not (record.marc or record.fields or (record.id and "fields" in data)):
        raise BadRecord("the object has no fields")
    record.format = record.format or FORMAT
    return record
