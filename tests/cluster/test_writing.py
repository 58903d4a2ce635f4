"""Bulk indexing against a cluster that refuses, and after attempts that were cut off."""

import time
from types import SimpleNamespace

import pytest

from tests.cluster.libraries import behind_alias, cluster_setting, ids, library_on, maps
from tests.cluster.nodes import ask
from tests.support.engines import record
from tests.support.relay import relay
from zakros.indexer.building import builder
from zakros.indexer.engines.opensearch import cluster as requests
from zakros.indexer.engines.opensearch import writers
from zakros.indexer.storage.state import IndexFolder
from zakros.model.diagnostics import Diagnostic


@pytest.fixture
def sample(cluster, tmp_path):
    return library_on(cluster.urls, tmp_path, maps(range(5)), shards=2)


def block(cluster, kind, value):
    ask(f"{cluster.urls[0]}/zakros-books/_settings", "PUT", {f"index.blocks.{kind}": value})


def pauses_until(monkeypatch, relieve):
    """Notes the writer's pauses, and relieves the cluster in the fourth."""
    pauses = []

    def sleep(seconds):
        pauses.append(seconds)
        if len(pauses) == 4:
            relieve()

    monkeypatch.setattr(requests, "time", SimpleNamespace(monotonic=time.monotonic, sleep=sleep))
    return pauses


def test_items_that_get_429_are_sent_again_after_longer_pauses(sample, cluster, monkeypatch):
    block(cluster, "read_only_allow_delete", True)  # as on a full disk: the request succeeds, and each item fails
    pauses = pauses_until(monkeypatch, lambda: block(cluster, "read_only_allow_delete", None))
    sample.load(maps(range(5, 50)))
    assert pauses == [0.1, 0.2, 0.4, 0.8]
    assert sample.ids("map") == ids(range(50))


def test_a_whole_request_that_gets_429_is_sent_again(sample, cluster, monkeypatch):
    with cluster_setting(cluster, "network.breaker.inflight_requests.limit", "20kb") as relieve:
        pauses = pauses_until(monkeypatch, relieve)
        sample.load(maps(range(5, 500)))
    assert pauses == [0.1, 0.2, 0.4, 0.8]
    assert sample.ids("map") == ids(range(500))


def test_an_item_that_is_refused_for_good_commits_nothing(sample, cluster):
    index = behind_alias(cluster)
    block(cluster, "write", True)
    sample.load(maps([5]))
    with pytest.raises(Diagnostic, match="403, cluster_block_exception"):
        sample.workspace.update_index("books")
    assert sample.ids("map") == ids(range(5))
    block(cluster, "write", None)
    sample.workspace.update_index("books")
    assert (sample.ids("map"), behind_alias(cluster)) == (ids(range(6)), index)


@pytest.mark.parametrize(
    ("owner", "step"), [(writers.IndexWriter, "commit"), (writers, "publish")], ids=["uncommitted", "unpublished"]
)
def test_indexing_resumes_from_the_change_log(sample, cluster, monkeypatch, owner, step):
    index, sent = behind_alias(cluster), []

    def cut_off(*arguments):
        raise requests.ClusterError(0, "cut off")

    assert sample.ids("map") == ids(range(5))
    with monkeypatch.context() as patch:
        patch.setattr(owner, step, cut_off)
        sample.load([*maps([5, 6, 7]), record("m0", title="Globe")])
    assert (sample.ids("map"), sample.ids("globe")) == (ids(range(5)), [])

    def analysed(*arguments, original=builder.analysed, **options):
        for batch in original(*arguments, **options):
            sent.extend(batch.seqs)
            yield batch

    monkeypatch.setattr(builder, "analysed", analysed)
    sample.load([record("m6", title="Atlas"), *maps([8])])
    assert (sample.ids("map"), sample.ids("globe"), sample.ids("atlas")) == (ids([1, 2, 3, 4, 5, 7, 8]), ["m0"], ["m6"])
    assert behind_alias(cluster) == index
    assert min(sent) > 5  # the first five were not sent again


def test_an_index_that_the_cluster_lost_is_refused_and_built_again(sample, cluster):
    ask(f"{cluster.urls[0]}/{behind_alias(cluster)}", "DELETE")
    with pytest.raises(Diagnostic, match="cannot be read"):
        sample.ids("map")
    sample.workspace.update_index("books")
    assert sample.ids("map") == ids(range(5))


def test_documents_that_the_cluster_lost_are_noticed_at_the_next_commit(sample, cluster, tmp_path):
    build = IndexFolder(tmp_path, "books").read().build
    ask(f"{cluster.urls[0]}/zakros-books/_doc/1", "DELETE")
    sample.load(maps([5]))
    assert IndexFolder(tmp_path, "books").read().build != build
    assert sample.ids("map") == ids(range(6))


@pytest.mark.parametrize(
    ("whole", "partial", "kind"),
    [
        (b'"timed_out":false', b'"timed_out":true ', "search-too-costly"),
        (b'"successful":2', b'"successful":1', "temporary-fault"),
        (b'"failed":0', b'"failed":1', "temporary-fault"),
    ],
)
def test_a_partial_reply_is_a_diagnostic(cluster, tmp_path, whole, partial, kind):
    with relay(int(cluster.urls[0].rpartition(":")[2])) as between:
        sample = library_on([f"http://127.0.0.1:{between.port}"], tmp_path, maps(range(5)), shards=2, replicas=0)
        assert sample.ids("map") == ids(range(5))
        between.spoil = lambda reply: reply.replace(whole, partial)
        for ask_it in (lambda: sample.search("map"), lambda: sample.scan("title", "")):
            with pytest.raises(Diagnostic) as refusal:
                ask_it()
            assert refusal.value.kind == kind
