import numpy as np
import pytest

from seafatigue.mapping.basis import compressed_basis, wave_basis


def sea_and_line():
    omega, heading = np.meshgrid(np.linspace(0.3, 1.2, 20), np.radians(np.arange(0, 360, 45)))
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 400)) * [[30], [6]]
    k, angle = omega.reshape(-1, 1) ** 2 / 9.81, heading.reshape(-1, 1)
    sea = 1e4 * np.exp(-40 * k - 1j * k * (x * np.cos(angle) + y * np.sin(angle)))
    line = 1e-6 * np.exp(2j * np.pi * np.random.default_rng(1).random((len(k), 3)))
    return sea, line


def rebuilt(basis, loads):
    return basis.coefficients.T @ (basis.mix @ loads).real


def test_every_wave_of_every_kind_is_kept_however_small():
    kinds = sea_and_line()
    basis = compressed_basis([*kinds, np.zeros((160, 2))])
    assert len(basis.mix) < 320 / 5
    for kind in kinds:
        error = np.linalg.norm(rebuilt(basis, kind) - kind, axis=1)
        assert error.max() < 1.5e-4 * np.linalg.norm(kind, axis=1).max()


def test_a_weak_wave_is_kept_as_well_as_a_strong_one():
    sea, _ = sea_and_line()
    error = np.linalg.norm(rebuilt(compressed_basis([sea]), sea) - sea, axis=1)
    assert 1e-5 < (error / np.linalg.norm(sea, axis=1)).max() <= 1e-4


def test_units_and_the_order_of_panels_do_not_change_the_basis():
    sea, line = sea_and_line()
    first, second = compressed_basis([sea, line]), compressed_basis([1e3 * sea[:, ::-1], line / 7])
    assert second.coefficients == pytest.approx(first.coefficients, abs=1e-8)


def test_the_wave_basis_is_a_real_and_an_imaginary_subcase_after_still_water():
    basis = wave_basis(2)
    subcases = (basis.with_still_water() @ np.array([9, 1 + 2j, 3 + 4j])).real
    assert subcases.tolist() == [9, 1, 2, 3, 4]
    cases = basis.case_table(np.array([0.0]), np.array([0.5, 1.0]))
    assert cases.transfer(subcases).tolist() == [[1 + 2j, 3 + 4j]]
    assert cases.static @ subcases == 9
