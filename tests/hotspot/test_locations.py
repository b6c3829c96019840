import numpy as np

from seafatigue.hotspot.locations import worst_locations
from support.plating import cells, meshed

MESH = meshed(cells(np.arange(61.0), np.arange(31.0)))
X, Y, _ = MESH.centres().T


def hill(x, y, height, width):
    return height * np.exp(-((X - x) ** 2 + (Y - y) ** 2) / width**2)


def peaks(usage, most=20):
    return [tuple(each.centre[:2]) for each in worst_locations(MESH, MESH.element_ids, usage, most)]


def test_one_broad_hill_does_not_hide_the_others():
    usage = hill(15.5, 15.5, 100, 5) + hill(40.5, 5.5, 3, 1) + hill(50.5, 25.5, 1, 2) + 0.1
    assert (np.hypot(X - 15.5, Y - 15.5)[np.argsort(-usage)[:20]] < 3).all()
    assert peaks(usage) == [(15.5, 15.5), (40.5, 5.5), (50.5, 25.5)]
    assert peaks(usage, most=2) == [(15.5, 15.5), (40.5, 5.5)]


def test_a_noisy_ridge_is_one_location():
    noise = np.random.default_rng(1).uniform(0.8, 1.2, len(X))
    usage = np.exp(-np.abs(Y - 10.5)) * noise
    (ridge,) = worst_locations(MESH, MESH.element_ids, usage)
    assert ridge.usage == usage.max() == usage[ridge.index]
    assert set(ridge.members) == set(MESH.element_ids[Y == 10.5])


def test_peaks_on_both_sides_of_one_cold_element_are_one_location():
    assert peaks(hill(10.5, 10.5, 5, 0.4) + hill(12.5, 10.5, 4, 0.4)) == [(10.5, 10.5)]


def test_without_usage_there_is_no_location():
    assert peaks(np.zeros(len(X))) == []
