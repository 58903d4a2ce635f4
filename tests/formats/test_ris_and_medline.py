import pytest

from tests.support.needs import shared
from tests.support.reading import reading


def ris(*lines, kind="JOUR"):
    return "\n".join([f"TY  - {kind}", *lines, "ER  - \n"])


def test_tools_agree_on_one_article():
    expected = {
        "author": ["Yang, Z.", "Jiang, B.", "Xu, J.", "McNamara, M.E."],
        "journal": ["Nature Communications"],
        "date": ["2024"],
        "doi": ["10.1038/s41467-024-48400-3"],
    }
    for tool in ("covidence_endnote", "embase", "zotero"):
        read = reading(shared(f"data/ris/{tool}.ris"))
        assert {name: read.texts(name) for name in expected} == expected


@pytest.mark.parametrize(
    ("lines", "field", "values"),
    [
        (["T1  - A title", "of - sorts"], "title", ["A title of - sorts"]),
        (["ti  - Lower case"], "title", ["Lower case"]),
        (["TI - One blank"], "title", ["One blank"]),
        (["TI  – A dash"], "title", ["A dash"]),
        (["TI  - Maps", "TT  - Χάρτες"], "title", ["Maps = Χάρτες"]),
        (["KW  - one", "two", "KW  - one"], "keyword", ["one", "two"]),
        (["JO  - J. Maps", "JF  - Journal of Maps"], "journal", ["Journal of Maps"]),
        (["Y1  - 1999/03/05/"], "date", ["1999-03-05"]),
        (["PY  - 1999///Spring"], "date", ["Spring 1999"]),
        (["PY  - 1999", "DA  - 2024/08/05"], "date", ["1999"]),
        (["SN  - 0-306-40615-2"], "isbn", ["0-306-40615-2"]),
        (["SN  - 2041-1723 (Print); 19326203"], "issn", ["2041-1723 (Print)", "19326203"]),
        (["DO  - https://doi.org/10.1234/x"], "doi", ["10.1234/x"]),
        (["SP  - 5", "EP  - 9"], "pages", ["5-9"]),
        (["C7  - 2864"], "other", ["C7: 2864"]),
    ],
)
def test_ris_fields(lines, field, values):
    assert reading(ris(*lines)).texts(field) == values


def test_text_between_records_a_missing_end_and_an_empty_record():
    read = reading("<1>\n" + ris("ID  - a", "TI  - A") + "Record #2\nTY  - BOOK\nID  - b\nTI  - B\n" + ris())
    assert (read.ids, read.texts("title"), read.texts("type", 1)) == (["a", "b"], ["A"], ["Book"])
    assert "no ER line" in read.notices
    assert [reject[:2] for reject in read.rejects] == [("line 10", "the record has no fields")]


def test_medline():
    read = reading(shared("data/ris/pubmed.ris"))
    assert read.ids[0] == "30922926"
    assert read.texts("title") == ["Time lapse: A glimpse into prehistoric genomics.@en"]
    assert (read.texts("date"), read.texts("issn")) == (["2020-02"], ["1878-0849", "1769-7212"])
    assert read.texts("doi") == ["10.1016/j.ejmg.2019.03.004"]
    assert read.texts("author", 1)[:2] == ["Peñalver, Enrique", "Peris, David"]


def test_medline_with_short_names_and_a_record_cut_short():
    read = reading("PMID- 1\nBTI - A book\nAU  - Smith J\n\nPMID- 2\nOWN - NLM\n")
    assert (read.texts("title"), read.texts("author")) == (["A book"], ["Smith J"])
    assert "cut short" in read.rejects[0].reason


def test_a_medline_date_keeps_its_season():
    assert reading("PMID- 1\nTI  - A\nDP  - 2020 Win\n").texts("date") == ["2020 Win"]
