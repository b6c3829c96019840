import os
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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI every program is installed, so a test that skips for lack of one has failed."""
    report = yield
    required = os.environ.get("SEAFATIGUE_REQUIRE_TOOLS")
    if required and report.skipped and "shared" not in item.fixturenames:
        report.outcome, report.longrepr = "failed", f"may not skip here: {report.longrepr}"
    return report
