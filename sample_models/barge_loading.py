"""The barge's loading conditions: what fills its tanks, so that it floats level at each draught."""

from dataclasses import dataclass
from itertools import count, product

import numpy as np

from seafatigue.model.arrays import Floats
from seafatigue.model.hydro import panel_centres, rigid_mass
from seafatigue.model.loads import Masses
from seafatigue.model.mesh import area_vectors
from seafatigue.model.units import UNITS
from seafatigue.sample_models.barge_cards import Cards, millimetres
from seafatigue.sample_models.barge_form import (
    BILGE,
    DEPTH,
    HALF_BREADTH,
    hydro_origin,
    port_panels,
)
from seafatigue.sample_models.barge_structure import FRAME_SPACING, HOLDS, INNER_SIDE, MESH
from seafatigue.sample_models.barge_waves import SEA_WATER

OIL = 850.0
_FIRST_MASS_ID = 100_001
_TRIMMING = (1, 5)  # the holds whose wing tanks are filled to suit


@dataclass(frozen=True)
class Loading:
    """Full tanks by the number of their hold, counted from the stern."""

    name: str
    draught: float
    cargo: tuple[int, ...] = ()
    ballast: tuple[int, ...] = ()
    liquid: tuple[int, ...] = ()  # cargo that is a [[condition.tank]], and so no FE mass


LOADINGS = (
    Loading("loaded", 11, cargo=(1, 3, 4, 5), liquid=(2,)),
    Loading("ballast", 7, ballast=(2, 3, 4)),
)


def tank_masses(loading: Loading, model: Cards, lightship: Masses) -> Cards:
    """The tanks' contents as CONM2 up their side walls, at the frames, which can carry them."""
    filled = {f"Cargo tank {hold}": _cargo(hold) for hold in loading.cargo}
    filled |= {
        f"Wing tanks {hold}": _ballast(hold, _wing_capacity(hold)) for hold in loading.ballast
    }
    known = np.concatenate([_points(lightship), _liquids(loading), *filled.values()])

    panels = port_panels(loading.draught)
    centres = panel_centres(panels)
    buoyancy = 2 * SEA_WATER * area_vectors(panels)[:, 2] * centres[:, 2]
    buoyancy_x = centres[:, 0] + hydro_origin(loading.draught)[0]
    lacking = buoyancy.sum() - known[:, 3].sum(), buoyancy @ buoyancy_x - known[:, 3] @ known[:, 0]
    arms = [np.mean(HOLDS[hold - 1]) for hold in _TRIMMING]
    for hold, mass in zip(
        _TRIMMING, np.linalg.solve(np.array([[1, 1], arms]), lacking), strict=True
    ):
        if not 0 < mass <= _wing_capacity(hold):
            raise ValueError(f"{loading.name}: wing tanks {hold} cannot take {mass / 1e3:.0f} t")
        filled[f"Wing tanks {hold}"] = _ballast(hold, mass)

    cards = Cards(ids=count(_FIRST_MASS_ID))
    for name, points in filled.items():
        heading = f"{name}: {points[:, 3].sum() / 1e3:,.0f} t"
        for *place, mass in points.tolist():
            cards.element(heading, "CONM2", model.nodes[millimetres(place)], None, mass / 1e3)
    return cards


def mass_matrix(loading: Loading, masses: Masses) -> Floats:
    """(6, 6) about the hydro origin, in SI: the FE model's mass and the liquid cargo's."""
    points = np.concatenate([_points(masses), _liquids(loading)])
    return rigid_mass(points[:, 3], points[:, :3] - hydro_origin(loading.draught))


def _points(masses: Masses) -> Floats:
    """Rows of x, y, z and mass, in SI."""
    units = UNITS["mm"]
    return np.column_stack([masses.xyz * units.metres, masses.mass * units.kilograms])


def _liquids(loading: Loading) -> Floats:
    """A full tank's pressure is that of its mass at its centroid: the liquid does not turn."""
    rows = [(np.mean(HOLDS[hold - 1]), 0, DEPTH / 2, _cargo_mass(hold)) for hold in loading.liquid]
    return np.array(rows).reshape(-1, 4)


def _cargo_mass(hold: int) -> float:
    return OIL * np.ptp(HOLDS[hold - 1]) * 2 * INNER_SIDE * DEPTH


def _wing_capacity(hold: int) -> float:
    section = (HALF_BREADTH - INNER_SIDE) * DEPTH - BILGE**2 / 2
    return SEA_WATER * np.ptp(HOLDS[hold - 1]) * 2 * section


def _cargo(hold: int) -> Floats:
    return _on_walls(hold, (INNER_SIDE,), DEPTH, _cargo_mass(hold))


def _ballast(hold: int, mass: float) -> Floats:
    return _on_walls(hold, (INNER_SIDE, HALF_BREADTH), DEPTH * mass / _wing_capacity(hold), mass)


def _on_walls(hold: int, walls: tuple[int, ...], level: float, mass: float) -> Floats:
    """Rows of x, y, z and mass: each node takes its share of the walls below the level."""
    aft, fore = HOLDS[hold - 1]
    frames, heights = range(aft, fore + 1, FRAME_SPACING), range(0, DEPTH + 1, MESH)
    rows = []
    for x, wall, side, z in product(frames, walls, (-1, 1), heights):
        wet = min(z + MESH / 2, level) - max(z - MESH / 2, 0)
        if wet > 0:
            y = side * min(wall, HALF_BREADTH - BILGE + z)
            rows.append((x, y, z, wet / 2 if x in (aft, fore) else wet))
    points = np.array(rows, float)
    points[:, 3] *= mass / points[:, 3].sum()
    return points
