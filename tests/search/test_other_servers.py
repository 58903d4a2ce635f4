"""A real Zebra, over Z39.50 and SRU, gives what the same records give here, or the page says why not."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.support.connecting import connect
from tests.support.marc import fixed_field, iso2709
from tests.support.pages import html, texts, total
from tests.support.relay import relay
from tests.support.running import make_library, serving, zakros
from tests.support.sru_requests import search
from tests.support.zebra import serving_zebra_with_sru, serving_ztest
from zakros.app.searching import search_once
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings

AUTHORS = ["100 1 $aReed, Paula,$d1950-", "100 1 $aPaula, Reed.", "110 2 $aRiver Survey (U.S.).$bWater Division."]
SUBJECTS = ["$aWater quality$zCrete.", "$aWater quality.", "$aQuality of water$vMaps.", "$aGround-water$zCrete."]
TITLES = ["Water quality report", "The quality of the water", "Reports on waterways", "Les rivières du Nord"]
YEARS = ["1788", "1901", "1955", "1989", "1990", "1995", "2004"]
LANGUAGES = ["eng", "fre", "gre", "eng", "ger"]
WORD_LIST, REFUSED_STRUCTURE = (bytes.fromhex(f"9f780104 9f7901{value}") for value in ("06", "04"))
NEGOTIATION, NO_NEGOTIATION = (bytes.fromhex(f"840400c180{bit}") for bit in ("40", "00"))  # Init's options


def book(number):
    def one(values):
        return values[number % len(values)]

    title = f"245 00$a{TITLES[number // 4 % 4]} {number}" if number < 40 else "245 00$aTablet"
    fields = (one(AUTHORS), title, f"650  0{one(SUBJECTS)}") if number < 40 else (title, "650  0$aClay tablets.")
    return iso2709(f"001 b{number}", fixed_field(one(LANGUAGES), one(YEARS)), *fields, "260   $bInk", "852   $bMain")


@pytest.fixture(scope="module")
def zebra(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zebra")
    (folder / "books.mrc").write_bytes(b"".join(map(book, range(350))))
    with serving_zebra_with_sru(folder / "zebra", folder / "books.mrc", "iso-8859-1") as target:
        target.file = folder / "books.mrc"
        yield target


@pytest.fixture(scope="module")
def centre(zebra, tmp_path_factory):
    library = make_library(tmp_path_factory.mktemp("centre"), own=zebra.file)
    connect(library, "z3950", zebra.url)
    connect(library, "sru", f"http://127.0.0.1:{zebra.port}/zebra")
    with serving(library) as server:
        yield server


def found(server, collection, parameters):
    """The count, the ids where they fit a page, and the failures."""
    reply = json.loads(server.get(f"/search?{parameters}&collection={collection}&format=json&exact=1"))
    ids = sorted(record["id"] for record in reply["records"]) if reply["count"] <= 20 else None
    return reply["count"], ids, reply["failures"]


@pytest.mark.parametrize("protocol", ["z3950", "sru"])
@pytest.mark.parametrize(
    "parameters",
    [
        "q=crete&language=fr",
        "q=crete&language=ger",
        "q=crete&any.language=el&any.language=de",
        "q=crete&not.language=en",
        "f.language=French",
        "q=crete&from=1990",
        "q=crete&to=1989",
        "q=crete&from=1955&to=1990",
        "q=crete&from=1700&to=1994",
        "q=crete&year=1901",
        "q=crete&not.year=1901",
        "q=*&to=1900",
        "q=crete&subject=Water+quality",
        "q=*&filter.subject=Water+quality+--+Crete",
        "q=crete&not.subject=Water+quality+--+Crete",
        "q=crete&any.author=Paula,+Reed&any.author=Reed,+Paula,+1950-",
        "q=crete&author=Paula,+Reed&sort=oldest",
        "q=quality+crete",
        "f.title=%22water+quality%22",
        "f.title=%22quality+water%22+OR+les",
        "q=waterw*+-maps",
    ],
)
def test_a_filter_or_a_search_finds_the_same_there(centre, protocol, parameters):
    here = found(centre, "own", parameters)
    assert here[0] and found(centre, protocol, parameters) == here


@pytest.mark.parametrize("protocol", ["z3950", "sru"])
def test_every_facet_link_gives_the_right_hits_or_a_notice(centre, protocol):
    links = html(centre, "/search", q="crete", collection="own").xpath("//*[@id='facets']//a/@href")
    filters = [pairs for link in links if "facet" not in dict(pairs := parse_qsl(urlsplit(link).query))]
    filters += [[("q", "crete"), pair] for pair in (("online", "0"), ("library", "Main"), ("filter.publisher", "Ink"))]
    unable = set()
    for pairs in filters:
        asked = {**dict(pairs), "exact": 1}
        page = html(centre, "/search", **{**asked, "collection": ["own", protocol], "group": 0, "wait": 1})
        if any("cannot apply every filter" in notice for notice in texts(page, "//p[@class='notice']")):
            unable.add(pairs[-1][0].rpartition(".")[2])
        else:
            assert total(page) == 2 * total(html(centre, "/search", **{**asked, "collection": "own"})) > 0, pairs
            assert not page.find_class("failures")
    assert len(filters) > 20 and unable == {"type", "online", "library", "publisher"}


def test_a_program_too_is_told_of_a_filter_that_a_server_cannot_apply(centre):
    count, _, failures = found(centre, "z3950", "q=crete&type=book&collection=own")
    assert (count, [(one["collection"], one["kind"]) for one in failures]) == (20, [("z3950", "unsupported-index")])


def test_a_heading_with_too_many_hits_to_check_has_a_notice(centre):
    page = html(centre, "/search", subject="Clay tablets", collection="z3950")
    assert total(page) == 310
    assert "may not fit the search or its filters" in page.find_class("failures")[0].text_content()


@pytest.mark.parametrize(
    "cql", ['title adj "water quality"', 'date within "1955 1990"', "date < 1955", 'title all "qual* water"']
)
def test_cql_keeps_its_meaning_at_a_server_built_on_yaz(centre, cql):
    here, there, by_z3950 = (search(centre, cql, f"/sru/{name}") for name in ("own", "sru", "z3950"))
    assert here.count == there.count == by_z3950.count > 0 and not there.texts("failure")


def test_a_whole_value_is_not_taken_for_a_phrase(centre):
    counts = [search(centre, f'title {relation} "quality report"', "/sru/sru").count for relation in ("adj", "==")]
    assert counts == [12, 0]
    assert search(centre, 'title == "water quality report 1"', "/sru/sru").count == 1


def test_a_server_without_word_lists_gets_the_words_one_by_one_from_then_on(centre, zebra):
    lists = []

    def without_word_lists(request):
        lists.append(WORD_LIST in request)
        return request.replace(WORD_LIST, REFUSED_STRUCTURE)

    with relay(zebra.port) as line:
        connect(centre.library, "strict", f"z3950://127.0.0.1:{line.port}/zebra")
        line.alter = without_word_lists
        try:
            for _ in range(2):
                assert search(centre, 'title = "quality water"', "/sru/strict").count == 24
        finally:
            (centre.library / "collections/strict.toml").unlink()
    assert lists.count(True) == 1


def test_connect_says_what_works(zebra, tmp_path):
    library = make_library(tmp_path)
    for address in (zebra.url, f"http://127.0.0.1:{zebra.port}/zebra"):
        assert zakros(library, "connect", "far", address).stdout.splitlines()[1:] == [
            "  works: fetching records, a word, several words, a phrase, truncation, title, author, subject, language,"
            " a year, a range of years, letters outside ASCII"
        ]


def test_connect_says_what_does_not_work(tmp_path):
    with serving_ztest(tmp_path) as ztest:
        said = zakros(make_library(tmp_path / "library"), "connect", "far", ztest.url).stdout
    assert "  does not work: language (it tells of no such access point)" in said


def test_a_character_set_is_negotiated_or_found_out_or_stated(zebra, tmp_path):
    library = make_library(tmp_path)

    def asked(word="rivières"):
        page = search_once(Workspace(library), f"title={word}", ["far"])
        return page.count, [why.detail for _, why in page.failures]

    with relay(zebra.port) as line:
        connect(library, "far", address := f"z3950://127.0.0.1:{line.port}/zebra")
        assert asked() == (8, [])
        line.alter = lambda request: request.replace(NEGOTIATION, NO_NEGOTIATION)
        count, [notice] = asked()
        assert count == 0 and "set charset" in notice
        assert "outside ASCII (in iso-8859-1" in zakros(library, "connect", "far", address).stdout
        assert 'charset = "iso-8859-1"' in (library / "collections/far.toml").read_text()
        assert asked() == (8, [])
        assert "cannot spell" in zakros(library, "search", "title=Κρήτη", status=1).stderr


def test_stated_attributes_go_with_each_term_that_leaves_them_open(zebra, tmp_path):
    library = make_library(tmp_path)
    connect(library, "far", zebra.url, attributes="4=2 5=1")
    queries = ("title=waterw", 'title adj "quality water"')
    assert [search_once(Workspace(library), query, []).count for query in queries] == [8, 0]


@pytest.mark.parametrize(
    "keys", [{"charset": "klingon"}, {"charset": "hex"}, {"attributes": "1=4"}, {"attributes": "phrase"}]
)
def test_a_wrong_key_is_refused_by_its_name(keys):
    with pytest.raises(ValueError, match=next(iter(keys))):
        SourceSettings("z3950", "z3950://catalogue.example.org/books", **keys)
