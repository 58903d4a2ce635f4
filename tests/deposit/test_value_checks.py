from datetime import date

import pytest

from zakros.deposit.value_checks import first_day


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("1999", date(1999, 1, 1)),
        ("1999-03-25", date(1999, 3, 25)),
        ("March 25, 1999", date(1999, 3, 25)),
        ("Sept. 1999", date(1999, 9, 1)),
        ("Marble 1999", None),
        ("1999-02-30", None),
    ],
)
def test_a_date_names_its_first_day(text, day):
    assert first_day(text) == day
