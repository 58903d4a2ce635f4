import pytest


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("earthqaukes", True), ("مــــن", False), ("ʻʻzq", False)],
    ids=["a slip", "two letters drawn out with tatweel", "two letters and marks"],
)
def test_a_search_with_no_hits(case_server, typed, offered):
    with case_server.request("/search", q=typed) as response:
        assert (response.status, b"q=earthquakes" in response.read().lower()) == (200, offered)
