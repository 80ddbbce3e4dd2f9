"""Simulate, add noise, recover, and count the false statements.

    python benchmarks/round_trips.py [SUITE ...] [--trips N] [--rows FILE]
    python benchmarks/round_trips.py --scaling

The suites are gaussian, bounded, hiding and ring; see trips/draws.py. Every trip keeps to the bounds that it
states. It exits 1 if more reports are false than the confidence allows: under a noise bound, any.
"""

import argparse
import json
import tempfile
import time
import tracemalloc
from fractions import Fraction
from pathlib import Path

from trips.draws import SUITES
from trips.tables import tables
from trips.verdicts import outcome

from verifier.files.flux import load_flux, save_flux
from verifier.jobs.recover.run import recover
from verifier.jobs.simulate import simulate
from verifier.problem.configuration import Configuration

TRIPS = {"gaussian": 2002, "bounded": 210, "hiding": 128, "ring": 80}
SECONDS = {"gaussian": 6, "bounded": 6, "hiding": 20, "ring": 6}
SIZES = ((250_000, 32), (1_000_000, 32), (4_000_000, 32), (1_000_000, 1000), (1_000_000, 10_000))


def run_suite(suite: str, trips: int, store: Path | None) -> bool:
    """Print the tables, and say whether the suite passed. Rows that are in `store` are not run again."""
    stored = map(json.loads, store.read_text().splitlines()) if store and store.exists() else ()
    known = {row["seed"]: row for row in stored if row["suite"] == suite}
    for seed in sorted(set(range(trips)) - set(known)):
        known[seed] = {"suite": suite, "seed": seed, **outcome(SUITES[suite](seed), SECONDS[suite])}
        if store:
            with store.open("a") as stream:
                print(json.dumps(known[seed]), file=stream)
    rows = [known[seed] for seed in range(trips)]
    print(f"## {suite}", *tables(suite, rows), sep="\n\n", end="\n\n")
    wrong = [row for row in rows if row["false"]]
    for row in wrong:
        print(f"seed {row['seed']}: {', '.join(row['false'])}")
    return len(wrong) <= (trips / 10 if suite == "gaussian" else 0)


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
        run_suite(name, options.trips or TRIPS[name], options.rows) for name in options.suites or SUITES
    ]
    raise SystemExit(int(not all(passed)))
