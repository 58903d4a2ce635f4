"""Hosts, TLS and credentials. The test cluster has no security plugin, so nginx stands before it and checks them."""

import socket
import subprocess
from contextlib import ExitStack

import pytest

from tests.cluster.libraries import ids, library_on, maps
from tests.support.needs import program
from tests.support.nginx import nginx
from tests.support.running import free_ports
from zakros.indexer.engines.opensearch import cluster as requests
from zakros.model.diagnostics import Diagnostic
from zakros.model.errors import ZakrosError

LOGIN = {"user": "zakros", "password": "κλειδί@/ 1"}


@pytest.fixture(scope="module")
def guarded(cluster, tmp_path_factory):
    """Its port, and the file of its certificate."""
    folder, (port, plain_port) = tmp_path_factory.mktemp("tls"), free_ports()
    key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem"
    request = f"req -x509 {key} -out ca.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([program("openssl"), *request.split()], cwd=folder, check=True, capture_output=True)
    (folder / "users").write_text("{user}:{{PLAIN}}{password}\n".format(**LOGIN))
    server = f"""
        listen 127.0.0.1:{port} ssl; ssl_certificate ca.pem; ssl_certificate_key key.pem;
        auth_basic cluster; auth_basic_user_file users;
        location /search/ {{ proxy_pass {cluster.urls[0]}/; }}
    """
    with nginx(folder, plain_port, server):
        yield port, folder / "ca.pem"


def test_tls_and_a_login(guarded, tmp_path):
    port, certificate = guarded
    (tmp_path / "ca.pem").write_bytes(certificate.read_bytes())
    sample = library_on([f"https://127.0.0.1:{port}/search"], tmp_path, maps(range(3)), ca_file="ca.pem", **LOGIN)
    assert sample.ids("map") == ids(range(3))
    stored = b"".join(file.read_bytes() for file in (tmp_path / "data").rglob("*") if file.is_file())
    assert LOGIN["password"].encode() not in stored


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"password": "not-this-one"}, "401.*check opensearch.user and opensearch.password"),
        ({"user": "", "password": ""}, "401.*check opensearch.user and opensearch.password"),
        ({"ca_file": ""}, "certificate verify failed"),
        ({"ca_file": "absent.pem"}, "opensearch.ca_file: there is no file"),
        ({"ca_file": "zakros.toml"}, "no certificate"),
        ({"host": "localhost"}, "not valid for 'localhost'"),
    ],
)
def test_what_is_wrong_with_them_is_named(guarded, tmp_path, change, cause):
    port, certificate = guarded
    settings = {"host": "127.0.0.1", "ca_file": str(certificate), **LOGIN, **change}
    sample = library_on([f"https://{settings.pop('host')}:{port}/search"], tmp_path, maps([1]), **settings)
    with pytest.raises(Diagnostic, match=cause) as refusal:
        sample.workspace.update_index("books")
    assert not any(password in str(refusal.value) for password in ("not-this-one", LOGIN["password"]))


def test_a_password_in_a_host_is_refused_and_not_repeated(tmp_path):
    with pytest.raises(ZakrosError, match=r"zakros\.toml.*hosts must be URLs") as refusal:
        library_on(["https://zakros:secret@127.0.0.1:9200"], tmp_path, maps([1]))
    assert "secret" not in str(refusal.value)


def test_hosts_that_refuse_or_are_silent_are_passed_over(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(requests, "CONNECT_SECONDS", 0.5)
    with ExitStack() as stack:
        silent = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=0))
        stack.enter_context(socket.create_connection(silent.getsockname()))  # with its queue full, it answers nobody
        dead = [f"http://127.0.0.1:{port}" for port in (silent.getsockname()[1], *free_ports(1))]
        sample = library_on([*dead, cluster.urls[0]], tmp_path, maps(range(3)))
        assert [sample.ids("map") for _ in range(3)] == [ids(range(3))] * 3
