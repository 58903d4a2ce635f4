"""The record files in ../shared/data, against the counts in its README. MARC, ISIS and OAI have tests of their own."""

import re

import pytest

from tests.support.needs import shared
from tests.support.reading import reading
from zakros.model.errors import ZakrosError

# The format, the number of records, and some text that is not ASCII.
FILES = {
    "bibtex/biblatex-examples.bib": ("bibtex", 92, "Büyükgüngör, Orhan"),
    "bibtex/java.bib.xz": ("bibtex", 4030, "Einführung"),
    "ris/baseline.ris": ("ris", 100, "Grošelj, Aleš"),
    "ris/cinahl.ris": ("ris", 9, "Martínez, Ricardo N."),
    "ris/cochrane_endnote.ris": ("ris", 3, "COVID‐19"),
    "ris/cochrane_procite.ris": ("ris", 3, "COVID‐19"),
    "ris/covidence_endnote.ris": ("ris", 10, ""),
    "ris/embase.ris": ("ris", 10, ""),
    "ris/eric_ovid.ris": ("ris", 10, ""),
    "ris/googlescholar.ris": ("ris", 10, "Dinosaur–angiosperm"),
    "ris/mendeley.ris": ("ris", 10, ""),
    "ris/pubmed.ris": ("medline", 50, "Álvarez-Parra, Sergio"),
    "ris/scopus.ris": ("ris", 10, "Müller, R.T."),
    "ris/zotero.ris": ("ris", 10, ""),
    "rfc/rfc1357.txt": ("rfc1807", 2, ""),
    "rfc/rfc1807.txt": ("rfc1807", 2, ""),
}
NO_RECORDS = ("skos", "cql", "schemas/sru-2.0", "README.md")


@pytest.mark.parametrize("name", FILES)
def test_every_record_is_read(name):
    format, count, sample = FILES[name]
    read = reading(shared(f"data/{name}"))
    assert (read.opened.format, len(read.records), read.rejects) == (format, count, [])
    fields = [record.fields for record in read.records]
    assert sum("title" not in one for one in fields) <= 2  # biblatex's two sets, and a withdrawal
    texts = "\n".join(v[0].text for one in fields for name in ("title", "author", "keyword") for v in one.get(name, ()))
    assert sample in texts
    assert not re.search(r"\ufffd|Ã[\x80-\xbf]|\\[a-z\"']|[{}]", texts)


@pytest.mark.parametrize("name", [*NO_RECORDS, "marc21/marc8/test_utf8.txt"])
def test_the_other_files_are_not_taken_for_records(name):
    with pytest.raises(ZakrosError, match="unknown format"):
        reading(shared(f"data/{name}"))
