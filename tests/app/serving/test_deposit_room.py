import random
import shutil

import pytest

from tests.support.files import pdf, tarred, zipped
from tests.support.person import Person
from tests.support.processes import logged
from tests.support.running import eventually
from zakros.config.settings.limits import Limits
from zakros.deposit import quota
from zakros.deposit.files.archives import unpack
from zakros.deposit.submissions import Submissions
from zakros.store.files import FileStore
from zakros.store.store import Store

FULL = "cannot take more deposits"


def padded_pdf(size):
    return pdf() + random.Random(size).randbytes(size)


def test_submissions_a_day(server, configure):
    configure(daily_submissions=Submissions(Store(server.library)).begun_today() + 1)
    Person(server, "anna").publish("by-anna", "A librarian's does not count")
    author = Person(server).begin("The last for today").press("Discard").confirm()
    typed = {"f.title@en": "One too many", "f.author@en": "Petraki, Eleni"}
    author.open("/deposit/new?collection=theses").press("Save and go on to the files", typed, status=503)
    assert FULL in author.text and author.headers["Retry-After"]
    assert ("f.title@en", "One too many") in author.tree.forms[0].form_values()
    eventually(lambda: logged(server, message="a deposit was refused: limits.daily_submissions is reached"))
    Person(server, "anna").publish("by-anna-2", "Nor is it stopped")


def test_pending_files_of_all_authors_share_one_limit(server, configure):
    configure(pending_bytes=500_000)
    first = Person(server).begin("First").upload("a.pdf", padded_pdf(300_000))
    second = Person(server).begin("Second").upload("b.pdf", padded_pdf(300_001), status=503)
    assert FULL in second.text
    assert FULL in second.upload("small.zip", zipped({"index.html": bytes(300_000)}), 503, format="html").text
    first.press("Discard").confirm()
    assert "b.pdf" in second.upload("b.pdf", padded_pdf(300_001), format="pdf").text
    second.press("Discard").confirm()
    assert not list((server.library / "data/incoming").iterdir())


@pytest.mark.parametrize(
    "archive", [zipped({"a": bytes(9000)}), tarred({"a": bytes(9000)}, "gz")], ids=["zip", "tar.gz"]
)
def test_the_disk_keeps_its_reserve(library, tmp_path, monkeypatch, archive):
    usage = shutil.disk_usage(tmp_path)._replace(total=1 << 40, free=quota.RESERVE_BYTES + 5000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    space, files = quota.Quota(Submissions(Store(library)), Limits()), FileStore(tmp_path / "files")
    space.check_submission()
    (tmp_path / "archive").write_bytes(archive)
    with pytest.raises(quota.QuotaExceeded):
        unpack(tmp_path / "archive", files, 1 << 20, check_room=space.check_disk)
    assert not list(files.folder.glob("*"))
