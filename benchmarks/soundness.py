"""Hold `certify` against dense high-precision sampling, on seeded configurations of many kinds.

    python benchmarks/soundness.py [--count 2000] [--first 0] [--workers W]

The sampling uses the paper's Bessel I formula and a plain determinant at each point, at a precision that is
raised until 60 bits are right. It shares no series, recurrence, model or bound with `certify`.
"""

import argparse
import math
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import pairwise

from flint import acb, acb_mat, arb, ctx
from scipy.optimize import minimize_scalar

import verifier
from verifier import Configuration, Source
from verifier.arithmetic.balls import ball

MAX_BITS = 8192
KINDS = (
    "plain",
    "mixed signs",
    "close pair",
    "near dipole",
    "near polygon",
    "near failed lifting",
    "extreme sizes",
    "radians",
    "near the pole",
    "near a stray zero",
)


def draw(seed: int) -> Configuration:
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    tiny = Fraction(rng.choice([-1, 1]), 10 ** rng.randint(2, 14))
    nudge = rng.choice([0, tiny, tiny])
    points = {(rng.randint(-69, 69), rng.randint(-69, 69)) for _ in range(rng.randint(1, 5))}
    signs = [1] if kind == "plain" else [1, -1]
    sources = [
        (Fraction(x, 100), Fraction(y, 100), rng.choice(signs) * Fraction(rng.randint(5, 20), 10))
        for x, y in sorted(points)
    ]
    radius = rng.choice([None, "0.1", "0.1", "0.003", "1", "4"])
    if kind == "close pair":
        sources.append((sources[0][0] + tiny / 3, sources[0][1], rng.choice([1, -sources[0][2]])))
    elif kind == "near dipole":
        sources.append(("0.705", 0, nudge - sum(q for _, _, q in sources) or 1))
    elif kind == "near polygon":
        sides, rho = rng.randint(2, 5), Fraction(rng.randint(10, 95), 100)
        sources = [Source(rho=rho, phi_deg=360 * k // sides, q=1 + nudge * (k == 0)) for k in range(sides)]
        sources += [Source(0, 0, -2)] * rng.randint(0, 1)
    elif kind == "near failed lifting":
        sources = [("1/2", 0, 85), ("-1/4", 0, nudge - 128)]
    elif kind == "extreme sizes":
        sources = [(x, y, q * Fraction(10) ** rng.randint(-12, 12)) for x, y, q in sources[:3]]
        sources.append((rng.choice(["1e-9", "0.999999"]), 0, 1))
    elif kind == "radians":
        sources = [
            Source(rho=abs(x) + Fraction(k + 1, 1000), phi=9 * y, q=q) for k, (x, y, q) in enumerate(sources)
        ]
    elif kind == "near the pole":
        radius = Fraction("5.783185962946784") - abs(tiny)
    elif kind == "near a stray zero":
        sources.append((sources[0][0] + Fraction(1, 300), sources[0][1], 1))
        stray = verifier.certify(Configuration(sources), cross_check=False).stray_zero
        radius = None if stray is None else math.hypot(stray.re, stray.im)
    return Configuration(sources, radius, len(sources) + 2)


class Sampler:
    """The determinants of one configuration on one circle, by the angle in turns."""

    def __init__(self, sources: tuple[Source, ...], radius: Fraction, orders: list[int]) -> None:
        self.sources, self.radius, self.orders = sources, radius, orders
        self.bits, self.values = 128, {}

    def at(self, turn: Fraction) -> dict[int, acb]:
        while turn not in self.values:
            with ctx.workprec(self.bits):
                values = self.evaluate(turn)
            if all(value.rel_accuracy_bits() > 60 for value in values.values()):
                self.values[turn] = values
            elif self.bits < MAX_BITS:
                self.bits *= 2
            else:
                raise ArithmeticError(f"a determinant cannot be told from zero at {turn} turns")
        return self.values[turn]

    def evaluate(self, turn: Fraction) -> dict[int, acb]:
        root = ball(self.radius).sqrt() * acb(ball(turn)).exp_pi_i()
        moments, polar = [], self._polar()
        for n in range(2 * max(self.orders) - 1):
            terms = (q * (root * rho).bessel_i(n) * acb(0, -n * phi).exp() for rho, phi, q in polar)
            moments.append(-sum(terms) / root.bessel_i(n) / (2 * arb.pi()))
        return {m: acb_mat([moments[a : a + m] for a in range(m)]).det() for m in self.orders}

    def _polar(self) -> list[tuple[arb, arb, arb]]:
        listed = []
        for s in self.sources:
            if s.rho is None:
                rho, phi = abs(point := acb(ball(s.x), ball(s.y))), point.arg()
            else:
                rho, phi = ball(s.rho), ball(s.phi) if s.phi_deg is None else ball(s.phi_deg) * arb.pi() / 180
            listed.append((rho, phi, ball(s.q)))
        return listed

    def winding(self, m: int) -> int:
        """Halve each step until the value changes by under 40% across it."""
        total, steps = 0.0, list(pairwise(Fraction(k, 48) for k in range(-24, 25)))
        while steps:
            start, end = steps.pop()
            ratio = self.at(end)[m] / self.at(start)[m]
            if abs(ratio - 1) < 0.4:
                total += float(ratio.arg())
            else:
                middle = (start + end) / 2
                steps += [(start, middle), (middle, end)]
        return round(total / (2 * math.pi))

    def least(self, m: int) -> arb:
        """The least sample, after refining around the two lowest dips."""
        turns = sorted(self.values)
        ring = list(zip([turns[-2] - 1, *turns], turns, [*turns[1:], turns[1] + 1], strict=False))
        dips = [t for t in ring if self._size(m, t[1]) <= min(self._size(m, t[0]), self._size(m, t[2]))]
        for left, _, right in sorted(dips, key=lambda t: self._size(m, t[1]))[:2]:

            def size(x: float, left: Fraction = left, right: Fraction = right) -> float:
                return self._size(m, left + Fraction(x) * (right - left))

            minimize_scalar(size, bounds=(0, 1), options={"xatol": 1e-5})
        return abs(self.at(min(self.values, key=lambda turn: self._size(m, turn)))[m])

    def _size(self, m: int, turn: Fraction) -> float:
        return float((abs(self.at(turn)[m]) / abs(self.at(Fraction(0))[m])).log())


def looks_zero(sources: tuple[Source, ...], m: int) -> bool:
    with ctx.workprec(2000):
        return abs(Sampler(sources, Fraction(1), [m]).evaluate(Fraction(1, 7))[m]) < arb(2) ** -1800


def trial(seed: int) -> tuple[str, list[str]]:
    """The verdict for one seed, and each claim that the samples contradict."""
    result = verifier.certify(draw(seed), cross_check=False)
    counted = [order for order in result.orders if order.winding is not None]
    if result.isolation_radius is None or any(order.margin is None for order in counted):
        return "incomplete", []
    orders = [order.m for order in counted]
    contour = Sampler(result.sources, result.radius, orders)
    inner = contour
    if result.isolation_radius != result.radius:
        inner = Sampler(result.sources, result.isolation_radius, orders)
    faults = []
    for order in counted:
        if contour.winding(order.m) != order.winding:
            faults.append(f"count {order.m}")
        if inner.winding(order.m) != order.vanishing_order:
            faults.append(f"isolation {order.m}")
    for order in counted:
        low, high = order.margin.lower, order.margin.upper
        if not (ball(low) < contour.least(order.m) < ball(high) and high < low * Fraction("1.000001")):
            faults.append(f"margin {order.m}")
    for order in result.orders:
        if order.vanishing_order == "infinite" and not looks_zero(result.sources, order.m):
            faults.append(f"identically zero {order.m}")
    return result.verdict, faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    tally = {kind: Counter() for kind in KINDS}
    with ProcessPoolExecutor(arguments.workers) as pool:
        for seed, (verdict, faults) in zip(seeds, pool.map(trial, seeds, chunksize=5), strict=True):
            tally[KINDS[seed % len(KINDS)]].update([verdict] + ["wrong"] * bool(faults))
            if faults or verdict not in ("proved", "refuted"):
                print(f"seed {seed}: {verdict} {faults}", flush=True)
    print("| Kind | Proved | Refuted | Undecided or incomplete | Wrong |\n|---|---|---|---|---|")
    for kind, row in {**tally, "all": sum(tally.values(), Counter())}.items():
        unsettled = row["undecided"] + row["incomplete"]
        print(f"| {kind} | {row['proved']} | {row['refuted']} | {unsettled} | {row['wrong']} |")
    raise SystemExit(any(row["wrong"] for row in tally.values()))


if __name__ == "__main__":
    main()
