"""Finds concepts by their labels, folded as the records' words are. Another analyser folds them again by itself."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from functools import lru_cache

from zakros.analysis.stemming import stem, stem_language
from zakros.analysis.words import key_of
from zakros.indexer.storage.state import analyser_version
from zakros.model.query import literal
from zakros.store.store import Store
from zakros.thesaurus.concept import LABELS, NOTES, Concept
from zakros.thesaurus.tables import Concepts, ConceptWriter
from zakros.thesaurus.wording import Wording, wordings

STEMMED = "~"  # before a key of stems; folding leaves no such character
_FOLDED_BY = "thesaurus-analyser"
_KEYS_VERSION = 3  # raise it whenever a concept gets other keys
_LAST = "char(1114111)"


class Fit(IntEnum):
    """How nearly a key is a label."""

    WHOLE = 0
    WORDING = 1  # without a qualifier, or one of the synonyms that the label lists
    STEMS = 2


@contextmanager
def changing(store: Store) -> Iterator[ConceptWriter]:
    """One transaction on the thesauri. It waits for other writers, so keep it off the event loop."""
    with store.write() as writer:
        concepts = ConceptWriter(store, writer)
        yield concepts
        after = concepts.start
        if store.state(_FOLDED_BY) != _folding():
            concepts.query("DELETE FROM concept_keys")
            concepts.query("DELETE FROM concept_wordings")
            writer.set_state(_FOLDED_BY, _folding())
            after = 0
        for entry in concepts.entries("seq > ? AND labelled", after):
            _fold(concepts, entry.concept)
        concepts.finish()


def base_language(tag: str) -> str:
    return tag.partition("-")[0]


def stemmed_key(key: str) -> str:
    """By each word's script, because nobody says what language a query is in."""
    return " ".join(map(_stem, key.split()))


class ConceptFinder(Concepts):
    """Make and use it off the event loop."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        if self.version and store.state(_FOLDED_BY) != _folding():
            with changing(store):
                pass

    def labelled(self, text: str, *, stemmed: bool = False) -> list[Concept]:
        """From each thesaurus, the concepts whose labels fit the whole text best."""
        return self.looked_up(text, stemmed, ())[0]

    def looked_up(self, text: str, stemmed: bool, first: Collection[str]) -> tuple[list[Concept], frozenset[str]]:
        """As `labelled`, in the `first` languages if any has the label, else in English, else in all.

        In the last case it also gives the languages that have it.
        """
        key = key_of(text)
        sql = "SELECT uri, thesaurus, fit, lang FROM concept_keys JOIN concepts ON seq = concept WHERE key IN (?, ?)"
        rows = self.query(f"{sql} ORDER BY fit", key, STEMMED + stemmed_key(key) if stemmed else key).fetchall()
        tiers = ([row for row in rows if base_language(row[3]) in tier] for tier in ({*first, ""}, {"en"}) if first)
        preferred = next(filter(None, tiers), None)
        best: dict[str, int] = {}
        rows = [row for row in preferred or rows if best.setdefault(row[1], row[2]) == row[2]]
        others = frozenset(() if preferred else (base_language(row[3]) for row in rows))
        return self.some(row[0] for row in rows) if rows else [], others

    def labels_in(self, keys: Iterable[str], languages: Collection[str]) -> set[str]:
        """Those of the keys that are some concept's label in one of these languages."""
        sql = "SELECT key, lang FROM concept_keys WHERE key IN (SELECT value FROM json_each(?))"
        return {key for key, lang in self.query(sql, json.dumps([*keys])) if base_language(lang) in languages}

    def uses_word(self, text: str, languages: Collection[str]) -> bool:
        """Whether a label or a note in one of these languages has it, as English definitions have `see`."""
        key = key_of(text)
        for entry in self.entries("instr(lower(body), ?)", key) if key.isascii() else ():
            for said in entry.concept.having(*LABELS, *NOTES):
                if base_language(said.lang) in languages and f" {key} " in f" {key_of(literal(said.value))} ":
                    return True
        return False

    def wordings(self, uris: Sequence[str]) -> dict[str, Wording]:
        """Those of these concepts in turn, one for each key."""
        concepts = "json_each(?) CROSS JOIN concepts ON uri = value CROSS JOIN concept_wordings ON concept = seq"
        found: dict[str, Wording] = {}
        for (written,) in self.query(f"SELECT wordings FROM {concepts}", json.dumps(uris)):
            for key, (text, lang, hidden, *_) in json.loads(written):
                first = found.setdefault(key, Wording(text, lang, hidden))
                if lang != first.lang and lang not in first.also_in:
                    found[key] = first._replace(also_in=(*first.also_in, lang))
        return found

    def suggested(self, typed: str, limit: int) -> list[Concept]:
        """Those with a label that is the text, then that starts with it, then in which words start with its words."""
        if not (key := key_of(literal(typed))):
            return []
        words = key.split()[:10]
        inside = " AND ".join(["instr(' ' || key, ' ' || ?)"] * len(words))
        found = dict.fromkeys(concept.uri for concept in self.labelled(literal(typed), stemmed=True))
        for where, parameters in ((f"key BETWEEN ?1 AND ?1 || {_LAST}", [key]), (f"{inside} AND fit < 2", words)):
            if len(found) < limit:
                keys = f"SELECT concept, min(length(key)) AS size FROM concept_keys WHERE {where} GROUP BY concept"
                sql = f"SELECT uri FROM ({keys}) JOIN concepts ON seq = concept ORDER BY size, uri LIMIT {limit:d}"
                found |= dict.fromkeys(uri for (uri,) in self.query(sql, *parameters))
        concepts = {concept.uri: concept for concept in self.some(found)}
        return [concepts[uri] for uri in found if uri in concepts][:limit]

    def starting_with(self, stems: Iterable[str]) -> Iterator[tuple[str, str, str]]:
        """The stems, language and concept of each label whose first word has one of these stems."""
        firsts = json.dumps([STEMMED + one for one in stems])
        within = f"key BETWEEN value AND value || ' ' || {_LAST}"
        keys = f"(SELECT value FROM json_each(?)) CROSS JOIN concept_keys ON {within}"
        rows = self.query(f"SELECT key, lang, uri FROM {keys} CROSS JOIN concepts ON seq = concept", firsts)
        return ((key.removeprefix(STEMMED), lang, uri) for key, lang, uri in rows)


def _folding() -> str:
    return f"{_KEYS_VERSION} {analyser_version()}"


@lru_cache(maxsize=1 << 14)
def _stem(word: str) -> str:
    language = stem_language(word, None)
    found = stem(word, language) if language else word
    # Snowball keeps the iota of πυρκαγιές and βιβλίο, but not that of πυρκαγιά and βιβλία.
    return found.removesuffix("ι") if language == "el" and len(found) > 3 else found


def _fold(concepts: ConceptWriter, concept: Concept) -> None:
    worded = [(key, wording) for wording in wordings(concept) if (key := key_of(wording.text))]
    concepts.query("INSERT INTO concept_wordings VALUES (?, ?)", concept.seq, json.dumps(worded, ensure_ascii=False))
    # The best fit first: the table keeps the first of two rows with one key.
    rows = [(key_of(literal(label.value)), label.lang, Fit.WHOLE) for label in concept.having(*LABELS)]
    rows += [(key, wording.lang, Fit.WORDING) for key, wording in worded]
    rows += [(STEMMED + stemmed_key(key), wording.lang, Fit.STEMS) for key, wording in worded]
    insert = f"INSERT OR IGNORE INTO concept_keys VALUES (?, {concept.seq:d}, ?, ?)"
    concepts.writer.connection.executemany(insert, (row for row in rows if row[0]))
