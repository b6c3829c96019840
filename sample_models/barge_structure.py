"""The barge's FE model: a 2 m mesh, drawn on the midship section and then shaped to the hull."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike

from seafatigue.model.arrays import Floats, unit
from seafatigue.sample_models.barge_cards import STEEL, Cards, millimetres
from seafatigue.sample_models.barge_form import BILGE, DEPTH, HALF_BREADTH, LENGTH, on_hull

MESH, FRAME_SPACING = 2, 4
BULKHEADS = (0, 20, 48, 76, 104, 132, 160, 180)
HOLDS = tuple(pairwise(BULKHEADS[1:-1]))
INNER_SIDE = 10  # the longitudinal bulkheads, between cargo tanks and wing tanks
STOOL = 2  # height of a topside stool, and the length of its four brackets
CAISSON_NODES = np.array(list(product([70], [-18, 18], range(0, DEPTH + 1, MESH))), float)
_STRINGERS = (6, 12)
_SIDES = (-1, 1)

PLATING = {  # property id, thickness in mm
    "Deck": (1, 25.0),
    "Bottom and bilge": (2, 22.0),
    "Side shell": (3, 18.0),
    "Longitudinal bulkheads": (4, 15.0),
    "Stringers": (5, 12.0),
    "Transverse bulkheads and transoms": (6, 14.0),
    "Web frames": (7, 14.0),
    "Topside stools": (8, 20.0),
    "Web frames of the ends": (9, 20.0),
}
# A beam stands for the 2.5 stiffeners of its strip of plate, so its widths are 2.5 times theirs.
_TEES = {  # property id; flange width, height, flange thickness and web thickness in mm
    "Deck longitudinals": (11, 300.0, 300.0, 18.0, 30.0),
    "Bottom longitudinals": (12, 425.0, 550.0, 20.0, 28.0),
    "Side longitudinals": (13, 450.0, 575.0, 22.0, 28.0),
    "Bulkhead stiffeners": (14, 300.0, 375.0, 15.0, 25.0),
    "Bulkhead webs": (15, 550.0, 1700.0, 28.0, 16.0),
    "Shell stiffeners of the ends": (16, 550.0, 800.0, 25.0, 30.0),
}
_FACE_FLAT, _CAISSON, _CAISSON_BRACE = 21, 31, 32


def hull() -> Cards:
    cards = Cards()
    cards.steel()
    for heading, (number, thickness) in PLATING.items():
        cards.plating(heading, number, thickness)
    for heading, (number, *dimensions) in _TEES.items():
        cards.add(heading, "PBARL", number, STEEL, None, "T", *[None] * 4, *dimensions)
    _strakes(cards)
    for x in range(0, LENGTH + 1, FRAME_SPACING):
        (_bulkhead if x in BULKHEADS else _web_frame)(cards, x)
    _topsides(cards)
    _outfit(cards)
    _caissons(cards)
    return cards


def _steps(start: int, stop: int) -> range:
    return range(start, stop + 1, MESH)


def _at_an_end(x: float) -> bool:
    """Where pitch drives the hull deepest into the waves, so that scantlings are heavier."""
    return not BULKHEADS[1] <= x <= BULKHEADS[-2]


def _plate(cards: Cards, heading: str, corners: ArrayLike) -> None:
    cards.shell(heading, PLATING[heading][0], on_hull(corners))


def _stiffener(cards: Cards, heading: str, ends: ArrayLike, towards: ArrayLike) -> None:
    """A T-bar whose web stands on the plate and points `towards`, offset to its centroid."""
    number, width, height, flange, web = _TEES[heading]
    a, b = on_hull(ends)
    along = unit(b - a)
    up = unit(np.asarray(towards) - np.dot(towards, along) * along)
    areas = np.array([web * (height - flange), width * flange])
    centroid = areas @ [(height - flange) / 2, height - flange / 2] / areas.sum()
    offset = millimetres(up * centroid / 1e3)
    nodes, direction = (cards.node(a), cards.node(b)), up.round(4).tolist()
    cards.element(heading, "CBAR", number, *nodes, *direction, *[None] * 3, *offset, *offset)


def _strakes(cards: Cards) -> None:
    """Everything that runs fore and aft; each is given by its trace on the section, in y and z."""
    flat = HALF_BREADTH - BILGE
    bottom = [(-HALF_BREADTH, BILGE), *product(_steps(-flat, flat), [0]), (HALF_BREADTH, BILGE)]
    deck = list(product(_steps(-HALF_BREADTH, HALF_BREADTH), [DEPTH]))
    plates = [("Deck", deck), ("Bottom and bilge", bottom[::-1])]
    free = [y for y in _steps(-flat, flat) if abs(y) != INNER_SIDE]
    beams = [("Deck longitudinals", y, DEPTH, (0, 0, -1)) for y in free]
    beams += [("Bottom longitudinals", y, 0, (0, 0, 1)) for y in free]
    for side in _SIDES:
        outer, inner = side * HALF_BREADTH, side * INNER_SIDE
        plates += [
            ("Side shell", list(product([outer], _steps(BILGE, DEPTH)))[::-side]),
            ("Longitudinal bulkheads", list(product([inner], _steps(0, DEPTH)))),
        ]
        for z in _steps(MESH, DEPTH - MESH):
            if z in _STRINGERS:
                plates += [("Stringers", list(product(_steps(*sorted((inner, outer))), [z])))]
            else:
                beams += [("Side longitudinals", outer, z, (0, -side, 0))]
                beams += [("Bulkhead stiffeners", inner, z, (0, side, 0))]
    for aft, fore in pairwise(_steps(0, LENGTH)):
        for heading, trace in plates:
            for a, b in pairwise(trace):
                _plate(cards, heading, [(aft, *a), (fore, *a), (fore, *b), (aft, *b)])
        for heading, y, z, towards in beams:
            if _at_an_end(aft + 1) and heading in ("Bottom longitudinals", "Side longitudinals"):
                heading = "Shell stiffeners of the ends"
            _stiffener(cards, heading, [(aft, y, z), (fore, y, z)], towards)


def _cells(x: int) -> Iterator[tuple[float, float, Floats]]:
    """The cells of a cross-section: the centre's |y| and z, and the corners."""
    ys, zs = pairwise(_steps(-HALF_BREADTH, HALF_BREADTH)), pairwise(_steps(0, DEPTH))
    for (y1, y2), (z1, z2) in product(ys, zs):
        corners = [(x, y, z) for y, z in ((y1, z1), (y2, z1), (y2, z2), (y1, z2))]
        inside = [(x, y, z) for x, y, z in corners if abs(y) - z <= HALF_BREADTH - BILGE]
        yield abs(y1 + y2) / 2, (z1 + z2) / 2, np.array(inside, float)


def _bulkhead(cards: Cards, x: int) -> None:
    for _, _, corners in _cells(x):
        _plate(cards, "Transverse bulkheads and transoms", corners)
    towards = (1 if x < LENGTH / 2 else -1, 0, 0)
    wing = "Shell stiffeners of the ends" if _at_an_end(x) else "Bulkhead stiffeners"
    for y in _steps(MESH - HALF_BREADTH, HALF_BREADTH - MESH):
        if abs(y) != INNER_SIDE:
            heading = "Bulkhead webs" if abs(y) < INNER_SIDE else wing
            for low, high in pairwise(_steps(0, DEPTH)):
                _stiffener(cards, heading, [(x, y, low), (x, y, high)], towards)


def _web_frame(cards: Cards, x: int) -> None:
    """Plated wing tanks with two openings; between them, bracketed deck and bottom transverses."""
    web = "Web frames of the ends" if _at_an_end(x) else "Web frames"
    for y, z, corners in _cells(x):
        opening = y == 13 and z in (3, 9)
        if (y > INNER_SIDE and not opening) or min(z, DEPTH - z) < MESH:
            _plate(cards, web, corners)
    heading, toe = "Face flats of the transverses", INNER_SIDE - MESH
    if heading not in cards.groups:
        cards.add(heading, "PROD", _FACE_FLAT, STEEL, 600.0 * 30)
    for edge, heel in ((MESH, 2 * MESH), (DEPTH - MESH, DEPTH - 2 * MESH)):
        for side in _SIDES:
            y = side * INNER_SIDE
            _plate(cards, web, [(x, side * toe, edge), (x, y, edge), (x, y, heel)])
        flat = [(-INNER_SIDE, heel), *product(_steps(-toe, toe), [edge]), (INNER_SIDE, heel)]
        for ends in pairwise(on_hull([(x, y, z) for y, z in flat])):
            cards.element(heading, "CROD", _FACE_FLAT, *map(cards.node, ends))


def _topsides(cards: Cards) -> None:
    """A module over each hold. RBE3 shares its load among four stools and adds no stiffness."""
    heading = "Topside modules"
    for aft, fore in HOLDS:
        tops = []
        for x, y in product((aft + 8, fore - 8), (-INNER_SIDE, INNER_SIDE)):
            top = (x, y, DEPTH + STOOL)
            tops.append(cards.node(top))
            for dx, dy in ((STOOL, 0), (-STOOL, 0), (0, STOOL), (0, -STOOL)):
                _plate(cards, "Topside stools", [(x, y, DEPTH), (x + dx, y + dy, DEPTH), top])
        centre = cards.node(((aft + fore) / 2, 0, DEPTH + 8))
        cards.element(heading, "RBE3", None, centre, 123456, 1.0, 123, *tops)
        cards.element(heading, "CONM2", centre, None, 1000.0)


def _outfit(cards: Cards) -> None:
    """Masses at the ends, on nodes where a frame meets a longitudinal bulkhead."""
    walls = (-INNER_SIDE, INNER_SIDE)
    for heading, tonnes, frames, heights in (
        ("Living quarters", 1200, (4, 8, 12, 16, 20), [DEPTH]),
        ("Machinery", 900, (4, 8, 12, 16), _STRINGERS),
        ("Mooring equipment", 480, (160, 164, 168, 172), _STRINGERS),
    ):
        places = on_hull(list(product(frames, walls, heights)))
        for place in places:
            cards.element(heading, "CONM2", cards.node(place), None, tonnes / len(places))
    # The tower is rigid, which does no harm so near the bow, where the deck hardly stretches.
    feet = [cards.node(foot) for foot in on_hull(list(product((172, 176), walls, [DEPTH])))]
    tower = cards.node((174, 0, DEPTH + 15))
    cards.element("Flare tower", "RBE2", tower, 123, *feet)
    cards.element("Flare tower", "CONM2", tower, None, 120.0)


def _caissons(cards: Cards) -> None:
    """A seawater lift caisson off each side, braced to the deck edge and the stringers."""
    heading = "Caissons"
    for number, radius, wall in ((_CAISSON, 500.0, 20), (_CAISSON_BRACE, 200.0, 16)):
        cards.add(heading, "PBARL", number, STEEL, None, "TUBE", *[None] * 4, radius, radius - wall)
    for pipe in CAISSON_NODES.reshape(2, -1, 3):
        for ends in pairwise(pipe):
            cards.element(heading, "CBAR", _CAISSON, *map(cards.node, ends), 1.0, 0.0, 0.0)
        x, y, _ = pipe[0]
        for z, dx in product((*_STRINGERS, DEPTH), (-MESH, MESH)):
            brace = [(x, y, z), (x + dx, np.sign(y) * HALF_BREADTH, z)]
            cards.element(heading, "CBAR", _CAISSON_BRACE, *map(cards.node, brace), 0.0, 0.0, 1.0)
