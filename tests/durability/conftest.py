import shutil

import pytest

from tests.durability.sample import make_sample


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """Shared, so do not change it."""
    return make_sample(tmp_path_factory.mktemp("sample")).root


@pytest.fixture
def library(sample, tmp_path):
    return shutil.copytree(sample, tmp_path / "library")
