import json

import pytest

from zakros.model.description import Description
from zakros.model.description_json import description_from_json, description_to_json
from zakros.model.errors import ZakrosError
from zakros.model.fields import FieldInfo, access_points, default_field
from zakros.model.text import Text, plain


def test_a_description_survives_the_trip():
    own = FieldInfo("sheet", plain("Sheet"), "identifier", ("identifier",), False, use=(5001,), cql=("local.sheet",))
    fields = {"sheet": own, "title": default_field("title"), "keyword": default_field("keyword")}
    label = (Text("Maps", "en"), Text("Χάρτες", "el"))
    sent = Description("χάρτες", label, plain("Old"), fields, access_points(fields.values()), 18, remote=True)
    received = description_from_json(json.loads(json.dumps(description_to_json(sent))))
    assert received == sent
    assert list(received.fields) == ["sheet", "title", "keyword"]


@pytest.mark.parametrize(
    ("data", "key"),
    [
        ([], "name"),
        ({"name": "a", "count": "many"}, "count"),
        ({"name": "a", "label": {"en": 1}}, "en"),
        ({"name": "a", "fields": ["title"]}, "name"),
        ({"name": "a", "fields": [{"name": "b", "within": [[]]}]}, "within"),
    ],
)
def test_other_json_is_refused_by_key(data, key):
    with pytest.raises(ZakrosError, match=repr(key)):
        description_from_json(data)
