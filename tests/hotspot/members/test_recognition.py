from dataclasses import replace

import numpy as np
import pytest

from seafatigue.formats.bdf.beam_sections import KINDS, library_section
from seafatigue.hotspot.members.edges import Joint
from seafatigue.hotspot.members.plating import borders_of
from seafatigue.hotspot.members.recognition import recognise
from seafatigue.hotspot.members.stiffeners import Role
from seafatigue.sample_models import coaster_model as coaster
from support.floater import joined, plate
from support.meshes import mesh_from, read_mesh
from support.panel import ANGLE, Panel

SECTIONS = {
    "ROD": [40],
    "TUBE": [60, 50],
    "TUBE2": [60, 10],
    "BAR": [15, 200],
    "BOX": [100, 200, 10, 8],
    "I": [300, 100, 150, 10, 12, 15],
    "I1": [100, 10, 270, 300],
    "T": [150, 300, 15, 10],
    "T2": [150, 300, 15, 10],
    "L": [90, 250, 15, 10],
    "CHAN": [90, 250, 10, 15],
    "CHAN1": [80, 10, 220, 250],
}


def members_in(text, folder):
    (folder / "model.bdf").write_text(text)
    mesh = read_mesh(folder / "model.bdf")
    return mesh, recognise(mesh)


@pytest.mark.parametrize(("along", "seed", "triangles"), [(1, 0, 0), (3, 1, 0.3), (4, 2, 1)])
def test_the_curved_hull_whatever_its_mesh(tmp_path, along, seed, triangles):
    mesh, members = members_in(coaster.hull_bdf(8, along, seed=seed, triangles=triangles), tmp_path)
    stiffeners, properties = members.stiffeners, mesh.property_ids[members.stiffeners.rows]
    longitudinal = properties != coaster.BULKHEAD_TEES
    assert longitudinal.sum() == 40 * 8 * along
    assert stiffeners.supported[longitudinal].sum() == 40 * 8 * 2
    assert len(set(stiffeners.spans)) == 40 * 8 + 3 * 15
    middle = longitudinal & (np.abs(mesh.centres(stiffeners.rows)[:, 0]) < 3)
    assert stiffeners.span[middle] == pytest.approx(3, rel=1e-3)
    assert stiffeners.spacing[middle] == pytest.approx(0.75, rel=0.01)  # beside the bilge too
    inward = [0, 0, 3] - mesh.centres(stiffeners.rows)
    assert (np.einsum("ej,ej->e", inward, stiffeners.sections.up)[longitudinal] > 0).all()
    angles = middle & (properties == coaster.BOTTOM_ANGLES)
    assert np.allclose(stiffeners.sections.shape[angles], [0.235, 0.01, 0.09, 0.015, 0.005])
    angles &= np.abs(mesh.centres(stiffeners.rows)[:, 1]) < 4  # the plate tilts at the bilge
    assert stiffeners.sections.top[angles] == pytest.approx(0.25, rel=2e-3)
    assert (members.roles == Role.FACE_PLATE).sum() == 6 * 40
    # 14 mm meets 12 mm along both bilges.
    assert (members.edges.joints == Joint.STEP).sum() == 2 * 8 * along


def refitted(panel, kind, dimensions, y, rise):
    """Its deck, with bars of this section and orientation vector, offset upwards by `rise`."""
    cards = replace(panel, offset=False).bdf().replace("PBARL,3", "PBARL,4").splitlines()
    offsets = f",{y}\n,,,0.,0.,{rise:f},0.,0.,{rise:f}"
    cards = [",".join(c.split(",")[:5]) + offsets if c.startswith("CBAR") else c for c in cards]
    return "\n".join([*cards, coaster.property_card(3, "CBAR", kind, dimensions)])


@pytest.mark.parametrize("kind", KINDS)
def test_every_library_section_is_a_stiffener_of_its_depth(tmp_path, kind):
    section = library_section(kind, SECTIONS[kind])
    depth, rise = np.ptp(section.points[:, 0]), section.centroid[0] - section.points[:, 0].min()
    _, members = members_in(refitted(Panel(), kind, SECTIONS[kind], "0.,0.,1.", rise), tmp_path)
    assert len(members.stiffeners) == 32
    assert members.stiffeners.sections.top == pytest.approx(depth)
    assert np.allclose(members.stiffeners.sections.up, [0, 0, 1])


@pytest.mark.parametrize(
    ("dimensions", "y", "lean"),
    [([90, 250, 15, 10], "0.,0.,-1.", 1), ([250, 90, 10, 15], "0.,-1.,0.", -1)],
)
def test_an_angle_is_the_same_on_either_of_its_legs(tmp_path, dimensions, y, lean):
    _, members = members_in(refitted(Panel(bar=ANGLE), "L", dimensions, y, 163), tmp_path)
    sections = members.stiffeners.sections
    assert np.allclose(sections.shape, [235, 10, 90, 15, 5])
    assert np.allclose(sections.lean, [0, lean, 0])


def test_a_pbar_with_a_product_of_inertia_has_the_shape_of_its_angle(tmp_path):
    _, members = members_in(Panel(bar=ANGLE).bdf(as_pbar=True), tmp_path)
    assert np.allclose(members.stiffeners.sections.shape, [235, 10, 90, 15, 5], rtol=1e-3)


@pytest.mark.parametrize(
    ("card", "role"),
    [
        ("PBAR,3,1,5000.,5.+7,1.+6,1.+5", Role.NO_RECOVERY_POINTS),
        ("PBAR,3,1,1.,1.,1.,1.", Role.SLIGHT),
        ("PBARL,3,1,,HAT\n,200.,10.,100.,50.", Role.UNKNOWN_SECTION),
    ],
)
def test_what_is_no_stiffener_says_why(tmp_path, card, role):
    _, members = members_in(Panel().bdf([card]).replace("PBARL,3,1,,T", "PBARL,4,1,,T"), tmp_path)
    assert not len(members.stiffeners)
    assert (members.roles == role).sum() == 32


def test_a_deep_beam_supports_the_stiffeners_that_it_crosses(tmp_path):
    mesh, _ = members_in(Panel(along=4).bdf(), tmp_path)
    line = mesh.node_ids[(mesh.xyz[:, 0] == 2000)][np.argsort(mesh.xyz[mesh.xyz[:, 0] == 2000, 1])]
    for depth, spans in ((100, {4000}), (900, {2000, 4000})):
        bar = ("CBAR", "BAR", [12, depth])
        cards = [coaster.property_card(5, *bar)] + [
            coaster.bar_card(5000 + k, (5, bar), line[k : k + 2], np.array([0, 1, 0]), (0, 0, 1))
            for k in range(len(line) - 1)
        ]
        mesh, members = members_in(Panel(along=4).bdf(cards), tmp_path)
        own = mesh.property_ids[members.stiffeners.rows] == 3
        assert set(members.stiffeners.span[own].round()) == spans


def walled(bend):
    """A panel of 800 x 3,000 between four walls, bent across to that radius."""
    lines = [np.linspace(0, 3000, 4), np.linspace(-400, 400, 9), [0, 300]]
    walls = [plate(axis, lines[axis][end], lines) for axis in (0, 1) for end in (0, -1)]
    groups = [plate(2, 0, lines), np.concatenate(walls)]
    for quads in groups:
        turn, radius = quads[..., 1] / bend, bend - quads[..., 2]
        quads[..., 1], quads[..., 2] = radius * np.sin(turn), bend - radius * np.cos(turn)
    return joined(*groups, seed=1)


@pytest.mark.parametrize(
    ("radius", "wanted"), [(1e9, [0.341 * 6400, 0.502 * 6400]), (2000, [1.82 * 200] * 2)]
)
def test_a_panel_bends_as_a_clamped_plate_or_else_as_a_cylinder(radius, wanted):
    mesh = walled(radius)
    members = recognise(mesh)
    chosen = np.arange(len(members.panels)) == members.panels.of_element[0]
    assert np.sort(members.panels.extents[chosen][0]) == pytest.approx([800, 3000], rel=0.005)
    borders = borders_of(mesh, members, chosen, members.panels.extents, mesh.thickness > 0)
    # Seven of the eight elements' turns lie within the panel, which errs on the safe side.
    tolerance = 0.01 if radius > 1e6 else 0.16
    assert np.sort(np.abs(borders.bending)) == pytest.approx(
        np.repeat(wanted, [2, 4]), rel=tolerance
    )


def test_the_heights_count_from_the_middle_of_an_offset_plate(tmp_path):
    cards = Panel().bdf().splitlines()
    mesh, plain = members_in("\n".join(cards), tmp_path)
    for at, card in enumerate(cards):
        if card.startswith("CQUAD4") and card.split(",")[2] == "1":
            row = np.searchsorted(mesh.element_ids, [int(card.split(",")[1])])
            cards[at] += f",,{8 * mesh.shell_axes(row)[0, 2, 2]:.1f}"
    _, raised = members_in("\n".join(cards), tmp_path)
    assert raised.stiffeners.sections.top == pytest.approx(plain.stiffeners.sections.top - 8)


@pytest.mark.parametrize("elements", [[[0, 1]], [[0, 1, 2]], [[0, 1, 2], [0, 1, 2]], [range(8)]])
def test_a_mesh_of_next_to_nothing_has_no_stiffeners(elements):
    cube = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    members = recognise(mesh_from(cube, elements))
    assert not len(members.stiffeners)
    assert len(members.panels) == sum(len(each) == 3 for each in elements)
