"""The rules by which SKOS files enter the store. `docs/thesaurus.md` says what a second load replaces."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING

from zakros.thesaurus.concept import LABELS, PREFERRED, Statement
from zakros.thesaurus.entry import CENTRAL, OWN, Entry
from zakros.thesaurus.tables import ConceptWriter

if TYPE_CHECKING:
    from zakros.thesaurus.skos_input import SkosFile


@dataclass
class Tally:
    """What a change did to one thesaurus, in numbers of concepts."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    removed: int = 0
    unlabelled: int = 0


def load_files(writer: ConceptWriter, files: Sequence["SkosFile"]) -> dict[str, Tally]:
    entries = {uri: writer.entry(uri) for file in files for uri in file.said}
    _assign_thesauri(writer, files, entries)
    homes = {file.path: _commonest(entries[uri].thesaurus for uri in file.said) for file in files}
    earlier = [origin for file in files for origin in _forget_earlier_copies(writer, file, homes[file.path])]
    for entry in writer.with_origins(earlier) if earlier else ():
        entries.setdefault(entry.uri, entry)
    for entry in entries.values():
        entry.origins = {origin: said for origin, said in entry.origins.items() if origin not in earlier}
    _drop_restated(files, entries)
    for file in files:
        row = (_path_of(file), homes[file.path], json.dumps(sorted(file.languages)))
        origin = str(writer.query("INSERT INTO thesaurus_files VALUES (NULL, ?, ?, ?)", *row).lastrowid)
        for uri, said in file.said.items():
            entries[uri].origins[origin] = said
    _describe_thesauri(writer, files)
    return put_all(writer, entries.values())


def remove_thesaurus(writer: ConceptWriter, thesaurus: str) -> int:
    """Takes away what its files said. Gives the number of concepts that went."""
    entries = list(writer.entries("thesaurus = ?", thesaurus))
    for entry in entries:
        entry.origins = {origin: said for origin, said in entry.origins.items() if origin == OWN and entry.proposed}
    writer.query("DELETE FROM thesaurus_files WHERE thesaurus = ?", thesaurus)
    return put_all(writer, entries)[thesaurus].removed


def put_all(writer: ConceptWriter, entries: Iterable[Entry]) -> dict[str, Tally]:
    tallies: dict[str, Tally] = defaultdict(Tally)
    for entry in entries:
        old, new = writer.put(entry)
        tally = tallies[entry.thesaurus]
        match bool(old.title), bool(new.title):
            case True, True if old.statements == new.statements:
                tally.unchanged += 1
            case True, True:
                tally.updated += 1
            case True, False:
                tally.removed += 1
            case False, True:
                tally.added += 1
            case _:
                tally.unlabelled += bool(new.statements)
    return tallies


def _assign_thesauri(writer: ConceptWriter, files: Sequence["SkosFile"], entries: dict[str, Entry]) -> None:
    """Many files name no scheme. The concept's earlier one then counts, else its neighbours', else its namespace."""
    for file in files:
        only = next(iter(file.about)) if len(file.about) == 1 else ""
        for uri in file.said:
            entry = entries[uri]
            known = entry.thesaurus if entry.thesaurus != _namespace(uri) else ""
            entry.thesaurus = file.schemes.get(uri) or known or (only if uri in file.subjects else "")
    neighbours = {_namespace(uri): entry.thesaurus for uri, entry in entries.items() if entry.thesaurus}
    for uri, entry in entries.items():
        if not entry.thesaurus:
            if (namespace := _namespace(uri)) not in neighbours:
                sql = "SELECT thesaurus FROM concepts WHERE uri > ?1 AND uri < ?1 || char(1114111) AND labelled LIMIT 1"
                neighbours[namespace] = (writer.query(sql, namespace).fetchone() or [namespace])[0]
            entry.thesaurus = neighbours[namespace]


def _namespace(uri: str) -> str:
    return re.sub(r"[^/#:]*/?$", "", uri, count=1)


def _commonest(names: Iterable[str]) -> str:
    return next((name for name, _ in Counter(names).most_common(1)), "")


def _path_of(file: "SkosFile") -> str:
    return str(file.path.resolve()).encode(errors="replace").decode()


def _forget_earlier_copies(writer: ConceptWriter, file: "SkosFile", thesaurus: str) -> list[str]:
    """A file of the same name may have moved; but en/labels.rdf is no earlier copy of el/labels.rdf."""
    origins, path, languages = [], _path_of(file), file.languages
    sql = "SELECT number, path, languages FROM thesaurus_files WHERE thesaurus = ?"
    for number, old_path, written in writer.query(sql, thesaurus).fetchall():
        old_languages = set(json.loads(written))
        alike = languages & old_languages or languages == old_languages
        if old_path == path or (PurePath(old_path).name == PurePath(path).name and alike):
            writer.query("DELETE FROM thesaurus_files WHERE number = ?", number)
            origins.append(str(number))
    return origins


def _drop_restated(files: Sequence["SkosFile"], entries: dict[str, Entry]) -> None:
    """What files of other names said, where this load speaks of the same."""
    said: dict[str, set[Statement]] = defaultdict(set)
    for file in files:
        for uri, statements in file.said.items():
            said[uri] |= statements
    kinds = {one[:2] for statements in said.values() for one in statements}
    kinds |= {(label, lang) for name, lang in kinds if name == PREFERRED for label in LABELS}
    declared = set().union(*(file.declared for file in files))
    for uri, statements in said.items():
        preferred = {one[:2] for one in statements if one.property == PREFERRED}
        restated = kinds if preferred and uri in declared else preferred
        origins = entries[uri].origins
        for origin in origins.keys() - {CENTRAL}:
            origins[origin] = {one for one in origins[origin] if one[:2] not in restated}


def _describe_thesauri(writer: ConceptWriter, files: Sequence["SkosFile"]) -> None:
    known = {thesaurus.uri: thesaurus.about for thesaurus in writer.thesauri()}
    for uri in {uri for file in files for uri in file.about}:
        about = set().union(*(file.about.get(uri, ()) for file in files))
        restated = {one[:2] for one in about}
        writer.describe(uri, about | {one for one in known.get(uri, ()) if one[:2] not in restated})
