from hypothesis import given
from hypothesis import strategies as st

from zakros.search.interleaving import in_sequence, in_turns


@given(st.lists(st.integers(0, 9), min_size=1, max_size=5), st.integers(0, 45), st.integers(1, 12))
def test_a_page_is_a_slice_of_the_whole_order(sizes, start, count):
    whole = [(lane, at) for lane, size in enumerate(sizes) for at in range(size)]
    assert in_sequence(sizes, start, start + count) == whole[start : start + count]
    assert in_turns(sizes, start, start + count) == sorted(whole, key=lambda place: place[1])[start : start + count]


def test_a_page_far_into_a_huge_set():
    assert in_turns([3, 10**14, 10**14], 10**12 + 3, 10**12 + 5) == [(1, 10**12 // 2), (2, 10**12 // 2)]
