"""The library that the Z39.50 tests search. Its records are invented."""

import pymarc

from tests.support.running import CASES, make_library, zakros
from zakros.accounts.users import add_user
from zakros.app.workspace import Workspace
from zakros.store.store import Store

PASSWORD = "open/sesame"


def marc(number, year, *fields, language="eng"):
    """Each field is written as "245 10$aTitle"."""
    record = pymarc.Record(leader="00000nam a2200000 a 4500", force_utf8=True)
    record.add_field(pymarc.Field("001", data=number))
    record.add_field(pymarc.Field("008", data=f"200101s{year}    gr {' ' * 17}{language} d"))
    for field in fields:
        subfields = [pymarc.Subfield(part[0], part[1:]) for part in field[7:].split("$")]
        record.add_field(pymarc.Field(field[:3], pymarc.Indicators(*field[4:6]), subfields))
    return record.as_marc()


BOOKS = {
    "b1": marc(
        "b1", 1999, "010   $a   99012345 ", "020   $a0306406152 (pbk.)", "024 3 $a4006381333931",
        "035   $a(OCoLC)ocm01234567", "050 00$aQE372.2$b.V35 1999", "082 04$a549.1",
        "100 1 $aVale, Anna,$d1950-", "245 14$aThe mineral wealth of Crete :$ba survey /$cwith Tom Lane.",
        "260   $aChania :$bHarbour Press,$c1999.", "490 0 $aIsland studies", "650  0$aMines and mineral resources",
        "651  0$aCrete (Greece)", "852   $aUOC$bMain$hQE372.2$i.V35$t2",
    ),
    "b2": marc(
        "b2", 2005, "022   $a0378-5955", "110 2 $aAegean Survey Office.", "245 10$aCrete and its mineral springs.",
        "260   $aAthens :$bOlive Books,$c2005.", "440  0$aWater papers", "653   $aspas", "700 1 $aStone, Mary,$d1961-",
    ),
    "b3": marc(
        "b3", 2012, "100 1 $aMüller, Jörg.", "245 10$aComputer maps of the Aegean.", "260   $c2012.",
        "600 10$aVale, Anna.", "650  0$aCartography", "710 2 $aChart Society.", language="ger",
    ),
    "b4": marc("b4", 1987, "100 1 $aStone, John.", "245 10$aΟρυκτά της Μήλου ☃", "260   $c1987.", language="gre"),
}  # fmt: skip
THESAURUS = """
@prefix s: <http://www.w3.org/2004/02/skos/core#> .
@prefix : <http://example.org/> .
:baths a s:Concept; s:prefLabel "baths"@en, "λουτρά"@el; s:narrower :spas; s:broader :mines; s:related :maps .
:spas a s:Concept; s:prefLabel "spas"@en .
:mines a s:Concept; s:prefLabel "mines"@en .
:maps a s:Concept; s:prefLabel "cartography"@en .
"""
SIZES = {"s1": 300, "s2": 3000, "s3": 300, "s4": 9000, "s5": 300}


def rfc1807(number, title, *lines):
    head = f"BIB-VERSION:: CS-TR-v2.1\nID:: {number}\nENTRY:: January 15, 2020\nTITLE:: {title}\n"
    return (head + "".join(f"{line}\n" for line in lines) + f"END:: {number}\n\n").encode()


def make_test_library(folder, deaf_port):
    """`secret` needs a login. So does `gone`, which keeps that unreachable server out of `Default`."""
    contents = {
        "books": BOOKS.values(),
        "sizes": [marc(id_, 2000, "245 00$aSized", f"520   $a{'x' * size}") for id_, size in SIZES.items()],
        "many": [marc(f"n{n}", 2000, f"245 00$aTablet {n:03}") for n in range(120)],
        "secret": [rfc1807("X//1", "Hidden treasure of Crete")],
    }
    files = {name: CASES / "library" / f"{name}.rfc1807" for name in ("theses", "maps")}
    for name, records in contents.items():
        files[name] = folder / name
        files[name].write_bytes(b"".join(records))
    root = make_library(folder / "library", "tantivy", **files)
    workspace = Workspace(root)
    workspace.configure("secret", {"login": True})
    workspace.configure("theses", {"legacy_charset": "cp1253"})
    workspace.configure(
        "gone", {"login": True, "source": {"kind": "z3950", "location": f"z3950://127.0.0.1:{deaf_port}/x"}}
    )
    maps = root / "collections" / "maps.toml"
    maps.write_text(maps.read_text().replace("[fields.dimensions]\n", "[fields.dimensions]\nuse = [5001]\n"))
    (folder / "terms.ttl").write_text(THESAURUS)
    zakros(root, "thesaurus", "load", folder / "terms.ttl")
    add_user(Store(root), "ann", PASSWORD, ["secret", "gone"], True, "")
    return root
