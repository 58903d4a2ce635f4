import pytest

from tests.support.documents import DEMO_PDF, docx, give, odt, read_all
from tests.support.engines import ENGINES, SampleLibrary, record
from tests.support.files import image, zipped
from zakros.fulltext import sources
from zakros.fulltext.passages import PassageFinder
from zakros.gateway.results.simple_query import parse_words
from zakros.model.source import Search

TITLES = {"pdf": "Olive oil", "site": "Mills", "docx": "Looms", "odt": "Horses", "text": "Notes", "none": "Saffron"}


@pytest.fixture(scope="module", params=ENGINES)
def sample(request, tmp_path_factory):
    records = [record(name, title=title) for name, title in TITLES.items()]
    sample = SampleLibrary(tmp_path_factory.mktemp("text"), request.param, records)
    site = {"index.html": "<p>Welcome", "a/weir.html": "<p>A weir", "a.js": "sluice()", "logo.png": image()}
    give(sample.workspace, "pdf", "oil.pdf", DEMO_PDF.read_bytes())
    give(sample.workspace, "site", "site.zip", zipped(site), "html")
    give(sample.workspace, "docx", "a.docx", docx("<w:p><w:r><w:t>Ο ΑΡΓΑΛΕΙΟΣ του Müller</w:t></w:r></w:p>"))
    give(sample.workspace, "odt", "a.odt", odt("<text:p>Les chevaux</text:p>"), language="fr")
    give(sample.workspace, "text", "a.txt", "中国图书馆史, a press of stone, المكتبات".encode("utf-16"))
    read_all(sample.workspace)
    return sample


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("fulltext = saffron", "pdf"),
        ("saffron", "none"),
        ("fulltext = looms", ""),
        ("fulltext = weir", "site"),
        ("fulltext = sluice", ""),
        ("fulltext = αργαλειός", "docx"),
        ('fulltext = "argaleios mueller"', "docx"),
        ("fulltext =/stem cheval", "odt"),
        ("fulltext = 圖書館", "text"),
        ("fulltext = bees*", "pdf"),
        ('fulltext adj "stone press"', "pdf"),
        ('fulltext = "stone press"', "pdf text"),
        ("fulltext = saffron prox/distance<=2 fulltext = coriander", "pdf"),
        ("fulltext = saffron prox/distance<=1 fulltext = coriander", ""),
        ("fulltext = stone and title = notes", "text"),
    ],
)
def test_cql(sample, query, found):
    assert sorted(sample.ids(query)) == found.split()


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("saffron", ["none", "pdf"]),
        ("mills weirs", ["site"]),
        ("mills saffron", []),
        ("saffron -beeswax", ["none"]),
        ('"press of stone" OR horses', ["odt", "text"]),
    ],
)
def test_the_box_finds_each_word_in_either_and_ranks_the_description_first(sample, typed, found):
    assert sample.ids(Search(parse_words(typed, stem=True), ranked=True, in_documents=True)) == found


@pytest.mark.parametrize(
    ("name", "typed", "place"),
    [
        ("pdf", "saffron", ("oil.pdf", 2, "saffron")),
        ("pdf", "jar beeswax", ("oil.pdf", 2, "jars")),
        ("pdf", '"beside the stone"', ("oil.pdf", 2, "beside")),
        ("pdf", "κροκος", ("oil.pdf", 3, "κρόκο")),
        ("pdf", "melissokeri", ("oil.pdf", 3, "μελισσοκέρι")),
        ("pdf", "*ander", ("oil.pdf", 2, "coriander")),
        ("pdf", "saff", None),
        ("pdf", "mills -saffron", None),
        ("site", "weir", ("a/weir.html", 0, "weir")),
        ("odt", "cheval", ("a.odt", 0, "chevaux")),
        ("text", "圖書館", ("a.txt", 0, "图书馆")),
    ],
)
def test_the_passage(sample, name, typed, place):
    store = sample.workspace.store
    found = PassageFinder(parse_words(typed, stem=True), store.files).best(store.get("books", name))
    assert (found and (found.source.file.name, found.page, found.text.text[slice(*found.spans[0])])) == place


def test_a_batch_ends_where_its_text_is_enough(sample, monkeypatch):
    store = sample.workspace.store
    whole = store.stretch("books", 0, store.head(), 100)
    assert sources.within_memory(store, "books", 0, *whole) == whole
    monkeypatch.setattr(sources, "_BATCH_BYTES", 10)
    assert sources.within_memory(store, "books", 0, *whole) == (7, 7)
