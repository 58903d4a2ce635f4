import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.needs import left_out, program, shared
from tests.support.running import make_case_library, make_library, serving

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    left_out.clear()
    result = yield
    if left_out:
        pytest.skip(f"passed without a check, because {left_out[0]}")
    return result


def pytest_terminal_summary(terminalreporter):
    """Lists the skipped tests for .ci/run, without their parameters, which may come from ../shared."""
    if file := os.environ.get("ZAKROS_SKIPPED_TESTS"):
        skipped = {report.nodeid.partition("[")[0]: None for report in terminalreporter.stats.get("skipped", ())}
        Path(file).write_text("".join(f"{test}\n" for test in skipped))


@pytest.fixture(scope="session")
def case_server(tmp_path_factory):
    """Serves tests/cases/library. Shared, so do not change its library."""
    with serving(make_case_library(tmp_path_factory.mktemp("cases"))) as server:
        yield server


@pytest.fixture(scope="session")
def gpo_server(tmp_path_factory):
    """Serves 2,000 real MARC records as `gpo`. Shared, so do not change its library."""
    library = make_library(tmp_path_factory.mktemp("gpo"), "tantivy", gpo=shared("data/marc21/gpo-2000.mrc"))
    with serving(library) as server:
        yield server


@pytest.fixture(scope="session")
def chromium():
    """A Playwright browser. It keeps an event loop running here, so run coroutines with `tests.support.loop`."""
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()
