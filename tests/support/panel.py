"""A stiffened bottom panel on frames, in mm, under one pressure in every wave."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.integrate import trapezoid

from seafatigue.formats.bdf.beam_sections import library_section
from seafatigue.formats.hydro.hydro_file import write_hydro
from seafatigue.hotspot.members.ends import effective_share
from seafatigue.pipeline import run
from seafatigue.sample_models.coaster_model import bar_card, property_card
from support.floater import grid, plate, still_body
from support.hotspot_project import rows_in

PRESSURE = 0.01  # MPa
TEE, ANGLE = ("CBAR", "T", [150, 368, 18, 12]), ("CBAR", "L", [90, 250, 15, 10])
STIFFENERS, SPANS = 4, 4


@dataclass(frozen=True)
class Panel:
    """Its borders are planes of symmetry, and its frames stand on supports."""

    along: int = 2
    across: int = 2
    span: float = 4000
    spacing: float = 800
    thickness: float = 16
    bar: tuple = TEE
    offset: bool = True
    spans: int = SPANS

    def bdf(self, extra=(), on_springs=None, as_pbar=False):
        """`on_springs` is the number of a frame that stands on rods of 1,000 mm instead."""
        xs = np.linspace(0, self.spans * self.span, self.spans * self.along + 1)
        lines = (np.arange(STIFFENERS) + 0.5) * self.spacing
        ys = np.linspace(0, STIFFENERS * self.spacing, STIFFENERS * self.across + 1)
        if self.across % 2:
            ys = np.r_[0, (ys + self.spacing / 2)[ys < ys[-1] - self.spacing / 2 - 1], ys[-1]]
            ys = np.union1d(ys, self.spacing - ys[(ys > self.spacing / 2) & (ys < self.spacing)])
        nodes, cards, bar = {}, [], ("CBAR", *self.bar[1:]) if as_pbar else self.bar

        def node(*point):
            return nodes.setdefault(tuple(np.round(point, 6)), len(nodes) + 1)

        def shell(pid, corners):
            listed = ",".join(str(node(*each)) for each in corners)
            cards.append(f"CQUAD4,{len(cards) + 1},{pid},{listed}")

        for corners in plate(2, 0, [xs, ys, None]):
            shell(1, corners[:: 1 - 2 * (len(cards) % 3 == 0)])
        for x in xs[:: self.along]:
            for corners in plate(0, x, [None, ys, [0, 700, 1400]]):
                shell(2, corners)
        for y in lines if self.bar[0] == "CQUAD4" else ():
            for pid, quads in zip((3, 4), self.web_and_flange(xs, y), strict=True):
                for corners in quads:
                    shell(pid, corners)
        for y, k in product(lines, range(len(xs) - 1)) if self.bar[0] != "CQUAD4" else ():
            way = -1 if len(cards) % 3 == 0 and self.bar[1] != "L" else 1  # or its flange turns
            ends = [node(xs[k], y, 0), node(xs[k + 1], y, 0)][::way]
            card = bar_card(
                len(cards) + 1, (3, bar), ends, np.array([way, 0, 0]), (0, 0, 1),
                self.thickness / 2,
            )  # fmt: skip
            cards.append(card if self.offset else card.partition("\n")[0])
        for y in lines if on_springs else ():
            ends = (node(on_springs * self.span, y, z) for z in (0, -1000))
            cards.append("CONROD,{},{},{},1,200.".format(len(cards) + 1, *ends))
        head = ["MAT1,1,206000.,,0.3,7.85-12", f"PSHELL,1,1,{self.thickness:f},1,,1"]
        head += ["PSHELL,2,1,14.,1,,1", self.pbar() if as_pbar else self.property_cards()]
        for (x, y, z), number in nodes.items():
            held = "156" * bool(x in xs[[0, -1]]) + "246" * bool(y in ys[[0, -1]])
            if np.isclose(x, xs[:: self.along]).any():
                held += "3" * (round(x / self.span) != on_springs) + "24" * bool(0 < z < 700)
            if z < 0:
                held = "123456"
            if x == xs[-1]:  # free to shorten, so that bending makes no axial force
                held = held.replace("1", "")
            head.append(f"GRID,{number},,{x:f},{y:f},{z:f},,{''.join(sorted(set(held)))}")
        tied = [number for (x, _, _), number in nodes.items() if x == xs[-1]]
        cards += [f"RBE2,{90000 + each},{tied[0]},1,{each}" for each in tied[1:]]
        return "\n".join([*head, *cards, *extra]) + "\n"

    def web_and_flange(self, xs, y):
        """As shells. An angle's flange points to +y, as a bar's does."""
        breadth, height, flange, web = self.bar[2]
        top = self.thickness / 2 + height - flange / 2
        tee = np.linspace(-breadth / 2, breadth / 2, 5)
        ys = y + (tee if self.bar[1] == "T" else np.linspace(0, breadth - web / 2, 5))
        return plate(1, y, [xs, None, np.linspace(0, top, 6)]), plate(2, top, [xs, ys, None])

    def property_cards(self):
        if self.bar[0] != "CQUAD4":
            return property_card(3, *self.bar)
        return "PSHELL,3,1,{3:f},1,,1\nPSHELL,4,1,{2:f},1,,1".format(*self.bar[2])

    def pbar(self):
        """The section by its constants, as MYSTRAN needs an angle and as a bulb is modelled."""
        section = library_section(*self.bar[1:])
        (i1, i12), (_, i2) = section.moments
        points = ",".join(f"{each:.4f}" for each in (section.points - section.centroid).ravel())
        constants = f"{section.area:.1f},{i1:.1f},{i2:.1f},{section.torsion:.1f}"
        return f"PBAR,3,1,{constants}\n,{points}\n,,,{i12:.1f}"

    def write(self, folder, tables="", fatigue="", **bdf):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "panel.bdf").write_text(self.bdf(**bdf))
        size = np.array([self.spans * self.span, STIFFENERS * self.spacing, 0]) / 1e3
        panels = plate(2, -5, grid([0, 0, 0], size, (4, 2, 1)))[:, ::-1]
        hydro = still_body([180], [0.2, 0.8, 1.4, 2.4], panels=panels)
        pressures = np.full((1, 4, len(panels)), 1e6 * PRESSURE + 0j)
        write_hydro(folder / "waves.h5", replace(hydro, pressures=pressures))
        (folder / "sea.csv").write_text("hs,tz,probability\n3,7,1\n")
        (folder / "project.toml").write_text(
            '[model]\nbdf = "panel.bdf"\nunits = "mm"\n'
            "[loads]\nwetted = { properties = [1] }\nbalance_limit = 1e9\n"
            f'[fatigue]\ndesign_life = 20\ncurve = "cubic"\n{fatigue}\n'
            "[fatigue.curves.cubic]\nm1 = 3\nlog_a1 = 12\n"
            '[[sea]]\nname = "site"\nscatter = "sea.csv"\nheadings = { 180 = 1 }\n'
            '[[condition]]\nname = "afloat"\nfraction = 1\nhydro = "waves.h5"\n'
            f"hydro_origin = [0, 0, 5000]\n{tables}\n"
        )
        return folder

    def section(self, breadth=None):
        """Inertia, and the flange's distance, with this much plate or else the whole spacing."""
        section, depth = library_section(*self.bar[1:]), self.bar[2][1]
        strips = section.strips[:, 0]
        foot = strips.max() if self.bar[1] == "L" else strips.min()
        height = abs(section.centroid[0] - foot) + self.thickness / 2
        plating = (breadth or self.spacing) * self.thickness
        neutral = height * section.area / (section.area + plating)
        inertia = section.moments[0, 0] + section.area * (height - neutral) ** 2
        inertia += plating * (neutral**2 + self.thickness**2 / 12)
        return inertia, depth + self.thickness / 2 - neutral

    def flange_stress(self, breadth=None):
        """Beam theory's, at a frame."""
        inertia, flange = self.section(breadth)
        return PRESSURE * self.spacing * self.span**2 / 12 * flange / inertia

    def rule_stress(self):
        """The same with the rule's effective breadth."""
        share = effective_share(np.array(self.span / self.spacing))
        return self.flange_stress(self.spacing * share)

    def plate_stress(self):
        """Across a long clamped strip, at its edge."""
        return PRESSURE * (self.spacing / self.thickness) ** 2 / 2

    def membrane_stress(self):
        """Across the stiffeners at mid-span, as the borders keep the plate from contracting."""
        inertia, flange = self.section()
        neutral = self.bar[2][1] + self.thickness / 2 - flange
        return 0.3 * PRESSURE * self.spacing * self.span**2 / 24 * neutral / inertia


def stress_of(damage):
    """The flat RAO in MPa that does this damage in the panel's sea, as a narrow band."""
    omega = np.linspace(0.2, 2.4, 2001)
    rate = (2 * np.pi / 7) ** 4 / np.pi
    spectrum = 3**2 / 4 * rate * omega**-5 * np.exp(-rate / omega**4)
    m0, m2 = (trapezoid(spectrum * omega**n, omega) for n in (0, 2))
    cycles = np.sqrt(m2 / m0) / (2 * np.pi) * 20 * 365.25 * 86400
    return np.cbrt(np.asarray(damage) * 1e12 / (cycles * math.gamma(2.5) * (8 * m0) ** 1.5))


def screened(folder, mapped=True):
    for stage in ("map", "solve", "screen") if mapped else ("screen",):
        summary = run(folder, stage=stage)
    return summary


def stresses(folder, table, **matching):
    rows = rows_in(folder / "results" / f"{table}.csv")
    return stress_of([r["damage"] for r in rows if all(r[k] == v for k, v in matching.items())])
