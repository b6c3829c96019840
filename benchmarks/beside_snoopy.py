"""One element of the reference job in Bureau Veritas's Snoopy, beside our kernel.

Snoopy is under the GPL, and runs in an environment of its own:

    python -m venv snoopy && snoopy/bin/pip install snoopy-bv
    python benchmarks/beside_snoopy.py snoopy/bin/python

It has no Wirsching factor, so both take the narrow band. The two integrate differently between
computed waves, so their damages are compared on a fine grid too.
"""

import json
import subprocess
import sys
import time
from functools import partial

import numpy as np

TENSORS = np.array([[3, 4], [1, -1], [0.5, 1]])  # MPa: (component, fibre)


def in_snoopy():
    from Snoopy import Fatigue, Spectral

    job = {key: np.array(value) for key, value in json.load(sys.stdin).items()}
    form = Spectral.SpreadingType.Cosn
    seas = [
        Spectral.SeaState(Spectral.Jonswap(hs, tp, 1.0, np.radians(heading), form, 2.0))
        for hs, tp, heading in job["states"]
    ]
    curve, origin = Fatigue.SnCurve(job["curve"]), {"refPoint": [0, 0, 0], "waveRefPoint": [0, 0]}
    times = []
    for _ in range(3):
        start = time.perf_counter()
        planes = job["real"] + 1j * job["imag"]
        rao = Spectral.Rao(b=np.radians(job["headings"]), w=job["omegas"], cvalue=planes, **origin)
        moments = Spectral.SpectralMoments(seas, rao, num_threads=1)
        m0, m2 = moments.getM0s(), moments.getM2s()
        each = curve.damage_from_RSRTZ(4 * np.sqrt(m0), 2 * np.pi * np.sqrt(m0 / m2), 1.0)
        damage = (job["seconds"] @ each).max()
        times.append(time.perf_counter() - start)
    print(json.dumps([min(times), damage]))


def both(python, climate, headings, omegas):
    """Snoopy's seconds and damage for one element with a resonance, and our damage."""
    import kernel

    heading, omega = np.meshgrid(np.radians(headings), omegas, indexing="ij")
    peak = (1.5 + np.cos(heading)) / (1 - (omega / 0.7) ** 2 + 0.6j * omega / 0.7)
    cases = kernel.CaseTable(np.array([1]), headings, omegas, peak[None])
    ours = kernel.screen(kernel.loading([climate], cases, "narrow"), TENSORS[None]).max()

    # Snoopy wants 360° as well as 0°.
    planes = np.vstack([peak, peak[:1]])[..., None] * (TENSORS.T @ kernel.PLANES).ravel()
    waves, curve = climate.systems[0], kernel.DETAIL.curve
    tp = waves.period * (1.25 * np.pi) ** 0.25  # of Pierson-Moskowitz, from Tz
    job = {
        "headings": [*headings, 360.0],
        "omegas": omegas,
        "real": planes.real,
        "imag": planes.imag,
        "states": np.column_stack([waves.hs, tp, waves.heading]),
        "seconds": climate.probability * kernel.DETAIL.design_life * kernel.SECONDS_PER_YEAR,
        "curve": [[0, curve.m2, 10**curve.log_a2], [curve.knee_stress, curve.m1, 10**curve.log_a1]],
    }
    text = json.dumps(job, default=np.ndarray.tolist)
    answer = subprocess.check_output([python, __file__], input=text, text=True)
    return *json.loads(answer.splitlines()[-1]), ours


def main(python):
    import kernel  # not at the top: Snoopy's environment lacks seafatigue

    print(kernel.hardware())
    climate, cases = kernel.north_atlantic(), kernel.pairs()
    seconds, theirs, ours = both(python, climate, kernel.HEADINGS, kernel.OMEGAS)
    screen = partial(kernel.screen, kernel.loading([climate], cases, "narrow"))
    jobs = {"ours": kernel.over(screen, kernel.stresses(cases, 24_000))}
    each = kernel.seconds_an_element(jobs)["ours"]
    print(f"Snoopy {seconds:.2f} s an element, ours {1e6 * each:.1f} µs: {seconds / each:,.0f}×")
    print(f"12 headings × 30 frequencies: our damage is {ours / theirs - 1:+.2%} from Snoopy's")
    _, theirs, ours = both(python, climate, np.arange(0.0, 360, 5), np.linspace(0.2, 1.8, 161))
    print(f"72 headings × 161 frequencies: {ours / theirs - 1:+.2%}")


if __name__ == "__main__":
    main(sys.argv[1]) if sys.argv[1:] else in_snoopy()
