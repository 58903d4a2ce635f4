"""collections/NAME.toml. `[defaults]` in zakros.toml takes the same keys."""

import codecs
import re
from dataclasses import dataclass, field
from typing import Literal

from zakros.config.settings.marc import CopySettings, check_record_url, check_selectors, check_tags
from zakros.config.settings.opensearch import OpenSearchSettings
from zakros.config.settings.reading import Label
from zakros.config.settings.source import SourceSettings
from zakros.model.facets import USUAL_FACETS
from zakros.model.fields import Kind
from zakros.model.query import ANYTHING, FULLTEXT

EngineName = Literal["auto", "whoosh", "tantivy", "opensearch"]
AUTO: EngineName = "auto"
TANTIVY_ABOVE = 10_000  # records, under `auto`


@dataclass(frozen=True)
class FieldSettings:
    """None leaves the field's default; see `zakros.model.fields.FieldInfo`."""

    label: Label | None = None
    kind: Kind | None = None
    within: tuple[str, ...] | None = None
    translatable: bool | None = None
    searchable: bool | None = None
    hidden: bool | None = None
    form: bool | None = None
    dc: str | None = None
    marc: str | None = None
    use: tuple[int, ...] | None = None
    cql: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.marc is not None and not re.fullmatch(r"(?!00)\d{3}[a-z0-9]", self.marc):
            raise ValueError(f'marc must be a tag and a subfield code, such as "502a", not {self.marc!r}')


@dataclass(frozen=True)
class CollectionSettings:
    label: Label = ""
    description: Label = ""
    engine: EngineName = AUTO
    language: str = ""  # of values that name none
    legacy_charset: str = "latin-1"
    login: bool = False
    order: tuple[str, ...] = ()
    facets: tuple[str, ...] = USUAL_FACETS
    types: tuple[str, ...] = ()
    deposit: bool = False
    deposit_terms: Label = ""
    former_names: tuple[str, ...] = ()  # oldest first; `rename` writes them
    fields: dict[str, FieldSettings] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)  # "590", "952$o" or CDS/ISIS's "26^b", to a field name
    system: str = ""
    id: str = "001"
    fallback_id: str = ""
    suppress: dict[str, tuple[str, ...]] | None = None  # an empty table turns the preset's off
    record_url: str = ""
    copies: CopySettings = field(default_factory=CopySettings)
    codes: dict[str, dict[str, Label]] = field(default_factory=dict)
    source: SourceSettings | None = None
    opensearch: OpenSearchSettings = field(default_factory=OpenSearchSettings)

    @property
    def of_engine(self) -> OpenSearchSettings | None:
        """The table that is named after its engine, if that has one."""
        return getattr(self, self.engine, None)

    def __post_init__(self) -> None:
        try:
            if self.legacy_charset != "marc8":
                codecs.lookup(self.legacy_charset)
        except LookupError:
            raise ValueError(f"legacy_charset {self.legacy_charset!r} is unknown; try cp1253 or marc8") from None
        check_tags(self.tags)
        check_selectors([self.id], "id")
        check_selectors(filter(None, [self.fallback_id]), "fallback_id")
        check_selectors(self.suppress or (), "suppress")
        if self.record_url:
            check_record_url(self.record_url)
        for name in self.facets:
            if name != name.lower():
                raise ValueError(f"facets: field names are lower case; did you mean {name.lower()}?")
            if name in ("", ANYTHING, FULLTEXT):
                raise ValueError(f"facets: {name!r} has no values to count; name a field, such as subject")
        for name in self.fields:
            if name != name.lower():
                raise ValueError(f"fields.{name}: field names are lower case; did you mean {name.lower()}?")
