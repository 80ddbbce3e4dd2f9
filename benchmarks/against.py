"""The long jobs of `certify`, `audit` and `check`, here and at another commit, in one run.

    python benchmarks/against.py [--against b66b268] [--runs 3] [ROW ...]

Each figure is processor time in a fresh process, after a small job of the same kind has loaded the libraries.
The two trees take turns, so that a busy machine slows both alike. A job of over 20 s is run once. Unix only.
"""

import argparse
import io
import json
import os
import random
import signal
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
LONG = 20


class Row(NamedTuple):
    """`prepare` takes the package under test, and gives the job to time. A quick job is repeated.

    A job is stopped after `limit` seconds of processor time, unless that is 0.
    """

    title: str
    prepare: Callable[[Any], Callable[[], Any]]
    repeats: int = 1
    limit: float = 0


def scattered(verifier: Any, count: int) -> Any:
    """Sources uniform in the square ±0.65, with strengths from 0.5 to 1.5, and no radius."""
    draw = random.Random(1)
    rows = [(*(draw.uniform(-0.65, 0.65) for _ in "xy"), draw.uniform(0.5, 1.5)) for _ in range(count)]
    return verifier.Configuration([tuple(f"{value:.6f}" for value in row) for row in rows])


def certifying(configure: Callable[[Any], Any], verifier: Any) -> Callable[[], Any]:
    verifier.certify(verifier.load(ROOT / "examples" / "stray-zero.toml"))
    return partial(verifier.certify, configure(verifier), timeout=None)


def auditing(verifier: Any) -> Callable[[], Any]:
    verifier.audit(verifier.load(ROOT / "examples" / "triangle.toml"), max_order=4)
    places = zip((0.3, 0.5, 0.45, 0.6, 0.35), (17, 83, 151, 222, 301), (1, 0.7, 1.2, 0.9, 1.1), strict=True)
    sources = [verifier.Source(rho=rho, phi_deg=angle, q=q) for rho, angle, q in places]
    return partial(verifier.audit, verifier.Configuration(sources))


def checking(count: int, verifier: Any) -> Callable[[], Any]:
    verifier.check(verifier.certify(scattered(verifier, 2)))
    return partial(verifier.check, verifier.certify(scattered(verifier, count)), timeout=None)


ROWS = {
    "certify-100": Row("`certify`, 100 sources", partial(certifying, partial(scattered, count=100))),
    "certify-200": Row("`certify`, 200 sources", partial(certifying, partial(scattered, count=200))),
    "order-80": Row(
        "`certify`, one source, order 80",
        partial(certifying, lambda verifier: verifier.Configuration([(0.35, 0.1, 1)], 0.1, 80)),
    ),
    "five": Row(
        "`certify`, `five`",
        partial(certifying, lambda verifier: verifier.load(ROOT / "examples" / "five.toml")),
        repeats=51,
    ),
    "audit": Row("`audit`, five sources at 17°, 83°, 151°, 222°, 301°", auditing),
    "check-30": Row("`check`, 30 sources", partial(checking, 30), limit=60),
    "check-50": Row("`check`, 50 sources", partial(checking, 50), limit=60),
}


def measure(name: str) -> None:
    """Print the time and the verdict of one row, for the package in the working directory."""
    import verifier

    if not Path(verifier.__file__).resolve().is_relative_to(Path.cwd().resolve()):
        raise SystemExit(f"{verifier.__file__} was imported in place of the tree to measure.")
    job, times = ROWS[name].prepare(verifier), []
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_PROF, ROWS[name].limit)
    for _ in range(ROWS[name].repeats):
        start = time.process_time()
        try:
            verdict = job().verdict
        except KeyboardInterrupt:
            verdict = "stopped"
        times.append(time.process_time() - start)
    print(json.dumps([statistics.median(times), verdict]))


def run(tree: Path, name: str) -> tuple[float, str]:
    command = [sys.executable, str(Path(__file__).resolve()), "--measure", name]
    environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return tuple(json.loads(subprocess.check_output(command, cwd=tree, env=environment)))


def spelled(seconds: float, verdict: str) -> str:
    figure = f"{1000 * seconds:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"
    return figure if verdict == "proved" else f"{verdict} after {figure}"


def line(name: str, other: Path, runs: int) -> str:
    found: dict[Path, list[tuple[float, str]]] = {other: [], ROOT: []}
    for _ in range(runs):
        for tree, results in found.items():
            if not results or results[0][0] < LONG:
                results.append(run(tree, name))
    before, after = (statistics.median_low(results) for results in found.values())
    ratio = f"{'' if before[1] == 'proved' else 'over '}{before[0] / after[0]:.1f}"
    cells = ROWS[name].title, spelled(*before), spelled(*after), ratio if after[1] == "proved" else "-"
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; by default, all")
    parser.add_argument("--against", default="b66b268", metavar="COMMIT")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--measure", choices=ROWS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        return measure(arguments.measure)
    if set(arguments.rows) - set(ROWS) or arguments.runs < 1:
        parser.error(f"give at least one run, and rows among {', '.join(ROWS)}")
    archive = subprocess.run(["git", "archive", arguments.against], cwd=ROOT, capture_output=True)
    if archive.returncode:
        parser.error(archive.stderr.decode().strip())
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        print(f"| Job | {arguments.against} | This version | Times as fast |\n|---|---|---|---|")
        for name in arguments.rows or ROWS:
            print(line(name, Path(folder), arguments.runs), flush=True)
    return None


if __name__ == "__main__":
    main()
