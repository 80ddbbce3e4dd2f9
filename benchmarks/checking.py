"""The processor time of `check` beside that of `certify`, for sets.

    python benchmarks/checking.py [NAME ...]       the named cases, or all
    python benchmarks/checking.py --random COUNT [--seed SEED]

It exits 1 if a claim is not confirmed, or if a check that takes over a second takes 10 times the proof.
"""

import argparse
import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import verifier

EXAMPLES = Path(__file__).parent.parent / "examples"
FIVE, PAIR, SLIVER = (EXAMPLES / f"{name}.toml" for name in ("five", "pair", "sliver"))
ONE = [{"x": "0.3", "y": "0.2", "q": "1"}]
POLAR = [{"rho": "0.5", "phi_deg": "0", "q": "1"}, {"rho": "0.5", "phi_deg": "90", "q": "1"}]
SQUARE, SECTOR = ("-0.5", "0.5"), {"phi_deg2": (20, 180), "rho2": ("0.3", "0.7")}

CASES = {
    "one-square": (ONE, {"ranges": {"x1": SQUARE, "y1": SQUARE}}),
    "one-auto": (ONE, {"within": "auto"}),
    "pair-sector": (POLAR, {"radius": "0.1", "ranges": SECTOR}),
    "pair-square": (PAIR, {"radius": "0.1", "ranges": {"x2": SQUARE, "y2": SQUARE}}),
    "pair-bands": (SLIVER, {"radius": "0.1", "ranges": {"q2": (-3, "-0.2"), "x2": ("-0.8", "0.3")}}),
    "pair-sliver": (SLIVER, {"radius": "1e-30", "ranges": {"q2": ("-1.9", "-1.1")}}),
    "pair-both": (POLAR, {"radius": "0.1", "ranges": {"phi_deg2": (60, 120)}, "within": "0.002"}),
    "pair-radii": (PAIR, {"ranges": {"separation": ("0.01", "0.5"), "radius": ("0.001", 2)}}),
    "pair-order-12": (PAIR, {"within": "auto", "max_order": 12}),
    "five-within": (FIVE, {"within": "0.01"}),
    "five-auto": (FIVE, {"within": "auto"}),
    "five-strengths": (FIVE, {"within": "auto", "strength_within": "0.05"}),
    "five-strength-range": (FIVE, {"ranges": {"q1": ("0.5", "2")}}),
    "five-square": (FIVE, {"ranges": {"x1": ("0.1", "0.5"), "y1": ("-0.1", "0.3")}}),
    "five-narrow": (FIVE, {"ranges": {"x1": ("0.349", "0.351"), "y2": ("0.449", "0.451")}}),
    "five-both": (FIVE, {"ranges": {"x1": ("0.3", "0.4")}, "within": "0.003"}),
}


def random_cases(count: int, seed: int) -> Iterator[tuple[str, tuple[list[dict], dict]]]:
    """One to five sources of either sign, in sets of every kind."""
    for index in range(seed, seed + count):
        draw = random.Random(index)
        sources = [
            {
                "rho": f"{draw.uniform(0.15, 0.8):.2f}",
                "phi_deg": str(draw.randrange(360)),
                "q": f"{draw.choice([1, 1, -1]) * 10 ** draw.uniform(-1, 0.5):.2f}",
            }
            for _ in range(1 + index % 5)
        ]
        rho, angle, q = (float(sources[0][key]) for key in ("rho", "phi_deg", "q"))
        spans = {"rho1": (rho - 0.03, rho + 0.03), "phi_deg1": (angle, angle + 8), "q1": sorted((q, 1.5 * q))}
        first, second = (
            {name: tuple(f"{end:.3f}" for end in spans[name])} for name in draw.sample(sorted(spans), 2)
        )
        kinds = [
            {"within": "auto"},
            {"within": "auto", "strength_within": "0.05"},
            {"strength_within": "0.2"},
            {"within": "0.02"},
            {"within": "0.001", "ranges": first},
            {"ranges": first},
            {"ranges": first | second},
        ]
        radius = draw.choice([None, None, "1e-6", "1"])
        yield f"seed {index}", (sources, {"radius": radius, "timeout": 30, **kinds[index % len(kinds)]})


def measure(name: str, sources: object, options: dict) -> bool:
    start = time.process_time()
    certificate = verifier.certify(sources, **{"timeout": 600, **options})
    middle = time.process_time()
    result = verifier.check(certificate, timeout=options.get("timeout", 300) * 2)
    proof, check = middle - start, time.process_time() - middle
    confirmed = sum(finding.status == "confirmed" for finding in result.findings)
    cells = [name, len(certificate.sources), certificate.verdict, f"{confirmed} of {len(result.findings)}"]
    cells += [f"{proof:.2f} s", f"{check:.2f} s", f"{check / proof:.2f}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return confirmed == len(result.findings) and check < max(10 * proof, 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--random", type=int)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    named = [(name, CASES[name]) for name in given.names or CASES]
    verifier.check(verifier.certify(PAIR, within="1e-4"))  # so that no case pays for the imports
    print("| Case | N | Verdict | Claims confirmed | `certify` | `check` | Ratio |\n|" + "---|" * 7)
    cases = random_cases(given.random, given.seed) if given.random else named
    passed = [measure(name, *case) for name, case in cases]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
