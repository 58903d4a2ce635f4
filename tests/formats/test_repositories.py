"""Moving in from DSpace and EPrints."""

import os
from datetime import date

import pytest

from tests.support import files
from tests.support.commands import Desk
from tests.support.needs import shared
from tests.support.reading import reading
from tests.support.repository_exports import DSPACE_CSV, document, eprint, eprints, saf_item, written
from zakros.model.metadata.licences import licence_of
from zakros.model.metadata.roles import creators

LATER = date(2099, 3, 1)
LONG_NAME = "Ελιές και ελαιόλαδο " * 5 + "x" * 20 + ".pdf"


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def load(desk, members, *flags, status=0):
    return desk.run("load", "theses", written(desk.folder / "saf", members), *flags, status=status)


def rules(record):
    return {one.name: (one.access, one.embargo) for one in record.attachments}


def content(desk, attachment):
    return desk.store.files.path(attachment.files[0].digest).read_bytes()


@pytest.mark.parametrize("packed", [False, True])
def test_an_item_with_its_files(desk, packed):
    contents = (
        f"data.csv\n-r -s 1 -f {LONG_NAME}\tbundle:ORIGINAL\tprimary:true \nlicense.txt\tbundle:LICENSE\n"
        "a.txt\tbundle:TEXT\ngone.pdf\tbundle:ORIGINAL\n"
    )
    given = {LONG_NAME: files.pdf(), "data.csv": "id,title\n1,No record\n", "license.txt": "I agree.", "a.txt": "a"}
    members = saf_item("export/1", contents=contents, files=given)
    export = desk.file(files.zipped(members)) if packed else written(desk.folder / "saf", members)
    assert "1 added" in desk.run("load", "theses", export, "--dry-run").out
    assert not desk.store.files.folder.exists()
    said = desk.run("load", "theses", export)
    assert "read as dspace-saf" in said.err and "item export/1: missing file: gone.pdf is not in" in said.err
    [record] = desk.store.records("theses")
    assert (record.id, list(rules(record))) == ("10442/7", [LONG_NAME, "data.csv"])
    assert (record.attachments[0].format, content(desk, record.attachments[0])) == ("pdf", given[LONG_NAME])
    assert record.terms == ((date(2021, 5, 3), "I agree.", "Eleni Marka (eleni@mail.example)"),)
    assert licence_of(record).spdx == "CC-BY-4.0"
    texts = {name: values[0][0].text for name, values in record.fields.items()}
    assert texts.items() >= {("date", "2020-11"), ("degree", "PhD"), ("supervisor", "Petrakis, Nikos")}
    assert texts["local_findspot"] == "Knossos" and "mail.example" not in repr(record.fields)
    desk.run("attach", "theses", "10442/7", desk.file("More", "errata.txt"))
    head = desk.store.head()
    assert "1 unchanged" in desk.run("load", "theses", export, "--replace").out
    assert (desk.store.head(), desk.problems()) == (head, [])


OPEN, CLOSED, EMBARGOED = ("open", None), ("staff", None), ("open", LATER)
SAID = [
    ({}, "", OPEN),
    ({}, "\tpermissions:-r 'Anonymous'", OPEN),
    ({}, "\tpermissions:-r 'Registered users'", ("readers", None)),
    ({}, "\tpermissions:-r 'Chemistry'", CLOSED),
    ({}, " permissions:-w 'Anonymous'", CLOSED),
    ({}, "\tbundle:SWORD", CLOSED),
    ({}, "\tdescription:Embargoed until 1 March 2099", EMBARGOED),
    ({"dc.date.available": "2021-05-03T11:33:48Z", "dc.rights": "Unrestricted. All rights reserved"}, "", OPEN),
    ({"dc.description.abstract": "Cuba, embargoed until 2099", "dc.description": "On the oil embargo"}, "", OPEN),
    ({"dc.rights.accessRights": "info:eu-repo/semantics/openAccess", "local.embargo.terms": "No embargo"}, "", OPEN),
    ({"dc.date.available": "2099-03-01T00:00:00Z"}, "", EMBARGOED),
    ({"local.embargo.terms": "2 years", "local.embargo.lift": "2099-03-01"}, "\tpermissions:-r Anonymous", EMBARGOED),
    ({"dc.rights": "embargoedAccess", "dc.date": "info:eu-repo/date/embargoEnd/2099-03-01"}, "", EMBARGOED),
    ({"dc.date.embargo": "2099-02"}, "", EMBARGOED),
    ({"dc.date.embargo": "03/01/2099"}, "", EMBARGOED),
    ({"dc.rights": "embargoedAccess", "dc.date.embargoEndDate": "2001-01-01"}, "", ("open", date(2001, 1, 1))),
    ({"dc.rights": "info:eu-repo/semantics/embargoedAccess"}, "", CLOSED),
    ({"dc.rights": "info:eu-repo/semantics/restrictedAccess"}, "", CLOSED),
    ({"dcterms.accessRights": "Kun for ansatte"}, "", CLOSED),
    ({"dcterms.accessRights": "Non-public"}, "", CLOSED),
    ({"dc.rights": "Embargo 2020-01-01 to 2099-03-01"}, "", EMBARGOED),
    ({"dc.date.embargo": "2/2099"}, "", EMBARGOED),
    ({"dc.embargo.terms": "forever"}, "", CLOSED),
    ({"dc.embargo.liftdate": "10000-01-01"}, "", CLOSED),
    ({"dc.embargo.liftdate": "2020-02-31"}, "", CLOSED),
]


def test_what_dspace_says_of_access(desk):
    members = {}
    for number, (metadata, options, _) in enumerate(SAID):
        members |= saf_item(number, f"1/{number}", metadata, f"a.txt{options}\r\n", {"a.txt": "a"})
    assert "closed to all but staff: a.txt, because of “permissions:-r 'Chemistry'”" in load(desk, members).err
    found = [(*case[:2], rules(desk.store.get("theses", f"1/{n}"))["a.txt"]) for n, case in enumerate(SAID)]
    assert found == SAID


def test_no_path_leads_out_of_the_export(desk):
    secret = desk.file("Secret", "secret.txt")
    contents = f"../../secret.txt\n{secret}\n..\\..\\secret.txt\nlink.txt\nup/secret.txt\nlicense.txt\n"
    folder = written(desk.folder / "saf", saf_item("1", contents=contents, files={}))
    for name, target in {"link.txt": secret, "license.txt": secret, "up": desk.folder}.items():
        os.symlink(target, folder / "1" / name)
    table = f"collection,dc.title,filename\n1,Table,../secret.txt||{secret}||a.txt||zakros.toml\n"
    written(desk.folder / "csv", {"a.txt": b"a", "zakros.toml": b"a", "t.csv": table.encode()})
    xml = eprints(eprint(1, document("../" * 6 + "secret.txt", b""), "<dir>disk0/00/00/00/01</dir>"))
    desk.run("load", "theses", folder, desk.folder / "csv" / "t.csv", desk.file(xml))
    found = [(list(rules(record)), record.terms) for record in desk.store.records("theses")]
    assert found == [([], ()), (["a.txt"], ()), ([], ())]


@pytest.mark.parametrize("damage", ["dublin_core.xml", "metadata_local.xml", "no metadata", "zip"])
def test_a_cut_archive_withdraws_nothing(desk, damage):
    table = {"thesis.pdf": "id,title\n1,Embargoed\n"}
    members = saf_item("1", "1/1") | saf_item("2", "1/2", files=table) | saf_item("3", "1/3")
    desk.load(files.zipped(members), name="theses")
    members = {name: content for name, content in members.items() if not name.startswith("3/")}
    if damage == "no metadata":
        del members["2/dublin_core.xml"]
    elif damage != "zip":
        members[f"2/{damage}"] = members[f"2/{damage}"][:-30]
    packed = files.zipped(members)[: -40 if damage == "zip" else None]
    desk.load(packed, "--replace", name="theses", status=int(damage == "zip"))
    assert sorted(desk.titles("theses")) == ["1/1", "1/2", "1/3"]


def test_a_withdrawn_item_is_kept_from_the_public(desk):
    members = saf_item("1") | saf_item("2", "1/2", {"dc.description.provenance": "Item withdrawn by Al on 2022-01-01"})
    assert "item 2: kept from the public" in load(desk, members).err
    assert list(desk.titles("theses")) == ["10442/7"]


def test_a_name_as_another_disk_spells_it(desk):
    given = {"The\u0300se.PDF": "a", "Ελιά".encode().decode("cp437"): "b", "stray.txt": "c"}
    said = load(desk, saf_item("1", contents="Thèse.pdf\nΕλιά\n", files=given)).err
    assert list(rules(desk.store.get("theses", "10442/7"))) == ["Thèse.pdf", "Ελιά"]
    assert "not taken: stray.txt\n" in said


def test_items_without_handles_differ_by_their_files(desk):
    members = saf_item("a", "", contents="a", files={"a": "1"}) | saf_item("b", "", contents="b", files={"b": "2"})
    assert "2 added" in load(desk, members).out
    assert "2 unchanged" in load(desk, members).out


def test_dspaces_table_meets_its_archive(desk):
    read = reading(DSPACE_CSV)
    assert (read.opened.format, read.ids, read.texts("handle")) == ("dspace-csv", ["41"], ["10442/7"])
    assert [name.orcid for name in creators(read.records[0])] == ["https://orcid.org/0000-0002-1825-0097", None]
    assert read.texts("author") == ["Marka, Eleni", "Lee, Ann"] and "mail" not in repr(read.content)
    load(desk, saf_item("1"))
    assert "1 updated" in desk.load(DSPACE_CSV, name="theses").out
    assert [(one.id, list(rules(one))) for one in desk.store.records("theses")] == [("10442/7", ["thesis.pdf"])]


def test_eprints_documents(desk):
    until = "<date_embargo>2099-03-01</date_embargo>"
    derived = "<relation><item><type>http://eprints.org/relation/isVolatileVersionOf</type></item></relation>"
    documents = [
        document("a", large := os.urandom(13 << 20), "<security>public</security><license>cc_by_nc_4</license>"),
        document("a", more="<security>validuser</security>"),
        document("c", more=f"<security>staffonly</security>{until}"),
        document("d", more="<security>staffonly</security><date_embargo>2001</date_embargo>"),
        document("e", more=""),
        document("preview.png", more=derived),
        document("stored.txt", b""),
        document("gone.pdf", b"", "<security>staffonly</security>"),
    ]
    more = "<lastmod>2020-01-01 10:00:00</lastmod><dir>disk0/00/00/00/01</dir><examiners_report>Poor</examiners_report>"
    xml = eprints(eprint(1, "".join(documents), more), eprint(2, more="<eprint_status>buffer</eprint_status>"))
    members = {"all.xml": xml.encode(), "documents/disk0/00/00/00/01/01/stored.txt": b"id,title\n9,No record\n"}
    said = load(desk, members).err
    [record] = desk.store.records("theses")
    assert rules(record) == {
        "a": OPEN, "a (2)": ("readers", None), "c": EMBARGOED, "d": ("staff", date(2002, 1, 1)), "e": CLOSED,
        "stored.txt": OPEN,
    }  # fmt: skip
    assert content(desk, record.attachments[0]) == large
    assert "missing file: gone.pdf, for staff only, is not in the export" in said and "examiners_report" in said
    line = xml[: xml.rindex("<eprint ")].count("\n") + 1
    assert f"line {line}, eprint 2: kept from the public: its eprint_status is buffer" in said
    assert (licence_of(record).spdx, record.fields["type"][0][0].text) == ("CC-BY-NC-4.0", "Master's thesis")
    assert creators(record)[0].orcid and "mail.example" not in repr(record.fields) and "Poor" not in repr(record.fields)


def test_a_cut_eprints_export_withdraws_nothing(desk):
    xml = eprints(*(eprint(number, document()) for number in (1, 2, 3)))
    desk.load(xml)
    head = desk.store.head()
    for end in (xml.rindex("<eprint "), xml.rindex("</data>") - 3, len(xml)):
        desk.load(xml[:end], "--replace")
    desk.load(xml.encode("utf-16"), "--replace")
    assert (desk.store.head(), len(desk.titles())) == (head, 3)


@pytest.mark.parametrize(
    ("name", "records", "attachments"),
    [
        ("saf-brage", 1, 1), ("saf-dspace-bitstreams.zip", 1, 1), ("saf-dspace-relationships.zip", 1, 0),
        ("dspace-metadata-flinders.csv", 2, 0), ("eprints-demo.xml.gz", 100, 100), ("eprints-caltech-1.xml", 1, 0),
    ],
)  # fmt: skip
def test_the_real_exports(desk, name, records, attachments):
    export = shared(f"data/repository/{name}")
    assert f"{records} added" in desk.run("load", "old", export).out
    assert sum(len(record.attachments) for record in desk.store.records("old")) == attachments
    assert f"{records} unchanged" in desk.run("load", "old", export).out
