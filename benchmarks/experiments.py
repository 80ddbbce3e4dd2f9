"""Recover records with known sources, and measure the discs and the processor time.

    python benchmarks/experiments.py [ideal] [rigs] [sources]

`ideal` takes the records in tests/data/experiments, and `rigs` those in tests/data/rigs. `sources` simulates
ever more sources. It exits 1 if an enclosure misses its source.
"""

import contextlib
import io
import json
import math
import resource
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import scipy.optimize  # noqa: F401  (so that importing it is not timed)
from threadpoolctl import threadpool_limits
from trips.verdicts import timed

from verifier import simulate
from verifier.cli import main
from verifier.jobs.recover.estimate import rough_fit

DATA = Path(__file__).parent.parent / "tests" / "data"
MISSED = "MISSED"


def holds(found: dict, x: float, y: float, q: float) -> bool:
    near = math.dist((x, y), (Fraction(found["x"]), Fraction(found["y"]))) <= Fraction(found["radius"])
    return near and Fraction(found["q"]["lower"]) <= q <= Fraction(found["q"]["upper"])


def largest_radius(found: list[dict], sources: list) -> float | str:
    if not found:
        return "undecided"
    if not all(any(holds(disc, *source) for disc in found) for source in sources):
        return MISSED
    return max(float(Fraction(disc["radius"])) for disc in found)


def records(folder: str, reference: str, heading: str) -> Iterator[tuple]:
    yield "Record", "Sources", "Largest radius", heading, "Processor time (s)"
    for path in sorted((DATA / folder).glob("*.truth.json")):
        truth, name, out = json.loads(path.read_text()), path.name.removesuffix(".truth.json"), io.StringIO()
        options = truth.get("options", ["--rig", str(path.with_name(f"{name}.toml"))])
        start, clock = time.process_time(), SimpleNamespace(monotonic=time.process_time)
        with contextlib.redirect_stdout(out), patch("verifier.base.budget.time", clock):
            main(["recover", str(path.with_name(f"{name}.csv")), *options, "--json"])
        seconds = time.process_time() - start
        radius = largest_radius(json.loads(out.getvalue())["sources"], truth["sources"])
        sizes = (
            (radius, "–")
            if isinstance(radius, str)
            else (f"{radius:.3g}", f"{radius / truth[reference]:.1f}")
        )
        yield name, len(truth["sources"]), *sizes, f"{seconds:.1f}"


def many_sources() -> Iterator[tuple]:
    """Sources near the circle ρ = 0.55, read by a ring of 32 with a noise of about 0.1% of the flux."""
    yield "Sources", "Signs", "Largest radius", "Proof (s)", "Least squares (s)", "Its largest error"
    for count, positive in (*((n, False) for n in range(1, 7)), *((n, True) for n in (2, 4, 6, 8))):
        rng = np.random.default_rng(count)
        places = rng.uniform(0.5, 0.6, count) * np.exp(
            2j * np.pi * (np.arange(count) + rng.random(count) / 5) / count
        )
        strengths = rng.uniform(0.8, 1.2, count) * (1 if positive else (-1) ** np.arange(count))
        sources = np.column_stack([places.real, places.imag, strengths]).round(4).tolist()
        flux = simulate(sources, sensors=32, duration="1.6", sigma="3e-4", seed=count)
        options = {"sigma": "3e-4", "max_rho": "0.7", "max_total_strength": 1.6 * count, "positive": positive}
        result, seconds = timed(flux, options, 120)
        start = time.process_time()
        with threadpool_limits(1):
            fit = rough_fit(flux, result.bounds, result.rig)
        fitting, error = (
            time.process_time() - start,
            np.abs(places.round(4)[:, None] - fit.positions).min(1).max(),
        )
        radius = largest_radius(result.to_dict()["sources"], sources)
        size = radius if isinstance(radius, str) else f"{radius:.2g}"
        yield (
            count,
            "positive" if positive else "either",
            size,
            f"{seconds:.1f}",
            f"{fitting:.1f}",
            f"{error:.2g}",
        )


TABLES = {
    "ideal": lambda: records("experiments", "cramer_rao", "In Cramér–Rao errors"),
    "rigs": lambda: records("rigs", "limit", "In limits"),
    "sources": many_sources,
}

if __name__ == "__main__":
    missed = False
    if set(sys.argv[1:]) - set(TABLES):
        raise SystemExit(__doc__)
    for table in sys.argv[1:] or TABLES:
        for number, cells in enumerate(TABLES[table]()):
            rule = "\n" + "|---" * len(cells) + "|" if number == 0 else ""
            print(f"| {' | '.join(map(str, cells))} |{rule}", flush=True)
            missed |= MISSED in cells
        print(f"\nPeak memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB\n")
    raise SystemExit(missed)
