"""How the cost of `certify` grows with N, and what whole commands take.

    python benchmarks/scaling.py [--seeds 3] [--runs 3] [N ...]

Each figure comes from a fresh process, so the peak memory is that of the whole process. Unix only.
"""

import argparse
import multiprocessing
import random
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import verifier
from verifier.arithmetic.numbers import text

ROOT = Path(__file__).parent.parent
COMMANDS = (
    "certify examples/five.toml",
    "certify examples/five-near-pole.toml",
    "certify examples/twenty.toml",
    "stability examples/five.toml",
    "recover examples/three.csv --noise 3e-5 --max-rho 0.7 --max-total-strength 5",
    *(f"check tests/data/certificates/format-1/{name}.json" for name in ("five", "twenty", "one-high-order")),
    "proofs",
    "paper",
)


def draw(count: int, seed: int) -> verifier.Configuration:
    """Distinct points with three decimals, uniform in ρ < 0.8, and strengths from 0.5 to 1.5."""
    rng, sources = random.Random(seed), {}
    while len(sources) < count:
        x, y = rng.randint(-800, 800), rng.randint(-800, 800)
        if x * x + y * y < 800**2:
            sources[x / 1000, y / 1000] = rng.randint(50, 150) / 100
    return verifier.Configuration([(x, y, q) for (x, y), q in sources.items()])


def measure(count: int, seed: int) -> tuple[bool, float, float, float, str]:
    configuration = draw(count, seed)
    verifier.certify(draw(1, 0))  # the imports
    times = []
    for cross_check in (False, True):
        start = time.process_time()
        result = verifier.certify(configuration, cross_check=cross_check)
        times.append(time.process_time() - start)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return result.verdict == "proved", *times, megabytes, text(result.radius)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def whole_command(command: str) -> float:
    """Processor time from start to exit."""
    start = children_seconds()
    subprocess.run(
        [sys.executable, "-m", "verifier", *command.split()], cwd=ROOT, capture_output=True, check=True
    )
    return children_seconds() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("counts", nargs="*", type=int, default=[5, 10, 20, 50, 100, 200])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--runs", type=int, default=3, help="of each whole command; 0 leaves them out")
    arguments = parser.parse_args()
    print(
        "| N | Proved | Proof | With the cross-check | Peak memory | Radii found |\n|---|---|---|---|---|---|"
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for count in arguments.counts:
            runs = [pool.apply(measure, (count, seed)) for seed in range(arguments.seeds)]
            proved, alone, full, memory, radii = zip(*runs, strict=True)
            print(
                f"| {count} | {sum(proved)} of {len(runs)} | {max(alone):.3f} s | {max(full):.3f} s "
                f"| {max(memory):.0f} MB | {', '.join(radii)} |"
            )
    if arguments.runs:
        print(f"\n| Command | Median of {arguments.runs} |\n|---|---|")
        for command in COMMANDS:
            seconds = statistics.median(whole_command(command) for _ in range(arguments.runs))
            print(f"| `{command}` | {seconds:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
