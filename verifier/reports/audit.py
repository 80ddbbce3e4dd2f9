"""The report on an audit."""

from collections.abc import Iterator

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import text
from verifier.arithmetic.spelling import about, complex_text
from verifier.base.words import listed
from verifier.jobs.audit import Audit, AuditOrder
from verifier.lifting.vanishing import generic_order
from verifier.lifting.variation import Failures
from verifier.reports.hypotheses import configuration
from verifier.reports.layout import Block, Bullets, Cell, Enclosure, Report, Table

# For each key of a source: what it is, and the values that it takes.
_FIELDS = {
    "q": ("the strength", "the nonzero real numbers"),
    "x": ("the coordinate", "all values inside the disk"),
    "y": ("the coordinate", "all values inside the disk"),
    "rho": ("the radius", "[0, 1)"),
    "phi": ("the angle", "[0, 2π) radians"),
    "phi_deg": ("the angle", "[0, 360) degrees"),
}


def describe(result: Audit) -> Report:
    count, top = len(result.sources), len(result.orders)
    blocks: list[Block] = [
        f"Lifting (the order is m − N for N < m ≤ {top}, where N = {count}): {result.lifting}\n"
        f"Leading minors (Δ_m(0) ≠ 0 for m < N, which the paper's Theorem 3.4 also needs): "
        f"{result.leading_minors}",
        _higher_orders(result),
        Table(
            ("m", "order at 0", "paper", "leading coefficient (rounded)", "share", "found by"),
            [_row(order, count) for order in result.orders],
        ),
        "The share is the part of the coefficient that survives cancellation: 1 at best, and 0 at failure.",
        _second_route(result),
        *_variation(result),
    ]
    return Report(
        result.verdict, result.reason, blocks, hypotheses=configuration(result.sources, max_order=top)
    )


def _higher_orders(result: Audit) -> str:
    count, top = len(result.sources), len(result.orders)
    if result.theorem:
        return f"A theorem covers every m: lifting holds for all m > N, because {result.theorem}."
    if (last := result.lifting_up_to) is None:  # an audit stored by an earlier release
        return f"Only m ≤ {top} was checked."
    orders = f"m = {last}" if last == count + 1 else f"every m from {count + 1} to {last:,}"
    proved = f"Lifting is proved for {orders}. "
    if last > top:
        proved += f"Above m = {top}, the proof uses exact arithmetic modulo a prime. "
    if result.lifting_fails_at is not None:
        rest = (
            f"Lifting fails at m = {result.lifting_fails_at:,}, so the paper's assumption does not hold here."
        )
    else:
        rest = f"Nothing is proved for m > {max(last, top):,}, as the theorem for all orders does not apply."
    return proved * (last > count) + rest


def _second_route(result: Audit) -> str:
    both = [o.m for o in result.orders if "sympy" in o.routes]
    alone = [o.m for o in result.orders if o.routes and "sympy" not in o.routes]
    sentences = []
    if both:
        orders = f"every m ≤ {both[-1]}" if len(both) == both[-1] else f"m = {listed(both)}"
        sentences.append(f"SymPy's series of the paper's Bessel formula gave the order for {orders}.")
    if alone:
        sentences.append(
            f"For m = {listed(alone)}, SymPy gave no second opinion, and the method listed is the proof. "
            f"--series-up-to {alone[-1]} asks SymPy for them, within --timeout and its limits on size."
        )
    return " ".join(sentences) or "SymPy's series settled no order."


def _row(order: AuditOrder, count: int) -> tuple[Cell, ...]:
    value = order.coefficient
    # Beside another method, "series" only says what kind of route SymPy's is.
    other_method = {"closed form", "structure"} & set(order.routes)
    routes = [route for route in order.routes if route != "series" or not other_method]
    return (
        str(order.m),
        f"at least {order.at_least}" if order.vanishing_order is None else str(order.vanishing_order),
        str(generic_order(order.m, count)),
        "-" if value is None else Enclosure(value, complex_text(value.re.midpoint, value.im.midpoint, 6), 3),
        "-" if order.share is None else Enclosure(order.share, about(order.share.midpoint), 3),
        ", ".join(routes).replace("sympy", "SymPy") or "-",
    )


def _variation(result: Audit) -> Iterator[Block]:
    noun, values = _FIELDS[result.varied_key]
    if result.failures:
        apart = "" if result.varied_key == "q" or len(result.sources) == 1 else ", with the sources distinct"
        title = f"As {noun} {result.varied_field} varies over {values}{apart}, lifting fails"
        yield Bullets(title, [f"at order {f.m}: {_where(f, noun)}" for f in result.failures])
    if result.minor_failures:
        title = f"Over the same values of {result.varied_field}, the leading minor Δ_m(0) vanishes"
        yield Bullets(title, [f"at order {f.m}: {_where(f, noun)}" for f in result.minor_failures])


def _where(failures: Failures, noun: str) -> str:
    cause = f" ({failures.obstacle})" if failures.obstacle else ""
    if failures.kind == "always":
        return "at every value"
    if failures.kind == "undecided":
        return f"undecided{cause}"
    if failures.kind == "at most":
        return f"nowhere, except perhaps within {' or '.join(map(str, failures.values))}{cause}"
    values = " or ".join(map(_value, failures.values))
    return f"if and only if {noun} is {values}" if values else "nowhere"


def _value(value: Interval) -> str:
    return text(value.lower) if value.width == 0 else f"one value in {value}"
