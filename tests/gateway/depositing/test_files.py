import io
import re
from urllib.parse import unquote

import pytest
from PIL import Image

from tests.support.files import image, pdf, scans, zipped
from tests.support.pages import texts
from tests.support.person import multipart
from zakros.deposit.submissions import Submissions

LISTED = "//ul[contains(@class, 'files')]//div[@class='file']/a"


def addresses(person):
    return person.tree.xpath(f"{LISTED}/@href")


def published(author, anna):
    return anna.open(f"/review/{author.id}").approve().follow("See the public page")


def test_the_type_is_checked_by_content(author):
    author.begin("False file").upload("a.pdf", b"<html><script>", status=422, format="pdf")
    assert "The content of a.pdf is text/html" in author.text
    assert "is empty" in author.upload("a.pdf", b"", status=422).text
    assert "Choose a file" in author.upload("", b"", status=422).text
    assert "not taken here" in author.upload("a.png", image(), status=422, format="image").text
    assert "not one of the listed" in author.upload("a.pdf", pdf(), status=422, language="xx").text
    assert author.open(addresses(author.upload("no extension", pdf()))[0]).headers["Content-Type"] == "application/pdf"


def test_other_formats_are_taken_only_where_the_type_says_so(author):
    author.begin("A map", "maps", "map").upload("a.tex", b"\\relax", status=422, format="other")
    author.begin("A thesis").upload("a.tex", b"\\relax", format="other").upload("b.tex", b"\\bye", format="other")
    assert texts(author.tree, LISTED) == ["a.tex", "b.tex"]


def test_the_size_limit_is_stated_and_held_even_with_no_length_given(desk, author):
    limit = 3 << 20
    assert "up to 3 MB" in author.begin("Large").text
    assert "larger than the limit of 3 MB" in author.upload("a", bytes(limit + 1), status=422, format="other").text
    body, headers = multipart([("token", author.token), ("format", "other")], ("a", bytes(limit + 200_000)))
    assert "larger than the limit" in author.open(f"/deposit/{author.id}/upload", 422, iter([body]), headers).text
    assert len(author.open(addresses(author.upload("a", bytes(limit), format="other"))[0]).body) == limit
    assert list(desk.library.glob("data/incoming/*")) == []


def test_a_cut_upload_adds_nothing(author, store):
    body, headers = multipart([("token", author.begin("Cut").token)], ("a.pdf", pdf()))
    author.open(f"/deposit/{author.id}/upload", 400, body[:-100], headers)
    assert Submissions(store).get(author.id).attachments == ()


def test_replacing_a_file_of_the_same_format_and_language_asks_first(author, store):
    author.begin("Twice").upload("en.pdf", pdf(1), language="en").upload("el.pdf", pdf(2), language="el")
    assert "Replace it with new.pdf?" in author.upload("new.pdf", pdf(3), language="en").text
    assert texts(author.press("Keep the old file").tree, LISTED) == ["en.pdf", "el.pdf"]
    author.upload("new.pdf", pdf(3), language="en").press("Replace")
    assert texts(author.tree, LISTED) == ["new.pdf", "el.pdf"]
    assert "Remove the file el.pdf?" in author.press("Remove el.pdf").text
    assert texts(author.confirm().tree, LISTED) == ["new.pdf"]
    assert len(list(Submissions(store).files(author.id).folder.glob("*/*"))) == 1


NAMES = [
    "Ελιές 1.txt",
    'a"b;c.txt',
    "../../x",
    "C:\\dir\\a.txt",
    "50% #1?.txt",
    "a\r\nX: y",
    "..",
    " مرحبا ",
    "x" * 300,
]


def test_any_name_comes_back_unchanged(author, anna):
    author.begin("Names")
    for name in NAMES:
        author.upload(name, name.encode(), format="other")
    for name, address in zip(NAMES, addresses(published(author, anna)), strict=True):
        stated = re.search(r"filename\*=UTF-8''(\S+)", author.open(address).headers["Content-Disposition"])
        assert (unquote(stated[1]), author.body) == (name, name.encode())


def test_downloads_support_ranges(author, anna):
    content = pdf()
    (address,) = addresses(published(author.begin("Ranges").upload("a.pdf", content), anna))
    assert anna.tree.xpath("//meta[@name='citation_pdf_url']/@content") == [anna.server.url + address]
    assert author.open(address, 206, headers={"Range": "bytes=5-14"}).body == content[5:15]
    assert author.headers["Content-Range"] == f"bytes 5-14/{len(content)}"
    assert author.open(address, 206, headers={"Range": "bytes=-7"}).body == content[-7:]
    author.open(address, 304, headers={"If-None-Match": author.headers["ETag"]})
    author.open(address, 416, headers={"Range": f"bytes={len(content)}-"})


@pytest.mark.parametrize("content", [b"<html><script>1</script>", b"<svg xmlns='http://www.w3.org/2000/svg'/>"])
def test_markup_outside_an_html_work_is_only_saved(author, content):
    headers = author.open(addresses(author.begin("Markup").upload("a", content, format="other"))[0]).headers
    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["Content-Security-Policy"] == "sandbox; default-src 'none'"


def test_an_html_work_needs_its_index_and_serves_folders(author, anna):
    author.begin("Site").upload("s.zip", zipped({"a.html": "a"}), status=422, format="html")
    assert "no index.html" in author.text
    author.upload("s.zip", zipped({"site/index.html": "<p>top", "site/α β/index.html": "<p>below"}), format="html")
    top = addresses(published(author, anna))[0].removesuffix("index.html")
    assert [author.open(top + path).body for path in ("", "%CE%B1%20%CE%B2/")] == [b"<p>top", b"<p>below"]
    author.open(f"{top}missing.html", 404)


def test_the_viewer_shows_scans_in_order(author, anna):
    author.begin("Scans").upload("s.zip", zipped({"1.png": image(), "3.png": image()}), status=422, format="pages")
    assert "between 1.png and 3.png" in author.text
    (viewer,) = addresses(published(author.upload("s.zip", scans(30), format="pages"), anna))
    assert "Page 10 of 30" in author.open(viewer).press("Go", page="9").follow("Next").text
    shown, thumbnail = (author.tree.xpath(f"{within}/img/@src")[0] for within in ("//*[@class='scan']", "//ol//a"))
    assert author.follow("Original file").body == image("TIFF", 10)
    for address, shade in ((shown, 10), (thumbnail, 1)):
        with Image.open(io.BytesIO(author.open(address).body)) as made:
            assert (made.format, made.getpixel((0, 0))) == ("JPEG", shade)
    for number in ("0", "31", "x", "9" * 5000):
        author.open(viewer.replace("page=1", f"page={number}"), 404)


def test_a_withdrawn_records_files_are_gone_too(author, anna):
    (address,) = addresses(published(author.begin("Gone").upload("a.pdf", pdf()), anna))
    anna.follow("Manage a record").press("Withdraw").confirm()
    author.open(address, 404)
