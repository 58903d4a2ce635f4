"""Web pages read without a browser."""

from urllib.parse import unquote

import lxml.html

from zakros.model.urls import ids_in_path


def html(server, path, status=200, headers=None, **parameters):
    with server.request(path, headers=headers, **parameters) as response:
        assert (response.status, response.headers.get_content_type()) == (status, "text/html"), path
        return lxml.html.fromstring(response.read().decode())


def texts(tree, xpath):
    return [" ".join(element.text_content().split()) for element in tree.xpath(xpath)]


def link(tree, text, within="//main"):
    """The address of the first link with this text."""
    return tree.xpath(f"{within}//a[normalize-space() = $text]/@href", text=text)[0]


def hit_links(tree):
    """Without the search that they carry for the way back."""
    return [href.partition("?")[0] for href in tree.xpath("//ol[contains(@class, 'results')]//h2/a/@href")]


def hit_ids(tree):
    """In the order shown, without the `UOC//` of the case library."""
    return [ids_in_path(unquote(href.rpartition("/")[2]))[0].removeprefix("UOC//") for href in hit_links(tree)]


def total(tree):
    heading = texts(tree, "//h1")[0]
    return 0 if heading == "Nothing was found" else int(heading.split()[0].replace(",", ""))


def rfc1807(record_id, **fields):
    """One invented record. A field given as a list repeats."""
    pairs = ((name, one) for name, given in fields.items() for one in ([given] if isinstance(given, str) else given))
    lines = "".join(f"{name.upper()}:: {value}\n" for name, value in pairs)
    return f"BIB-VERSION:: CS-TR-v2.1\nID:: {record_id}\nENTRY:: January 15, 2020\n{lines}END:: {record_id}\n\n"
