import json

import pymarc
import pytest

from tests.support.reading import reading

OBJECTS = [{"id": 1, "title": {"en": "Maps", "el": "Χάρτες"}, "authors": ["Lee; A", "Roe"]}, {"id": "b", "year": 1999}]
LINES = "".join(json.dumps(one) + "\n" for one in OBJECTS)


def test_flat_objects():
    read = reading(LINES)
    assert (read.ids, read.texts("title"), read.texts("date", 1)) == (["1", "b"], ["Maps@en = Χάρτες@el"], ["1999"])
    assert read.texts("author") == ["Lee; A", "Roe"]


@pytest.mark.parametrize(
    "saved",
    [
        json.dumps(OBJECTS),
        json.dumps(OBJECTS, indent=2),
        "".join(json.dumps(one, indent=2) + "\n" for one in OBJECTS),
        "# Our books\n" + LINES.replace("\n", ",\n\n"),
        LINES.replace("1999}", "1999.0,}"),
    ],
)
def test_other_ways_to_save_them(saved):
    assert reading(saved).content == reading(LINES).content


@pytest.mark.parametrize(
    ("members", "field", "values"),
    [
        ('"title": "Maps", "title_el": "Χάρτες"', "title", ["Maps@en = Χάρτες@el"]),
        ('"author": [{"given": "Ann", "family": "Lee"}]', "author", ["Lee, Ann"]),
        ('"issued": {"date-parts": [[1999, 3]]}', "date", ["1999-03"]),
        ('"date": "25/03/1999"', "date", ["1999-03-25"]),
        ('"copy": {"shelf": "A", "lent": true}', "copy_lent", ["true"]),
        ('"edition": 1.10, "pages": NaN, "notes": null', "edition", ["1.10"]),
        ('"title": "\\ud83d\\ude00 \\ud83d"', "title", ["😀 \ufffd"]),
    ],
)
def test_values(members, field, values):
    assert reading(f"{{{members}}}").texts(field) == values


def test_marc_in_json():
    record = pymarc.Record(force_utf8=True)
    record.add_field(pymarc.Field("001", data="m1"))
    record.add_field(pymarc.Field("245", pymarc.Indicators("0", "0"), [pymarc.Subfield("a", "Χάρτες")]))
    read = reading(record.as_json())
    assert (read.ids, read.texts("title")) == (["m1"], ["Χάρτες"])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('{"title": "Cut', "not JSON"),
        ("[1, 2]", "no object"),
        ('{"id": "x"}', "no fields"),
        ('{"fields": {"title": [[7]]}}', "neither"),
        ('{"fields": {"title": ["T"]}, "marc": "nonsense"}', "neither"),
        ('{"records": [{"title": "T"}]}', "inside 'records'"),
        ('{"a":' * 5000 + "1" + "}" * 5000, "too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_line_costs_only_itself(line, reason):
    read = reading(LINES.replace("\n", f"\n{line}\n", 1))
    [reject] = read.rejects
    assert (read.ids, reject.position) == (["1", "b"], "line 2")
    assert reason in reject.reason


def test_an_object_with_a_title_and_a_key_named_fields_keeps_both():
    read = reading('{"title": "Maps", "fields": {"shelf": ["B2"]}}\n')
    assert sorted(value[0].text for values in read.records[0].fields.values() for value in values) == ["B2", "Maps"]
    assert read.texts("title") == ["Maps"]
