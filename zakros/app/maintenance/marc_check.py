"""Finds a collection's MARC settings that can have no effect."""

from collections.abc import Callable, Iterator
from itertools import islice

from zakros.config.configuration import Collection
from zakros.config.marc_rules import COPY_FIELDS, systems
from zakros.config.settings.marc import PRIVATE, URL_PLACEHOLDER, Selector, one_value, selector
from zakros.marc import unimarc
from zakros.marc.exports import SAMPLE_RECORDS, recognised_system
from zakros.marc.mapping.mapping import mapping_of
from zakros.marc.picking import contents_of, values_at
from zakros.marc.structure import Field
from zakros.model.errors import suggestion
from zakros.store.store import Store

_MARC_ONLY = ("system", "suppress", "fallback_id")


def marc_warnings(store: Store, collection: Collection) -> Iterator[str]:
    """It reads the records only until every tag that the settings name has turned up."""
    yield from _unset_system(store, collection)
    missing, settings = set(_named(collection)), collection.settings
    keys = [key for key in _MARC_ONLY if getattr(settings, key) not in ("", "none", None, {})]
    keys += ["id"] * (settings.id != "001") + ["copies"] * bool(settings.copies.tag) + ["codes"] * bool(settings.codes)
    if not (missing or keys or settings.tags or settings.record_url or _composed_fields(collection)):
        return
    formats = set()
    for record in store.records(collection.name, suppressed_too=True):
        formats.add("marc" if record.marc and not record.format.startswith("isis") else record.format)
        for marc in filter(None, (record.marc, *record.holdings)):
            missing -= {
                one for one in missing if (values_at(marc, one) if one.code else any(contents_of(marc, one.tag)))
            }
        if not missing and "marc" in formats:
            break
    if "marc" in formats:
        yield from idle_settings(collection, lambda text: selector(text) not in missing, subfields_known=True)
    elif formats and not any(one.startswith("isis") for one in formats):
        for key in keys + ["tags"] * bool(settings.tags):
            yield f"collections/{collection.name}.toml: {key} has no effect, because no record here is MARC"


def _unset_system(store: Store, collection: Collection) -> Iterator[str]:
    """An earlier release loaded such an export whole, and a load is not always at hand to mend that."""
    if collection.settings.system or collection.settings.copies.tag or "other" in collection.hidden:
        return
    sample = [record for record in islice(store.records(collection.name), SAMPLE_RECORDS) if record.marc]
    if found := recognised_system(sample):
        yield (
            f"collections/{collection.name}.toml: this is an export of {systems()[found].label}, and its item fields "
            f'are public, prices too; add system = "{found}", or system = "none" if that is meant'
        )


def idle_settings(
    collection: Collection, has: Callable[[str], bool] | None, subfields_known: bool = False
) -> Iterator[str]:
    """For a collection of MARC records. `has` tells whether any of them has a tag."""
    for line in _idle(collection, has, subfields_known):
        yield f"collections/{collection.name}.toml: {line}"


def _idle(collection: Collection, has: Callable[[str], bool] | None, subfields_known: bool) -> Iterator[str]:
    settings, given, mapping = collection.settings, collection.marc, mapping_of(collection)
    for name, place in _composed_fields(collection).items():
        line = f'"{place[:3]}${place[3]}" = "{name}"'
        yield f"fields.{name}.marc has no effect on records that came as MARC; to read it, put {line} under [tags]"
    for key in settings.tags:
        if not selector(key):
            yield f'tags."{key}" has no effect on MARC records, whose tags have three digits, as in "020$a"'
    known = {*collection.fields, *COPY_FIELDS, "status"}
    for name in sorted(settings.codes.keys() - known):
        yield f"codes.{name} has no effect, because there is no such field; {suggestion(name, sorted(known))}"
    for text in URL_PLACEHOLDER.findall(settings.record_url):
        if (one := selector(text)) and not mapping.public_field(Field(one.tag, f"  \x1f{one.code or 'a'}1")):
            yield f"record_url has no effect, because {one} is private"
    if not has:
        return
    for one, key in _named(collection).items():
        is_converted = given.tags.get(one) == PRIVATE and unimarc.row_for(one.tag) and _is_unimarc(collection)
        if not is_converted and not has(str(one) if subfields_known else one.tag):
            yield f"{key} has no effect so far, because no record has {one if subfields_known else one.tag}"


def _named(collection: Collection) -> dict[Selector, str]:
    """The tags and subfields that the collection's own keys name, each with such a key."""
    settings = collection.settings
    found = {one: f'tags."{key}"' for key in settings.tags if (one := selector(key)) and "X" not in one.tag[1:]}
    found |= {one_value(key, ""): f'suppress."{key}"' for key in settings.suppress or ()}
    found |= {one: "record_url" for text in URL_PLACEHOLDER.findall(settings.record_url) if (one := selector(text))}
    return found | ({Selector(settings.copies.tag[:3]): "copies.tag"} if settings.copies.tag else {})


def _composed_fields(collection: Collection) -> dict[str, str]:
    """Fields with a `marc` key that nothing reads. In a collection that takes deposits, the key serves those."""
    if collection.settings.deposit or collection.types:
        return {}
    read = set(collection.marc.tags.values())
    return {name: field.marc for name, field in collection.settings.fields.items() if field.marc and name not in read}


def _is_unimarc(collection: Collection) -> bool:
    return bool(collection.marc.system and collection.marc.system.unimarc)
