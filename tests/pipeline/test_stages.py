"""What is done again after a change, and what the command line does with failures."""

import logging
import shutil
import subprocess
import sys

import pytest
from filelock import FileLock

from seafatigue.pipeline import InputError, copy_example, examples, run
from support.command import edit, seafatigue

INGEST = {"ingest condition1", "ingest condition2"}


@pytest.fixture
def redone(caplog):
    """Runs a project, and gives the ingest and screen steps that it did."""

    def steps(folder, **options):
        caplog.clear()
        with caplog.at_level(logging.INFO, "seafatigue"):
            run(folder, stage="screen", **options)
        return set(caplog.messages) & {*INGEST, "screen"}

    return steps


def results(folder):
    return {path: path.read_bytes() for path in (folder / "results").rglob("*.*")}


def test_only_steps_whose_inputs_changed_are_redone(plate, redone):
    edit(plate / "plate.bdf", "MAT1,1,2.0600E+05,,0.3", "INCLUDE 'steel.bdf'")
    (plate / "steel.bdf").write_text("MAT1,1,2.0600E+05,,0.3")
    assert redone(plate) == {*INGEST, "screen"}
    assert redone(plate) == set()
    for file, old, new, expected in [
        ("project.toml", 'curve = "D"', 'curve = "E"', {"screen"}),
        ("sea1.csv", "184", "185", {"screen"}),
        ("project.toml", "bending_factor = 0.6", "bending_factor = 0.7", set()),
        ("condition2.pch", "PLATE", "PLANE", {"ingest condition2", "screen"}),
        ("steel.bdf", "2.06", "2.07", {*INGEST, "screen"}),
    ]:
        edit(plate / file, old, new)
        assert redone(plate) == expected, file
    assert redone(plate, force=True) == {*INGEST, "screen"}
    (plate / "results/screening.csv").unlink()
    assert redone(plate) == {"screen"}
    assert redone(shutil.move(plate, plate.with_name("피로 해석 (2)"))) == set()


def test_a_stage_alone_refuses_to_build_on_outdated_ones(plate):
    run(plate)
    edit(plate / "project.toml", 'curve = "D"', 'curve = "E"')
    with pytest.raises(InputError, match="run `seafatigue screen` first"):
        run(plate, stage="refine")
    assert any("earlier inputs" in line for line in run(plate, stage="screen")["warnings"])
    run(plate, stage="refine")
    assert not any("earlier inputs" in line for line in run(plate, stage="report")["warnings"])


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("project.toml", "condition2.pch", "gone.pch", "gone.pch"),
        ("cases.csv", "129,315", "130,315", "130"),
        ("condition1.pch", "-9.521636E+00", "          NaN", "1001"),
        ("plate.bdf", "CQUAD4,1046", "CQUAD4,2046", "1046"),
    ],
    ids=["missing file", "missing subcase", "NaN stress", "another mesh"],
)
def test_bad_input_gives_one_error_and_keeps_earlier_results(plate, file, old, new, message):
    run(plate, stage="screen")
    before = results(plate)
    edit(plate / file, old, new)
    done = seafatigue("run", plate)
    assert done.returncode == 2
    assert done.stderr.count("error:") == 1
    assert message in done.stderr.partition("error:")[2]
    assert "Traceback" not in done.stderr
    assert results(plate) == before


def test_a_batch_goes_on_after_a_failure_and_ends_with_a_table(plate, tmp_path):
    done = seafatigue("run", tmp_path / "nothing", plate)
    assert done.returncode == 2
    failed, passed = done.stdout.splitlines()[-2:]
    assert "FAILED" in failed and "project.toml" in failed
    assert passed.split()[1:3] == ["30", "3"] and passed.endswith("done")
    assert "Weld roots are not assessed" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr


def test_a_second_run_in_one_folder_is_refused(plate):
    with FileLock(plate / "work/lock"):
        done = seafatigue("run", plate)
    assert done.returncode == 2
    assert "another run is at work" in done.stderr


def test_check_describes_the_job_and_computes_nothing(plate):
    done = seafatigue("check", plate)
    assert done.returncode == 0
    for understood in ("30 CQUAD4", "8 headings", "sea1", "hotspot"):
        assert understood in done.stdout
    assert not (plate / "results").exists()


def test_help_needs_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "seafatigue.pipeline", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "typer" in done.stderr
    assert "numba" not in done.stderr and "numpy" not in done.stderr


def test_a_sample_never_overwrites_a_users_file(plate):
    assert {"barge", "plate", "butt-weld"} <= examples().keys()
    edit(plate / "project.toml", "scf = 1.1", "scf = 1.2")
    with pytest.raises(InputError, match="name a new folder"):
        copy_example("plate", plate)
    assert "scf = 1.2" in (plate / "project.toml").read_text()
