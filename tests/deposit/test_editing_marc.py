"""The form and approval on real MARC records."""

from itertools import islice

import pytest

from tests.support.needs import shared
from zakros.config.configuration import load_config
from zakros.deposit.form import Form
from zakros.deposit.marc_editing import changed_lines, edited_marc
from zakros.marc.mapping.mapper import fields_of
from zakros.marc.mapping.mapping import STANDARD
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import plain


@pytest.fixture(scope="module")
def records():
    pieces = shared("data/marc21/gpo-2000.mrc").read_bytes().split(b"\x1d")[:-1]
    return [
        Record("1", marc=piece + b"\x1d", mapping=STANDARD)
        for piece in islice(pieces, 0, None, 20)
        if piece[9:10] == b"a"
    ]


def test_a_form_that_is_left_alone_changes_nothing(records, tmp_path):
    (tmp_path / "collections").mkdir()
    (tmp_path / "zakros.toml").touch()
    (tmp_path / "collections" / "gpo.toml").write_text('types = ["thesis"]')
    config = load_config(tmp_path)
    assert len(records) > 50
    for record in records:
        form = Form(config, config.collection("gpo"), record, record, librarian=True)
        shown = {one.input_name(at): [row.get(at, "") for row in one.rows] for one in form.inputs for at in one.columns}
        assert form.read(shown.get).fields == record.fields and form.valid


@pytest.mark.parametrize("name", ["title", "author", "subject", "publisher", "notes"])
def test_a_corrected_value_reads_back_and_leaves_the_other_values(name, records):
    having = [record for record in records if name in record.fields]
    assert having
    for record in having:
        first, *rest = record.fields[name]
        corrected = f"Ž{first[0].text[1:]}"
        marc = edited_marc(record.marc, {name: [plain(corrected) + first[1:], *rest]}, Presentation())
        after = [value[0].text for value in fields_of(marc)[name]]
        assert after == [corrected, *(value[0].text for value in rest)], changed_lines(record.marc, marc)
