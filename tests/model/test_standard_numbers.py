import pytest

from zakros.analysis.identifiers import indexed_numbers
from zakros.model.metadata.standard_numbers import bare_number, both_lengths, is_valid, isbns_in, with_leading_zeros


@pytest.mark.parametrize(
    ("number", "forms"),
    [
        ("0306406152", ["0306406152", "9780306406157"]),
        ("9780804429573", ["9780804429573", "080442957x"]),
        ("0306406153", ["0306406153"]),
        ("9791090636071", ["9791090636071"]),
    ],
)
def test_only_a_valid_isbn_has_another_length(number, forms):
    assert both_lengths(number) == forms


def test_both_lengths_are_one_book():
    assert isbns_in("0-306-40615-2 (pbk.)") == isbns_in("ISBN 978 0 306 40615 7") == isbns_in("306406152")


def test_check_digits():
    assert is_valid("isbn", "ISBN-13: 978-0-306-40615-7 (pbk.)") and is_valid("issn", "0012–9658")
    assert not any(is_valid("isbn", text) for text in ("306406152", "4006381333931", "0306406153", ""))


def test_a_qualifier_is_no_part_of_the_number():
    assert bare_number("isbn", "0-8044-2957-x (v. 2) : $5") == "0-8044-2957-X"
    assert bare_number("issn", "no number") is None


def test_lost_zeros_come_back_only_where_the_check_digit_agrees():
    assert [with_leading_zeros(text) for text in ("306406152", "306406152.0", "61120081", "306406153")] == [
        "0306406152", "0306406152", "0061120081", None,
    ]  # fmt: skip
    assert "9780306406157" in indexed_numbers("isbn", "isbn", "306406152")
