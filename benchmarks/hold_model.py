"""A box hull in metres, with its longitudinals as beams or wholly in shells.

Bottom and deck have tees. The sides have angles, with flanges up to starboard and down to port.
"""

import sys
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from seafatigue.sample_models.coaster_model import bar_card, property_card
from support.floater import box, plate

FINE = 72  # shells between two frames of the hold
PLATING, TEE_WEB, TEE_FLANGE, ANGLE_WEB, ANGLE_FLANGE, FRAMING = range(1, 7)  # properties


@dataclass(frozen=True)
class Longitudinal:
    foot: tuple[float, float]  # y and z
    axis: int  # of its web
    way: int  # along that axis
    kind: str
    sizes: tuple[float, ...]  # breadth and height; thickness of flange and web

    @property
    def outline(self):
        """The lines that it puts on the fine grid: along its web, and across."""
        breadth, height, flange, web = self.sizes
        if self.kind == "T":
            deep, across = 3, np.linspace(-breadth / 2, breadth / 2, 3)
        else:  # it twists, so that its web and its flange bend sideways
            deep, across = 6, self.way * np.linspace(0, breadth - web / 2, 5)
        along = self.way * np.linspace(0, height - flange / 2, deep + 1)
        return self.foot[self.axis - 1] + along, self.foot[2 - self.axis] + across


@dataclass(frozen=True)
class Hull:
    """Five holds of four spans; eight spacings wide and six deep, of which four are wet."""

    span: float
    spacing: float
    thickness: float
    tee: tuple[float, ...]
    angle: tuple[float, ...]

    @property
    def marks(self):
        """The frames' x, and the y and z of longitudinals and corners."""
        return (
            self.span * np.arange(-10, 11),
            self.spacing * np.arange(-4, 5),
            self.spacing * np.arange(7),
        )

    @property
    def longitudinals(self):
        _, ys, zs = self.marks
        tees = product(ys[1:-1], ((0, 1), (zs[-1], -1)))
        angles = product(((ys[0], 1), (ys[-1], -1)), zs[1:-1])
        return [Longitudinal((y, z), 2, way, "T", self.tee) for y, (z, way) in tees] + [
            Longitudinal((y, z), 1, way, "L", self.angle) for (y, way), z in angles
        ]

    @property
    def ends(self):
        """Each end in the middle hold: its frame, the way into its span, and its longitudinal."""
        return [
            (frame * self.span, way, each)
            for frame, way, each in product(range(-2, 3), (-1, 1), self.longitudinals)
            if abs(frame + way / 2) < 2
        ]

    def usual_lines(self, along, across):
        counts = zip(self.marks, (along, across, across), strict=True)
        return [np.linspace(m[0], m[-1], n * (len(m) - 1) + 1).round(6) for m, n in counts]

    def fine_lines(self):
        frames, *lines = (list(each) for each in self.marks)
        # A coarse span beyond the bulkhead would not warp, and would clamp the flange of the next.
        counts = [*[4] * 6, FINE // 6, *[FINE] * 6, FINE // 6, *[4] * 6]
        xs = [np.linspace(*x, n + 1) for x, n in zip(pairwise(frames), counts, strict=True)]
        for each in self.longitudinals:
            along_web, across = each.outline
            lines[each.axis - 1] += list(along_web)
            lines[2 - each.axis] += list(across)
        # The side's plating turns the angles, so it needs its own bending right.
        sizes = self.span, self.spacing / 3.4, self.spacing / 7.5
        return [divided(*each) for each in zip([np.concatenate(xs), *lines], sizes, strict=True)]

    def frame(self, x, lines, fine):
        """The web's shells, three deep on the usual mesh, and the line of its face flat."""
        ys, zs = (each[[1, -2]] for each in self.marks[1:])
        if fine:
            quads = plate(0, x, lines)
            _, y, z = quads.mean(axis=1).T
            web = (np.abs(y) > ys[1]) | (z < zs[0]) | (z > zs[1])
            return quads[web], girth(x, within(lines[1], ys), within(lines[2], zs))
        inner = np.linspace(*ys, len(lines[1])), np.linspace(*zs, len(lines[2]))
        loops = np.linspace(girth(x, *lines[1:]), girth(x, *inner), 4)
        corners = [loops[:-1, :-1], loops[:-1, 1:], loops[1:, 1:], loops[1:, :-1]]
        return np.stack(corners, axis=2).reshape(-1, 4, 3), loops[-1]

    def bdf(self, elements, density):
        """With `elements` along a span and across a spacing; or else in fine shells."""
        lines = self.usual_lines(*elements) if elements else self.fine_lines()
        nodes, cards = {}, []

        def ids(points):
            return [nodes.setdefault(tuple(np.round(p, 6) + 0.0), len(nodes) + 1) for p in points]

        def add(card, pid, figures):
            for points in figures:
                cards.append(f"{card},{len(cards) + 1},{pid}," + ",".join(map(str, ids(points))))

        add("CQUAD4", PLATING, box(lines))
        for number, x in enumerate(self.marks[0][1:-1], 1):
            web, rim = (
                self.frame(x, lines, not elements) if number % 4 else (plate(0, x, lines), [])
            )
            add("CQUAD4", FRAMING, web)
            add("CROD", 9, pairwise(rim))
        for each in self.longitudinals:
            pid, axis = TEE_WEB if each.kind == "T" else ANGLE_WEB, each.axis
            if elements:
                section = pid + 10, ("CBAR", each.kind, each.sizes)
                directions = -np.eye(3)[0], each.way * np.eye(3)[axis]
                for ends in pairwise(lines[0]):
                    pair = ids([(x, *each.foot) for x in ends[::-1]])
                    cards.append(bar_card(len(cards) + 1, section, pair, *directions))
            else:
                own, (along_web, across) = [lines[0], None, None], each.outline
                own[axis] = within(lines[axis], along_web)
                own[3 - axis] = within(lines[3 - axis], across)
                add("CQUAD4", pid, plate(3 - axis, each.foot[2 - axis], own))
                add("CQUAD4", pid + 1, plate(axis, along_web[-1], own))
        grids = [f"GRID,{n},,{x:f},{y:f},{z:f}" for (x, y, z), n in nodes.items()]
        return "\n".join(self.properties(density) + grids + cards) + "\n"

    def properties(self, density):
        """Frames bear the cargo's mass. Plating that heavy would load its own stiffeners."""
        sizes = self.thickness, self.tee[3], self.tee[2], self.angle[3], self.angle[2]
        return [
            "MAT1,1,2.06e11,,0.3,7850.",
            f"MAT1,2,2.06e11,,0.3,{density:f}",
            *(f"PSHELL,{pid},1,{size},1,,1" for pid, size in enumerate(sizes, PLATING)),
            f"PSHELL,{FRAMING},2,{self.thickness},2,,2",
            "PROD,9,1,0.003",
            property_card(TEE_WEB + 10, "CBAR", "T", self.tee),
            property_card(ANGLE_WEB + 10, "CBAR", "L", self.angle),
        ]


def divided(line, size):
    gaps = pairwise(np.unique(np.round(line, 6)))
    parts = [np.linspace(a, b, int(np.ceil((b - a) / size)) + 1) for a, b in gaps]
    return np.unique(np.round(np.concatenate(parts), 6))


def within(line, marks):
    return line[(line > min(marks) - 1e-6) & (line < max(marks) + 1e-6)]


def girth(x, ys, zs):
    loop = [*product(ys[:-1], zs[:1]), *product(ys[-1:], zs[:-1])]
    loop += [*product(ys[:0:-1], zs[-1:]), *product(ys[:1], zs[:0:-1])]
    return np.array([(x, *point) for point in [*loop, loop[0]]])
