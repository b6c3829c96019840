"""Flange and plate stress of pressed panels over theory, on many meshes and by both solvers."""

import logging
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.panel import ANGLE, TEE, Panel, screened, stresses

SIZES = [(2400, 800, 15), (3200, 650, 12), (5000, 900, 20)]  # span, spacing and thickness


def main():
    logging.disable(logging.WARNING)
    for program in ("builtin", "mystran"):
        ratios = []
        meshes = product((1, 2, 3, 6, 12), (1, 2, 4), (TEE, ANGLE))
        for number, (along, across, bar) in enumerate(meshes):
            panel = Panel(along, across, *SIZES[(along + number) % 3], bar)
            with tempfile.TemporaryDirectory() as scratch:
                solver = f'[solver]\nprogram = "{program}"'
                folder = panel.write(Path(scratch), solver, as_pbar=bar is ANGLE)
                screened(folder)
                flange = stresses(folder, "screening", property=3).max() / panel.flange_stress()
                plate = stresses(folder, "connections", kind="plating").max()
            ratios.append((flange, plate / (panel.plate_stress() + panel.membrane_stress())))
        low, high = np.min(ratios, axis=0), np.max(ratios, axis=0)
        print(
            f"{program}, {len(ratios)} panels: flange {low[0]:.3f} to {high[0]:.3f}, "
            f"plate {low[1]:.3f} to {high[1]:.3f}"
        )


if __name__ == "__main__":
    main()
