import random
from itertools import chain

from zakros.indexer.storage import line_sets
from zakros.indexer.storage.line_sets import SHOWN, UNLISTED, sorted_run
from zakros.indexer.storage.lists import Lists


def add(lists, *runs):
    lists.begin()
    for run in runs:
        lists.lines.stage("set", sorted_run(run))
    lists.commit(0)


def flat(blocks):
    return list(chain.from_iterable(blocks))


def test_it_is_a_sorted_set_whatever_the_runs_and_blocks(monkeypatch):
    for name, size in (
        ("_BLOCK_CHARACTERS", 1),
        ("_RUN_BLOCK_CHARACTERS", 1),
        ("_MERGED_AT_ONCE", 30),
        ("_BLOCKS_HELD", 200),
    ):
        monkeypatch.setattr(line_sets, name, size)
    draw, lists, known = random.Random(1), Lists(None, create=True), set()

    def a_line():
        return "".join(draw.choices("abcω图 ", k=draw.randint(1, 5)))

    for size in (300, 1, 5, 400, 0, 20):
        runs = [[a_line() for _ in range(size)] for _ in range(draw.randint(1, 9))]
        add(lists, *runs)
        known.update(*runs)
        for start in ("", *(a_line() for _ in range(20))):
            assert flat(lists.lines.from_line("set", start)) == sorted(line for line in known if line >= start)
            assert flat(lists.lines.before_line("set", start)) == sorted(
                (line for line in known if line < start), reverse=True
            )
            starting = sorted(line for line in known if line.startswith(start))
            assert flat(lists.lines.with_prefix("set", start)) == starting
            assert flat(lists.lines.prefix_finder("set")(start)) == starting
    assert flat(lists.lines.from_line("another", "")) == []


def test_a_new_display_replaces_the_old_but_an_unlisted_line_does_not():
    lists = Lists(None, create=True)
    add(lists, [f"a{SHOWN}A", f"b{SHOWN}B"])
    add(lists, [f"a{SHOWN}Ä", f"b{UNLISTED}"])
    assert flat(lists.lines.from_line("set", "")) == [f"a{SHOWN}Ä", f"b{SHOWN}B", f"b{UNLISTED}"]
