"""Simulate, add noise, recover, and count the false claims. Exits 1 if there is one.

    python benchmarks/round_trips.py [--trips 560]
    python benchmarks/round_trips.py --scaling

Every trip keeps to the bounds that it states, and half state them with no room to spare.
"""

import argparse
import math
import tempfile
import time
import tracemalloc
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.flux import Complexes, Reals, heat_accuracy, heat_flux
from verifier.base.words import plural
from verifier.exact.configuration import Configuration
from verifier.exact.flux import Flux
from verifier.files.flux import load_flux, save_flux
from verifier.jobs.recover.run import Recovery, recover
from verifier.jobs.simulate import simulate

FAMILIES = (
    "positive",
    "mixed signs",
    "dipole",
    "centre",
    "close pair",
    "weak",
    "few sensors",
    "short record",
)
NOISES = ("uniform", "phantom", "displacing", "offset", "signs")
SIZES = ((250_000, 32), (1_000_000, 32), (4_000_000, 32), (1_000_000, 1000), (1_000_000, 10_000))
FALSE_CLAIMS = ("count too high", "enclosure missed", "false refutation")
COLUMNS = (
    "trips",
    "count right",
    "proved",
    "proved, count right",
    "undecided",
    "false doubt",
    "contour right",
)


class Trip(NamedTuple):
    family: str
    sources: list[tuple[float, float, float]]
    result: Recovery


def draw_sources(family: str, rng: np.random.Generator) -> tuple[Complexes, Reals]:
    count = int(rng.integers(2 if family in ("dipole", "close pair", "weak") else 1, 6))
    positions = rng.uniform(0.5, 0.85) * np.sqrt(rng.random(count)) * np.exp(2j * math.pi * rng.random(count))
    strengths = rng.uniform(0.5, 2, count) * (1 if family == "positive" else rng.choice([-1, 1], count))
    if family in ("dipole", "close pair"):
        gap = 10 ** rng.uniform(-2.5, -1) * np.exp(2j * math.pi * rng.random())
        positions[1] = -positions[0] if family == "dipole" and rng.random() < 0.5 else positions[0] + gap
    if family == "dipole":
        strengths[1] = -strengths[0]
    if family == "centre":
        positions[0] = 0
    if family == "weak":
        strengths[0] *= 10 ** rng.uniform(-4, -1)
    return positions.round(6), strengths.round(8)


def draw_noise(
    kind: str, rng: np.random.Generator, positions: Complexes, strengths: Reals, times: Reals, sensors: int
) -> Reals:
    """Errors in [−1, 1]. All but the uniform ones are ±1 throughout.

    A phantom mimics the part of one more source that the true ones cannot absorb. Displacing errors move
    the least-squares position of the first source as far as they can.
    """
    shape = (len(times), sensors)
    if kind == "uniform":
        return rng.uniform(-1, 1, shape)
    if kind == "signs":
        return np.asarray(rng.choice([-1.0, 1.0], shape))
    if kind == "offset":
        return np.full(shape, rng.choice([-1.0, 1.0]))

    def last_row(position: complex) -> Reals:
        return np.asarray(heat_flux(np.array([position]), np.ones(1), times[-1:], sensors)[0])

    columns = []
    for position in positions:
        here = last_row(position)
        columns += [(last_row(position + step) - here) / 1e-6 for step in (1e-6, 1e-6j)] + [here]
    jacobian = np.column_stack(columns)
    inverse = np.linalg.pinv(jacobian)
    ghost = last_row(0.8 * np.exp(2j * math.pi * rng.random()))
    pattern = ghost - jacobian @ (inverse @ ghost) if kind == "phantom" else inverse[0] * strengths[0]
    return np.broadcast_to(np.sign(pattern), shape)


def round_trip(seed: int) -> Trip:
    rng = np.random.default_rng(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    positions, strengths = draw_sources(family, rng)
    sensors = int(rng.integers(3, 21) if family == "few sensors" else rng.integers(32, 97))
    duration = rng.uniform(0.1, 1.2) if family == "short record" else rng.uniform(2, 5)
    times = duration * np.append(0, np.append(np.sort(rng.random(28)), 1))
    first = Fraction(int(rng.integers(0, 3600)), 10)
    model = positions * np.exp(-1j * math.radians(first)), strengths, times, sensors
    noise = float(f"{10 ** rng.uniform(-8, -3):.1e}")
    errors = (noise - heat_accuracy(*model)) * draw_noise(NOISES[seed % len(NOISES)], rng, *model)
    room = rng.choice([0, 1])
    rho = np.abs(positions).max()
    result = recover(
        Flux(times, heat_flux(*model) + errors, first),
        noise=noise,
        max_rho=float(rho + 1e-12 + room * (1 - rho) / 4),
        max_total_strength=float(np.abs(strengths).sum() * (1 + 1e-12 + room)),
    )
    sources = [(float(p.real), float(p.imag), float(q)) for p, q in zip(positions, strengths, strict=True)]
    return Trip(family, sources, result)


def tally(trip: Trip) -> Counter[str]:
    """A false doubt is the right count withdrawn by the floating-point fit: a loss, but no false claim."""
    result, count = trip.result, len(trip.sources)
    right, proved = result.at_least == count, result.verdict == "proved"
    enclosed = all(any(found.contains(*source) for found in result.sources) for source in trip.sources)
    occupied = all(any(found.contains(*source) for source in trip.sources) for found in result.sources)
    denied = result.reason.startswith(f"{plural(count, 'source')} cannot explain")
    facts = {
        "trips": True,
        "count right": right,
        "proved": proved,
        "proved, count right": proved and right,
        "undecided": result.verdict == "undecided",
        "false doubt": right and not proved and result.fit is not None,
        "contour right": result.contour_estimate == count,
        "count too high": (result.at_least or 0) > count,
        "enclosure missed": proved and right and not (enclosed and occupied),
        "false refutation": result.verdict == "refuted" or denied,
    }
    return Counter(name for name, holds in facts.items() if holds)


def run_trips(trips: int) -> int:
    totals: dict[str, Counter[str]] = {name: Counter() for name in (*FAMILIES, "all")}
    for seed in range(trips):
        trip = round_trip(seed)
        counts = tally(trip)
        totals[trip.family] += counts
        totals["all"] += counts
        if any(counts[name] for name in FALSE_CLAIMS):
            print(f"seed {seed}: {trip.sources}\n{trip.result}")
    names = (*COLUMNS, *FALSE_CLAIMS)
    print("| family |", " | ".join(names), "|")
    for family, counts in totals.items():
        print(f"| {family} |", " | ".join(str(counts[name]) for name in names), "|")
    return int(any(totals["all"][name] for name in FALSE_CLAIMS))


def run_scaling() -> int:
    """Processor time to read and recover files of growing size. Memory is traced in a second pass."""
    three = Configuration([(0.35, 0.1, 1), (-0.3, 0.45, 0.8), (-0.2, -0.55, 1.2)])
    print("| readings | sensors | verdict | read (s) | recover (s) | recover's peak (MB) |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flux.csv"
        for readings, sensors in SIZES:
            step = Fraction(4 * sensors, readings)
            save_flux(simulate(three, sensors=sensors, duration=4, step=step, noise="1e-5"), path)
            start = time.process_time()
            flux = load_flux(path)
            loaded = time.process_time()
            result = recover(flux, noise="1e-5", max_rho="0.7", max_total_strength=5)
            times = f"{loaded - start:.2f} | {time.process_time() - loaded:.2f}"
            tracemalloc.start()
            recover(flux, noise="1e-5", max_rho="0.7", max_total_strength=5)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"| {readings:,} | {sensors} | {result.verdict} | {times} | {peak:.0f} |", flush=True)
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--trips", type=int, default=560)
    parser.add_argument("--scaling", action="store_true", help="time large files instead")
    options = parser.parse_args()
    raise SystemExit(run_scaling() if options.scaling else run_trips(options.trips))
