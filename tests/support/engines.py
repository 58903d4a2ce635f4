"""A library that a test fills with records and searches in its own process, on each engine."""

import os

from zakros.app.loading import load_events
from zakros.app.workspace import Workspace
from zakros.attrsets import cql
from zakros.model.read_events import Found
from zakros.model.record import Record
from zakros.model.source import Scan, Search
from zakros.model.text import Text
from zakros.net.blocking import run_to_end

# `make test-cluster` sets the variable.
ENGINES = ["opensearch"] if os.environ.get("ZAKROS_OPENSEARCH_URL") else ["whoosh", "tantivy"]


def record(record_id, **fields):
    """A field is a value or a list of them. A value is a string, a Text, or translations by language."""

    def value(given):
        if isinstance(given, dict):
            return tuple(Text(text, language) for language, text in given.items())
        return (given if isinstance(given, Text) else Text(given),)

    listed = {name: given if isinstance(given, list) else [given] for name, given in fields.items()}
    return Record(record_id, {name: [value(one) for one in values] for name, values in listed.items() if values})


class SampleLibrary:
    def __init__(self, folder, engine="tantivy", records=()):
        self.workspace = Workspace.create(folder, ("en", "el"))
        self.engine = engine
        self.directory = self.workspace.directory()
        if records:
            self.load(records)

    def load(self, records, name="books"):
        return load_events(self.workspace, name, (Found("", one) for one in records), engine=self.engine)

    def delete(self, ids, name="books"):
        with self.workspace.store.write() as writer:
            for record_id in ids:
                writer.withdraw(name, record_id)
        self.workspace.update_index(name)

    def search(self, search):
        """A Search, or CQL."""
        source = self.directory.open()
        if not isinstance(search, Search):
            search = cql.parse(search, source.describe(), self.workspace.config.limits)
        return run_to_end(source.search(search))

    def ids(self, search):
        """In the order of the hits."""
        return ids_in(self.search(search))

    def scan(self, *arguments, **options):
        return run_to_end(self.directory.open().scan(Scan(*arguments, **options)))


def ids_in(results, start=0, count=None):
    return [hit.record.id for hit in run_to_end(results.fetch(start, results.count if count is None else count))]
