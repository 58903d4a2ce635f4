import pytest

from tests.support.sru_requests import ask, search


def scan(server, clause, **parameters):
    return ask(server, **{"version": "1.2", "operation": "scan", "scanClause": clause, **parameters})


def facets(reply):
    return {
        facet.findtext("{*}index"): [(term[0].text, int(term[-1].text)) for term in facet.iterfind("{*}terms/{*}term")]
        for facet in reply.root.iterfind(".//{http://docs.oasis-open.org/ns/search-ws/facetedResults}facet")
    }


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize(("relation", "first"), [("=", "paul"), ("==", "Petraki, Eleni")])
def test_a_search_reproduces_each_term(case_server, version, relation, first):
    reply = scan(case_server, f"dc.creator {relation} paul", maximumTerms=2, version=version)
    assert first.casefold() in [shown.casefold() for shown in reply.texts("displayTerm")]
    for value, count in zip(reply.texts("value"), reply.texts("numberOfRecords"), strict=True):
        assert search(case_server, f'dc.creator {relation} "{value}"').count == int(count) > 0


def test_positions(case_server):
    def values(term, position):
        return scan(case_server, f"title={term}", responsePosition=position, maximumTerms=3).texts("value")

    words = scan(case_server, 'title=""', maximumTerms=200).texts("value")
    at = words.index("libraries")
    for position in range(5):
        assert values("LIBRARIES", position) == words[at + 1 - position :][:3]
    assert values("librar", 0) == values("librar", 1) == words[at:][:3]


def test_past_the_last_term(case_server):
    reply = scan(case_server, "title=龠")
    assert (reply.texts("terms"), reply.diagnostic) == ([], None)


@pytest.mark.parametrize(
    ("parameters", "number"),
    [
        ({"scanClause": ""}, 7), ({"scanClause": "a or b"}, 10), ({"scanClause": "nope=a"}, 16),
        ({"scanClause": "date>1"}, 19), ({"scanClause": "title=/stem a"}, 20), ({"maximumTerms": 0}, 6),
        ({"responsePosition": 22}, 120), ({"responsePosition": -1, "version": "2.0"}, 120),
        ({"maximumTerms": 1001}, 121),
    ],
)  # fmt: skip
def test_refused_scans(case_server, parameters, number):
    assert scan(case_server, "title=a", **parameters).diagnostic == number


@pytest.mark.parametrize("version", ["1.2", "2.0"])
def test_a_facets_query_gives_its_count(case_server, version):
    reply = search(case_server, "cql.allRecords=1", "/sru", version=version, facetLimit=2, maximumRecords=0)
    assert facets(reply)["collection"] == [("world", 24), ("theses", 7)]
    assert {"dc.date", "dc.creator", "dc.subject"} <= facets(reply).keys()
    for term in reply.root.iterfind(".//{*}term[{*}query]"):
        assert search(case_server, term.findtext("{*}query"), "/sru").count == int(term.findtext("{*}count"))


def test_facet_start_and_sort(case_server):
    def years(**parameters):
        return facets(ask(case_server, query="cql.allRecords=1", **parameters))["date"]

    every = years(facetLimit="-1:date")
    assert every[0] == ("2010", 2)
    assert years(facetLimit="2:date", facetStart=2) == every[1:3]
    assert years(facetLimit="-1:date", facetSort="alphanumeric,descending") == sorted(every, reverse=True)


def test_a_facet_on_titles_as_zoom_asks(case_server):
    titles = facets(ask(case_server, query="earthquakes", facetLimit="5:dc.title"))["dc.title"]
    assert ("Earthquakes of the Aegean", 1) in titles


def test_no_hits_have_no_facets(case_server):
    reply = ask(case_server, query="zzzz", facetLimit=5)
    assert (facets(reply), reply.diagnostic) == ({}, None)
