from tests.support.pages import html, link
from zakros.gateway.results.search_form import common_fields
from zakros.model.description import Description
from zakros.model.fields import access_points, default_field


def shown(page):
    return [name.removeprefix("f.") for name in page.xpath("//*[@id='fields']//input[not(@type)]/@name")]


def listed(page):
    return page.xpath("//*[@id='collections']//input/@value")


def test_with_nothing_in_common_anything_remains():
    apart = [Description(name, (), points=access_points([default_field(name)])) for name in ("scale", "duration")]
    assert [field.name for field in common_fields(apart)] == ["anything"]


def test_the_list_narrows_to_the_collections_that_have_every_field_shown(case_server):
    page = html(case_server, "/search", show="selected", collection="maps")
    assert "dimensions" in shown(page) and listed(page) == ["maps"]


def test_with_nothing_ticked_the_form_is_as_at_first(case_server):
    first, again = html(case_server, "/search"), html(case_server, "/search", show="selected")
    assert (shown(again), listed(again)) == (shown(first), ["maps", "talks", "theses", "world"])


def test_results_lead_back_to_a_form_that_shows_the_fields_used(case_server):
    form = html(case_server, link(html(case_server, "/search", **{"f.duration": "45"}), "Change the search"))
    assert form.xpath("//input[@name='f.duration']/@value | //input[@type='checkbox'][@checked]/@value") == [
        "45",
        "talks",
    ]
