import pytest
from hypothesis import given
from hypothesis import strategies as st

from zakros.deposit.files.page_order import is_guessed, order_loosely, order_pages
from zakros.model.refusal import Refusal

# Each in its right order.
EXAMPLES = {
    "global numbering": "dir/xxx/file1 dir/yyy/test2 dir/xxx/foo3 dir/zzz/page4",
    "chapters and sections": "dir/ch1/1 dir/ch2/sec1/1 dir/ch2/sec1/2 dir/ch2/sec1/3 dir/ch2/sec2/1 dir/ch2/sec2/2 "
    "dir/ch3/1",
    "a plain chapter": "dir/ch1/1 dir/ch1/2 dir/ch2/xxx/1 dir/ch2/yyy/2 dir/ch2/xxx/3 dir/ch3/1",
    "plain in spite of chapter names": "dir/ch1/1 dir/ch2/2 dir/ch1/3 dir/ch2/4 dir/xxx/yyy/zzz/5 dir/6",
    "from zero, and by number": " ".join(f"p{number}-v2.tif" for number in range(12)),
    "chapters that run on": "ch1/1 ch1/2 ch2/3 ch2/4",
    "a digit in the extension": "1.jp2 2.jp2",
}


@pytest.mark.parametrize("ordered", EXAMPLES.values(), ids=EXAMPLES)
def test_order(ordered):
    assert order_pages(ordered.split()[::-1]) == ordered.split()
    assert not is_guessed(ordered.split())


@pytest.mark.parametrize(
    "ordered",
    [
        " ".join(f"book2024_{number}.jpg" for number in range(1, 12)),
        "vol1_p001.jpg vol1_p002.jpg vol2_p001.jpg vol2_p002.jpg vol3_p003.jpg",
        "IMG_4512.jpg IMG_4513.jpg IMG_4515.jpg",
        "IMG_20240131_235959.jpg IMG_20240201_000012.jpg",
        "p99.jp2 p100.jp2 p101.jp2",
        "b/cover.jpg b/title.jpg b/1.jpg b/2.jpg b/back-cover.jpg",
        "Cover.jpg scan_600dpi_01.tif scan_600dpi_02.tif",
    ],
)
def test_other_names_are_ordered_by_what_varies_and_need_confirming(ordered):
    assert order_pages(ordered.split()[::-1]) == ordered.split()
    assert is_guessed(ordered.split())


@pytest.mark.parametrize(
    ("names", "said"),
    [
        ("p1 p2 p4", "3 is missing between p2 and p4"),
        ("p1 p01 p2", "1 is repeated: p01, p1"),
        ("vol1_p001 vol1_p002 vol1_p004", "3 is missing between vol1_p002 and vol1_p004"),
        ("v1_p1 v1_p2 v2_p4", "3 is missing between v1_p2 and v2_p4"),
        ("v1_p1 v1_p2 v3_p1", "2 is missing between v1_p2 and v3_p1"),
        ("cover.jpg b2024_3 b2024_4", "missing before b2024_3"),
        ("p2 p3", "missing before p2"),
        ("p1 stray.jp2", "needs a number in its name: stray.jp2"),
        ("ch1/1 ch3/1", "2 is missing between ch1 and ch3"),
        ("ch1/1 ch1/2 ch2/4", "3 is missing between ch1/2 and ch2/4"),
        ("a/1 b/1", "repeated: a/1, b/1"),
    ],
)
def test_refusals_name_the_files(names, said):
    with pytest.raises(Refusal, match=said):
        order_pages(names.split())


@given(st.lists(st.integers(1, 12), min_size=1, max_size=12), st.booleans(), st.randoms())
def test_any_book_of_chapters_comes_out_in_order(lengths, runs_on, random):
    book = []
    for chapter, length in enumerate(lengths, 1):
        first = len(book) + 1 if runs_on else 1
        book += [f"book/ch{chapter}/p{number}.tif" for number in range(first, first + length)]
    assert order_pages(random.sample(book, len(book))) == book


def test_children_need_no_unbroken_numbers():
    assert order_loosely(["IMG_10.jpg", "cover.jpg", "img_9.jpg"]) == ["cover.jpg", "img_9.jpg", "IMG_10.jpg"]
