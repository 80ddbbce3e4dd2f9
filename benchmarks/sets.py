"""The neighbourhood that `certify --within auto` proves, and the nearest failure that it finds.

    python benchmarks/sets.py [N ...]

The sources are the first N of a fixed list, which starts with those of examples/five.toml. Each failure is
confirmed by `certify` alone. Times are processor times.
"""

import sys
import time
from pathlib import Path

import verifier
from verifier.arithmetic.numbers import round_up, text

FIVE = verifier.load(Path(__file__).parent.parent / "examples" / "five.toml").sources
SOURCES = [*FIVE, ("-0.65", "-0.1", "1.1"), ("0.62", "0.42", "0.6"), ("0.15", "-0.75", "1")]


def row(count: int) -> str:
    start = time.process_time()
    result = verifier.certify(SOURCES[:count], radius="0.1", within="auto", timeout=None)
    seconds = time.process_time() - start
    if not result.proved or result.counterexample is None:
        return f"| {count} | {result.reason} | | | | {seconds:.0f} s |"
    alone = verifier.certify(result.counterexample, radius="0.1")
    if alone.verdict != "refuted":
        raise SystemExit(f"The failure for N = {count} is not confirmed.")
    order = next(order.m for order in alone.orders if order.winding != max(order.m - count, 0))
    ratio = float(result.fails_within / result.within)
    distances = f"{text(result.within)} | {text(round_up(result.fails_within, 3))}"
    return f"| {count} | {distances} | {ratio:.1f} | {order} | {seconds:.0f} s |"


if __name__ == "__main__":
    print("| N | Proved within D | Fails within D′ | D′/D | Order that fails | Time |")
    print("|---" * 6 + "|")
    for count in map(int, sys.argv[1:] or range(1, len(SOURCES) + 1)):
        print(row(count), flush=True)
