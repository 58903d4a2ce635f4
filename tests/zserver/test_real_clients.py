"""Whole sessions with yaz-client, zoomsh and Perl's ZOOM."""

import re
import subprocess

from tests.support.needs import missing, program, shared
from tests.support.yaz import Zoom, yaz_client, zoomsh
from tests.zserver.library import PASSWORD

PERL = r"""
use ZOOM;
my $c = ZOOM::Connection->new("127.0.0.1", $ARGV[0], databaseName => "books+secret",
                              user => "ann", password => $ARGV[1],
                              preferredRecordSyntax => "usmarc", elementSetName => "F", charset => "UTF-8");
my $set = $c->search_pqf('@attr 1=4 crete');
$set->sort("yaz", "1=4 <");
print "hits ", $set->size, "\n", map { $set->record($_)->render =~ /^(001 .*\n)/m } 0 .. $set->size - 1;
print "cql ", $c->search(ZOOM::Query::CQL->new("dc.creator = stone"))->size, "\n";
print join(" ", "scan", $c->scan_pqf('@attr 1=4 mineral')->term(0)), "\n";
eval { $c->search_pqf('@attr 1=9999 x') };
print "error ", $@->code, " ", $@->addinfo, "\n";
"""


def in_order(text, *parts):
    return re.search(".*".join(map(re.escape, parts)), text, re.DOTALL)


def test_yaz_client(port):
    commands = [
        "find @attr 1=4 crete", "show 1", "sort 1=4 <", "show 1", "find @and @set 1 vale", "scan @attr 1=4 mineral",
        "delete 1", "show 1+1+1", "querytype cql", "find dc.title=maps", "format sutrs", "show 1", "close",
    ]  # fmt: skip
    shown = yaz_client(port, "books", *commands, before=["charset UTF-8"])
    assert in_order(
        shown, "accepted by v3", "Zakros", "delSet scan sort namedResultSets", "UTF-8", "hits: 2, setno 1", "001 b1",
        "status=success", "001 b2", "hits: 1, setno 2", "position=1", "* mineral (2)", "status=0", "[30]", "hits: 1",
        "SUTRS", "Computer maps", "Reason: finished",
    ), shown  # fmt: skip


def test_yaz_client_in_version_2_with_an_open_login(port):
    shown = yaz_client(port, "secret", "find treasure", "show 1", before=["zversion 2", f"auth ann/{PASSWORD}"])
    assert in_order(shown, "accepted by v2", "hits: 1", "Hidden treasure"), shown


def test_yaz_client_decodes_explain(port):
    categories = "TargetInfo", "DatabaseInfo", "AttributeSetInfo", "AttributeDetails", "CategoryList"
    commands = [command for name in categories for command in (f"find @attr exp1 1=1 {name}", "show 1")]
    shown = yaz_client(port, "IR-Explain-1", "format explain", *commands)
    assert in_order(shown, "namedResultSets", "recordCount", "attributeValues", "attributesByType", "categories"), shown


def test_zoomsh(port):
    commands = "search @attr 1=4 crete", "sort 1=31 >", "show 0 1", "search cql:creator=vale", "scan @attr 1=21 spas"
    shown = zoomsh(port, "books", *commands)
    assert in_order(shown, "2 hits", "001 b2", "1 hits", "spas 1"), shown
    shown = zoomsh(port, "books", "search @attr 1=4 crete", "show 0 1", before=["set sru get"])
    assert in_order(shown, "2 hits", "mineral"), shown


def test_perl_zoom(port):
    if subprocess.run([program("perl"), "-MZOOM", "-e1"], capture_output=True).returncode:
        missing("libnet-z3950-zoom-perl is not installed")
    done = subprocess.run(["perl", "-e", PERL, str(port), PASSWORD], capture_output=True, text=True, timeout=60)
    assert done.stdout == "hits 3\n001 b2\n001 X//1\n001 b1\ncql 2\nscan mineral 2\nerror 114 9999\n", done.stderr


def test_real_records_come_back_byte_for_byte(gpo_server):
    loaded = {record + b"\x1d" for record in shared("data/marc21/gpo-2000.mrc").read_bytes().split(b"\x1d")[:-1]}
    with Zoom(gpo_server.z3950_port, "gpo") as zoom:
        records = zoom.search("@attr 2=103 x").records()
    assert len(records) == 2000
    assert {record for record in loaded if record[20:24] == b"4500"} <= set(records)
    assert "Number of hits: 2000" in yaz_client(gpo_server.z3950_port, "gpo", "find @attr 2=103 x")
