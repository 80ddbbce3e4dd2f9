"""The processor time of SymPy's route and of `series`, and how often the two routes of `audit` agree.

    python benchmarks/series.py [DRAWS]

Each draw is a union of regular polygons, mirror pairs and single sources, so that many are degenerate.
"""

import random
import sys
import time
from fractions import Fraction

from sympy import symbols

import verifier
from verifier.lifting.symbolic.leading import leading_terms


def time_route(draw: random.Random) -> None:
    kinds = {
        "x and y": lambda: {"x": draw.uniform(-0.6, 0.6), "y": draw.uniform(-0.6, 0.6)},
        "degrees": lambda: {"rho": draw.uniform(0, 0.9), "phi_deg": draw.uniform(0, 360)},
        "radians": lambda: {"rho": draw.uniform(0, 0.9), "phi": draw.uniform(0, 6)},
    }
    for count in (5, 8):
        for kind, place in kinds.items():
            sources = verifier.Configuration([{**place(), "q": draw.uniform(-1, 1)} for _ in range(count)])
            start = time.process_time()
            *_, last = leading_terms(sources.sources, count + 3)
            print(f"route, {count} sources by {kind}: to m = {last.m} in {time.process_time() - start:.2f} s")


def time_formulas() -> None:
    free = [symbols(f"x{j} y{j} q{j}") for j in range(1, 9)]
    strengths = [
        (x, y, row[2]) for x, y, row in zip((0.35, -0.3, -0.2), (0.1, 0.45, -0.55), free, strict=False)
    ]
    cases = [("3 strengths", strengths, 5)]
    cases += [
        (f"all of {n} sources", free[:n], m) for n, m in ((2, 4), (3, 5), (5, 6), (3, 7), (5, 8), (8, 9))
    ]
    for name, sources, order in cases:
        start = time.process_time()
        try:
            outcome = f"{len(str(verifier.series(sources, order).coefficient)):,} characters"
        except verifier.InputError:
            outcome = "refused"
        print(f"series, {name}, m = {order}: {outcome} in {time.process_time() - start:.2f} s")


def symmetric(draw: random.Random) -> list[dict]:
    rows, count = [], draw.randint(2, 8)
    shared = draw.choice([0, Fraction("12.34"), Fraction(360, 7)])
    while left := count - len(rows):
        size, rho = draw.randint(1, left), draw.choice(["1/2", "1/4", "0.3", "0.77"])
        q, sign = draw.choice([1, -1, 2, -size]), draw.choice([1, 1, -1])
        angle = draw.choice([shared, shared + Fraction(180, size), Fraction(draw.randrange(36000), 100)])
        if size == 1:
            places = [{"x": 0, "y": 0}, {"x": rho, "y": "0.2"}, {"rho": rho, "phi": draw.randrange(6)}]
            rows.append({**draw.choice(places), "q": q})
        else:
            mirror = size == 2 and draw.random() < 0.4
            angles = [angle, -angle] if mirror else [angle + Fraction(360 * j, size) for j in range(size)]
            rows += [{"rho": rho, "phi_deg": a, "q": q * sign**j} for j, a in enumerate(angles)]
    return rows


def compare(draw: random.Random, draws: int) -> None:
    """`audit` raises an error if its routes disagree."""
    done = degenerate = covered = 0
    while done < draws:
        try:
            configuration = verifier.Configuration(symmetric(draw))
        except verifier.InputError:  # two sources coincide
            continue
        result = verifier.audit(configuration, lifting_up_to=configuration.max_order)
        done, degenerate = done + 1, degenerate + (result.verdict == "refuted")
        covered += all("sympy" in order.routes for order in result.orders[: len(result.sources) + 1])
    print(f"audit, {done} draws, {degenerate} refuted: SymPy confirmed every m ≤ N + 1 in {covered}")


if __name__ == "__main__":
    time_route(random.Random(1))
    time_formulas()
    compare(random.Random(1), int(sys.argv[1]) if sys.argv[1:] else 400)
