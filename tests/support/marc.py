"""Invented MARC records, written without Zakros's own writer, and what a reader makes of a file."""

import io
import subprocess
from typing import NamedTuple

from tests.support.needs import program
from zakros.formats.detection import HEAD_SIZE, format_of
from zakros.formats.registry import reader
from zakros.marc.structure import parse
from zakros.model.read_events import Found, Notice, Opened, ReadOptions, Reject

UTF8_LEADER = "nam a22{} i 4500"
LEGACY_LEADER = "nam  22{} i 4500"
UNIMARC_LEADER = "nam0 22{}   450 "


def iso2709(*lines, encoding="utf-8", leader=UTF8_LEADER):
    """Each line is a tag, a blank and the field, with `$` for the subfield delimiter."""
    directory, body = b"", b""
    for line in lines:
        content = line[4:].replace("$", "\x1f").encode(encoding) + b"\x1e"
        directory += b"%s%04d%05d" % (line[:3].encode(), min(len(content), 9999), min(len(body), 99999))
        body += content
    base = 25 + len(directory)
    head = f"{min(base + len(body) + 1, 99999):05}" + leader.format(f"{base:05}")
    return head.encode() + directory + b"\x1e" + body + b"\x1d"


def fixed_field(language="eng", year="1999"):
    return f"008 990101s{year}    xx {' ' * 17}{language} d"


def books(titles, language="eng", **options):
    return [
        iso2709(f"001 b{number}", fixed_field(language), f"245 00$a{title}", "300   $a120 p.", **options)
        for number, title in enumerate(titles, 1)
    ]


def lines_of(marc):
    """The fields in the form that `iso2709` takes."""
    return [f"{tag} {content}".replace("\x1f", "$") for tag, content in parse(marc)[1]]


def texts(record, name):
    return [text.text for value in record.fields.get(name, ()) for text in value]


class Reading(NamedTuple):
    records: list
    rejects: list
    notices: list
    kinds: list  # of (format, encoding)

    @property
    def titles(self):
        return [texts(record, "title")[0] for record in self.records]


def read(data, **options):
    """As a load with no --format reads these bytes."""
    module = reader(format_of(data[:HEAD_SIZE]))
    events = list(module.read(io.BytesIO(data), "file", ReadOptions(**options)))
    return Reading(
        [event.record for event in events if isinstance(event, Found)],
        [event for event in events if isinstance(event, Reject)],
        [event.message for event in events if isinstance(event, Notice)],
        [(event.format, event.encoding) for event in events if isinstance(event, Opened)],
    )


def record(*lines, **options):
    [found] = read(iso2709(*lines, **options)).records
    return found


def marcdump(data, *flags):
    command = [program("yaz-marcdump"), *flags, "/dev/stdin"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout
