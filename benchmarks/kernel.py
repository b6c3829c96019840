"""The damage kernel beside vectorised NumPy and a memory copy, on the reference job.

For each shell element: 12 headings × 30 frequencies, 2 fibres × 18 planes, the North Atlantic
scatter on 12 mean headings, cos² spreading, a two-slope curve and Wirsching's factor.
"""

import argparse
import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from harness import best_seconds, hardware, measured
from scipy.special import gammainc, gammaincc
from threadpoolctl import threadpool_limits

from seafatigue.damage.curves import sn_curve
from seafatigue.damage.detail import Detail
from seafatigue.damage.grouping import Grid
from seafatigue.damage.loading import Loading, exposure_to, responses_to
from seafatigue.damage.screening import screen_surfaces
from seafatigue.damage.seas import SeaStates, Waves
from seafatigue.damage.spectra import Spectrum, integration_points, moment_weights
from seafatigue.damage.spreading import Spreading
from seafatigue.model.cases import CaseTable
from seafatigue.model.surfaces import FIRST_BEAM_POINT
from seafatigue.model.units import SECONDS_PER_YEAR
from seafatigue.pipeline.project.seas import Sea
from seafatigue.pipeline.seas.states import sea_states_of

HEADINGS, OMEGAS = np.arange(0.0, 360, 30), np.linspace(0.2, 1.8, 30)
DETAIL = Detail(sn_curve("D"), design_life=20)
CHUNK = 2000  # elements in a call
RANDOM = np.random.default_rng(1)


def pairs():
    """A real and an imaginary subcase for each wave."""
    waves = len(HEADINGS) * len(OMEGAS)
    coefficients = np.kron(np.eye(waves), [[1], [1j]]).reshape(2 * waves, len(HEADINGS), -1)
    return CaseTable(np.arange(2 * waves), HEADINGS, OMEGAS, coefficients)


def load_basis(size=120):
    real, imag = RANDOM.normal(size=(2, size, len(HEADINGS), len(OMEGAS))) / math.sqrt(size)
    return CaseTable(np.arange(size), HEADINGS, OMEGAS, real + 1j * imag)


def hundred_cells(name, highest, periods, gamma, spreading):
    """A system with a diagram of its own on each of 12 headings."""
    grid = np.meshgrid(np.linspace(0.1, 1, 10) * highest, np.linspace(*periods, 10), HEADINGS)
    hs, tp, heading = (each.ravel() for each in grid)
    weights = np.exp(-7 * hs / highest) * RANDOM.uniform(0.2, 1, len(hs))
    spectrum = Spectrum("jonswap", "tp")
    waves = Waves(name, hs, tp, heading, 0 * hs + gamma, spectrum, Spreading(spreading))
    return SeaStates(weights / weights.sum(), (waves,))


def loading(climate, cases, bandwidth="wirsching"):
    exposure = exposure_to(climate, Grid(HEADINGS, OMEGAS), bandwidth, "spectrum")
    return Loading("reference", 1.0, exposure, responses_to([], cases), None)


def screen(loading, stress, beams=False):
    count = stress.shape[2]
    fibres = np.arange(count) % 2 + FIRST_BEAM_POINT * beams
    thickness, details = np.full(count, 20.0), np.zeros(count, int)
    return screen_surfaces([loading], [DETAIL], [stress], fibres, thickness, details)[0]


def numpy_baseline(climate):
    """Moments by einsum at unit Hs, then incomplete gammas for each occupied scatter cell."""
    waves, curve = climate.systems[0], DETAIL.curve
    periods, period = np.unique(waves.period, return_inverse=True)
    means, mean = np.unique(waves.heading, return_inverse=True)
    fine, weights = integration_points(OMEGAS)
    densities = waves.spectrum.densities(fine, 1 + 0 * periods, periods, 1 + 0 * periods)
    spectra = moment_weights(densities, fine, weights, HEADINGS, 0)[0, ..., :3]
    spreading = waves.spreading.weights(HEADINGS, means)
    twice = np.radians(np.arange(0, 360, 20))
    planes = np.array([(1 + np.cos(twice)) / 2, (1 - np.cos(twice)) / 2, np.sin(twice)])
    floor, power = 0.926 - 0.033 * curve.m1, 1.587 * curve.m1 - 2.323

    def element(stress):
        parts = stress.reshape(len(HEADINGS), len(OMEGAS), 2, 3, 2)
        square = np.square(np.einsum("hwicf,cp->hwifp", parts, planes, optimize=True)).sum(axis=2)
        m0, m2, m4 = np.einsum("dh,twk,hwfp->kfpdt", spreading, spectra, square, optimize=True)
        factor = floor + (1 - floor) * (1 - np.sqrt(1 - m2**2 / (m0 * m4))) ** power
        rate = (factor * np.sqrt(m2 / m0) / (2 * np.pi))[..., mean, period]
        q = np.sqrt(8 * m0)[..., mean, period] * waves.hs
        x = (curve.knee_stress / q) ** 2
        damage = 0
        for m, log_a, part in ((3, curve.log_a1, gammaincc), (5, curve.log_a2, gammainc)):
            damage += q**m / 10**log_a * math.gamma(1 + m / 2) * part(1 + m / 2, x)
        return 20 * SECONDS_PER_YEAR * ((rate * damage) @ climate.probability).max(axis=1)

    return element


def stresses(cases, elements):
    """Chunks whose elements range from far below the curve's knee to well above it."""
    chunks = []
    for _ in range(max(elements // CHUNK, 2)):
        size = np.exp(RANDOM.uniform(0, 4, 2 * CHUNK)).astype(np.float32)
        chunks.append(size * RANDOM.standard_normal((len(cases.subcases), 3, 2 * CHUNK), "f"))
    return chunks


def seconds_an_element(work, chunks, threads=1):
    work(chunks[0])  # compiles, and fills the tables
    with ThreadPoolExecutor(threads) as pool:
        return best_seconds(lambda: list(pool.map(work, chunks))) / (len(chunks) * CHUNK)


def main(elements):
    print(hardware())
    (atlantic,) = sea_states_of([Sea(name="sea", scatter="north-atlantic", spreading=2)])
    cases, basis = pairs(), load_basis()
    chunks, basis_chunks = stresses(cases, elements), stresses(basis, elements)
    reference = partial(screen, loading([atlantic], cases))

    plain, few = numpy_baseline(atlantic), np.split(chunks[0][:, :, :40], 20, axis=2)
    baseline = best_seconds(lambda: list(map(plain, few))) / len(few)
    error = np.abs(reference(chunks[0])[:40] / np.concatenate(list(map(plain, few))) - 1).max()

    def row(name, seconds):
        print(f"{name:<46}{1e6 * seconds:>12,.1f}{baseline / seconds:>16,.0f}")
        return seconds

    print(f"{'':<46}{'µs/element':>12}{'× the baseline':>16}")
    row("NumPy baseline", baseline)
    row("memory copy", seconds_an_element(partial(np.copyto, chunks[0].copy()), chunks))
    one = row("kernel, one thread", seconds_an_element(reference, chunks))
    two = row("kernel, two threads", seconds_an_element(reference, chunks, threads=2))
    on_basis = partial(screen, loading([atlantic], basis))
    row("120-vector load basis", seconds_an_element(on_basis, basis_chunks))
    beams = partial(on_basis, beams=True)
    row("the same, a beam's 8 points", 4 * seconds_an_element(beams, basis_chunks))
    for bandwidth in ("narrow", "dirlik", "tovo-benasciutti"):
        other = partial(screen, loading([atlantic], cases, bandwidth))
        row(f'bandwidth = "{bandwidth}"', seconds_an_element(other, chunks))

    climate = [
        hundred_cells("wind", 9, (5, 14), 2, 2),
        hundred_cells("swell", 5, (9, 18), 5, 8),
        hundred_cells("second swell", 3, (11, 20), 7, None),
    ]
    with measured() as preparing:
        three = loading(climate, cases)
    seconds = seconds_an_element(partial(screen, three), chunks[:2])
    row("three systems of 12 headings × 100 cells", seconds)
    print(f"The kernel is within {error:.4%} of the baseline; two threads give {one / two:.2f}×.")
    print(
        f"The three systems became {len(three.exposure.states):,} states in "
        f"{preparing.seconds:.1f} s, within {three.exposure.reduction_error:.2%} on the trials."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--elements", type=int, default=24_000, help="17 kB of memory each")
    with threadpool_limits(1):
        main(parser.parse_args().elements)
