"""The sources of a range as entire functions of its fields, and a bound on the determinants.

Field i runs over its range as t_i runs over [−1, 1]. The determinants are polynomials in the nodes and the
strengths, and entire in each ρ², so they extend to complex t.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from flint import acb, arb

from verifier.arithmetic.balls import ball
from verifier.determinants.moments import bessel_f0
from verifier.determinants.nodes import Node, nodes
from verifier.sets.region import Region


class Path(NamedTuple):
    """One source. With w = start + Σ steps_i·t_i, its node is w·exp(−i·Σ turns_i·t_i), and its ρ² is |w|².

    Its strength is strength + Σ changes_i·t_i.
    """

    start: acb
    steps: list[acb]
    turns: list[arb]
    strength: arb
    changes: list[arb]

    def at(self, t: Sequence[arb]) -> Node:
        w = self.start + _dot(self.steps, t)
        node = w * acb(0, -_dot(self.turns, t).real).exp()
        return Node(node, (w * w.conjugate()).real, self.strength + _dot(self.changes, t).real)

    def sizes(self, ellipses: Sequence[arb]) -> tuple[arb, arb, arb]:
        """Bounds on |λ|, |ρ²| and |q| when each t_i lies in the Bernstein ellipse with this parameter."""
        major, minor = ([(e + sign / e) / 2 for e in ellipses] for sign in (1, -1))
        w = abs(self.start) + _largest(self.steps, major)
        return (
            w * _largest(self.turns, minor).exp(),
            w * w,
            abs(self.strength) + _largest(self.changes, major),
        )


def _dot(slopes: Sequence[acb | arb], t: Sequence[arb]) -> acb:
    return sum((acb(slope) * value for slope, value in zip(slopes, t, strict=True)), acb(0))


def _largest(slopes: Sequence[acb | arb], reaches: Sequence[arb]) -> arb:
    return _dot([abs(slope) for slope in slopes], reaches).real


def paths(region: Region) -> list[list[Path]]:
    """The path of each source; and again on the true line, if that of a separation is rounded.

    There is one variable t_i for each of `region.moving`. Tolerances are not included. Where an angle varies,
    all sources also turn back by half its change. That multiplies each Δ_m by a number of modulus 1, which
    changes no zero and no margin, and halves how fast it oscillates.
    """
    middle, centre = region.middle, nodes(region.places(region.middle))
    stated = [Path(node.value, [], [], node.strength, []) for node in centre]
    for name in region.moving:
        span, turns, ends = region.ranges[name], [arb(0)] * len(centre), centre
        if (field := region.fields.of_sources.get(name)) and field.key in ("phi", "phi_deg"):
            turn = ball(span.width / 4) * (1 if field.key == "phi" else arb.pi() / 180)
            turns = [turn if j == field.source else -turn for j in range(len(centre))]
        else:
            ends = nodes(region.places({**middle, name: span.upper}))
        for path, end, turn in zip(stated, ends, turns, strict=True):
            path.steps.append(end.value - path.start)
            path.turns.append(turn)
            path.changes.append(end.strength - path.strength)
    return [stated, _on_true_lines(region, stated)] if any(region.line_errors) else [stated]


def _on_true_lines(region: Region, stated: Sequence[Path]) -> list[Path]:
    result, given = list(stated), nodes(region.base.sources)
    for name, (fixed, moved) in region.fields.separations.items():
        origin, span = given[fixed].value, region.ranges[name]
        direction = (given[moved].value - origin).sgn()
        steps = [direction * ball(span.width / 2) * int(other == name) for other in region.moving]
        result[fixed] = result[fixed]._replace(start=origin)
        result[moved] = result[moved]._replace(start=origin + direction * ball(span.midpoint), steps=steps)
    return result


def majorants(sources: Sequence[Path], top: int, reach: arb, ellipses: Sequence[arb]) -> list[arb]:
    """Bounds on |F_0(s)·det(m_{a+b}(s))| for m = 1 … top, for |s| ≤ reach ≤ 13 and t in these ellipses.

    With P ≥ |λ_j| and Y ≥ |ρ_j²|, each |m_n|/Pⁿ is at most Σ_j |q_j|·(|λ_j|/P)ⁿ·F_n(reach·Y)/F_n(−reach).
    F_0 joins the first row, whose pole it clears. The rest is Hadamard's inequality.
    """
    moduli, squares, terms = zip(*(source.sizes(ellipses) for source in sources), strict=True)
    farthest, square = (reduce(arb.max, sizes).upper() for sizes in (moduli, squares))
    entries = [sum(terms, arb(0)) * bessel_f0(reach * square) / bessel_f0(reach)]
    for n in range(1, 2 * top - 1):
        terms = tuple(term * modulus / farthest for term, modulus in zip(terms, moduli, strict=True))
        ratio = (reach * square / 4).hypgeom_0f1(n + 1) / (-reach / 4).hypgeom_0f1(n + 1)
        entries.append(sum(terms, arb(0)) * ratio)
    squared = [entry.upper() ** 2 for entry in entries]
    return [
        math.prod((sum(squared[a : a + m], arb(0)).sqrt() for a in range(m)), start=bessel_f0(reach))
        * farthest ** (m * (m - 1))
        for m in range(1, top + 1)
    ]
