"""We rely on parts of aiohttp that it does not promise to keep, so only the tested series may be installed."""

import inspect
import tomllib

import aiohttp
import pytest
from aiohttp import web
from packaging.requirements import Requirement
from packaging.version import Version

from tests.support.needs import ROOT
from zakros.app.serving.http_clients import HttpConnection


def test_the_bound_admits_the_tested_series_and_no_other():
    declared = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    [bound] = [one.specifier for one in declared if one.name == "aiohttp"]
    major, minor, *_ = (tested := Version(aiohttp.__version__)).release
    others = (f"{major}.{minor - 1}.99", f"{major}.{minor + 1}.0", f"{major + 1}.0")
    assert tested in bound and [version for version in others if version in bound] == []


@pytest.mark.parametrize("hook", ["log_access", "handle_error", "log_exception", "data_received"])
def test_the_handler_still_has_the_methods_that_we_replace(hook):
    ours, theirs = (inspect.signature(getattr(handler, hook)) for handler in (HttpConnection, web.RequestHandler))
    assert len(ours.parameters) == len(theirs.parameters)


def test_a_request_still_keeps_its_route_where_we_set_it():
    assert "self._match_info" in inspect.getsource(web.Request)
