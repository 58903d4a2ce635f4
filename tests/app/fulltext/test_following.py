import shutil
from contextlib import closing

import pytest

from tests.support.documents import DEMO_PDF, ENGLISH_PAGE, GREEK_PAGE, give, needs_tesseract, read_all, scan
from tests.support.engines import SampleLibrary, record
from zakros.app.fulltext import reading
from zakros.app.fulltext.following import TextFollower
from zakros.app.fulltext.report import text_reports
from zakros.deposit import published
from zakros.fulltext.extraction import Extractor
from zakros.fulltext.tesseract import installed_packs
from zakros.model.refusal import Conflict


@pytest.fixture
def sample(tmp_path):
    return SampleLibrary(tmp_path, records=[record("a", title="Mills"), record("b", title="Looms")])


@pytest.fixture
def workspace(sample):
    return sample.workspace


def report(workspace):
    return text_reports(workspace.fresh_config(), workspace.store)["books"]


def append(path, text):
    path.write_text(path.read_text() + text)


def test_replaced_and_withdrawn_files_lose_their_text_and_a_restored_one_has_it_again(sample, workspace):
    give(workspace, "a", "notes.txt", "weir")
    give(workspace, "b", "copy.txt", "weir")
    assert report(workspace) == ["full text from 0 of 2 files", "2 files waiting for serve"]
    read_all(workspace)
    assert sample.ids("fulltext=weir") == ["a", "b"]
    give(workspace, "a", "notes.txt", "sluice")
    sample.delete(["b"])
    read_all(workspace)
    assert (sample.ids("fulltext=weir"), sample.ids("fulltext=sluice")) == ([], ["a"])
    newest, earlier, _ = published.editions(workspace.store, "books", "a")
    published.restore(workspace.store, "books", "a", earlier.seq, newest.seq)
    read_all(workspace)
    assert (sample.ids("fulltext=weir"), sample.ids("fulltext=sluice")) == (["a"], [])


def test_the_record_is_logged_once_more_unchanged_and_an_open_edit_stays_good(workspace):
    store = workspace.store
    give(workspace, "a", "notes.txt", "weir")
    seen = store.latest("books", "a")
    for _ in range(2):
        read_all(workspace)
        (workspace.root / "data" / "texts" / "progress.json").unlink()
    assert store.head() == seen.seq + 1
    assert published.current_record(store, "books", "a", seen.seq) == seen.record
    give(workspace, "a", "more.txt", "race")
    with pytest.raises(Conflict):
        published.current_record(store, "books", "a", seen.seq)


def test_a_stop_between_the_text_and_the_log_loses_nothing_and_deleted_text_is_read_again(sample, workspace):
    give(workspace, "a", "notes.txt", "weir")
    workspace.update_index("books")
    with closing(TextFollower(workspace)) as follower:
        follower.step()
    assert (report(workspace), sample.ids("fulltext=weir")) == (["full text from 1 of 1 file"], [])
    read_all(workspace)
    assert sample.ids("fulltext=weir") == ["a"]
    shutil.rmtree(workspace.root / "data" / "texts")
    read_all(workspace)
    assert report(workspace) == ["full text from 1 of 1 file"]


def test_a_bad_file_blocks_nothing_and_is_tried_again_with_other_limits(sample, workspace):
    give(workspace, "a", "torn.pdf", DEMO_PDF.read_bytes()[:300])
    give(workspace, "b", "oil.pdf", DEMO_PDF.read_bytes())
    settings = workspace.root / "zakros.toml"
    settings.write_text("[limits]\ntext_seconds = 0.001")
    read_all(workspace)
    assert report(workspace)[2] == "record b, oil.pdf: it takes longer than limits.text_seconds (0.001)"
    settings.write_text("")
    read_all(workspace)
    assert report(workspace) == ["full text from 1 of 2 files", "record a, torn.pdf: it is damaged"]
    assert sample.ids("fulltext=saffron") == ["b"]


def test_a_hidden_field_is_not_searched(sample, workspace):
    give(workspace, "a", "notes.txt", "weir")
    append(workspace.root / "collections" / "books.toml", "[fields.fulltext]\nhidden = true\n")
    read_all(workspace)
    assert sample.ids("fulltext=weir") == []


def test_scans_wait_for_tesseract_and_go_on_from_the_page_where_they_stopped(sample, workspace, monkeypatch):
    needs_tesseract()
    give(workspace, "a", "book.pdf", scan(ENGLISH_PAGE, GREEK_PAGE, kind="PDF"))
    give(workspace, "b", "notes.txt", "weir")
    with monkeypatch.context() as without:
        without.setenv("PATH", str(workspace.root))
        read_all(workspace)
        assert sample.ids("fulltext=weir") == ["b"]
        assert report(workspace)[1] == (
            "2 scanned pages waiting for Tesseract, which is not installed "
            "(Debian: tesseract-ocr tesseract-ocr-eng tesseract-ocr-ell)"
        )
    pages, recognise = [], Extractor.recognise
    monkeypatch.setattr(Extractor, "recognise", lambda *given: pages.append(given[3]) or recognise(*given))
    monkeypatch.setattr(reading, "_SAVE_SECONDS", 0)
    with closing(TextFollower(workspace)) as follower:
        while not pages:
            assert follower.step()
    assert report(workspace)[1] == "1 scanned page waiting for serve"
    read_all(workspace)
    assert (pages, report(workspace)) == ([1, 2], ["full text from 2 of 2 files"])
    assert sample.ids('fulltext="sluice νερομυλος"') == ["a"]


def test_a_scan_is_read_in_the_packs_that_there_are_and_the_missing_one_is_named(sample, workspace):
    needs_tesseract()
    assert "tok" not in installed_packs()
    give(workspace, "a", "page.png", scan(ENGLISH_PAGE), language="tok")
    read_all(workspace)
    assert sample.ids("fulltext=miller") == ["a"]
    assert report(workspace)[1].startswith("1 scanned page waiting for Tesseract's language pack tok")
