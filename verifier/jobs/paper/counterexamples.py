"""Checks that refute a general statement. Each proves its counterexample afresh, hypotheses included."""

from verifier.arithmetic.numbers import text
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.counts.verdict import paper_estimate
from verifier.jobs.audit import audit
from verifier.jobs.paper.computations import PaperComputations, complete_certificate, first_margin
from verifier.jobs.paper.finding import Finding, distinct
from verifier.jobs.paper.noiseless import certificates
from verifier.jobs.paper.record import Entry
from verifier.problem.configuration import Configuration

_GAIN = 2


def counting_theorem(entry: Entry, bench: PaperComputations) -> Finding:
    """A theorem gives lifting at every order, and yet the exact orders do not give N."""
    (value,) = entry.at
    result = audit(bench.member(entry.family, value), series_up_to=0, lifting_up_to=0, timeout=None)
    checkpoint()
    orders = [order.vanishing_order for order in result.orders]
    estimate = paper_estimate([order if isinstance(order, int) else None for order in orders])
    wrong = result.all_orders and estimate not in (None, len(result.sources))
    lifting = "lifting holds for every m" if result.all_orders else "no theorem gives lifting"
    computed = f"estimate {estimate}; {lifting}"
    return _refutation(entry, f"estimate {len(result.sources)}", wrong, computed)


def finite_order(entry: Entry, bench: PaperComputations) -> Finding:
    """Some determinant is identically zero."""
    (found,) = certificates(entry, bench)
    zero = [order.m for order in found.orders if order.vanishing_order == "infinite"]
    return _refutation(entry, "finite", bool(zero), f"Δ_m ≡ 0 for m = {distinct(zero)}" if zero else "finite")


def wrong_estimate(entry: Entry, bench: PaperComputations) -> Finding:
    """On each contour the estimate is wrong, though each determinant has the paper's order at s = 0."""
    found = certificates(entry, bench)
    count = len(found[0].sources)
    generic = all(o.vanishing_order == max(0, o.m - count) for c in found for o in c.orders)
    wrong = generic and all(c.paper_estimate not in (None, count) for c in found)
    computed = (
        f"estimate {distinct(c.paper_estimate for c in found)} at r = {distinct(map(text, entry.radii))}"
    )
    return _refutation(entry, f"estimate {count}", wrong, computed)


def rouche_necessary(entry: Entry, bench: PaperComputations) -> Finding:
    """Stronger sources keep every count, though Δ_{N+1} moves by more than its margin μ.

    With μ' the new margin, the change is at least μ' − μ at the point where |Δ_{N+1}| = μ.
    """
    (before,), (radius,) = certificates(entry, bench), entry.radii
    stronger = [(s.position.re, s.position.im, _GAIN * s.q) for s in before.sources]
    after = complete_certificate(Configuration(stronger, max_order=len(before.orders)), radius)
    margin = first_margin(before).upper
    if not margin:
        raise UndecidedError("the determinant is identically zero, so it has no count")
    change = first_margin(after).lower / margin - 1
    same = after.windings == before.windings
    computed = f"{'same' if same else 'other'} counts after a change of over {int(change)} margins"
    return _refutation(entry, "necessary", same and change > 1, computed)


def truncated_transform(entry: Entry, bench: PaperComputations) -> Finding:
    """The truncated transform of any flux vanishes at s = 0, so Δ_1 gains a zero that it should not have."""
    from proofs_checks.truncated_transform import CHECK  # SymPy is slow to load

    (found,) = certificates(entry, bench)
    vanishes = CHECK.run()
    computed = "estimate 0 or none, for every T" if vanishes else "no zero at s = 0 was shown"
    return _refutation(entry, f"estimate {len(found.sources)}", vanishes and found.windings[0] == 0, computed)


def _refutation(entry: Entry, contradicted: str, proved: bool, computed: str) -> Finding:
    """Refuted, if the counterexample is proved and what it contradicts is what the record quotes."""
    return Finding("refuted" if proved and entry.paper == contradicted else "failed", computed, "proved")
