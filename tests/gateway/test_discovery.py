"""What programs read: sitemap, feed, OpenSearch description, the collections as JSON, and the settings to connect."""

import json
from urllib.robotparser import RobotFileParser

from aiohttp.test_utils import make_mocked_request
from lxml import etree

from tests.support.pages import hit_ids, html, texts
from zakros.app.workspace import Workspace
from zakros.gateway.home import discovery
from zakros.gateway.site.page import page_handler
from zakros.net.blocking import run_to_end
from zakros.server.service import Service


def local(server, url):
    assert url.startswith(server.url)
    return url.removeprefix(server.url)


def test_crawlers_are_led_to_every_record_and_kept_out_of_searches(case_server):
    robots = RobotFileParser()
    robots.parse(case_server.get("/robots.txt").decode().splitlines())
    sitemap = etree.fromstring(case_server.get(local(case_server, robots.site_maps()[0])))
    records = [address.text for address in sitemap.iter("{*}loc") if "/record/" in address.text]
    counts = [one["count"] for one in json.loads(case_server.get("/collections"))["collections"]]
    assert len(set(records)) == len(records) == sum(counts)
    assert html(case_server, local(case_server, records[0])).xpath("//link[@rel='canonical']/@href") == records[:1]
    assert robots.can_fetch("*", records[0]) and not robots.can_fetch("*", f"{case_server.url}/search?q=a")


def test_a_large_library_has_an_index_of_sitemaps(case_server, monkeypatch):
    monkeypatch.setattr(discovery, "SITEMAP_CHANGES", 7)
    workspace = Workspace(case_server.library)
    handle = page_handler(Service(workspace.directory(), workspace.store, "", 0, 0), discovery.sitemap)
    host = {"Host": case_server.url.removeprefix("http://")}

    def addresses(xml):
        return [address.text for address in etree.fromstring(xml).iter("{*}loc")]

    def in_parts(path):
        return addresses(run_to_end(handle(make_mocked_request("GET", path, host))).body)

    parts = in_parts("/sitemap.xml")
    listed = {address for part in parts for address in in_parts(local(case_server, part))}
    assert len(parts) > 2 and listed == set(addresses(case_server.get("/sitemap.xml")))


def test_the_feed_has_the_newest_record_first_in_the_readers_language(case_server):
    feed = etree.fromstring(case_server.get("/feed", collection="maps", lang="el"))
    titles = [entry.findtext("{*}title") for entry in feed.iter("{http://www.w3.org/2005/Atom}entry")]
    assert titles == ["Χάρτης του Αιγαίου", "Λιμάνι των Χανίων", "Η νήσος Κρήτη"]


def test_a_browser_can_search_by_the_opensearch_description(case_server):
    address = html(case_server, "/").xpath("//link[@rel='search']/@href")[0]
    template = etree.fromstring(case_server.get(address)).find("{*}Url[@type='text/html']").get("template")
    filled = template.replace("{searchTerms}", "soundings").replace("{startPage?}", "")
    assert hit_ids(html(case_server, local(case_server, filled))) == ["m1"]


def test_a_collection_describes_its_fields_with_translated_labels(case_server):
    described = json.loads(case_server.get("/collections/MAPS"))
    assert (described["name"], described["count"]) == ("maps", 3)
    assert "Διαστάσεις" in json.dumps(described["fields"], ensure_ascii=False)
    with case_server.request("/collections/atlases") as response:
        assert (response.status, list(json.load(response))) == (404, ["error"])


def test_the_connect_page_gives_settings_that_work(case_server):
    commands = texts(html(case_server, "/connect"), "//pre")
    assert commands[0] == f"yaz-client 127.0.0.1:{case_server.z3950_port}/Default"
    for command, answer in zip(commands[1:], ("{*}numberOfRecords", "{*}ListRecords"), strict=True):
        reply = etree.fromstring(case_server.get(local(case_server, command.split("'")[1])))
        assert reply.find(answer) is not None and reply.find("{*}diagnostics") is None
