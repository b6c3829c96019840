"""One project folder being worked on: its models, and the steps that keep its files current."""

import json
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from seafatigue.formats.atomic import write_text
from seafatigue.model.errors import InputError, collected_warnings, log, warn
from seafatigue.model.units import UNITS
from seafatigue.pipeline.project.root import Project
from seafatigue.pipeline.project.section import file_stem
from seafatigue.pipeline.running.fingerprint import code_digest, fingerprint
from seafatigue.pipeline.running.part import Part
from seafatigue.pipeline.running.workers import Workers

STAGES = ("map", "solve", "screen", "refine", "report")
MIXED = "OUT-OF-DATE.txt"
_WHY_MIXED = """\
Some files here are from earlier inputs: the last run stopped, or was of one stage alone.
`seafatigue run` brings them all up to date, and removes this file.
"""
Figures = dict[str, Any]  # plain JSON values


class NotReady(InputError):
    """A stage was run alone before an earlier one."""


@dataclass(frozen=True)
class Step:
    """Work from files to files, which is done again only when its inputs change."""

    stage: str  # of STAGES: the command that does it; ingest counts as "screen"
    name: str  # unique in the job; it is shown to the user and keys summary.json
    inputs: object  # nested settings and Paths: all that the outputs depend on
    outputs: Sequence[Path]
    work: Callable[[], Figures]
    ours: bool = True  # False for another program's work, which outlives our upgrades


@dataclass(frozen=True)
class Record:
    """What a finished step leaves beside its outputs."""

    fingerprint: str
    figures: Figures
    warnings: list[str]
    seconds: float
    outputs: str  # a digest of them as they were written


@dataclass
class Job:
    """The stages share one of these. `records` gains an entry for each step that is current."""

    folder: Path
    project: Project
    workers: Workers = field(default_factory=Workers)
    stages: Collection[str] = STAGES
    force: bool = False
    warnings: list[str] = field(default_factory=list)  # of the whole run so far
    records: dict[str, Record] = field(default_factory=dict)

    @property
    def work(self) -> Path:
        return self.folder / "work"

    @property
    def results(self) -> Path:
        return self.folder / "results"

    @cached_property
    def model(self) -> Part:
        """The global model."""
        model = self.project.model
        return Part("", model.bdf, UNITS[model.units], self.work, self.results)

    @cached_property
    def submodels(self) -> dict[str, Part]:
        def part(name: str, bdf: Path) -> Part:
            place = Path("submodels", file_stem(name))
            return Part(name, bdf, self.model.units, self.work / place, self.results / place)

        return {each.name: part(each.name, each.bdf) for each in self.project.submodels}

    @property
    def parts(self) -> list[Part]:
        return [self.model, *self.submodels.values()]

    def do(self, step: Step) -> Figures:
        """The step's figures, after doing its work here if it is not current."""
        if not self.is_current(step):
            self._start(step)
            self._keep(step, _perform(step, self._stamp(step), _fingerprint(step), self.results))
            self._mark_mixed(step)
        return self.records[step.name].figures

    def spread(self, steps: Sequence[Step], label: str) -> list[Figures]:
        """As `do`, with each step on a worker. Their `work` must pickle, and not use the job."""
        stale = [step for step in steps if not self.is_current(step)]
        for step in stale:
            self._start(step)
        tasks = [(step, self._stamp(step), _fingerprint(step), self.results) for step in stale]
        for step, record in zip(stale, self.workers.map(_perform, tasks, label), strict=True):
            self._keep(step, record)
        return [self.records[step.name].figures for step in steps]

    def is_current(self, step: Step) -> bool:
        """Whether the step's outputs are there, and came from today's inputs."""
        if step.name in self.records:
            return True
        if self.force and step.stage in self.stages:
            return False
        try:
            record = Record(**json.loads(self._stamp(step).read_bytes()))
        except (OSError, ValueError, TypeError):
            return False
        if record.fingerprint != _fingerprint(step) or not all(map(Path.exists, step.outputs)):
            return False
        if record.outputs != _state(step.outputs, self.results):
            return False
        log.info(f"{step.name}: up to date")
        self._keep(step, record)
        return True

    def _start(self, step: Step) -> None:
        if step.stage not in self.stages:
            raise NotReady(
                f'{self.folder}: "{step.name}" has not been done for the present inputs; '
                f"run `seafatigue {step.stage}` first, or `seafatigue run` for all stages"
            )
        inputs = {path.resolve() for path in self.project.files}
        for path in (each for each in step.outputs if each.resolve() in inputs):
            raise InputError(f"{path}: this input is where a result goes; move it elsewhere")
        log.info(step.name)
        self._stamp(step).unlink(missing_ok=True)

    def _mark_mixed(self, step: Step) -> None:
        written = any(path.is_relative_to(self.results) for path in step.outputs)
        if written and (self.results / "summary.json").exists():
            write_text(self.results / MIXED, _WHY_MIXED)

    def _keep(self, step: Step, record: Record) -> None:
        self.records[step.name] = record
        for message in record.warnings:
            warn(message)

    def _stamp(self, step: Step) -> Path:
        return self.work / "steps" / f"{file_stem(step.name)}-{fingerprint(step.name)[:8]}.json"


def _fingerprint(step: Step) -> str:
    return fingerprint([step.inputs, code_digest() if step.ours else None])


def _state(outputs: Sequence[Path], results: Path) -> str:
    """Results count by their content and our HDF5 files by size. A deck may be edited."""
    states: list[object] = []
    for path in outputs:
        if path.is_relative_to(results):
            states.append(path)
        elif path.is_dir() or path.suffix == ".h5":
            states.append(sum(each.stat().st_size for each in [*path.glob("*.h5")] or [path]))
    return fingerprint(states)


def _perform(step: Step, stamp: Path, digest: str, results: Path) -> Record:
    start = time.perf_counter()
    with collected_warnings() as warnings:
        figures = step.work()
    seconds, state = time.perf_counter() - start, _state(step.outputs, results)
    text = json.dumps(asdict(Record(digest, figures, warnings, seconds, state)))
    write_text(stamp, text)
    return Record(**json.loads(text))  # so that fresh figures look just like remembered ones
