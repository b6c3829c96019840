"""The manual's `sh` and `python` blocks run, its TOML is valid, and its links lead somewhere.

A `console` block installs, needs a cluster or takes minutes, and is not run here.
"""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from seafatigue.pipeline.project.reading import validated
from seafatigue.pipeline.project.root import Project
from support.bem import solver
from support.command import edit
from support.hotspot_project import rows_in

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
BLOCK = re.compile(r"(?:(Write|Add to) `(\S+)`:\n\n)?^```(\w*)\n(.*?)^```", re.M | re.S)
STEP = re.compile(rf"{BLOCK.pattern}|In `(\S+)`, replace `(.*?)` with `(.*?)`", BLOCK.flags)


def blocks(page, language):
    return [text for _, _, kind, text in BLOCK.findall(PAGES[page]) if kind == language]


def follow(page, folder):
    """Do what a page says, in its order. It may give only the warnings that it foretells."""
    foretold = re.findall(r'It warns that [^"]*"(.*?)"', PAGES[page])
    tools = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    for verb, name, language, text, edited, old, new in STEP.findall(PAGES[page]):
        if edited:
            edit(folder / edited, old, new)
        elif verb:
            with (folder / name).open("w" if verb == "Write" else "a", encoding="utf-8") as file:
                file.write(text + "\n")
        elif program := {"sh": ["sh", "-e"], "python": [sys.executable]}.get(language):
            options = {"cwd": folder, "env": os.environ | tools, "capture_output": True}
            done = subprocess.run([*program, "-c", text], text=True, **options)
            assert done.returncode == 0, text + done.stderr
            for warning in re.findall("warning:.*", done.stderr):
                assert any(each in warning for each in foretold), warning


def test_the_tutorial_goes_from_a_bdf_to_hot_spot_lives(tmp_path):
    solver()  # its table is made once, by one process
    follow("docs/tutorial.md", tmp_path)
    results = tmp_path / "hull" / "results"
    spots = rows_in(results / "hotspots.csv")
    assert {row["submodel"] for row in spots} == {"worst 1", "worst 2"}
    assert 1 < min(row["life"] for row in spots) < 1000
    assert "side longitudinals" in {
        row["connection"] for row in rows_in(results / "connections.csv")
    }
    assert {row["group"] for row in rows_in(results / "screening.csv")} > {"bottom", "deck"}
    report = (results / "report.html").read_text(encoding="utf-8")
    assert "All else is as modelled" in report
    assert "have one shell to the next stiffener" in report


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "tutorial" not in p and blocks(p, "sh") + blocks(p, "python")]
)
def test_commands_and_programs_run(page, tmp_path):
    follow(page, tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if "sizing" not in p and blocks(p, "toml")])
def test_each_toml_block_fits_in_a_project(page, tmp_path):
    for text in blocks(page, "toml"):
        for name in ["a.bdf", "a.h5", *re.findall(r'"([\w/]+\.\w+)"', text)]:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).touch()
        condition = {"name": "afloat", "fraction": 1, "hydro": "a.h5"}
        keys = {
            "model": {"bdf": "a.bdf", "units": "m"},
            "fatigue": {"design_life": 20, "curve": "D"},
            "condition": {},
        } | tomllib.loads(text)
        if isinstance(keys["condition"], dict):  # only tables within a condition, or none
            keys["condition"] = [condition | keys["condition"]]
        validated(Project, keys, tmp_path, page)


def test_every_project_key_is_documented():
    def keys(schema):
        for name, table in schema["$defs"].items():
            yield from (f"{name}.{key}" for key in table.get("properties", ()))

    named = set(re.findall(r"\w+", " ".join(re.findall("`[^`\n]+`", " ".join(PAGES.values())))))
    every = list(keys(Project.model_json_schema()))
    assert len(every) > 100
    assert [key for key in every if key.partition(".")[2] not in named] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_and_named_modules_exist(page):
    text = BLOCK.sub("", PAGES[page])
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
    for module in re.findall(r"`(?:python )?(\w+/[\w/]+\.py)", text):
        assert (ROOT / module).exists(), module
