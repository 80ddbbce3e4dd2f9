"""`certify` beside three methods that prove nothing, on the same determinants, in one process.

    python benchmarks/compare.py [CONFIG] [--runs 31]

Every run starts from the configuration, and nothing is kept between runs.
"""

import argparse
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import cxroots
import mpmath
import numpy as np
from scipy.linalg import hankel
from scipy.special import hyp0f1, iv

import verifier
from verifier.approx.count import POINTS, approx_counts, approx_nodes, sampled_moments
from verifier.problem.configuration import Configuration

Counts = list[int | None]


def ours(configuration: Configuration) -> Counts:
    return list(verifier.certify(configuration).windings)


def ours_alone(configuration: Configuration) -> Counts:
    return list(verifier.certify(configuration, cross_check=False).windings)


def with_numpy(configuration: Configuration) -> Counts:
    """The paper's recipe: each determinant by elimination at each point."""
    top = configuration.max_order
    return approx_counts(sampled_moments(configuration.sources, float(configuration.radius), top), top)


def with_cxroots(configuration: Configuration) -> Counts:
    """The paper's formula as one would first write it: a sum of Bessel ratios for each moment."""
    nodes, weights = _nodes_and_weights(configuration)
    rho, phases = np.abs(nodes), np.exp(1j * np.angle(nodes))

    def delta(s: complex, m: int) -> complex:
        root = np.sqrt(complex(s))
        moments = [weights @ (phases**n * iv(n, root * rho)) / iv(n, root) for n in range(2 * m - 1)]
        return np.linalg.det(hankel(moments[:m], moments[m - 1 :]))

    return _count_roots(np.vectorize(delta), configuration)


def with_tuned_cxroots(configuration: Configuration) -> Counts:
    """The same determinant with no Python loop: all moments come from two calls of ₀F₁."""
    nodes, weights = _nodes_and_weights(configuration)

    def delta(s: np.ndarray, m: int) -> np.ndarray:
        n, quarter = np.arange(2 * m - 1), np.asarray(s, dtype=complex)[..., None] / 4
        terms = weights * nodes ** n[:, None] * hyp0f1(n[:, None] + 1, quarter[..., None] * abs(nodes) ** 2)
        moments = terms.sum(axis=-1) / hyp0f1(n + 1, quarter)
        return np.linalg.det(moments[..., np.add.outer(n[:m], n[:m])])

    return _count_roots(delta, configuration)


def _nodes_and_weights(configuration: Configuration) -> tuple[np.ndarray, np.ndarray]:
    strengths = np.array([float(source.q) for source in configuration.sources])
    return approx_nodes(configuration.sources), strengths / (-2 * np.pi)


def _count_roots(delta: Callable, configuration: Configuration) -> Counts:
    """cxroots at its default settings, with no derivative."""
    circle, counts = cxroots.Circle(0, float(configuration.radius)), []
    for m in range(1, configuration.max_order + 1):
        try:
            counts.append(circle.count_roots(lambda s, m=m: delta(s, m)))
        except RuntimeError:
            counts.append(None)
    return counts


def with_mpmath(configuration: Configuration) -> Counts:
    """The paper's Bessel I formula at 50 digits."""
    top = configuration.max_order
    with mpmath.workdps(50):
        nodes = zip(approx_nodes(configuration.sources), configuration.sources, strict=True)
        sources = [(*mpmath.polar(node), float(source.q)) for node, source in nodes]
        samples = []
        for unit in mpmath.unitroots(POINTS):
            root = mpmath.sqrt(float(configuration.radius) * unit)
            moments = [
                sum(q * mpmath.besseli(n, root * rho) * mpmath.expj(n * phi) for rho, phi, q in sources)
                / mpmath.besseli(n, root)
                for n in range(2 * top - 1)
            ]
            samples.append([mpmath.det([moments[a : a + m] for a in range(m)]) for m in range(1, top + 1)])
        return [_turns(curve) for curve in zip(*samples, strict=True)]


def _turns(curve: tuple[mpmath.mpc, ...]) -> int | None:
    if not all(curve):
        return None
    return round(
        sum(mpmath.arg(b / a) for a, b in zip(curve, curve[1:] + curve[:1], strict=True)) / (2 * np.pi)
    )


def seconds(method: Callable[[Configuration], Counts], configuration: Configuration) -> float:
    start = time.process_time()
    method(configuration)
    return time.process_time() - start


def counts_and_peak(
    method: Callable[[Configuration], Counts], configuration: Configuration
) -> tuple[Counts, int]:
    tracemalloc.start()
    counts = method(configuration)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return counts, peak


METHODS = {
    ours_alone: "`certify`: counts, margins and isolation",
    ours: "`certify` with its NumPy cross-check (the default)",
    with_cxroots: "cxroots `count_roots`, on the paper's formula",
    with_tuned_cxroots: "cxroots `count_roots`, on a vectorised formula",
    with_numpy: f"NumPy at {POINTS} points",
    with_mpmath: f"mpmath at 50 digits and {POINTS} points",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("config", nargs="?", default=Path(__file__).parent.parent / "examples" / "five.toml")
    parser.add_argument("--runs", type=int, default=31)
    arguments = parser.parse_args()
    configuration = verifier.load(arguments.config)
    warnings.simplefilter("ignore")
    proved = ours(configuration)
    times = {with_mpmath: [seconds(with_mpmath, configuration)]}
    for _ in range(arguments.runs):  # in turn, so that a busy machine slows all alike
        for method in [method for method in METHODS if method is not with_mpmath]:
            times.setdefault(method, []).append(seconds(method, configuration))
    print("| Method | Counts right | Proves them | Median time | Peak Python memory |\n|---|---|---|---|---|")
    for method, name in METHODS.items():
        counts, peak = counts_and_peak(method, configuration)
        right = f"{sum(a == b for a, b in zip(counts, proved, strict=True))} of {len(proved)}"
        proves = "yes" if method in (ours, ours_alone) else "no"
        median = 1000 * statistics.median(times[method])
        print(f"| {name} | {right} | {proves} | {median:,.1f} ms | {peak / 1e6:.2f} MB |")


if __name__ == "__main__":
    main()
