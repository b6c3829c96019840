import numpy as np
import pytest
import waveresponse as wr
from scipy.integrate import quad, trapezoid

from seafatigue.damage import spectra
from seafatigue.damage.grouping import Grid, grouped
from seafatigue.damage.spectra import Spectrum
from seafatigue.damage.spreading import Spreading
from seafatigue.model.errors import collected_warnings
from support.seas import diagram

HIGH, LOW = np.array([1.0, 2, 3]), np.array([0.5, 0.8, 1.2])
FINE = np.geomspace(0.03, 1e5, 40001)


def second_ochi_hubble_member(omega, hs):
    first, second = 0.41 * np.exp(-0.016 * hs), 0.88 * np.exp(-0.026 * hs)
    return spectra.ochi_hubble(omega, 0.84 * hs, 2 * np.pi / first, 2.55) + spectra.ochi_hubble(
        omega, 0.54 * hs, 2 * np.pi / second, 1.82 * np.exp(-0.089 * hs)
    )


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (spectra.jonswap(HIGH, 6.5, 10), [1.69350993, 0.06352698, 0.00844783]),
        (spectra.jonswap(HIGH, 7, 11, 1), [1.42694133, 0.05051648, 0.00669692]),
        (second_ochi_hubble_member(HIGH, 7), [0.90155636, 0.04185445, 0.00583207]),
        (spectra.jonswap(LOW, 6, 10, 3.3), [1.66123872, 2.21217011, 0.42165373]),
        (spectra.ochi_hubble(LOW, 6, 10, 2), [2.07296879, 3.50285437, 0.18112168]),
        (spectra.torsethaugen(LOW, 6, 8), [2.19512718, 4.73614184, 0.81491748]),
        (spectra.torsethaugen(LOW, 3, 14), [0.99702325, 0.51673785, 0.17246104]),
    ],
)
def test_published_values(ours, theirs):
    assert ours == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize(("hs", "tp"), [(1, 5), (2, 16), (4, 7), (9, 14), (12, 13)])
def test_spectra_agree_with_waveresponse(hs, tp):
    omega = np.linspace(0.2, 3, 57)
    for ours, theirs in [
        (spectra.jonswap(omega, hs, tp), wr.ModifiedPiersonMoskowitz(omega)(hs, tp)),
        (spectra.jonswap(omega, hs, tp, 5), wr.JONSWAP(omega)(hs, tp, gamma=5)),
        (spectra.ochi_hubble(omega, hs, tp, 4), wr.OchiHubble(omega)(hs, tp, q=4)),
        (spectra.torsethaugen(omega, hs, tp), wr.Torsethaugen(omega)(hs, tp)),
    ]:
        assert ours == pytest.approx(theirs[1], rel=1e-6)


def test_the_two_peaked_family_is_ochi_and_hubbles_at_its_own_period():
    hs, first, second = 5, 0.70 * np.exp(-0.23), 1.15 * np.exp(-0.195)
    published = wr.OchiHubble(LOW)(0.84 * hs, 2 * np.pi / first, q=3)[1]
    published += wr.OchiHubble(LOW)(0.54 * hs, 2 * np.pi / second, q=1.54 * np.exp(-0.31))[1]
    assert spectra.most_probable_ochi_hubble(LOW, hs, 2 * np.pi / first) == pytest.approx(published)


@pytest.mark.parametrize(("period", "order"), [("tz", 2), ("t0m1", -1)])
@pytest.mark.parametrize(
    ("kind", "peakedness"),
    [
        ("pm", np.nan),
        ("jonswap", 7),
        ("jonswap", np.nan),
        ("ochi-hubble", 8),
        ("ochi-hubble", np.nan),
        ("torsethaugen", np.nan),
    ],
)
def test_each_spectrum_has_exactly_its_height_and_period(kind, peakedness, period, order):
    hs, periods = np.array([2.0, 6.0]), np.array([4.5, 7.5]) + 3 * (period == "t0m1")
    density = Spectrum(kind, period).densities(FINE, hs, periods, np.full(2, peakedness))
    m0, other = trapezoid(density, FINE), trapezoid(density * FINE**order, FINE)
    assert m0 == pytest.approx(1 / 16, rel=1e-5)
    assert 2 * np.pi * (m0 / other) ** (1 / order) == pytest.approx(periods, rel=2e-5)


@pytest.mark.parametrize(
    ("spectrum", "gamma", "ratio"),
    [
        (Spectrum("jonswap", "tz"), 1, 0.7104),
        (Spectrum("jonswap", "tz"), 3.3, 0.7774),
        (Spectrum("jonswap", "t0m1"), 1.5, 0.8723),
        (Spectrum("jonswap", "tz", tz_over_tp=0.76), 3.3, 0.76),
    ],
)
def test_the_peak_stands_where_the_period_ratio_puts_it(spectrum, gamma, ratio):
    omega = 2 * np.pi / 8 * np.linspace(0.6, 1, 8001)
    density = spectrum.densities(omega, np.ones(1), np.full(1, 8.0), np.full(1, gamma))
    assert omega[density.argmax()] * 8 / (2 * np.pi) == pytest.approx(ratio, abs=1e-4)


def test_gamma_by_rule():
    assert spectra.gamma_by_rule(4, np.array([6, 8, 11])) == pytest.approx([5, np.exp(1.15), 1])


def test_a_zero_crossing_period_that_torsethaugen_cannot_have_takes_the_usual_peak_period():
    hs, tz, free = np.array([[0.5, 8], [12, 9], [np.nan] * 2])
    by_tz, by_tp = (Spectrum("torsethaugen", period).densities for period in ("tz", "tp"))
    with collected_warnings() as warnings:
        low, high = by_tz(LOW, hs, tz, free)
    assert "no torsethaugen spectrum has as long a Tz" in warnings[0]
    assert low == pytest.approx(by_tp(LOW, hs, tz * (1.25 * np.pi) ** 0.25, free)[0], rel=1e-4)
    assert high == pytest.approx(by_tz(LOW, hs[1:], tz[1:], free[1:])[0])


def test_a_narrow_peak_between_two_frequencies_is_not_lost():
    fine, weights = spectra.integration_points(np.array([0.2, 0.9, 2.0]))
    density = spectra.ochi_hubble(fine, 4, 2 * np.pi / 0.5, 25)
    exact = quad(lambda w: spectra.ochi_hubble(w, 4, 4 * np.pi, 25) * (w - 0.2) / 0.7, 0.2, 0.9)[0]
    assert density @ weights == pytest.approx([1 - exact, exact, 0], abs=1e-6)


def test_held_tails_reach_from_zero_to_their_limit():
    omegas, pm = np.array([0.6, 0.8]), lambda w: spectra.jonswap(w, 4, 10)
    fine, weights = spectra.integration_points(omegas, held_to=1.5)
    exact = quad(lambda w: pm(w) * np.interp(w, omegas, [1, 3]), 0.05, 1.5, points=omegas)[0]
    assert pm(fine) @ weights @ [1, 3] == pytest.approx(exact)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:waveresponse")
def test_response_moments_agree_with_waveresponse():
    omegas, headings = np.linspace(0.2, 2, 181), np.arange(0.0, 360, 3)
    rao = (1.5 + np.cos(np.radians(headings - 40)))[:, None] / (1 - (omegas / 0.7) ** 2 + 0.4j)
    spectrum = wr.JONSWAP(omegas)(3.0, 9.0, gamma=1)[1]
    wave = wr.WaveSpectrum.from_spectrum1d(
        omegas, headings, spectrum, wr.CosineHalfSpreading(s=2, degrees=True), 150.0, degrees=True
    )
    response = wr.calculate_response(wr.RAO(omegas, headings, rao.T, degrees=True), wave, 0.0)
    theirs = [response.moment(order, freq_hz=False) for order in (0, 2, 4, 1)]

    sea = diagram("sea", [3], [9], [150], gamma=1, spreading=4)
    groups = grouped([sea], Grid(headings, omegas))[0]
    ours = 9 * groups.moments(np.abs(rao[:, :, None]) ** 2, "dirlik").ravel()
    assert ours == pytest.approx(theirs, rel=1e-3)


UNEVEN = np.array([0.0, 20, 90, 135, 150, 180, 300])


@pytest.mark.parametrize("mean", [0, 100, 200.5, 350])
@pytest.mark.parametrize(
    ("spreading", "theirs"),
    [
        (Spreading(2), wr.CosineHalfSpreading(s=1, degrees=True)),
        (Spreading(8), wr.CosineHalfSpreading(s=4, degrees=True)),
        (Spreading(3, "cos-2s"), wr.CosineFullSpreading(s=3, degrees=True)),
    ],
)
def test_a_heading_takes_the_directions_nearest_to_it(spreading, theirs, mean):
    directions = np.arange(0.25, 360, 0.5)
    density = np.array([theirs(1.0, each - mean) for each in directions]) / 2
    distance = np.abs((directions[:, None] - UNEVEN + 180) % 360 - 180)
    shares = np.bincount(distance.argmin(axis=1), density)
    assert spreading.weights(UNEVEN, np.array([mean]))[0] == pytest.approx(shares, abs=2e-5)
    far = density[distance.min(axis=1) > 22.5].sum()
    assert spreading.beyond(UNEVEN, np.array([mean]), 22.5) == pytest.approx(far, abs=2e-5)


def test_a_long_crested_sea_is_shared_between_its_neighbours_round_the_circle():
    weights = Spreading().weights(UNEVEN, np.array([345.0, 90.0]))
    assert weights.tolist() == [[0.75, 0, 0, 0, 0, 0, 0.25], [0, 0, 1, 0, 0, 0, 0]]
    for spreading in (Spreading(), Spreading(2)):
        assert spreading.weights(np.array([180.0]), np.array([10.0])) == pytest.approx(1)
