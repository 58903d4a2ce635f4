"""Narrowing results: filters, their links, the year histogram, and the page of one facet."""

import re

import pytest

from tests.support.pages import hit_ids, html, link, texts, total
from tests.support.sru_requests import search
from zakros.gateway.results.typed_years import typed_years


def values(page, name):
    return dict(line.rpartition(" ")[::2] for line in texts(page, f"//section[@id='facet-{name}']//li"))


def test_the_facets_are_those_that_the_collections_name(branch_server):
    books = html(branch_server, "/search", collection="books", lang="el")
    assert [name.removeprefix("facet-") for name in books.xpath("//aside/section/@id")] == [
        "type", "online", "library", "year", "subject", "funder"
    ]  # fmt: skip
    assert values(books, "library") == {"Κεντρική βιβλιοθήκη": "15", "East branch": "15"}
    assert values(books, "type") == {"Βιβλίο": "33", "Χάρτης": "12"}
    both = html(branch_server, "/search", q="*")
    assert values(both, "funder") == {"Orchard Trust": "24", "Harbour Trust": "22"}
    assert values(both, "subject")["Water"] == "46"


@pytest.mark.parametrize(
    ("asked", "count"),
    [
        ("type=map", 12),
        ("type=Map&online=1", 4),
        ("filter.type=thesis", 1),
        ("type=map&type=thesis", 0),
        ("any.type=map&any.type=thesis", 13),
        ("not.type=map&not.type=book", 2),
        ("online=0", 32),
        ("library=EAST", 15),
        ("library=east+branch", 15),
        ("filter.funder=harbour+trust&not.library=MAIN", 14),
        ("not.collection=books", 2),
        ("collection=papers&not.library=MAIN", 2),
        ("collection=papers&library=MAIN", 0),
        ("from=1960&to=1969", 11),
        ("from=1969&to=1960", 11),
        ("year=1960s", 11),
        ("f.date=before+1955", 5),
        ("f.date=1990-95", 5),
    ],
)
def test_filters_combine_and_exclude(branch_server, asked, count):
    assert total(html(branch_server, f"/search?{asked}")) == count


@pytest.mark.parametrize(
    ("server", "asked"), [("branch_server", {"q": "river"}), ("gpo_server", {"q": "water", "from": 1950})]
)
def test_each_link_gives_what_it_says(request, server, asked):
    server = request.getfixturevalue(server)
    page = html(server, "/search", **asked)
    bars = page.xpath("//div[@class='histogram']/a")
    assert sum(counts := [int(re.search(r": (\d+)", bar.get("title"))[1]) for bar in bars]) > total(page) / 2
    assert [total(html(server, bar.get("href"))) for bar in bars] == counts
    for kept, count, left_out in page.xpath("//aside//li[a[@class='leave-out']][position() <= 2]"):
        assert total(html(server, kept.get("href"))) == int(count.text)
        assert total(html(server, left_out.get("href"))) == total(page) - int(count.text)


def test_a_long_list_is_paged_and_searched(branch_server):
    def listed(**asked):
        return texts(html(branch_server, "/search", q="*", **asked), "//form//li//a")

    first, second = listed(facet="subject"), listed(facet="subject", page=2)
    assert len(first) == 40 and len({*first, *second}) == len(first + second) == 47
    assert listed(facet="subject", find="TOP 4") == [f"Topic {number}" for number in range(40, 45)]
    assert listed(facet="library", find="κεντρ", lang="el") == ["Κεντρική βιβλιοθήκη"]


def test_values_that_tie_are_each_on_one_page(gpo_server):
    pages = (html(gpo_server, "/search", q="water", facet="subject", page=number) for number in range(1, 5))
    links = [address for page in pages for address in page.xpath("//form//li//a/@href")]
    assert len(links) == len(set(links)) == 160


def test_sru_has_the_same_facets_and_its_queries_give_the_counts(branch_server):
    reply = search(branch_server, "river", "/sru", facetLimit=2, maximumRecords=0)
    assert {"type", "online", "library", "funder"} <= set(reply.texts("index"))
    assert {"book", "map", "1", "MAIN", "Harbour Trust"} <= set(reply.texts("actualTerm"))
    for term in reply.root.iterfind(".//{*}term[{*}query]"):
        query = f"river and {term.findtext('{*}query')}"
        assert search(branch_server, query, "/sru").count == int(term.findtext("{*}count")), query


def test_a_hit_tells_its_type_and_how_to_get_it(branch_server):
    page = html(branch_server, "/search", collection="books", sort="title")
    assert texts(page, "//p[@class='facts']")[:2] == ["Map Online", "Book Main library · Stacks · GB 1"]
    assert link(page, "Online", "//ol") == "https://example.org/0"


def test_the_box_and_the_form_keep_filters_and_order(branch_server):
    page = html(branch_server, "/search?f.title=river&not.type=map&from=1990&sort=newest")
    box = dict(page.forms[0].form_values()) | {"q": "survey"}
    form = html(branch_server, link(page, "Change the search")).forms[0].form_values()
    for asked in (box, dict(form)):
        assert hit_ids(html(branch_server, "/search", **asked)) == ["b43", "b42", "b41"]


def test_a_slip_in_a_year_leaves_a_way_back(branch_server):
    page = html(branch_server, "/search?q=river&type=map&from=199o&to=1995", 400)
    assert total(html(branch_server, link(page, "Back to the results"))) == 12
    assert {("from", "199o"), ("to", "1995"), ("type", "map")} <= set(page.forms[1].form_values())


def test_filters_that_leave_nothing_can_be_dropped(branch_server):
    page = html(branch_server, "/search", q="birds", type="map")
    assert hit_ids(html(branch_server, link(page, "Search without the filters"))) == ["p1"]


@pytest.mark.parametrize(
    ("typed", "said"),
    [("roughly 1961", "only 1961 was understood"), ("soon", "“soon” was not understood"), ("1961 OR 1999", None)],
)
def test_a_date_that_is_not_understood_is_said_to_be(branch_server, typed, said):
    notices = texts(html(branch_server, "/search", **{"f.date": typed}), "//p[contains(@class, 'dates')]")
    assert [said in notice for notice in notices] == [True] * bool(said)


@pytest.mark.parametrize(
    ("years", "spellings"),
    [
        ("1999", "1999|March 1999|1999-03|1999-03-05|3/1999|c1999|ca. 1999|١٩٩٩"),
        ("1990–1995", "1990-95|1990 to 1995|from 1990 to 1995|between 1990 and 1995|1995-1990|1990..1995|1990/1995"),
        ("1990–1995", "de 1990 à 1995|von 1990 bis 1995|από 1990 έως 1995|من 1990 إلى 1995|entre 1990 y 1995"),
        ("1990–1999", "1990s|the 1990’s|199*|années 1990|1990er|δεκαετία του 1990"),
        ("1980–1999", "1980s-1990s"),
        ("1800–1899", "19th century|1800s"),
        ("2021–", ">2020|after 2020|>= 2021|2021-|2021+|since 2021|μετά το 2020"),
        ("–1899", "before 1900|<1900|pre-1900|-1899|until 1899|avant 1900|قبل ١٩٠٠"),
        ("300 BC", "300 BC"),
    ],
)
def test_dates_are_read_as_people_type_them(years, spellings):
    read = {typed: typed_years(typed) for typed in spellings.split("|")}
    assert {typed: (str(found), found.whole) for typed, found in read.items()} == dict.fromkeys(read, (years, True))


@pytest.mark.parametrize(
    ("start", "first"), [("The river survey 07", "The river survey 07"), ("The war in the s", "The war in the south")]
)
def test_titles_are_browsed_from_a_start_with_its_article(branch_server, start, first):
    assert texts(html(branch_server, "/browse", by="title", **{"from": start}), "//main/ul//a")[0] == first


def test_templates_written_for_the_first_release_still_get_their_values(branch_server):
    folder = branch_server.library / "templates"
    folder.mkdir(exist_ok=True)
    own = {
        "facets.html": "{% for f in facets if f.name == 'year' %}<p id=own>{{ f.choices|length }} {{ f.more|length }} "
        "{{ f.choices[0].link }} {{ dict(asked.filters).get('from') }}</p>{% endfor %}",
        "result_list.html": "<p id=own>{{ entries[0].imprint|join(' / ') }}</p>",
    }
    try:
        for name, text in own.items():
            (folder / name).write_text(text)
        page = html(branch_server, "/search?from=1951&sort=oldest")
    finally:
        for name in own:
            (folder / name).unlink()
    assert texts(page, "//p[@id='own']") == ["1951 / Book", "6 9 /search?from=1951&sort=oldest&year=1961 1951"]
