"""A collection's MARC settings, laid over the preset of its library system."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from zakros.config.labels import label_value
from zakros.config.settings.collection import CollectionSettings
from zakros.config.settings.marc import PRIVATE, UNMAPPED, CopySettings, Selector, SystemSettings, one_value, selector
from zakros.config.settings.reading import ConfigError, read_table, read_toml
from zakros.model.errors import suggestion
from zakros.model.text import Value

NO_SYSTEM = "none"
CONTROL_NUMBER = Selector("001")
# The fields that copies feed, and the part of a copy that each takes: the first four of COPY_PARTS.
COPY_FIELDS = {"library": "library", "location": "location", "call-number": "call_number", "barcode": "barcode"}

Conditions = Mapping[Selector, frozenset[str]]  # values in lower case


@dataclass(frozen=True, eq=False)
class MarcRules:
    system: SystemSettings | None = None
    tags: Mapping[Selector, str] = field(default_factory=dict)
    copies: CopySettings = field(default_factory=CopySettings)
    suppress: Conditions = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)  # by field, then by code
    id: Selector = CONTROL_NUMBER
    fallback_id: Selector | None = None  # for a record that lacks `id`
    record_url: str = ""
    hidden: frozenset[str] = frozenset()

    def field_names(self) -> list[str]:
        """The fields that these settings add to the standard mapping."""
        named = [name for name in self.tags.values() if name not in (PRIVATE, UNMAPPED)]
        return [*named, *(COPY_FIELDS if self.system or self.copies.tag else ())]

    def label(self, name: str, code: str) -> Value:
        """The label of one of a field's codes; empty if it has none."""
        return self.codes.get(name, {}).get(code, ())

    def of_tag(self, tag: str) -> dict[str, str]:
        """What [tags] says of a tag: names by subfield code, and under "" that for the rest."""
        patterns = (tag,) if tag == self.copies.tag else (tag[0] + "XX", tag[:2] + "X", tag)
        found: dict[str, str] = {}
        for pattern in patterns:
            own = {one.code: name for one, name in self.tags.items() if one.tag == pattern}
            found = own if "" in own else found | own
        return found


@cache
def systems() -> dict[str, SystemSettings]:
    files = sorted(Path(__file__).with_name("systems").glob("*.toml"))
    return {path.stem: read_table(SystemSettings, read_toml(path), path) for path in files}


def system_named(name: str, place: object) -> SystemSettings | None:
    if name in ("", NO_SYSTEM):
        return None
    if name not in systems():
        raise ConfigError(f"{place} cannot be {name!r}; {suggestion(name, [*systems(), NO_SYSTEM])}")
    return systems()[name]


def conditions(given: Mapping[str, Sequence[str]]) -> Conditions:
    found = {one_value(key, ""): frozenset(value.strip().lower() for value in values) for key, values in given.items()}
    return {one: values for one, values in found.items() if values}


def marc_rules(
    settings: CollectionSettings, copy_keys: Collection[str], languages: Sequence[str], origin: object
) -> MarcRules:
    """`copy_keys` are those that the collection's own [copies] sets."""
    system = system_named(settings.system, f"{origin}: system")
    preset = system or SystemSettings("", ())
    own_tags = _selected(settings.tags)
    copies = _copies(preset.copies, settings.copies, copy_keys)
    if copy_keys and not copies.tag:
        raise ConfigError(f'{origin}: copies.tag is missing; give the tag of the field for each copy, such as "952"')
    rules = MarcRules(tags=own_tags)
    tags = {one: name for one, name in _selected(preset.tags).items() if not _is_overruled(one, name, rules)}
    if preset.copies.tag and preset.copies.tag != copies.tag:
        tags[Selector(preset.copies.tag)] = PRIVATE
    if own_tags.get(Selector(copies.tag)) == PRIVATE and not copy_keys:
        copies = CopySettings(copies.tag)
    suppress = {} if settings.suppress == {} else preset.suppress | (settings.suppress or {})
    codes = {name: preset.codes.get(name, {}) | settings.codes.get(name, {}) for name in preset.codes | settings.codes}
    return MarcRules(
        system,
        tags | own_tags,
        copies,
        conditions(suppress),
        {name: {code: label_value(text, languages) for code, text in some.items()} for name, some in codes.items()},
        one_value(settings.id, "id"),
        one_value(settings.fallback_id, "fallback_id") if settings.fallback_id else None,
        settings.record_url,
    )


def _selected(tags: Mapping[str, str]) -> dict[Selector, str]:
    """Less the keys that only CDS/ISIS has."""
    return {one: name.lower() for key, name in tags.items() if (one := selector(key))}


def _is_overruled(one: Selector, name: str, own: MarcRules) -> bool:
    """A private tag of the preset gives way only to a key that names that very tag."""
    return Selector(one.tag) in own.tags or (name != PRIVATE and "" in own.of_tag(one.tag))


def _copies(preset: CopySettings, own: CopySettings, keys: Collection[str]) -> CopySettings:
    # In a field with another tag and layout, the preset's public subfields may hold anything.
    if own.tag and own.tag != preset.tag and len(keys) > 1:
        preset = CopySettings()
    merged = replace(preset, **{key: getattr(own, key) for key in keys})
    moved = {key.replace(f"{preset.tag}$", f"{merged.tag}$"): values for key, values in merged.suppress.items()}
    return replace(merged, tag=merged.tag[:3], suppress=moved)
