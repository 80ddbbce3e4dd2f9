"""Audit seeded symmetric configurations, and count the orders that stay undecided.

    python benchmarks/symmetric.py [COUNT [SEED]]

Each has up to eight sources: a polygon, concentric polygons or mirror pairs, often turned, and often with a
source at the centre or a further one. mpmath checks every order of every fifth configuration.
It exits 1 if an order is undecided, or if mpmath disagrees.
"""

import math
import random
import sys
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path

from verifier import Audit, Configuration, InputError, Source, audit

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from reference import det, hankel, mp, real

KINDS = ("polygon", "concentric polygons", "mirror pairs")


def decimal(rng: random.Random, high: int) -> Fraction:
    """A number below `high`, with 0 to 6 decimals."""
    scale = 10 ** rng.choice([0, 0, 1, 2, 2, 3, 6])
    return Fraction(rng.randrange(high * scale), scale)


def radius(rng: random.Random) -> Fraction:
    return Fraction(rng.randint(2, 18), 20)


def strength(rng: random.Random) -> Fraction:
    return rng.choice([Fraction(1), Fraction(1), Fraction(-1), Fraction(rng.randint(-30, 30), 10)])


def polygon(rng: random.Random, sides: int, rho: Fraction, turn: Fraction, q: Fraction) -> list[dict]:
    """Exact in degrees. In radians its angles can only be rounded, so it is nearly symmetric."""
    sign, digits = rng.choice([1, 1, -1]), rng.choice([None] * 5 + [4, 15])
    vertices = []
    for k in range(sides):
        angle = turn + Fraction(360 * k, sides)
        place = {"phi_deg": angle} if digits is None else {"phi": f"{math.radians(angle):.{digits}f}"}
        vertices.append({"rho": rho, **place, "q": q * sign**k})
    return vertices


def polygons(rng: random.Random, room: int, rings: int) -> list[dict]:
    """Rings are aligned, staggered or twisted. A ring's strength may cancel a moment of the first."""
    turn = rng.choice([Fraction(0), decimal(rng, 360)])
    first = rng.randint(2, room - 2 * (rings - 1))
    sources = polygon(rng, first, rho := radius(rng), turn, q := strength(rng))
    for later in reversed(range(rings - 1)):
        most = room - len(sources) - 2 * later
        sides, other = rng.choice([min(first, most), rng.randint(2, most)]), radius(rng)
        twist = rng.choice([0, Fraction(180, sides), decimal(rng, 360)])
        cancelling = -q * first / sides * (rho / other) ** rng.choice([0, 1, first])
        sources += polygon(rng, sides, other, turn + twist, rng.choice([strength(rng), cancelling]))
    return sources


def mirror_pairs(rng: random.Random, room: int) -> list[dict]:
    """Pairs of equal or of opposite strengths, in degrees about any axis, in radians, or in x and y."""
    unit, sign = rng.choice(["phi_deg", "phi_deg", "phi", "phi", "y"]), rng.choice([1, 1, -1])
    high = 180 if unit == "phi_deg" else 3
    axis, shared, sources = rng.choice([0, decimal(rng, high)]), radius(rng), []
    for _ in range(rng.randint(1, room // 2)):
        rho, offset, q = rng.choice([shared, radius(rng)]), decimal(rng, high), strength(rng)
        for side, factor in ((1, 1), (-1, sign)):
            polar = {"rho": rho, unit: axis + side * offset}
            place = {"x": rho - Fraction(1, 2), "y": side * offset / 4} if unit == "y" else polar
            sources.append({**place, "q": q * factor})
    return sources


def further(rng: random.Random, sources: list[dict]) -> dict:
    rho = rng.choice([sources[0].get("rho", radius(rng)), radius(rng), radius(rng)])
    places = [
        {"rho": rho, "phi_deg": decimal(rng, 360)},
        {"rho": rho, "phi": decimal(rng, 6)},
        {"x": rho / 2, "y": rng.choice([0, radius(rng) / 2])},
    ]
    return rng.choice(places)


def draw(rng: random.Random, kind: str) -> Configuration:
    """A valid configuration: a draw with a zero strength, or two sources at one point, is repeated."""
    while True:
        extras = rng.choice(["", "f", "f", "f", "c", "cf", "ff"])
        room = 8 - len(extras)
        if kind == "mirror pairs":
            sources = mirror_pairs(rng, room)
        else:
            sources = polygons(rng, room, 1 if kind == "polygon" else rng.choice([2, 2, 2, 3, room // 2]))
        for extra in extras:
            place = {"x": 0, "y": 0} if extra == "c" else further(rng, sources)
            cancelling = -sum(source["q"] for source in sources)
            sources.append({**place, "q": rng.choice([strength(rng), strength(rng), cancelling])})
        try:
            return Configuration([Source(**source) for source in sources])
        except InputError:
            continue


def disagreements(result: Audit) -> list[int]:
    """The orders at which Δ_m(s), from the Bessel formula, is not the stated leading term, or not zero."""
    mp.dps, top, wrong = 400, len(result.orders), []
    s = mp.mpf(10) ** -80
    zero = max((order.m for order in result.orders if order.vanishing_order == "infinite"), default=0)
    near, far = hankel(result.sources, top, s), hankel(result.sources, zero, mp.mpf(1))
    for order in result.orders:
        m, value = order.m, order.coefficient
        if order.vanishing_order == "infinite":
            agrees = abs(det([row[:m] for row in far[:m]])) < mp.mpf(10) ** -370
        elif value is not None:
            term = mp.mpc(real(value.re.midpoint), real(value.im.midpoint)) * s**order.vanishing_order
            agrees = abs(det([row[:m] for row in near[:m]]) / term - 1) < 1e-9
        else:
            continue
        wrong += [] if agrees else [m]
    return wrong


def main(count: int = 1000, seed: int = 0) -> int:
    tallies, times = {kind: Counter() for kind in KINDS}, []
    for index in range(count):
        kind = KINDS[index % len(KINDS)]
        configuration = draw(random.Random(f"{seed} {index}"), kind)
        start = time.process_time()
        result = audit(configuration, series_up_to=0, lifting_up_to=0)
        times.append(time.process_time() - start)
        checked = index % 5 == 0
        wrong = disagreements(result) if checked else []
        undecided = sum(order.vanishing_order is None for order in result.orders)
        if wrong or undecided:
            print(index, wrong, result.reason, configuration.to_dict(), flush=True)
        tallies[kind].update(
            {
                "Configurations": 1,
                "Refuted": int(result.verdict == "refuted"),
                "Orders": len(result.orders),
                "By structure": sum(order.routes == ("structure",) for order in result.orders),
                "By series": sum(order.routes == ("series",) for order in result.orders),
                "Undecided": undecided,
                "Checked by mpmath": len(result.orders) * checked,
                "Wrong": len(wrong),
            }
        )
    print("| Kind |", " | ".join(tallies[KINDS[0]]), "|")
    for kind, tally in tallies.items():
        print(f"| {kind.capitalize()} |", " | ".join(f"{value:,}" for value in tally.values()), "|")
    print(f"CPU time of the audits: {sum(times):.0f} s in all, and {max(times):.2f} s at most.")
    return int(any(tally["Undecided"] or tally["Wrong"] for tally in tallies.values()))


if __name__ == "__main__":
    raise SystemExit(main(*map(int, sys.argv[1:])))
