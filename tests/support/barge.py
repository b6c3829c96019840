"""One run of the barge sample for the whole suite, however many processes run the tests."""

import os

from filelock import FileLock

from seafatigue.pipeline import copy_example, run


def finished_barge(tmp_path_factory):
    """The project folder after `run`. Read it only; copy it to change anything."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "finished barge"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            copy_example("barge", folder)
        if not (done := folder.with_suffix(".done")).exists():
            run(folder)
            done.touch()
    return folder
