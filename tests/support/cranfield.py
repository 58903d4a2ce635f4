"""The Cranfield collection: its abstracts, its questions, and how its makers judged the answers."""

import math
import re
import statistics
from collections import defaultdict

import tantivy

from tests.support.engines import SampleLibrary, ids_in, record
from zakros.gateway.results.simple_query import parse_words
from zakros.model.source import Search


def _entries(file):
    entries = re.split(r"(?m)^\.I \d+\n", file.read_text())[1:]
    parts = (re.findall(r"(?ms)^\.([TABW])\n(.*?)(?=^\.[TABW]$|\Z)", entry) for entry in entries)
    return [defaultdict(str, {tag: " ".join(text.split()) for tag, text in own}) for own in parts]


def ndcg_at_10(folder, scratch, every=1):
    """Of Zakros and of plain BM25, over each `every`th question."""
    documents = {str(number): one for number, one in enumerate(_entries(folder / "cran.all.1400"), 1)}
    questions = [*enumerate((entry["W"] for entry in _entries(folder / "cran.qry")), 1)][::every]
    gains = defaultdict(dict)
    for line in (folder / "cranqrel").read_text().splitlines():
        question, document, grade = line.split()
        gains[int(question)][document] = 5 - int(grade) if int(grade) > 0 else 0  # grade 1 is the best

    def mean(first_ten):
        return statistics.fmean(
            _dcg([gains[number].get(one, 0) for one in first_ten(text)]) / _dcg(sorted(gains[number].values())[::-1])
            for number, text in questions
        )

    return mean(_zakros(documents, scratch)), mean(_plain_bm25(documents))


def _dcg(gains):
    return sum(gain / math.log2(place + 1) for place, gain in enumerate(gains[:10], 1))


def _zakros(documents, scratch):
    records = (record(name, title=one["T"], author=one["A"], abstract=one["W"]) for name, one in documents.items())
    library = SampleLibrary(scratch, "tantivy", list(records))
    return lambda text: ids_in(library.search(Search(parse_words(text, stem=True, fuzzy=True), ranked=True)), 0, 10)


def _plain_bm25(documents):
    """Tantivy with English stems, and any word matching in the title or the abstract."""
    schema = tantivy.SchemaBuilder()
    for field in "TW":
        schema.add_text_field(field, tokenizer_name="en_stem")
    index = tantivy.Index(schema.add_text_field("id", stored=True).build())
    writer = index.writer(num_threads=1)
    for name, one in documents.items():
        writer.add_document(tantivy.Document(id=name, T=one["T"], W=one["W"]))
    writer.commit()
    index.reload()
    searcher = index.searcher()

    def first_ten(text):
        query = index.parse_query(" ".join(re.findall(r"\w+", text)), ["T", "W"])
        return [searcher.doc(address)["id"][0] for _, address in searcher.search(query, 10).hits]

    return first_ten
