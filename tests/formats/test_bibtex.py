import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.reading import reading
from zakros.formats.bibtex.tex import from_tex, to_tex


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"M{\"u}ller, G\'{o}mez, \c Ca\u{g}, Dvo\v{r}\'ak", "Müller, Gómez, Çağ, Dvořák"),
        (r"Mart{\'\i}n, na\"{\i}ve, Erd\H{o}s, {\'{E}}cole", "Martín, naïve, Erdős, École"),
        (r"Stra\ss e, {\O}re, {\L}\'od\'z, \AA{}se, \'{\ae}", "Straße, Øre, Łódź, Åse, ǽ"),
        (r"Nguy\~{\^e}n", "Nguyễn"),
        (r"R\&D, 5\% of \$3, a\_b, C\#", "R&D, 5% of $3, a_b, C#"),
        ("R&D, 50% for $5 or $6", "R&D, 50% for $5 or $6"),
        (r"$\alpha$-helix, H$_2$O, $x^{2}$", "α-helix, H2O, x2"),
        (r"\emph{One} {\bf two} \unknown{three} in \LaTeX", "One two three in LaTeX"),
        (r"``a''---\enquote{b}~c--d", "“a”—“b” c–d"),
        (r"see \url{http://example.org/~a--b}", "see http://example.org/~a--b"),
        (r"{\CYRM}{\cyri}{\cyrr}", "Мир"),
    ],
)
def test_tex_becomes_text(tex, text):
    assert from_tex(tex) == text


@settings(max_examples=300)
@given(st.text("a \\{}$%&#_~^-`'!?\"é"))
def test_any_text_survives_tex(text):
    assert from_tex(to_tex(text)) == text


def test_macros_and_the_forms_of_an_entry():
    read = reading(
        r"""% @book{hidden, title = {No}}
        @comment{Not {an} entry}  @preamble{"\def\x{y}"}
        @STRING(Press = "Town " # {Press})
        @Book( one , TITLE = "A {"}quoted{"} \"Uber" # { title},, publisher = PRESS # ", Ltd", % a remark
           Year = 1999, month = mar, day = 5, pages = {5 -- 9}, journal = unknown, )
        @misc{two, title={A lone \{ brace}, url={http://example.org/a\_b~c}} @misc{three, file={C:\}}"""
    )
    assert (read.ids, read.rejects) == (["one", "two", "three"], [])
    assert read.texts("title") == ['A "quoted" Über title']
    assert [read.texts(name) for name in ("publisher", "date", "pages")] == [
        ["Town Press, Ltd"],
        ["1999-03-05"],
        ["5-9"],
    ]
    assert (read.texts("title", 1), read.texts("url", 1)) == (["A lone { brace"], ["http://example.org/a_b~c"])
    assert read.notices == "no @string defines unknown, so its name stands for it"


def test_lists_of_names_and_keywords():
    read = reading(
        r"""@book{b, author = {{\"O}z, A. AND Li, Y. and Li, Y. and {Barnes and Noble} and others},
        keywords = {maps, {Crete, Greece}}}"""
    )
    assert read.texts("author") == ["Öz, A.", "Li, Y.", "Li, Y."]
    assert (read.texts("corp-author"), read.texts("keyword")) == (["Barnes and Noble"], ["maps", "Crete, Greece"])


@pytest.mark.parametrize("order", [1, -1])
def test_a_crossref_fills_in_what_is_missing(order):
    entries = [
        "@inproceedings{paper, title={Paper}, crossref={PROC}, address={Chania}}\n",
        "@proceedings{proc, title={Maps}, subtitle={Papers}, year=1999, address={Athens}, crossref={paper}}\n",
    ]
    read = reading("".join(entries[::order]))
    found = [read.texts(name, read.ids.index("paper")) for name in ("title", "journal", "date", "place", "type")]
    assert found == [["Paper"], ["Maps: Papers"], ["1999"], ["Chania"], ["Conference paper"]]


def test_a_missing_crossref_is_reported():
    assert "crossref gone is not in this file" in reading("@book{b, title={T}, crossref={gone}}").notices


@pytest.mark.parametrize(
    ("broken", "reason"),
    [
        ("@book{x, title = {Never {closed,\n year = 1999\n}\n", "entry x: title lacks its closing }"),
        ("@book{x, title = {T} again}\n", "entry x has 'again}' where a field should start"),
        ("@book{x, title = {T},\n", "entry x lacks a closing brace"),
    ],
)
def test_a_broken_entry_costs_only_itself(broken, reason):
    read = reading(f"@book{{a, title={{A}}}}\n{broken}@book{{b, title={{B}}}}\n")
    assert (read.ids, read.rejects) == (["a", "b"], [("line 2", reason, broken.encode())])


def test_macros_that_multiply_are_refused():
    macros = "".join(f"@string{{m{n + 1} = {' # '.join([f'm{n}'] * 10)}}}\n" for n in range(12))
    read = reading("@string{m0 = {laugh}}\n" + macros + "@book{a, title={A}}")
    assert read.ids == ["a"]
    assert "expand to over" in read.rejects[0].reason
