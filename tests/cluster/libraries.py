"""Libraries of invented records that index on a cluster."""

import json
from contextlib import contextmanager

from tests.cluster.nodes import ask
from tests.support.engines import SampleLibrary, record


def library_on(hosts, folder, records=(), engine="opensearch", **settings):
    sample = SampleLibrary(folder, engine)
    with (folder / "zakros.toml").open("a") as file:
        file.write("[defaults.opensearch]\n")
        file.writelines(f"{key} = {json.dumps(value)}\n" for key, value in {"hosts": hosts, **settings}.items())
    sample.workspace.fresh_config()
    if records:
        sample.load(records)
    return sample


def maps(numbers):
    return [record(f"m{number}", title=f"Map {number}") for number in numbers]


def ids(numbers):
    return [f"m{number}" for number in numbers]


def map_file(path, numbers):
    path.write_text("id,title\n" + "".join(f"m{number},Map {number}\n" for number in numbers))
    return path


def indexes(cluster):
    return sorted(ask(f"{cluster.urls[0]}/zakros-*/_alias"))


def behind_alias(cluster, alias="zakros-books"):
    [index] = ask(f"{cluster.urls[0]}/_alias/{alias}")
    return index


@contextmanager
def cluster_setting(cluster, key, value):
    """Gives the function that takes it back early."""

    def put(value=None):
        ask(f"{cluster.urls[0]}/_cluster/settings", "PUT", {"transient": {key: value}})

    put(value)
    try:
        yield put
    finally:
        put()
