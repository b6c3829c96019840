"""The step between ingest and screening: the gauges' stresses, from the elements' and pressure."""

import numpy as np

from seafatigue.model.errors import warn
from seafatigue.model.surfaces import Surfaces
from seafatigue.pipeline.handover import store
from seafatigue.pipeline.handover.burdens import burdens_file
from seafatigue.pipeline.handover.gauges import gauge_store, gauges_file, write_gauges
from seafatigue.pipeline.running.fingerprint import fingerprint
from seafatigue.pipeline.running.job import Figures, Job, Step
from seafatigue.pipeline.running.method import code_digest
from seafatigue.pipeline.running.part import Part

_TASKS = 8  # each factorises the supports' flexibility anew


def recover(job: Job, part: Part) -> None:
    project = job.project
    keys = ("elements", "properties", "sets", "box", "type", "ka", "kb", "attachment", "spacing")
    inputs = [
        [part.store(each), each.mapped, burdens_file(part, each)] for each in project.conditions
    ]
    inputs.append([part.files, part.units, project.fatigue.stiffeners])
    inputs.append([[getattr(each, key) for key in keys] for each in project.connections])
    digest = fingerprint([inputs, code_digest(__name__)])[:16]
    stores = [gauge_store(part, each) for each in project.conditions]
    outputs = [gauges_file(part), *stores, *(store.piece_folder(path, digest) for path in stores)]
    outputs += [] if part.name else [part.results / "members.vtu"]
    name = part.step_name("recover")
    job.do(Step("screen", name, inputs, outputs, lambda: _recover(job, part, digest)))


def common_surfaces(job: Job, stores: list[store.Store]) -> Surfaces:
    """A surface that lacks one condition would get too little damage, so it gets none."""
    common = stores[0].surfaces
    for each in stores[1:]:
        common = common[np.flatnonzero(each.surfaces.rows_of(common) >= 0)]
    for condition, each in zip(job.project.conditions, stores, strict=True):
        if len(each.surfaces) > len(common):
            lost = np.setdiff1d(each.surfaces.elements, common.elements)
            warn(
                f'{len(lost):,} elements have stresses in condition "{condition.name}" but not in '
                "every other, and are not screened"
            )
    return common


def _recover(job: Job, part: Part, digest: str) -> Figures:
    from seafatigue.pipeline.screen.members_view import member_counts, write_members
    from seafatigue.pipeline.screen.placing import place_gauges, pressure_file
    from seafatigue.pipeline.screen.sampling import sample_pieces, write_sampler

    sources = [store.open_store(part.store(each)) for each in job.project.conditions]
    gauges, sampler = place_gauges(job, part, common_surfaces(job, sources))
    plan = part.work / "sampler.h5"
    write_sampler(plan, sampler)  # workers read it from the shared folder; it is too large to send
    for number, (condition, source) in enumerate(zip(job.project.conditions, sources, strict=True)):
        path = gauge_store(part, condition)
        path.unlink(missing_ok=True)
        store.remove_other_pieces(path, digest)
        (folder := store.piece_folder(path, digest)).mkdir(exist_ok=True)
        files = plan, part.store(condition), pressure_file(part, condition), folder, number
        shares = np.array_split(np.arange(len(source.pieces)), _TASKS)
        tasks = [(*files, each.tolist(), part.units.megapascals) for each in shares if len(each)]
        job.workers.map(sample_pieces, tasks, part.step_name("recover", condition))
        store.finish_store(path, digest, source.cases, gauges.surfaces)
    plan.unlink()
    write_gauges(part, gauges)
    if part.name:
        return {}
    write_members(part.results / "members.vtu", part)
    return member_counts(part.members)
