"""Searching across scripts: the manual's examples on each engine, what is let in, and what the pages show."""

import json
import re

import pytest

from tests.support.engines import ENGINES, SampleLibrary, ids_in, record
from tests.support.needs import ROOT, shared
from tests.support.pages import hit_ids, html, link, texts
from tests.support.running import serving
from tests.support.script_pairs import box, load_apart, pairs_in, shares_first
from zakros.net.blocking import run_to_end
from zakros.search.forgiving.ladder import reading_of

PAGE = (ROOT / "docs" / "across-scripts.md").read_text()
EXAMPLES = [
    (re.findall("`(.+?)`", romanised), native)
    for romanised, native in re.findall(r"^\| \w+ \| (`.+`) \| `(.+)` \|$", PAGE, re.MULTILINE)
]
MIXED = [
    record("roman", title="Tārīkh Miṣr al-ḥadīth", date="1950"),
    record("arabic", title="تاريخ مصر", date="1960"),
    record("longer", title="موجز تاريخ مصر القديمة", date="1970"),
    record("novel", title="زقاق المدق", author="محفوظ، نجيب", publisher="دار الشروق"),
    record("russian", title="Степь", author="Чехов, Антон", subject="Путешествия", series="Школьная библиотека"),
    record("plays", title="Сонеты", author="Шекспир, Уильям", notes="Перевод Маршака"),
    record("string", title="وتر"),
    record("nile", title="النيل"),
    record("nail", title="Nail care, and al fresco dining"),
    record("mention", title="Essays", notes="Reprinted from Vishnevyi sad"),
    record("orchard", title="Вишнёвый сад"),
    record("water", title="Water supply"),
    record("poet", title="詩選", author="魯迅"),
    record("on-poet", title="Lu Xun and his time"),
    record("scattered", title="樓上的紅花與舊夢"),
    *(record(f"poems{at}", title=f"Стихотворения {at}") for at in range(70)),
]


@pytest.fixture(scope="module", params=ENGINES)
def library(request, tmp_path_factory):
    sample = SampleLibrary(tmp_path_factory.mktemp("scripts"), request.param)
    sample.load(MIXED, "mixed")
    sample.load([record(str(at), title=native) for at, (_, native) in enumerate(EXAMPLES)], "native")
    spellings = [(at, text) for at, (romanised, _) in enumerate(EXAMPLES) for text in romanised]
    sample.load([record(f"{at}-{number}", title=text) for number, (at, text) in enumerate(spellings)], "roman")
    return sample


def found(library, typed):
    return ids_in(box(library, typed, "mixed"))


def test_every_row_of_the_manual_is_run():
    assert len(EXAMPLES) == PAGE.count("` |\n") > 15


@pytest.mark.parametrize("at", range(len(EXAMPLES)))
def test_each_finds_the_other(library, at):
    romanised, native = EXAMPLES[at]
    assert [ids_in(box(library, typed, "native"))[:1] for typed in romanised] == [[str(at)]] * len(romanised)
    results = box(library, native, "roman")
    assert (ids_in(results)[0].partition("-")[0], reading_of(results).match) == (str(at), "script")


def test_sure_hits_follow_those_as_typed(library):
    results = box(library, "tarikh misr", "mixed")
    assert ids_in(results) == ["roman", "arabic", "longer"]
    assert (reading_of(results).match, reading_of(results).forms) == ("all", ("تاريخ مصر",))
    assert found(library, "تاريخ مصر") == ["arabic", "longer", "roman"]
    assert found(library, "lu xun") == ["on-poet", "poet"]


@pytest.mark.parametrize(
    ("typed", "ids"),
    [
        ("chekhov", ["russian"]),
        ("puteshestviia", ["russian"]),
        ("shkolnaya biblioteka", ["russian"]),
        ("dar al-shuruq", ["novel"]),
        ("mahfuz zuqaq al-midaqq", ["novel"]),
        ("william shakespeare", ["plays"]),
        ("tarikh misr -القديمة", ["roman", "arabic"]),
        ('"zuqaq al-midaqq"', []),
        ("perevod marshaka", []),
        ("al nil", ["nile"]),
        ("vishnevyi sad", ["orchard", "mention"]),
        ("water", ["water"]),
        ("hong lou meng", []),
        ("xqzvk wplmt", []),
        ("1960", ["arabic"]),
    ],
)
def test_what_is_found(library, typed, ids):
    assert found(library, typed) == ids


def test_records_beyond_those_compared_are_counted(library):
    results = box(library, "stikhotvoreniia", "mixed")
    assert len(set(ids_in(results))) == results.count == 70
    years = run_to_end(box(library, "tarikh misr", "mixed").facets(["year"], 10))["year"]
    assert sorted(heading.term for heading in years) == ["1950", "1960", "1970"]


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("author =/fuzzy chekhov", ["russian"]),
        ("title =/fuzzy chekhov", []),
        ("author = chekhov", []),
        ('series =/fuzzy "shkolnaia biblioteka"', ["russian"]),
        ("publisher =/fuzzy shuruq", ["novel"]),
        ("author =/fuzzy chekhov and title =/fuzzy step", ["russian"]),
        ("author =/fuzzy chekhov and title =/fuzzy sonety", []),
        ('title =/fuzzy "zuqaq al-midaqq" and date = 1960', []),
    ],
)
def test_a_protocol_client_asks_and_a_word_keeps_to_its_field(library, query, ids):
    assert library.ids(query) == ids


def test_later_records_are_found_and_withdrawn_ones_are_not(tmp_path):
    sample = SampleLibrary(tmp_path, records=[record("first", title="Gardens")])
    assert ids_in(box(sample, "vishnevyi sad")) == []
    sample.load([record("later", title="Вишнёвый сад")])
    assert ids_in(box(sample, "vishnevyi sad")) == ["later"]
    sample.delete(["later"])
    assert ids_in(box(sample, "vishnevyi sad")) == []


def test_a_hidden_field_is_not_compared(tmp_path):
    sample = SampleLibrary(tmp_path)
    sample.workspace.configure("books", {"fields": {"publisher": {"hidden": True}}})
    sample.load([record("one", title="Просвещение", publisher="Самиздат"), record("two", title="Самиздат")])
    assert ids_in(box(sample, "samizdat")) == ["two"]
    assert "Просвещение Самиздат" not in reading_of(box(sample, "prosveshchenie samizdat")).forms


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    SampleLibrary(folder, records=[*MIXED, record("dream", title="紅樓夢")])
    with serving(folder) as running:
        yield running


def test_the_page_names_and_marks_the_form_and_offers_the_exact_search(server):
    page = html(server, "/search", q="zuqaq al-midaqq")
    assert texts(page, "//*[@id='other-script']//b") == ["زقاق المدق"]
    assert texts(page, "//main//mark") == ["زقاق", "المدق"]
    assert hit_ids(html(server, link(page, "Search only in the script that you typed"))) == []
    assert texts(html(server, "/search", q="hongloumeng"), "//main//mark") == ["紅樓夢"]
    assert "Школьная" in texts(html(server, "/search", q="shkolnaya biblioteka"), "//main//mark")
    assert not html(server, "/search", q="water").xpath("//*[@id='other-script']")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("tarikh mi", ["Tārīkh Miṣr al-ḥadīth", "تاريخ مصر"]),
        ("تاريخ مص", ["تاريخ مصر", "Tārīkh Miṣr al-ḥadīth"]),
        ("chekh", ["Чехов, Антон"]),
        ("hong lou m", ["紅樓夢"]),
        ("魯迅", ["魯迅", "Lu Xun and his time"]),
    ],
)
def test_suggestions(server, typed, offered):
    assert json.loads(server.get("/suggest", q=typed))[1] == offered


def test_browsing_starts_in_either_script(server):
    def browse(by, start):
        return html(server, "/browse", **{"by": by, "from": start})

    assert texts(browse("author", "chekhov"), "//ul[contains(@class, 'headings')]//a")[0] == "Чехов, Антон"
    both = browse("title", "tarikh")
    assert texts(both, "//ul[contains(@class, 'headings')]//a")[0] == "Tārīkh Miṣr al-ḥadīth"
    assert texts(both, "//p[@class='hint']/a") == ["تاريخ مصر"]


def test_real_titles_and_names_come_first(tmp_path):
    names = ("hebrew-yiddish.EXTRACTED.mrc", *(f"scriptshifter-{one}.csv" for one in ("arabic2", "chinese", "greek")))
    pairs = [pair for name in names for pair in pairs_in(shared(f"data/scripts/{name}"))]
    sample = SampleLibrary(tmp_path)
    load_apart(sample, pairs)
    shares = {(script, field): min(both) for script, field, _, *both in shares_first(sample, pairs, 25, seed=1)}
    assert len(shares) == 5
    assert [kind for kind, share in shares.items() if share < (0.88 if kind[1] == "title" else 0.8)] == []
