"""Remove each error term of the prover in turn, and see that a test fails.

    python benchmarks/mutations.py [FILE ...]

It works on a temporary copy. It exits 1 if the tests miss a removal, or if a term is no longer found.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent

# The test files that must notice, the source file, and each piece of code with what replaces it.
MUTATIONS = {
    ("bounds", "series/moments.py"): [
        ("disc(2 * factors[-1].abs_upper())", "acb(0)"),
        ("disc(2 * factors[-1].abs_upper())", "disc(factors[-1].abs_upper())"),
        ("[with_tail(node.rho_squared,", "[powers(node.rho_squared,"),
        ("tail * row[-1]", "row[-1]"),
    ],
    ("bounds", "series/majorant.py"): [
        (" + bessel_f0(reach) * minors[1]", ""),
        ("farthest * first + ", ""),
        (" * bessel_f0(reach * node.rho_squared)", ""),
        ("with_tail(-square,", "with_tail(square,"),
        ("with_tail(-square,", "powers(-square,"),
        (" + bessel_f0(reach) * rows[0]", ""),
        ("_corner_bound(balls, reach) + ", ""),
        ("math.prod(rows[: order - 2], start=first)", "first"),
    ],
    ("bounds", "series/models.py"): [
        ("2 * bound * ratio", "bound * ratio"),
        (" / (1 - ratio)", ""),
        ("error * len(values)", "error"),
        ("error += sizes.pop()", "sizes.pop()"),
        ("slack += (scaled - acb(re[-1], im[-1])).abs_upper()", "pass"),
        ("_floor(slack.upper()) + 1", "_floor(slack.upper())"),
        ("2 * last, bits", "0 * last, bits"),
    ],
    ("bounds", "series/family.py"): [("self.shifts[m], error, bits", "self.shifts[m], 0 * error, bits")],
    ("bounds", "analysis/circle.py"): [
        ("model.error + len(sizes)", "len(sizes)"),
        ("model.error + len(sizes)", "model.error"),
        ("part - error", "part"),
        ("attained * Fraction(scale - 1, scale)", "attained"),
    ],
    ("bounds", "analysis/contour.py"): [
        ("relative + ball(_PADDING)", "ball(_PADDING)"),
        (")) + absolute", "))"),
        ("ball(squares[0]).union(ball(squares[1]))", "ball(squares[1])"),
    ],
    ("numbers", "exact/balls.py"): [(" - _dyadic(value.rad())", ""), (" + _dyadic(value.rad())", "")],
    ("audit", "analysis/vanishing.py"): [
        (" and value.abs_lower() > 0 and value.rel_accuracy_bits() >= _ACCURATE_BITS", ""),
    ],
    ("audit", "series/structure.py"): [(" if power_sum_vanishes(ring, n)", "")],
    ("audit", "analysis/theorems.py"): [
        ("len({source.q > 0 for source in outer}) == 1 and ", ""),
        (" and len({_diameter(s.position) for s in outer}) == 1", ""),
        ("len(sources) == len(outer) == 1", "len(sources) == 1"),
        ("(turn + point.turn)", "turn"),
        (", point.radians", ", 0"),
    ],
    ("audit", "analysis/variation.py"): [
        ("mirrors_alone and ", ""),
        (" and len(irrational) + len(exact) == len(real)", ""),
        ('"at most" if candidates else "exactly"', '"exactly"'),
    ],
    ("certify", "analysis/isolation.py"): [("if m in known and count != known[m].order", "if False")],
    ("stability", "series/matrix_models.py"): [
        ("error += sizes.pop()", "sizes.pop()"),
        ("model.error * model.unit", "arb(0)"),
        ("self.error + self.slope * reach", "self.error"),
        ("self.error + self.slope * reach", "self.slope * reach"),
        ("order**2 * interpolation_error", "0 * interpolation_error"),
    ],
    ("stability", "analysis/tolerance.py"): [
        ("(abs(value) - doubt) * allowed", "abs(value) * allowed"),
        ("* allowed(spread)", "* allowed(arb(0))"),
        ("y = rest + spread", "y = rest"),
        ("y = rest + spread", "y = spread"),
        ("whole + spread", "whole"),
        (" + 4 * outer * y", ""),
        ("norm + order * eta", "norm"),
        ("(abs(value) - doubt) / (norm", "abs(value) / (norm"),
        ("norm + spread", "norm"),
    ],
    ("stability", "analysis/experiment.py"): [
        ("2 * ball(radius * duration).exp() - 1", "ball(radius * duration).exp()"),
        ("radius * duration + 1", "radius * duration"),
        ("constant * rate / (rate - radius)", "constant"),
        ("constant * rate /", "rate /"),
        ("(radius - rate) * duration", "-rate * duration"),
        ("omitted += steady", "omitted += 0 * steady"),
        ("_upper(on_contour)", "_upper(steady)"),
        ("Errors(aliased, late, reading)", "Errors(arb(0), late, reading)"),
        ("Errors(aliased, late, reading)", "Errors(aliased, arb(0), reading)"),
        ("Errors(aliased, late, reading)", "Errors(aliased, late, arb(0))"),
    ],
    ("recover_errors", "analysis/measurement_errors.py"): [
        (" + top ** (sensors + order)", ""),
        ("top ** (sensors - order) + ", ""),
        (" / (1 - top**sensors)", ""),
        ("survival(0, time) + ", ""),
        ("2 * (early + ", "(early + "),
        (" + transient(last, time, rho) / (1 - rho.upper())", ""),
        ("ball(constant) * ", ""),
    ],
    ("recover_errors recover", "analysis/measurement.py"): [
        (" + rounding(abs(row).max())", ""),
        ("aliasing(n, self.sensors, rho) + ", ""),
        (" + transient(n, self.time, rho)", ""),
        ("weight.radius * most + ", ""),
        (" + abs(weight.centre) * (most - least)", ""),
        ("transient(n, self.time, node.largest) + ", ""),
        (" + most * survival(sensors - n, self.time)", ""),
        ("ball(flux.angle_error).abs_upper()", "arb(0)"),
    ],
    ("recover_errors recover", "analysis/measurement_checks.py"): [
        (" / (1 - bounds.max_rho)) + ball(bounds.noise)", " / (1 - bounds.max_rho))"),
        (" / (1 - bounds.max_rho))", ")"),
        ("if (span - left) / 2 > needed", "if span / 2 > needed"),
        ("if (span - left) / 2 > needed", "if span - left > needed"),
    ],
    ("prony recover_errors", "analysis/prony_discs.py"): [
        ("(value - centre).abs_upper() + ", "arb(0) + "),
        ("spread + self.noise", "self.noise"),
        (" + self.noise * energy.upper().sqrt()", ""),
        ("(2 if n else 1)", "2"),
        ("a.smallest if i == j", "a.largest if i == j"),
        ("else -a.largest", "else 0"),
    ],
    ("prony", "analysis/prony_nodes.py"): [
        (" and total < 1", ""),
        (" and _disjoint(discs)", ""),
        ("moments.apply(test * product).largest", "moments.apply(test * product).centre.abs_upper()"),
    ],
    ("prony", "analysis/prony_weights.py"): [
        ("value.radius + leak", "value.radius"),
        (" + _leak(row, centres)", ""),
        (" + abs(step) * weight.radius", ""),
        (") / weight.smallest", ") / weight.largest"),
    ],
    ("prony recover", "analysis/prony.py"): [
        (" + atom.node.radius for other", " for other"),
        ("> sum(allowed, arb(0))", "> 0"),
        (" + abs(centre) * turn.radius", ""),
        ("upper(disc.radius) + unit", "upper(disc.radius)"),
    ],
}


def run_tests(copy: Path, tests: str) -> int:
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-n0"]
    command += [f"tests/test_{name}.py" for name in tests.split()]
    return subprocess.run(command, cwd=copy, capture_output=True).returncode


def outcome(copy: Path, tests: str, name: str, old: str, new: str) -> str:
    path = copy / "verifier" / name
    original = path.read_text(encoding="utf-8")
    if original.count(old) != 1:
        return "not found"
    path.write_text(original.replace(old, new), encoding="utf-8")
    code = run_tests(copy, tests)
    path.write_text(original, encoding="utf-8")
    return {0: "MISSED", 1: "caught"}.get(code, f"pytest exited {code}")


def main(names: list[str]) -> int:
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(
            shutil.copytree(ROOT, Path(folder) / "copy", ignore=shutil.ignore_patterns(".*", "*.pyc"))
        )
        chosen = {key: changes for key, changes in MUTATIONS.items() if key[1] in names or not names}
        if any(run_tests(copy, tests) for tests in {tests for tests, _ in chosen}):
            raise SystemExit("The tests fail before anything is removed.")
        for (tests, name), changes in chosen.items():
            for old, new in changes:
                outcomes.append(outcome(copy, tests, name, old, new))
                print(f"{outcomes[-1]}: {name}: {old!r} → {new!r}", flush=True)
    print(f"{outcomes.count('caught')} of {len(outcomes)} removals were caught.")
    return int(set(outcomes) != {"caught"})


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
