"""The examples of docs/operating.md, each checked by its own program."""

import random
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.files import pdf
from tests.support.needs import ROOT, program
from tests.support.nginx import documented_locations, nginx
from tests.support.person import Person
from tests.support.processes import logged
from tests.support.running import eventually, free_ports
from zakros.app.serving.children import FAILED_STARTS, STUCK_SECONDS
from zakros.app.serving.worker import FINISH_SECONDS
from zakros.config.settings.limits import Limits

PAGE = (ROOT / "docs/operating.md").read_text("utf-8")


def example(kind):
    return re.search(rf"(?ms)^```{kind}\n(.*?)^```$", PAGE)[1]


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "zakros.service"
    unit.write_text(example("ini").replace("/opt/zakros/bin", str(Path(sys.executable).parent)))
    done = subprocess.run([program("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    assert done.returncode == 0 and "zakros.service" not in done.stderr, done.stderr  # an unknown key is only a warning
    assert int(re.search(r"TimeoutStopSec=(\d+)", PAGE)[1]) > FINISH_SECONDS + 5


def test_nginx_accepts_the_site(tmp_path):
    keys = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-keyout", "privkey.pem", "-out", "fullchain.pem"]
    subprocess.run([program("openssl"), "req", "-x509", "-nodes", "-subj", "/CN=a", *keys], cwd=tmp_path, check=True)
    site = example("nginx").replace("/etc/ssl/example.org", str(tmp_path))
    site = site.replace("listen 443", f"listen 127.0.0.1:{free_ports(1)[0]}")
    folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (tmp_path / "nginx.conf").write_text(f"pid pid; events {{}} http {{ access_log off; {folders}\n{site} }}")
    subprocess.run([program("nginx"), "-t", "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"], check=True)
    assert int(re.search(r"client_max_body_size (\d+)m", site)[1]) << 20 > Limits().upload_bytes


def test_a_large_deposit_goes_through_that_site(server, configure, tmp_path):
    proxied = replace(server, http_port=free_ports(1)[0])
    configure(f"{proxied.url}/catalogue", upload_bytes=25 << 20)
    thesis = pdf() + random.Random(1).randbytes(20 << 20)
    with nginx(tmp_path, proxied.http_port, documented_locations(f"{server.url}/")):
        typed = {"f.title@en": "Heavy", "f.author@en": "Petraki, Eleni"}
        author = Person(proxied).open("/catalogue/deposit/new?collection=theses")
        home = author.press("Save and go on to the files", typed).upload("thesis.pdf", thesis).path
        assert author.open(author.tree.xpath("//a[contains(@href, '/files/')]/@href")[0]).body == thesis
        assert "larger than the limit" in author.open(home).upload("more.pdf", thesis * 2, status=422).text
        author.press("Discard").confirm()
        assert proxied.request("/catalogue/metrics").status == 403


def test_the_page_is_true_to_the_server(server):
    families = text_string_to_metric_families(server.get("/metrics").decode())
    served = {family.name + "_total" * (family.type == "counter") for family in families}
    assert set(re.findall(r"(?m)^\| `(zakros_\w+)`", PAGE)) == served
    server.get("/sru", query="anything")
    # The server is shared, and another test's refused search has no hits.
    line = eventually(lambda: logged(server, operation="searchRetrieve", hits=0))[0]
    assert re.findall(r"(?m)^\| `([a-z]+)` \|", PAGE) == list(line)
    assert all(said in PAGE for said in (f"{STUCK_SECONDS} seconds", f"{FAILED_STARTS} times", f"{FINISH_SECONDS} sec"))
