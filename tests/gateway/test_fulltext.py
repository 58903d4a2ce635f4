"""A served library whose files are read while it runs."""

import io
import subprocess
from urllib.parse import quote

import pymarc
import pytest
from PIL import Image

from tests.support import sru_requests
from tests.support.browser import tab, violations
from tests.support.documents import DEMO_PDF, ENGLISH_PAGE, GREEK_PAGE, give, needs_tesseract, scan
from tests.support.files import zipped
from tests.support.needs import ROOT, program
from tests.support.person import PASSWORD, Person
from tests.support.running import eventually, free_ports, make_library, serving, zakros
from zakros.accounts.users import add_user
from zakros.app.thesaurus_loading import load_thesaurus
from zakros.app.workspace import Workspace
from zakros.store.store import Store

MARC = "".join(
    f"=LDR  00000nam a2200000 a 4500\n=001  {name}\n=245  00$a{title}\n\n"
    for name, title in {"scans": "A village album", "pdf": "Olive oil", "site": "A site", "late": "Late"}.items()
)
THESIS = "<html><p>Earthquakes shook Crete. The bell tower fell in the earthquake; the bell towers of Crete were tall."


def search(server, query):
    return sru_requests.search(server, query, "/sru")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    marc = tmp_path_factory.mktemp("marc") / "books.mrk"
    marc.write_text(MARC)
    root = make_library(tmp_path_factory.mktemp("inside"), "tantivy", books=marc)
    (root / "collections" / "theses.toml").write_text('engine = "tantivy"\ndeposit = true\ntypes = ["thesis"]')
    workspace = Workspace(root)
    load_thesaurus(workspace, [ROOT / "zakros" / "app" / "demo_library" / "thesaurus.ttl"], print)
    add_user(Store(root), "anna", PASSWORD, [])
    give(workspace, "pdf", "oil.pdf", DEMO_PDF.read_bytes())
    site = {"index.html": "Welcome", "a/b.html": "<p>A weir &lt;script&gt;alert(1)&lt;/script&gt; σεισμοί"}
    give(workspace, "site", "site.zip", zipped(site), "html")
    with serving(root) as server:
        eventually(lambda: search(server, "fulltext=weir or fulltext=saffron").count == 2)
        yield server


def passages(server, words, parameter="q"):
    tree = Person(server).open(f"/search?{parameter}={words}").tree
    links = tree.xpath("//*[@class='passage']/a")
    return [(link.xpath("..//mark/text()"), link.text_content(), link.get("href")) for link in links]


def test_a_word_printed_only_on_a_scanned_greek_page_finds_its_record_and_opens_that_page(server, chromium, tmp_path):
    needs_tesseract()
    (tmp_path / "album.zip").write_bytes(
        zipped({"p1.png": scan(ENGLISH_PAGE), "p2.tif": scan(GREEK_PAGE, kind="TIFF")})
    )
    zakros(server.library, "attach", "books", "scans", tmp_path / "album.zip", "--as", "pages")
    eventually(lambda: search(server, "fulltext=γεφυρι").ids == ["scans"], 120)
    with tab(chromium, server) as page:
        page.goto("/")
        page.locator("[name=q]").fill("νερομυλοι")
        page.keyboard.press("Enter")
        assert page.locator(".results h2").inner_text() == "A village album"
        assert page.locator(".passage mark").inner_text() == "νερόμυλος"
        assert violations(page) == {}
        page.get_by_role("link", name="album.zip, page 2").click()
        assert page.get_by_role("heading", level=1).inner_text() == "Page 2 of 2"
        assert "p2.tif" in page.locator(".scan img").get_attribute("src")
        assert page.locator(".scan-text mark").inner_text() == "νερόμυλος"
        next_button = page.get_by_role("link", name="Next")
        on_the_last_page = next_button.bounding_box()
        page.get_by_role("link", name="Previous").click()
        page.wait_for_url("**page=1*")
        assert (next_button.bounding_box(), violations(page)) == (on_the_last_page, {})
    assert "  full text from 5 of 5 files\n" in zakros(server.library, "status").stdout


def test_a_hit_through_the_thesaurus_on_page_2_of_a_tiff_opens_that_page_and_is_marked(server):
    needs_tesseract()
    tiff = scan("The first leaf is nearly blank.", "A strong earthquake broke the dyke.", kind="TIFF")
    give(Workspace(server.library), "late", "leaves.tif", tiff, "other")
    eventually(lambda: search(server, "fulltext=dyke").ids == ["late"], 120)
    (link,) = [link for _, label, link in passages(server, quote("σεισμός")) if label == "leaves.tif, page 2"]
    viewer = Person(server).open(link).tree
    assert viewer.xpath("//h1/text()") == ["Page 2 of 2"]
    assert viewer.xpath("//*[@class='scan-text']//mark/text()") == ["earthquake"]
    assert "blank" not in viewer.text_content()
    (address,) = viewer.xpath("//*[@class='scan']/img/@src")
    shown, first = (Image.open(io.BytesIO(server.get(address[:-1] + number))) for number in "21")
    assert shown.format == "JPEG" and shown.tobytes() != first.tobytes()
    assert server.request(address[:-1] + "3").status == 404


def test_a_passage_links_to_the_page_of_a_pdf_and_to_the_file_of_a_site(server):
    ((marks, label, link),) = passages(server, "saffron+beeswax")
    assert (marks, label, link.rpartition("/")[2]) == (["beeswax", "saffron"], "oil.pdf, page 2", "oil.pdf#page=2")
    assert server.get(link.partition("#")[0]) == DEMO_PDF.read_bytes()
    ((marks, label, link),) = passages(server, "weir", "f.fulltext")
    assert (marks, label, b"A weir" in server.get(link)) == (["weir"], "a/b.html", True)
    assert b"&lt;script&gt;alert(1)" in server.get("/search", q="weir")


def test_the_thesaurus_reaches_into_the_text(server):
    assert (["σεισμοί"], "a/b.html") in [found[:2] for found in passages(server, "earthquakes")]


def test_anything_stays_metadata(server):
    assert search(server, "saffron").count == 0
    assert passages(server, "olive", "f.anything") == passages(server, "saffron", "f.anything") == []


def test_z3950_searches_attribute_1010_and_gives_the_record_without_its_text(server, tmp_path):
    commands = f"open 127.0.0.1:{server.z3950_port}/books\nfind @attr 1=1010 κροκο\nshow 1\n"
    subprocess.run([program("yaz-client"), "-m", tmp_path / "got"], input=commands.encode(), capture_output=True)
    got = pymarc.Record((tmp_path / "got").read_bytes())
    assert (got.title, [field.tag for field in got]) == ("Olive oil", ["001", "245"])


def test_the_box_of_another_node_reaches_the_text_and_does_without_it_when_it_must(server, tmp_path):
    root = make_library(tmp_path)
    zakros(root, "follow", "copy", f"{server.url}/collections/books", "--once")
    zakros(root, "connect", "live", f"{server.url}/sru/books")

    def titles(words, collection):
        tree = Person(centre).open(f"/search?q={words}&collection={collection}").tree
        return [title.text_content() for title in tree.xpath("//ol//h2")]

    with serving(root) as centre:
        assert titles("saffron+beeswax", "copy") == titles("saffron+beeswax", "live") == ["Olive oil"]
        settings = root / "collections" / "copy.toml"
        settings.write_text(settings.read_text().replace(str(server.http_port), str(free_ports(1)[0])))
        eventually(lambda: titles("saffron", "copy") == [])
        assert titles("site+-album", "copy") == ["A site"]


def test_review_suggests_from_a_text_that_nobody_finds_until_it_is_published(server):
    author = Person(server).begin("Ruins").upload("ruins.html", THESIS.encode(), format="other")
    author.press("Send for review")
    anna = Person(server, "anna")
    offered = eventually(lambda: anna.open(f"/review/{author.id}").tree.xpath("//input[@name='add']/@value"))
    assert sorted(offered) == ["keyword:bell tower", "subject:Crete", "subject:earthquakes"]
    assert search(server, "fulltext=bell").count == 0
    anna.press("Add to the description", add=["keyword:bell tower", "subject:Crete"])
    assert anna.tree.xpath("//input[@name='add']/@value") == ["subject:earthquakes"]
    anna.approve()
    eventually(lambda: search(server, 'fulltext=shook and subject=Κρήτη and subject="bell tower"').ids == [author.id])
    eventually(lambda: passages(server, "shook"))
    assert not (server.library / "data" / "files" / "pending" / author.id).exists()
