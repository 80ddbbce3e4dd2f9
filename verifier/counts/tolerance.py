"""How large an error in each moment provably leaves the count of one determinant unchanged.

If H + E is invertible on the whole contour for every Hankel E with entries at most η, then so is H + tE for
0 ≤ t ≤ 1, and the winding number cannot change.
"""

import heapq
from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import acb, acb_mat, acb_poly, arb

from verifier.arithmetic.balls import ball, lower, upper
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import round_down
from verifier.arithmetic.products import product
from verifier.base.budget import checkpoint
from verifier.counts.contour import Contour
from verifier.determinants.matrix_models import MatrixModel, adjugate_model, hankel_model, total_modulus
from verifier.determinants.models import f0_model

# From a point z of the circle and an angle, a lower bound within that angle of z, and about the value at z.
ArcBound = Callable[[acb, arb], tuple[arb, arb]]

_MAX_ARCS = 1500
_DIGITS = 4


def sharp_tolerance(contour: Contour, order: int) -> Fraction:
    """A proved tolerance near the first-order limit, 1/max Σ_n |Σ_{a+b=n} (H⁻¹)_ab|. It may be 0."""
    determinant = MatrixModel.scalar(contour.models[order])
    adjugate = adjugate_model(contour.family.sources, contour.radius, order)

    def bound(z: acb, angle: arb) -> tuple[arb, arb]:
        (value,), error = determinant.near(z, angle)
        entries, distance = adjugate.near(z, angle)
        allowed = _perturbation_bound(entries, order)
        return (abs(value) - error) * allowed(distance), abs(value) * allowed(arb(0))

    return round_down(lower(ball(least_on_circle(bound, Fraction(1, 50))) / (2 * arb.pi())), _DIGITS)


def _perturbation_bound(entries: Sequence[acb], order: int) -> Callable[[arb], arb]:
    """An η below which I + XE is invertible, for every X within a given summed distance of `entries`.

    Write ‖·‖ for the sum of the moduli of all entries. Then η‖X‖ < 1 suffices. With X = uvᵀ + Y, so does
    η‖u∗v‖ + η²‖u‖‖v‖‖Y‖/(1 − η‖Y‖) < 1, which uses that E is Hankel: vᵀEu = Σ_n e_n (u∗v)_n.
    """
    matrix = acb_mat(order, order, entries)
    u, v = _dominant_pair(matrix)
    whole, rest = total_modulus(entries), total_modulus((matrix - u * v.transpose()).entries())
    folded = total_modulus(product(acb_poly(u.entries()), acb_poly(v.entries())).coeffs())
    outer = total_modulus(u.entries()) * total_modulus(v.entries())

    def allowed(distance: arb) -> arb:
        y = rest + distance
        gap = (folded - y).abs_upper()
        # The least positive root of (1 − η‖u∗v‖)(1 − η‖Y‖) = η²‖u‖‖v‖‖Y‖.
        split = 2 / (folded + y + (gap * gap + 4 * outer * y).abs_upper().sqrt())
        return (1 / (whole + distance)).lower().max(split.lower())

    return allowed


def _dominant_pair(matrix: acb_mat) -> tuple[acb_mat, acb_mat]:
    """Columns u and v with uvᵀ near the matrix, by power iteration. Any pair would be sound."""
    row = max(matrix.tolist(), key=lambda entries: total_modulus(entries).mid())
    v = acb_mat([[entry] for entry in row]).mid()
    for _ in range(3):
        u = (matrix * v.conjugate()).mid()
        norm = (u.conjugate().transpose() * u)[0, 0].mid()
        v = (matrix.transpose() * u.conjugate() * (0 if norm.is_zero() else 1 / norm)).mid()
    return u, v


def paper_tolerance(contour: Contour, order: int, margin: Interval) -> Fraction:
    """An η with m²(B + mη)^{m−1}·η < μ. Here B ≥ ‖H‖₂ on the contour, so B + mη bounds the noisy matrix."""
    norm = _largest_norm(contour, order) if order > 1 else arb(0)
    if not norm.is_finite():
        return Fraction(0)
    target = ball(margin.lower) / order**2

    def holds(eta: arb) -> bool:
        return (norm + order * eta) ** (order - 1) * eta < target

    low, high = arb(0), (target / order ** (order - 1)).root(order).upper()
    if order > 1:
        high = high.min((target / norm ** (order - 1)).upper())
    for _ in range(40):
        middle = ((low + high) / 2).mid()
        low, high = (middle, high) if holds(middle) else (low, middle)
    return round_down(lower(low), _DIGITS)


def _largest_norm(contour: Contour, order: int) -> arb:
    """An upper bound on ‖H_m(s)‖₂ over the contour, for the paper's unscaled moments."""
    matrix = hankel_model(contour.family.sources, contour.radius, order)
    f0 = MatrixModel.scalar(f0_model(ball(contour.radius), 48))

    def bound(z: acb, angle: arb) -> tuple[arb, arb]:
        (value,), error = f0.near(z, angle)
        entries, distance = matrix.near(z, angle)
        norm = _spectral_norm(acb_mat(order, order, entries))
        return (abs(value) - error) / (norm + distance), abs(value) / norm

    return (1 / (2 * arb.pi() * ball(least_on_circle(bound, Fraction(1, 100))))).upper()


def _spectral_norm(matrix: acb_mat) -> arb:
    """An upper bound: ‖A‖₂^32 ≤ trace (A*A)^16."""
    power = matrix.conjugate().transpose() * matrix
    for _ in range(4):
        power *= power
    bound: arb = power.trace().abs_upper().root(32)
    return bound


def least_on_circle(bound: ArcBound, relative_gap: Fraction) -> Fraction:
    """A lower bound, at least 0, of a function on the unit circle, by branch and bound over arcs.

    It stops within `relative_gap` of the least value, or at its limit on the number of arcs.
    """
    arcs: list[tuple[Fraction, Fraction, Fraction]] = []
    attained: list[Fraction] = []

    def add(middle: Fraction, half: Fraction) -> None:
        checkpoint()
        least, value = bound(acb(ball(2 * middle)).exp_pi_i(), 2 * arb.pi() * ball(half))
        heapq.heappush(arcs, (lower(least) if least > 0 else Fraction(0), -half, middle))
        heapq.heappush(attained, upper(value))

    for quarter in range(4):
        add(Fraction(quarter, 4), Fraction(1, 8))
    while arcs[0][0] < attained[0] * (1 - relative_gap) and len(arcs) < _MAX_ARCS:
        _, negated_half, middle = heapq.heappop(arcs)
        for side in (-1, 1):
            add(middle + side * negated_half / 2, -negated_half / 2)
    return arcs[0][0]
