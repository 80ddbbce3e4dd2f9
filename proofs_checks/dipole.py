"""Strengths that cancel defeat the counting theorem, although lifting holds.

`CENTRED` falls under the definite case, so it lifts at every order and meets all the theorem's hypotheses.
`OFF_CENTRE` is examples/dipole.toml, whose lifting is known only for the orders computed.
"""

from collections.abc import Sequence

from ._hankel import Table, vanishing_orders
from .check import Check

CENTRED = (("0.5", "0", "1"), ("0", "0", "-1"))
OFF_CENTRE = (("0.5", "0", "1"), ("-0.2", "0.3", "-1"))


def holds(tables: Sequence[Table] = (CENTRED, OFF_CENTRE), orders: tuple[int, ...] = (1, 0, 1, 2, 3)) -> bool:
    return all(vanishing_orders(table, len(orders)) == orders for table in tables)


CHECK = Check(
    "dipole",
    "A dipole has τ = (1, 0, 1, 2, 3): lifting holds, yet the paper's estimate is 0.",
    "two instances, m ≤ 5",
    holds,
)
