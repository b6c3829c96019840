"""The deck of a loading condition: the user's model, our loads, and what to write."""

import os
import re
from dataclasses import fields, replace
from hashlib import sha256
from pathlib import Path

import numpy as np

from seafatigue.formats.atomic import replacing, write_text
from seafatigue.formats.bdf.deck import Deck, bulk_copy, deck_text, is_includable
from seafatigue.formats.bdf.deck_checks import doubt_case_control, doubt_nastran, doubt_supports
from seafatigue.formats.bdf.deck_loads import subcase_cards, unused_set_ids
from seafatigue.formats.bdf.loads_file import write_loads
from seafatigue.formats.bdf.setup import Selection, Supports, selection_of, supports_of
from seafatigue.formats.bdf.source import Source, read_source
from seafatigue.formats.results.tags import title
from seafatigue.formats.tables.case_table import read_cases
from seafatigue.model.arrays import rows_of
from seafatigue.model.errors import InputError, some, warn
from seafatigue.model.loads import Loads
from seafatigue.model.mesh import Mesh
from seafatigue.pipeline.handover.burdens import burdens_file, write_burdens
from seafatigue.pipeline.handover.decks import (
    ARRAYS,
    DECK,
    INERTIA,
    LOADS,
    deck_title,
    doubt_restraint,
    mass_files,
    model_paths,
    output_of,
)
from seafatigue.pipeline.project.conditions import Condition
from seafatigue.pipeline.running.fingerprint import fingerprint
from seafatigue.pipeline.running.job import Job
from seafatigue.pipeline.running.part import Part


def deck_files(job: Job, part: Part, condition: Condition) -> list[Path]:
    """What `write_deck` writes, the file to solve first."""
    files = [part.folder(condition) / name for name in (DECK, INERTIA, LOADS, ARRAYS)]
    return files if part.name else [*files, burdens_file(part, condition)]


def deck_inputs(job: Job, part: Part, condition: Condition) -> list[object]:
    """All that a deck depends on, apart from its loads."""
    return [*_text_inputs(job, part, condition), job.project.solver.program]  # for its warnings


def check_deck(job: Job, part: Part, condition: Condition) -> None:
    """Give the warnings about the model that writing its deck would give."""
    _checked_model(job, part, condition)


def write_deck(job: Job, part: Part, condition: Condition, loads: Loads) -> None:
    """Write `deck_files`. The condition's case table must be there: the title stands for it."""
    from seafatigue.pipeline.map.dialects import dialect_of

    folder = part.folder(condition)
    sources, mesh, selection, supports = _checked_model(job, part, condition)
    if mesh is not part.mesh:
        loads = loads.renumbered(rows_of(mesh.node_ids, part.mesh.node_ids))
    ids = unused_set_ids(sources, int(loads.subcases[-1]))
    dialect = dialect_of(job.project.solver, mesh, sources, supports, loads, ids)
    output, cards = output_of(job, part), [folder / INERTIA, folder / LOADS]
    before = _title_there(part, condition), fingerprint(cards)

    (folder / DECK).unlink(missing_ok=True)  # so that no old title stands over new loads
    write_loads(folder / ARRAYS, loads)
    if not part.name:
        write_burdens(burdens_file(part, condition), mesh, supports, loads)
    write_text(folder / INERTIA, dialect.accelerations)
    with replacing(folder / LOADS) as partial, partial.open("wb") as file:
        if arrays_alone := _arrays_alone(job, part):
            file.write(b"$ The built-in solver reads loads.h5. Name a [solver] to get the cards.\n")
        for at in () if arrays_alone else range(len(loads.subcases)):
            file.writelines(subcase_cards(mesh, dialect.restated(loads[at : at + 1]), ids))
    copies = zip(sources, ("model-copy.bdf", "masses-copy.bdf"), strict=False)
    includes = [*(_included(source, folder / name) for source, name in copies), INERTIA, LOADS]
    heading, earlier = titles_of(job, part, condition, loads)
    output = replace(output, title=earlier if before == (earlier, fingerprint(cards)) else heading)
    subtitle = f"{condition.name} {part.name}"
    deck = Deck(subtitle, output, selection, loads.subcases, ids, includes, dialect.cards)
    write_text(folder / DECK, deck_text(deck))


def titles_of(job: Job, part: Part, condition: Condition, loads: Loads) -> tuple[str, str]:
    """The title for these loads, with the case table and the cards that are there; and that of
    release 0.1, which was blind to the cards and is kept while they stay the same."""
    folder = part.folder(condition)
    cases, inputs = read_cases(folder / "cases.csv"), _text_inputs(job, part, condition)
    stem = [inputs, _digest(loads)]
    whole = [stem, folder / INERTIA, folder / LOADS]
    return title(cases, fingerprint(whole)), title(cases, fingerprint(stem))


def in_solver_rows(job: Job, part: Part, condition: Condition, loads: Loads) -> Loads:
    """As they are stored: a condition's masses can add nodes."""
    mesh = _checked_model(job, part, condition)[1]
    return loads.renumbered(rows_of(mesh.node_ids, part.mesh.node_ids))


def _title_there(part: Part, condition: Condition) -> str | None:
    try:
        return deck_title(part, condition)
    except (InputError, OSError):
        return None


def _text_inputs(job: Job, part: Part, condition: Condition) -> list[object]:
    solver = job.project.solver
    # The built-in solver's deck is MSC's, so that a user can also solve it by hand.
    dialect = "msc" if solver.program == "builtin" else solver.program
    wanted = [solver.output, solver.pressure == "force", solver.sets, job.project.has_submodels]
    return [part.files, mass_files(part, condition), dialect, wanted]


def _arrays_alone(job: Job, part: Part) -> bool:
    """Cards for the loads of a generated submodel take longer to write than it takes to solve."""
    own = (each for each in job.project.submodels if each.name == part.name)
    return job.project.solver.program == "builtin" and any(each.around for each in own)


def _checked_model(
    job: Job, part: Part, condition: Condition
) -> tuple[list[Source], Mesh, Selection, Supports]:
    """The mesh is the solver's, with the nodes of the masses."""
    from seafatigue.formats.bdf.bulk import bulk_of
    from seafatigue.formats.bdf.mesh import mesh_of

    sources = [read_source(path) for path in model_paths(part, condition)]
    extended = any("GRID" in source.kinds for source in sources[1:])
    mesh = mesh_of(bulk_of(sources)) if extended else part.mesh
    selection = selection_of(sources)
    supports = supports_of(sources, selection, mesh)
    doubt_restraint(part, condition, supports)
    doubt_case_control(sources, selection)
    if not part.name:  # a submodel stands on its boundary
        doubt_supports(sources, mesh, supports)
    if job.project.solver.program != "builtin":
        doubt_nastran(sources, mesh, selection, supports)
    if job.project.solver.program in ("msc", "nx") and mesh.shell_offsets is not None:
        warn(
            f"{part.bdf}: the shells {some(mesh.element_ids[mesh.shell_offsets != 0])} have a "
            "ZOFFS, with which Nastran's RFORCE is wrong in roll, pitch and yaw; put their nodes "
            "on their mid-planes"
        )
    return sources, mesh, selection, supports


def _digest(loads: Loads) -> str:
    digest = sha256()
    for field in fields(loads):
        digest.update(np.ascontiguousarray(getattr(loads, field.name)).data)
    return digest.hexdigest()


def _included(source: Source, copy: Path) -> str:
    """The user's own file where every solver can INCLUDE it, and otherwise a copy that fits."""
    original, folder = source.files[0].resolve(), copy.parent.resolve()
    if original.drive == folder.drive:
        name = Path(os.path.relpath(original, folder)).as_posix()
        if re.fullmatch(r"[A-Za-z0-9_./-]{1,60}", name) and is_includable(source):
            copy.unlink(missing_ok=True)
            return name
    write_text(copy, bulk_copy(source))
    return copy.name
