"""Recover each noisy record in tests/data/experiments, and compare it with the Cramér–Rao error.

    python benchmarks/experiments.py

It exits 1 if a true source is not enclosed.
"""

import contextlib
import io
import json
import math
import resource
import time
from fractions import Fraction
from pathlib import Path

import verifier.jobs.recover.run  # noqa: F401  (so that importing it is not timed)
from verifier.cli import main

FOLDER = Path(__file__).parent.parent / "tests" / "data" / "experiments"


def holds(found: dict, x: float, y: float, q: float) -> bool:
    near = math.dist((x, y), (Fraction(found["x"]), Fraction(found["y"]))) <= Fraction(found["radius"])
    return near and Fraction(found["q"]["lower"]) <= q <= Fraction(found["q"]["upper"])


def row(name: str) -> bool:
    truth, out = json.loads((FOLDER / f"{name}.truth.json").read_text()), io.StringIO()
    start = time.process_time()
    with contextlib.redirect_stdout(out):
        main(["recover", str(FOLDER / f"{name}.csv"), *truth["options"], "--json"])
    seconds, found = time.process_time() - start, json.loads(out.getvalue())["sources"]
    enclosed = all(any(holds(disc, *source) for disc in found) for source in truth["sources"])
    radius = max((float(Fraction(disc["radius"])) for disc in found), default=math.nan)
    cells = (
        name,
        len(truth["sources"]),
        f"{radius:.3g}",
        f"{radius / truth['cramer_rao']:.1f}",
        f"{seconds:.1f}",
    )
    print("| {} | {} | {} | {} | {} |".format(*cells), "" if enclosed else "NOT ENCLOSED", flush=True)
    return enclosed


if __name__ == "__main__":
    print(
        "| Record | Sources | Largest radius | In Cramér–Rao errors | Processor time (s) |\n"
        + "|---" * 5
        + "|"
    )
    results = [row(path.name.removesuffix(".truth.json")) for path in sorted(FOLDER.glob("*.truth.json"))]
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    raise SystemExit(not all(results))
