"""nginx on a loopback port, in front of a test's server."""

import contextlib
import re
import socket
import subprocess

from tests.support.needs import ROOT, program
from tests.support.running import eventually

_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log error.log;
events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    {beside}
    server {{ listen 127.0.0.1:{port}{tls}; {location} }}
}}
"""


def documented_locations(upstream):
    """Those of the site in docs/operating.md."""
    site = re.search(r"(?ms)^```nginx\n.*?^( +location .*?)^}$", (ROOT / "docs/operating.md").read_text("utf-8"))
    return site[1].replace("http://127.0.0.1:8080/", upstream)


@contextlib.contextmanager
def nginx(folder, port, location, beside="", certificate=None):
    tls = f" ssl; ssl_certificate {certificate.file}; ssl_certificate_key {certificate.key_file}" if certificate else ""
    (folder / "nginx.conf").write_text(_CONFIGURATION.format(port=port, tls=tls, location=location, beside=beside))
    process = subprocess.Popen([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "error.log"])

    def listens():
        assert process.poll() is None, (folder / "error.log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        eventually(listens)
        yield
    finally:
        process.terminate()
        process.wait(30)
