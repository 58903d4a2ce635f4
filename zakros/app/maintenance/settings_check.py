"""Settings that are valid, and yet probably not what their writer meant. `status` and `check` show them."""

from collections.abc import Iterator, Set

from zakros.app.maintenance.marc_check import marc_warnings
from zakros.config.configuration import LIBRARY_FILE, Collection, Config
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.errors import suggestion
from zakros.model.facets import COLLECTION, USUAL_FACETS
from zakros.store.store import Store


def settings_warnings(config: Config, store: Store) -> Iterator[str]:
    for path in config.lost_files:
        yield f"{path.relative_to(config.root)} is empty, so what it may have closed stays closed; write its keys again"
    for name, collection in config.collections.items():
        known = {*USUAL_FACETS, COLLECTION, *collection.description.points}
        for facet in set(collection.settings.facets) - set(config.settings.defaults.facets) - known:
            if store.count(name):
                yield f"collections/{name}.toml: facets names {facet}, which no record has; {suggestion(facet, known)}"
    shared = {name for name, field in config.settings.defaults.fields.items() if field.hidden}
    anywhere: set[str] = set()
    for collection in config.collections.values():
        if not (collection.settings.source and collection.settings.source.kind == "replica"):
            yield from marc_warnings(store, collection)
        if not collection.hidden or not store.count(collection.name):
            continue
        anywhere |= (found := _fields_in_use(store, collection))
        yield from _hiding_nothing(f"collections/{collection.name}.toml", "fields", collection.hidden - shared, found)
    if anywhere:
        yield from _hiding_nothing(LIBRARY_FILE, "defaults.fields", shared, anywhere)


def _hiding_nothing(file: str, table: str, hidden: Set[str], found: Set[str]) -> Iterator[str]:
    for name in sorted(hidden - found):
        advice = suggestion(name, sorted(found))
        yield f"{file}: {table}.{name} has hidden = true, but no record has that field; {advice}"


def _fields_in_use(store: Store, collection: Collection) -> set[str]:
    """It reads the records only until every hidden field has turned up."""
    found = {name for object_type in collection.types.values() for name in object_type.settings.fields}
    mapping, seen_tags = mapping_of(collection), set[bytes]()
    for record in store.records(collection.name):
        found.update(mapping.field_names(record, seen_tags))
        if found >= collection.hidden:
            break
    return found
