from pathlib import Path

import pytest
from hypothesis import settings

from seafatigue.pipeline import copy_example

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Reference files that other programs wrote. Their licences keep them out of this tree."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference files are not at ../shared")
    return folder


@pytest.fixture
def plate(tmp_path):
    """A fresh copy of the small sample, whose damages by direct integration are in data/."""
    return copy_example("plate", tmp_path / "plate")
