"""What the records of an export show: the library system that wrote them, and the local fields that are public."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from zakros.config.marc_rules import systems
from zakros.config.settings.marc import PRIVATE, SystemSettings
from zakros.marc import unimarc
from zakros.marc.mapping.mapping import MarcMapping
from zakros.marc.picking import contents_of
from zakros.marc.structure import SUBFIELD, raw_tags
from zakros.model.record import Record

SAMPLE_RECORDS = 200  # enough to recognise a system
_LEAST_SHARE = 0.1  # many records have no copies, but a few that were taken from another library prove nothing
_LOCAL = re.compile(r"9..|[1-35-8]9.|.*[A-Za-z].*")
_SAMPLE_LENGTH = 70


def recognised_system(records: Sequence[Record]) -> str | None:
    """The name of the preset whose signs the most of these MARC records show."""
    shown = Counter(name for name, system in systems().items() for record in records if _shows(record, system))
    return next((name for name, count in shown.most_common(1) if count >= _LEAST_SHARE * len(records)), None)


def _shows(record: Record, system: SystemSettings) -> bool:
    def has(sign: Mapping[str, str]) -> bool:
        return all(
            any(re.search(pattern, content.replace(SUBFIELD, "$")) for content in contents_of(record.marc or b"", tag))
            for tag, pattern in sign.items()
        )

    return system.unimarc == (record.format == unimarc.FORMAT) and any(map(has, system.signs))


def is_unmapped(tag: str, mapping: MarcMapping) -> bool:
    """Whether it is a local tag, of which neither the preset nor the collection has said what to do."""
    return bool(_LOCAL.fullmatch(tag)) and tag not in mapping.copy_reader.tags and "" not in mapping.given.of_tag(tag)


def sample_of(record: Record, tag: str, mapping: MarcMapping) -> str:
    """What the public sees of the record's first such field, on one short line. Empty if it sees nothing."""
    content = next(contents_of(mapping.public_marc(record), tag), "")
    text = " ".join((content[2:] if SUBFIELD in content else content).replace(SUBFIELD, " $").split())
    return text if len(text) <= _SAMPLE_LENGTH else text[: _SAMPLE_LENGTH - 1] + "…"


class TagSurvey:
    """Sees records one by one, at almost no cost once their tags are known."""

    def __init__(self, mapping: MarcMapping) -> None:
        self._mapping = mapping
        self._seen: set[bytes] = set()
        self._settled: set[bytes] = set()
        self.samples: dict[str, str] = {}  # of the unmapped tags that are public

    def see(self, record: Record) -> None:
        if record.marc is None or self._settled.issuperset(tags := raw_tags(record.marc)):
            return
        self._seen.update(tags)
        for tag in set(tags) - self._settled:
            if is_unmapped(text := tag.decode("latin-1"), self._mapping):
                if not (sample := sample_of(record, text, self._mapping)):
                    continue
                self.samples[text] = sample
            self._settled.add(tag)

    def private_tags(self) -> list[str]:
        """Those seen that [tags] makes private, in whole or in part."""
        found = []
        for tag in sorted(tag.decode("latin-1") for tag in self._seen):
            names = self._mapping.given.of_tag(tag)
            if names.get("") == PRIVATE:
                found.append(
                    tag + "".join(f"{',' if at else ' but for'} ${code}" for at, code in enumerate(_public(names)))
                )
            else:
                found += [f"{tag}${code}" for code, name in names.items() if name == PRIVATE]
        return found

    def has(self, tag: str) -> bool:
        return tag.encode() in self._seen


def _public(names: Mapping[str, str]) -> list[str]:
    return [code for code, name in names.items() if name != PRIVATE]
