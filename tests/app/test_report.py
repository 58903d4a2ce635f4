"""`zakros report`."""

import json

from tests.support.commands import Desk, book
from tests.support.marc import LEGACY_LEADER, fixed_field, iso2709

WHOLE = (fixed_field(), "100 1 $aDoe, Jo")


def problems(desk, name="books"):
    found = json.loads(desk.run("report", name, "--json").out)
    return {one["kind"]: one for one in found["problems"] if one["count"]}


def test_each_kind_has_its_count_and_ids(tmp_path):
    desk = Desk(tmp_path)
    desk.workspace.configure("books", {"tags": {"591": "", "690": "subject"}})
    records = [
        book("fine", "Salt", *WHOLE, "020   $a0-306-40615-2 (pbk.)$z123", "591   $aStaff only", "690   $aLocal"),
        book("volume", "Salt.$nPart 2", *WHOLE, "020   $a0306406152"),
        iso2709("001 untitled", *WHOLE, "300   $a9 p."),
        book("undated", "Tides", "110 2 $aA society"),
        book("anonymous", "Cork", fixed_field()),
        book("isbn", "Oars", *WHOLE, "020   $a0306406153", "020   $a12345"),
        book("twice", "Nets", *WHOLE),
        book("twice", "Ropes", *WHOLE),
        iso2709("001 latin", *WHOLE, "245 00$aL'été à Genève, déjà célèbre", encoding="cp1252"),
        iso2709("001 marc8", *WHOLE, "245 00$aUn \xe2et\xe2e", encoding="latin-1", leader=LEGACY_LEADER),
        book("copy1", "Old maps :$bof Crete /", *WHOLE),
        book("copy2", "Old Maps: of Crete", *WHOLE, "590   $aGift of Al Roe"),
        book("edition", "Old maps: of Crete", *WHOLE, "250   $a2nd ed."),
    ]
    desk.load(b"".join(records))
    found = problems(desk)
    assert found.pop("repeated-id")["details"][0]["what"] == "twice"
    assert {kind: one["ids"] for kind, one in found.items() if "oai_" not in kind} == {
        "no-title": ["untitled"],
        "no-year": ["undated"],
        "no-author": ["anonymous"],
        "bad-isbn": ["isbn"],
        "mended-encoding": ["latin"],
        "likely-duplicate": ["copy1", "copy2"],
        "unmapped-tag": ["copy2"],
    }
    assert "Unmapped tag: 1 record\n  590: copy2, such as $aGift of Al Roe\n" in desk.run("report", "books").out
    desk.load(book("latin", "L'été à Genève, déjà célèbre", *WHOLE))
    assert "mended-encoding" not in problems(desk)


def test_text_formats_and_many_faults(tmp_path):
    desk = Desk(tmp_path)
    rows = "".join(f"r{number},Été {number},978030640615{number % 2 + 7}\n" for number in range(60))
    desk.load(f"id,title,isbn\n{rows}".encode() + "odd,Café crème,\n".encode("cp1252"))
    found = problems(desk)
    assert (found["bad-isbn"]["count"], len(found["bad-isbn"]["ids"])) == (30, 20)
    assert found["mended-encoding"]["ids"] == ["odd"]
    assert "No author: 61 records\n  r0, r1, " in desk.run("report", "books").out
