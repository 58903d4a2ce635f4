"""When a search is forgiven and when it is left alone, and the order of its hits."""

import pytest

from tests.support.engines import ENGINES, SampleLibrary, ids_in, record
from zakros.gateway.results.simple_query import parse_words
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Clause, Match, Years, all_of
from zakros.model.results import SortKey
from zakros.model.source import Search
from zakros.model.text import Text
from zakros.net.blocking import run_to_end
from zakros.search.forgiving.ladder import reading_of

BOOKS = [
    record("protection", title="Environmental protection", date="1990"),
    record("slip", title="Tank testing", notes="Enviromental protection office", date="1991"),
    record("other-slip", title="Temephos", notes="Protecton agency"),
    *(record(f"security{at}", title=f"Border security, part {at}", date=str(2000 + at % 2)) for at in range(30)),
    record("severity", title="Burn severity"),
    record("smyth", title="Ferns", author="Smyth, Ann"),
    *(record(f"smith{at}", title=f"Mosses {at}", author="Smith, Jo") for at in range(12)),
    record("maps", title="The maps : a history"),
    record("maps-maps", title="Maps and more maps", abstract="maps " * 30, subject="Maps"),
    record("in-series", title="Crete", series="Maps"),
    record("apart", title="Harbours of the old world and their quiet charts"),
    record("together", title="Reading quiet harbours of the old world"),
    record("olives", title="Olive harvests of Sitia", author="Reed, Paul", date="1999", subject="Olives"),
    record("olives-again", title="Olive harvests of Sitia", author="Reed, Paul", date="2005"),
    record("on-reed", title="Farming", abstract="Reed wrote on olive harvests. " * 5),
    record("chance", title="Minutes", abstract="A guide was sent to Sitia, of olive fame, before the harvests."),
    record("arabic", title="تاريخ مصر"),
    record("hebrew", title="שלום עולם"),
]


@pytest.fixture(scope="module", params=ENGINES)
def library(request, tmp_path_factory):
    sample = SampleLibrary(tmp_path_factory.mktemp("ladder"), request.param, BOOKS)
    sample.load([record("talk", title="Severity of storms"), record("typo", title="Ferms")], "talks")
    return sample


def box(typed, *filters, field="anything", **options):
    return Search(all_of([parse_words(typed, field, stem=True, fuzzy=True), *filters]), ranked=True, **options)


def found(library, search):
    results = library.search(search)
    return reading_of(results).match, ids_in(results)


def test_a_slip_that_a_record_holds_does_not_hide_the_book(library):
    assert found(library, box("enviromental protection")) == ("spelling", ["protection", "slip"])
    assert found(library, box("enviromental protecton")) == ("spelling", ["protection"])


def test_the_commoner_word_is_chosen_unless_the_other_words_speak_against_it(library):
    assert reading_of(library.search(box("seurity"))).changed == (("seurity", "security"),)
    assert reading_of(library.search(box("burn securty"))).changed == ()  # too far from "severity"
    assert found(library, box("burn seuerity")) in (("spelling", ["severity"]), ("all", ["severity"]))
    assert found(library, box("burn secerity")) == ("spelling", ["severity"])
    assert reading_of(library.search(box("secerity"))).changed == (("secerity", "security"),)


def test_a_rare_name_is_kept_and_the_common_one_only_offered(library):
    results = library.search(box("smyth"))
    assert (ids_in(results), reading_of(results).suggested) == (["smyth"], (("smyth", "smith"),))


def test_good_hits_in_one_collection_keep_near_ones_out_of_another(library):
    assert found(library, box("ferns")) == ("all", ["smyth"])


def test_chance_hits_follow_the_book(library):
    step, ids = found(library, box("olive harvests of sitia guide"))
    assert (step, sorted(ids[:2]), ids[2:]) == ("most", ["olives", "olives-again"], ["chance"])


@pytest.mark.parametrize(("typed", "first"), [("jhvdo lwv", "arabic"), ("akuo guko", "hebrew"), ("аукты", "smyth")])
def test_the_keyboard_was_in_another_layout(library, typed, first):
    assert found(library, box(typed)) == ("spelling", [first])


@pytest.mark.parametrize(
    ("typed", "first", "later"),
    [("maps", "maps", "maps-maps"), ("maps", "maps", "in-series"), ("quiet harbours", "together", "apart"),
     ("reed olive harvests", "olives", "on-reed")],
)  # fmt: skip
def test_order(library, typed, first, later):
    ids = library.ids(box(typed))
    assert ids.index(first) < ids.index(later)


def test_a_word_stays_in_its_field(library):
    assert found(library, box("olive harvets", field="title"))[1] == ["olives", "olives-again"]
    assert library.ids(box("temephoz", field="author")) == []
    assert library.ids(box("olive harvests", parse_words("dickens", "author", fuzzy=True), field="title")) == []


def test_quotes_exclusions_and_filters_are_never_loosened(library):
    assert library.ids(box("olive harvets sitia -olives")) == []
    assert library.ids(box('"sitia harvests" olive reed')) == []
    assert library.ids(box("olive harvests of sitia pdf", Years("date", 2005, 2005))) == ["olives-again"]
    assert found(library, box("border security", Years("date", 1990, 1990))) == ("all", [])


@pytest.mark.parametrize("typed", ["boder security", "Reed, P. (1999). Olive harvests of Sitia, p. 7", "maps"])
def test_counts_facets_sorts_and_pages_agree_with_the_hits(library, typed):
    results = library.search(box(typed))
    ids = ids_in(results)
    assert len(set(ids)) == results.count > 0
    assert [one for start in range(0, len(ids), 7) for one in ids_in(library.search(box(typed)), start, 7)] == ids
    assert sorted(library.ids(box(typed, sort=(SortKey("title"),)))) == sorted(ids)
    for name, headings in run_to_end(results.facets(["author", "subject"], 10)).items():
        for heading in headings:
            assert library.search(box(typed, Clause(name, heading.term, Match.EXACT))).count == heading.records


def test_an_exact_search_only_offers_a_spelling_and_none_without_hits(library):
    results = library.search(box("boder security", as_typed=True))
    assert (results.count, reading_of(results).suggested) == (0, (("boder", "border"),))
    for search in (box("boder ferns", as_typed=True), box("boder", Years("date", 1800, 1800), as_typed=True)):
        assert reading_of(library.search(search)).suggested == ()


def test_protocol_clients_get_it_only_on_request(library):
    assert library.ids('title = "burn severty"') == []
    assert library.ids('title =/fuzzy "burn severty"') == ["severity"]
    assert library.ids('title =/fuzzy "bur* severty"') == ["severity"]
    assert sorted(library.ids('title any/fuzzy "temephoz stroms"')) == ["other-slip", "talk"]
    with pytest.raises(Diagnostic, match="fuzzy, with adj"):
        library.ids('title adj/fuzzy "burn severty"')


@pytest.mark.parametrize(
    "typed", ["مــــن", "ʻʻzq", "9780306406157", "zz " * 600, "ferns mosses tank", "q" * 300, "the xqzv"]
)
def test_nonsense_finds_nothing(library, typed):
    assert library.ids(box(typed)) == []


@pytest.mark.parametrize(
    ("language", "written", "typed"),
    [("pt", "informação", "informações"), ("hu", "könyvtárak", "könyvtárából"), ("tr", "kütüphane", "KÜTÜPHANELERİN"),
     ("fr", "générosité", "générosités"), ("fr", "publiées", "publié"), ("es", "investigación", "investigaciones")],
)  # fmt: skip
def test_words_are_stemmed_with_their_accents(tmp_path, language, written, typed):
    sample = SampleLibrary(tmp_path, "tantivy", [record("one", title=Text(f"x {written}", language))])
    assert sample.ids(f"title =/stem {typed}") == sample.ids(f'title adj/stem "x {typed}"') == ["one"]
