"""Time `audit` and `check`, and hold `--vary` against the checker and the given value on seeded layouts.

    python benchmarks/audits.py times
    python benchmarks/audits.py vary [COUNT [SEED]]

Times are processor times, without the start of Python. `vary` exits 1 if any answer is contradicted.
"""

import random
import sys
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path

from symmetric import KINDS, draw

from verifier import Audit, Configuration, Source, audit, check

EXAMPLES = Path(__file__).parent.parent / "examples"


def in_degrees(digits: int) -> Configuration:
    """Five sources at seeded angles with so many decimals."""
    draws = random.Random(digits)
    angles = [Fraction(draws.randrange(360 * 10**digits), 10**digits) for _ in range(5)]
    return Configuration([Source(rho=Fraction(k, 8), phi_deg=a, q=1) for k, a in enumerate(angles, 2)])


def times() -> int:
    cases = [
        ("`five`", EXAMPLES / "five.toml", {}),
        ("`five --lifting-up-to 10000`", EXAMPLES / "five.toml", {"lifting_up_to": 10_000}),
        ("`five --lifting-up-to 50000`", EXAMPLES / "five.toml", {"lifting_up_to": 50_000}),
        *((f"Five angles in degrees, to {n} decimals", in_degrees(n), {}) for n in (2, 15, 100)),
        ("`equal-pair --vary phi_deg2`", EXAMPLES / "equal-pair.toml", {"vary": "phi_deg2"}),
        ("`five --vary x1`", EXAMPLES / "five.toml", {"vary": "x1"}),
        ("`twenty`", EXAMPLES / "twenty.toml", {}),
    ]
    audit(EXAMPLES / "pair.toml")  # loads SymPy
    print("| Input | `audit` | Orders by SymPy | Lifting up to | `check` |")
    for name, configuration, options in cases:
        start = time.process_time()
        result = audit(configuration, timeout=None, **options)
        middle, checked = time.process_time(), "not run"
        if result.lifting_up_to <= 10_000:
            checked = f"{check(result, timeout=None).verdict}, {time.process_time() - middle:.2g} s"
        both = sum("sympy" in order.routes for order in result.orders)
        cells = [
            name,
            f"{middle - start:.2g} s",
            f"{both} of {len(result.orders)}",
            f"{result.lifting_up_to:,}",
        ]
        print("|", " | ".join([*cells, checked]), "|", flush=True)
    return 0


def contradicts_given_value(result: Audit) -> bool:
    """Whether the list of failing values disagrees with the audit of the configuration as it is given."""
    given, count = getattr(result.sources[result.varied - 1], result.varied_key), len(result.sources)
    if result.varied_key == "phi":
        given = given if 0 <= given < 6 else None
    for found in (*result.failures, *result.minor_failures):
        order = result.orders[found.m - 1].vanishing_order
        if given is not None and order is not None and found.kind != "undecided":
            value = given % 360 if result.varied_key == "phi_deg" else given
            listed = found.kind == "always" or any(value in interval for interval in found.values)
            if listed != (order != max(found.m - count, 0)) and not (listed and found.kind == "at most"):
                return True
    return False


def vary(count: int = 200, seed: int = 0) -> int:
    tally = Counter()
    for index in range(count):
        draws = random.Random(f"{seed} {index}")
        while len(sources := draw(draws, KINDS[index % len(KINDS)]).sources) > 5:
            pass
        number = draws.randrange(len(sources))
        field = f"{draws.choice(list(sources[number].to_dict()))}{number + 1}"
        configuration = Configuration(sources, max_order=len(sources) + 2)
        result = audit(configuration, vary=field, series_up_to=0, lifting_up_to=50, timeout=10)
        findings = check(result, timeout=10).findings
        kinds = [found.kind for found in (*result.failures, *result.minor_failures)]
        statuses = [finding.status for finding in findings if finding.claim.startswith("vary")]
        wrong = contradicts_given_value(result) or any(finding.status == "false" for finding in findings)
        tally.update([*kinds, *(f"check: {status}" for status in statuses), *["contradicted"] * wrong])
        if wrong or {"at most", "undecided"} & {*kinds, *statuses}:
            print(index, wrong, field, kinds, statuses, configuration.to_dict(), flush=True)
    print(dict(tally))
    return int(tally["contradicted"] > 0)


if __name__ == "__main__":
    raise SystemExit({"times": times, "vary": vary}[sys.argv[1]](*map(int, sys.argv[2:])))
