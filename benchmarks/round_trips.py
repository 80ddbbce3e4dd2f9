"""Simulate, add noise, recover, and count the false statements.

    python benchmarks/round_trips.py [SUITE ...] [--trips N] [--rows FILE]
    python benchmarks/round_trips.py --scaling

The suites are gaussian, bounded, hiding and ring (trips/draws.py), and tolerances, bounded-tolerances,
unstated and uncovered (trips/rigs.py). In all but the last two, every trip keeps to the bounds that it
states. It exits 1 if more of those reports are false than the confidence allows: under a noise bound, any.
"""

import argparse
import json
import sys
import tempfile
import time
import traceback
import tracemalloc
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from trips import draws, rigs
from trips.tables import tables
from trips.verdicts import diagnosis_outcome, outcome

from verifier.files.flux import load_flux, save_flux
from verifier.jobs.recover.run import recover
from verifier.jobs.simulate import simulate
from verifier.problem.configuration import Configuration

SIZES = ((250_000, 32), (1_000_000, 32), (4_000_000, 32), (1_000_000, 1000), (1_000_000, 10_000))


class Suite(NamedTuple):
    """How a trip is drawn and judged, how many there are, the time limit, and the share that may be false."""

    draw: Callable[[int], draws.Trip]
    trips: int
    seconds: float = 10
    risk: float = 0
    judge: Callable[[draws.Trip, float], dict] = outcome


SUITES = {
    "gaussian": Suite(draws.gaussian, 2002, 6, risk=0.1),
    "bounded": Suite(draws.bounded, 210, 6),
    "hiding": Suite(draws.hiding, 128, 20),
    "ring": Suite(draws.ring, 80, 6),
    "tolerances": Suite(rigs.tolerances, 1000, 6, risk=0.1),
    "bounded-tolerances": Suite(rigs.bounded_tolerances, 240),
    "unstated": Suite(rigs.unstated, 260, judge=diagnosis_outcome),
    "uncovered": Suite(rigs.uncovered, 40, judge=diagnosis_outcome),
}


def run_suite(name: str, trips: int, store: Path | None) -> bool:
    """Print the tables, and say whether the suite passed. Rows that are in `store` are not run again."""
    stored = map(json.loads, store.read_text().splitlines()) if store and store.exists() else ()
    suite, known = SUITES[name], {row["seed"]: row for row in stored if row["suite"] == name}
    for seed in sorted(set(range(trips)) - set(known)):
        try:
            known[seed] = {"suite": name, "seed": seed, **suite.judge(suite.draw(seed), suite.seconds)}
        except Exception:
            print(f"{name}, seed {seed}, crashed:", traceback.format_exc(), file=sys.stderr, flush=True)
            continue
        if store:
            with store.open("a") as stream:
                print(json.dumps(known[seed]), file=stream)
    rows = [known[seed] for seed in range(trips) if seed in known]
    print(f"## {name}", *tables(name, rows), sep="\n\n", end="\n\n")
    wrong = [row for row in rows if row.get("false")]
    for row in wrong:
        print(f"seed {row['seed']}: {', '.join(row['false'])}")
    return len(rows) == trips and len(wrong) <= suite.risk * trips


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
    parser.add_argument("suites", nargs="*", metavar="SUITE", help="default: all")
    parser.add_argument("--trips", type=int, help="how many trips of each suite")
    parser.add_argument("--rows", type=Path, help="add each trip to this file, and resume from it")
    parser.add_argument("--scaling", action="store_true", help="time large files instead")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite is named {unknown.pop()}")
    if options.scaling:
        raise SystemExit(run_scaling())
    passed = [
        run_suite(name, options.trips or SUITES[name].trips, options.rows)
        for name in options.suites or SUITES
    ]
    raise SystemExit(int(not all(passed)))
