"""How much of a range of two fields `certify` decides, and how long it takes.

    python benchmarks/maps.py [NAME ...]

Times are processor times. Random members of random parts are certified alone, and must agree with the map.
"""

import random
import sys
import time
from fractions import Fraction
from pathlib import Path

import verifier
from verifier.problem.fields import Fields
from verifier.sets.reasons import percent

EXAMPLES = Path(__file__).parent.parent / "examples"
MEMBERS = 20

# The name of an example, the radius, and the ranges.
MAPS = {
    "angle": ("equal-pair", "0.1", "phi_deg2=20:180", "rho2=0.3:0.7"),
    "plane": ("pair", "0.1", "x2=-0.6:0.6", "y2=-0.6:0.6"),
    "strengths": ("pair", "0.1", "q1=0.01:100", "q2=-50:-0.1"),
    "radius": ("pair", None, "separation=0.01:0.5", "radius=0.001:2"),
    "wide": ("equal-pair", "1", "phi_deg2=0:360", "rho2=0.1:0.9"),
    "bands": ("sliver", "0.1", "q2=-3:-0.2", "x2=-0.8:0.3"),
    "five": ("five", "0.1", "x1=0.1:0.5", "y1=-0.1:0.3"),
}


def confirm(result: verifier.SetCertificate) -> None:
    rng, fields = random.Random(0), Fields(result.sources, result.ranges, "range")
    for parts in (result.proved_parts, result.failing_parts):
        for part in rng.sample(parts, min(MEMBERS, len(parts))):
            values = {n: s.lower + s.width * Fraction(rng.randint(0, 10), 10) for n, s in part.ranges.items()}
            try:
                alone = verifier.certify(fields.rows(values), radius=values.get("radius", result.radius))
            except verifier.InputError:  # two sources coincide
                continue
            if alone.proved != (parts is result.proved_parts):
                raise SystemExit(f"The member with {values} contradicts the map.")


def row(name: str) -> str:
    example, radius, *ranges = MAPS[name]
    sources, start = verifier.load(EXAMPLES / f"{example}.toml").sources, time.process_time()
    result = verifier.certify(sources, radius=radius, ranges=ranges, timeout=None)
    seconds = time.process_time() - start
    confirm(result)
    cells = [
        f"`{example}`",
        radius or "varies",
        ", ".join(f"`{text}`" for text in ranges),
        percent(result.proved_share + result.failing_share),
        percent(result.failing_share),
        ", ".join(map(str, sorted({part.m for part in result.failing_parts}))),
        f"{len(result.proved_parts) + len(result.failing_parts):,}",
        f"{seconds:.0f} s",
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| Example | Radius | Ranges | Decided | Failing | Orders that fail | Parts | Time |")
    print("|---" * 8 + "|")
    for name in sys.argv[1:] or MAPS:
        print(row(name), flush=True)
