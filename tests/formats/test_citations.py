"""Citations: who is named and how, and what pandoc, citeproc-py and rispy make of real MARC."""

import json
import re
import subprocess

import jsonschema
import pytest
import rispy
from lxml import etree

from tests.support import schemas
from tests.support.marc import iso2709
from tests.support.needs import program, shared
from tests.support.reading import reading
from zakros.formats.citations.csl import item_of
from zakros.formats.citations.formatting import STYLES, references
from zakros.formats.citations.names import cited_name
from zakros.formats.exporting import export
from zakros.gateway.records.citation_tags import citation_tags
from zakros.model.fields import FieldInfo
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import plain

CLASSIC = {
    "article", "book", "incollection", "inproceedings", "manual", "mastersthesis", "misc", "phdthesis", "proceedings",
    "techreport", "unpublished",
}  # fmt: skip
(PLAY,) = reading(
    iso2709(
        "001 p1",
        "008 990101s1999    gr            000 0 eng d",
        "020   $a0306406152 (pbk.)",
        "100 1 $aPetraki, E. M.$q(Eleni Maria),$d1759-1805,$eauthor.",
        "245 14$aThe robbers of Crete :$ba play /$cEleni Petraki.",
        "250   $a2nd ed.",
        "264  1$aChania :$bIsland Press,$c1999.",
        "500   $aOne note.",
        "500   $aAnother.",
        "700 1 $aKing, Martin,$cJr.,$d1929-1968,$eauthor.",
        "700 1 $aMüller, Anna,$d1950-$etranslator.",
        "700 1 $aSmith, John,$4edt",
        "700 1 $aDoe, Jane,$eillustrator.",
        "700 12$aRoe, Richard.$tAn epilogue.",
        "710 2 $aMaps, Charts and Globes Society,$eauthor.",
        "710 2 $aIsland Library,$eowner.",
        "856 40$uhttp://example.org/p1$yRead it",
    )
).records
AUTHORS = [
    {"family": "Petraki", "given": "E. M."},
    {"family": "King", "given": "Martin", "suffix": "Jr."},
    {"literal": "Maps, Charts and Globes Society"},
]
SOCIETY = AUTHORS[2]["literal"]


def exported(records, format, **shown):
    return b"".join(export(records, Presentation(**shown), format)).decode()


def through_pandoc(bibtex):
    done = subprocess.run(
        [program("pandoc"), "-f", "bibtex", "-t", "csljson"], input=bibtex, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def described(**fields):
    values = {name: [texts] if isinstance(texts, str) else texts for name, texts in fields.items()}
    return Record("r", {name.replace("_", "-"): [*map(plain, texts)] for name, texts in values.items()})


@pytest.fixture(scope="module")
def real_marc():
    files = ("marc21/scripts/lc-30.mrc", "marc21/marc8/specTestRecs.mrc", "unimarc/bibliopac.mrc")
    records = [record for name in files for record in reading(shared(f"data/{name}")).records]
    return records + reading(shared("data/marc21/gpo-2000.mrc")).records[::10]


@pytest.mark.parametrize(
    ("heading", "cited"),
    [
        ("Ibn Khaldūn, 1332-1406", "Ibn Khaldūn"),
        ("Smith, John D., d. 1900", "Smith|John D."),
        ("Khūrī, Fāris, approximately 1873-1962", "Khūrī|Fāris"),
        ("Ṭabarsī, al-Faḍl, -1153", "Ṭabarsī|al-Faḍl"),
        ("Ovid, 43 B.C.-17 A.D.", "Ovid"),
        ("Nārāyaṇa, active 13th century", "Nārāyaṇa"),
        ("Lubbock, John, Sir, 1834-1913", "Lubbock|John"),
        ("John Paul II, Pope, 1920-2005", "John Paul II"),
        ("Dupont, Jean (19..-....)", "Dupont|Jean"),
        ("Buzurg, tätig im 10. Jahrhundert", "Buzurg"),
        ("Harris, John L., III", "Harris|John L.|III"),
        ("Цветаева, Марина 1892-1941", "Цветаева|Марина"),
        ("الشافعي، محمد، حوالي 767 او 768-820", "الشافعي|محمد"),
    ],
)
def test_a_heading_in_its_parts(heading, cited):
    assert "|".join(filter(None, cited_name(heading, corporate=False, catalogued=True)[:3])) == cited


def test_names_that_no_cataloguer_inverted():
    record = described(author=["Ludwig van Beethoven", "Smith JA", "World Health Organization", "吉田 一"])
    assert item_of(record, Presentation())["author"] == [
        {"family": "van Beethoven", "given": "Ludwig"},
        {"family": "Smith", "given": "J. A."},
        {"literal": "World Health Organization"},
        {"family": "吉田 一"},
    ]


def test_csl_and_pandoc_agree_on_the_names():
    for (item,) in (json.loads(exported([PLAY], "csl")), through_pandoc(exported([PLAY], "bibtex"))):
        assert item["author"] == AUTHORS
        assert item["translator"] == [{"family": "Müller", "given": "Anna"}]
        assert item["editor"] == [{"family": "Smith", "given": "John"}]
        assert (item["type"], item["title"]) == ("book", "The robbers of Crete: a play")
        assert (item["issued"], item["ISBN"], item["URL"]) == (
            {"date-parts": [[1999]]},
            "0306406152",
            "http://example.org/p1",
        )


def test_csl_loads_again():
    read = reading(exported([PLAY], "csl"), format="csl")
    assert (read.ids, read.texts("translator"), read.texts("date")) == (["p1"], ["Müller, Anna"], ["1999"])


def test_ris_has_tags_for_editors_and_translators():
    lines = exported([PLAY], "ris").splitlines()
    assert [line for line in lines if line[:2] in ("AU", "ED", "A4", "UR")] == [
        "AU  - Petraki, E. M.", "AU  - King, Martin, Jr.", f"AU  - {SOCIETY},", "ED  - Smith, John",
        "A4  - Müller, Anna", "UR  - http://example.org/p1",
    ]  # fmt: skip
    assert "N1  - Illustrator: Doe, Jane" in lines
    read = reading("\n".join(lines))
    assert (read.texts("corp-author"), read.texts("translator")) == ([SOCIETY], ["Müller, Anna"])


def test_mods_and_dublin_core_give_roles():
    mods = exported([PLAY], "mods")
    names = etree.fromstring(mods.encode()).iterfind("{*}mods/{*}name")
    assert [(name.get("type"), name.findtext(".//{*}roleTerm")) for name in names] == [
        *[("personal", "author")] * 2, ("corporate", "author"), ("personal", "editor"), ("personal", "translator"),
        ("personal", "illustrator"), ("corporate", "owner"),
    ]  # fmt: skip
    assert reading(mods).texts("url") == ["http://example.org/p1 Read it"]
    assert reading(mods).texts("translator") == ["Müller, Anna, 1950-"]
    dc = etree.fromstring(exported([PLAY], "dc").encode())
    assert [len(dc.findall(f".//{{*}}{name}")) for name in ("creator", "contributor")] == [3, 4]
    assert {"urn:isbn:0306406152", "http://example.org/p1"} <= {one.text for one in dc.iter("{*}identifier")}
    schemas.assert_valid(mods.encode(), schemas.OAI)


@pytest.mark.parametrize("format", ["csl", "bibtex", "ris", "mods", "dc"])
def test_a_hidden_name_is_not_cited(format):
    hidden = {"translator": FieldInfo("translator", plain("Translator"), hidden=True)}
    assert "Müller" not in exported([PLAY], format, fields=hidden)


def test_real_marc_through_pandoc(real_marc):
    bibtex = exported(real_marc, "bibtex")
    assert set(re.findall(r"(?m)^@(\w+)", bibtex)) <= CLASSIC
    assert all(re.fullmatch(r"[a-z][\w-]*", name) for name in re.findall(r"(?m)^  (\S+) = ", bibtex))

    def letters(item, role):  # pandoc moves particles, and curls apostrophes
        return [sorted(re.findall(r"\w", "".join(map(str, name.values())))) for name in item.get(role, ())]

    for theirs, record in zip(through_pandoc(bibtex), real_marc, strict=True):
        ours = item_of(record, Presentation())
        for role in ("author", "editor", "translator"):
            assert letters(theirs, role) == letters(ours, role), record.id


def test_real_marc_as_csl_and_ris(real_marc):
    schema = json.loads(shared("data/schemas/csl-data.json").read_text())
    items = json.loads(exported(real_marc, "csl"))
    jsonschema.validate(items, schema)
    persons = [name for item in items for name in item.get("author", ()) if "literal" not in name]
    assert len(persons) > 200 and [name for name in persons if re.search(r"\d{3}", str(name))] == []
    in_ris = rispy.loads(exported(real_marc, "ris"))
    assert [len(one.get("authors", ())) for one in in_ris] == [len(item.get("author", ())) for item in items]
    assert json.loads(exported([], "csl")) == []


def test_real_marc_in_every_style(real_marc):
    for record in real_marc[::4]:
        written = references(record, Presentation())
        assert tuple(written) == STYLES, record.id
        first = item_of(record, Presentation()).get("author", [{}])[0]
        assert all(text.startswith(first.get("family", "")) for text in written.values())


@pytest.mark.parametrize(
    ("record", "apa", "mla", "chicago"),
    [
        (
            PLAY,
            f"Petraki, E. M., King, M., Jr., &amp; {SOCIETY}. (1999). <i>The robbers of Crete: a play</i> "
            "(J. Smith, Ed.; A. Müller, Trans.; 2nd ed.). Island Press. http://example.org/p1",
            "Petraki, E. M., et al. <i>The Robbers of Crete: A Play</i>. Edited by John Smith, translated by Anna "
            "Müller, 2nd ed., Island Press, 1999, http://example.org/p1.",
            f"Petraki, E. M., Martin King Jr., and {SOCIETY}. <i>The Robbers of Crete: A Play</i>. 2nd ed. Edited by "
            "John Smith. Translated by Anna Müller. Island Press, 1999. http://example.org/p1.",
        ),
        (
            described(title="Why olives?", author=["Li, Yan", "Roe, Al"], journal="Farming", volume="4", issue="2",
                      pages="110-119", date="1999-03", doi="10.1000/o"),
            "Li, Y., &amp; Roe, A. (1999). Why olives? <i>Farming</i>, <i>4</i>(2), 110–119. https://doi.org/10.1000/o",
            "Li, Yan, and Al Roe. “Why olives?” <i>Farming</i>, vol. 4, no. 2, 1999, pp. 110–19, "
            "https://doi.org/10.1000/o.",
            "Li, Yan, and Al Roe. “Why olives?” <i>Farming</i> 4, no. 2 (1999): 110–19. https://doi.org/10.1000/o.",
        ),
        (
            described(title="Oil", author="Li, Yan", type="Book chapter", journal="Crete", editor="Roe, Al",
                      pages="1-5", publisher="Island Press", date="1999"),
            "Li, Y. (1999). Oil. In A. Roe (Ed.), <i>Crete</i> (pp. 1–5). Island Press.",
            "Li, Yan. “Oil.” <i>Crete</i>, edited by Al Roe, Island Press, 1999, pp. 1–5.",
            "Li, Yan. “Oil.” In <i>Crete</i>, edited by Al Roe. Island Press, 1999.",
        ),
        (
            described(title="Oil", author="Li, Yan", type="Thesis", thesis="Thesis (Ph. D.)--MIT, 1999.", date="1999"),
            "Li, Y. (1999). <i>Oil</i> [PhD thesis, MIT].",
            "Li, Yan. <i>Oil</i>. 1999. MIT, PhD thesis.",
            "Li, Yan. “Oil.” PhD thesis, MIT, 1999.",
        ),
        (
            described(title="<b>Oil</b> & more", editor="Roe, Al", publisher="[s.n.]"),
            "Roe, A. (Ed.). (n.d.). <i>&lt;b&gt;Oil&lt;/b&gt; &amp; more</i>.",
            "Roe, Al, editor. <i>&lt;b&gt;Oil&lt;/b&gt; &amp; more</i>.",
            "Roe, Al, ed. <i>&lt;b&gt;Oil&lt;/b&gt; &amp; more</i>. n.d.",
        ),
    ],
    ids=["book", "article", "chapter", "thesis", "markup"],
)  # fmt: skip
def test_the_three_styles(record, apa, mla, chicago):
    assert references(record, Presentation()) == {"APA": apa, "MLA": mla, "Chicago": chicago}


def test_a_style_speaks_the_readers_language():
    assert "Übersetzt von Anna Müller" in references(PLAY, Presentation(language="de"))["Chicago"]


@pytest.mark.parametrize("kind", ["Periodical", "Thesis", "Web page", "Data set", "Patent"])
def test_a_kind_that_classic_bibtex_lacks_keeps_its_name(kind):
    bibtex = exported([described(title="Oil", type=kind)], "bibtex")
    assert re.match(r"@(\w+)", bibtex)[1] in CLASSIC and reading(bibtex).texts("type") == [kind]


@pytest.mark.parametrize("format", ["marcxml", "mods", "dc", "ris", "bibtex", "csl"])
def test_a_links_label_is_no_part_of_its_address(format):
    written = exported([described(title="Oil", url="http://example.org/1 Scans")], format)
    assert re.search(r'http://example.org/1[<}"\r]', written)


def test_an_export_of_an_earlier_release_still_loads():
    assert reading("@book{a, title={A}, note={One}, note.2={Two}}").texts("notes") == ["One", "Two"]


@pytest.mark.parametrize(
    ("dates", "date"),
    [
        ("<dc:date>2020-01-02T10:00:00Z</dc:date><dc:date>1999</dc:date>", "1999"),
        ("<dc:date>2020-01-02T10:00:00Z</dc:date><dc:date>1999-03-05T00:00:00Z</dc:date>", "1999-03-05T00:00:00Z"),
        ("<t:created>2020-01-02</t:created><t:issued>1999</t:issued><t:available>2021</t:available>", "1999"),
    ],
)
def test_dspace_dates_a_work_by_its_issue(dates, date):
    namespaces = 'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:t="http://purl.org/dc/terms/"'
    assert reading(f"<item {namespaces}><dc:title>Oil</dc:title>{dates}</item>").texts("date") == [date]


def test_the_pages_tags():
    tags = citation_tags(PLAY, Presentation(), None)
    named = {tag: [text for name, text in tags if name == tag] for tag, _ in tags}
    assert named["citation_author"] == ["Petraki, E. M.", "King, Martin, Jr.", SOCIETY]
    assert (named["citation_editor"], named["citation_isbn"]) == (["Smith, John"], ["0306406152"])
    assert named["DC.contributor"] == ["Müller, Anna", "Doe, Jane", "Island Library"]
