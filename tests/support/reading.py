"""What the readers make of a file."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from zakros.formats.reading import read_path
from zakros.model.read_events import Found, Notice, Opened, ReadOptions, Reject


@dataclass
class Reading:
    events: list

    def _of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def records(self):
        return [found.record for found in self._of(Found)]

    @property
    def ids(self):
        return [record.id for record in self.records]

    @property
    def content(self):
        return [(record.id, record.fields) for record in self.records]

    @property
    def opened(self):
        return self._of(Opened)[0]

    @property
    def rejects(self):
        return self._of(Reject)

    @property
    def notices(self):
        return "\n".join(notice.message for notice in self._of(Notice))

    def texts(self, field, index=0):
        """One record's values, with ` = ` between translations and `@el` for a language."""
        values = self.records[index].fields.get(field, ())
        return [" = ".join(text.text + (f"@{text.lang}" if text.lang else "") for text in value) for value in values]


def reading(source, **options):
    """`source` is a path, or the text or bytes of a file with no telling name."""
    if isinstance(source, Path):
        return Reading(list(read_path(source, ReadOptions(**options))))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "file").write_bytes(source.encode() if isinstance(source, str) else source)
        return reading(Path(folder, "file"), **options)


def rfc1807(record_id="LIB//1", *lines):
    return "\n".join(
        ["BIB-VERSION:: CS-TR-v2.1", f"ID:: {record_id}", "ENTRY:: May 1, 2020", *lines, f"END:: {record_id}\n"]
    )
