"""The public `certify`, for one configuration or a set. The code for sets is loaded only when asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from verifier.arithmetic.balls import job
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import Number
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import InputError
from verifier.counts.certificate import Certificate
from verifier.counts.verdict import decide
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.problem.radius import valid_radius

PAPER_RADIUS = Fraction(1, 10)

Ranges: TypeAlias = Mapping[str, str | Interval | Iterable[Number]] | Iterable[str] | str


def certify(
    configuration: ConfigurationLike,
    *,
    radius: Number | None = None,
    max_order: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    isolate_up_to: Number = PAPER_RADIUS,
    cross_check: bool = True,
    within: Number | None = None,
    strength_within: Number | None = None,
    ranges: Ranges | None = None,
    range: Ranges | None = None,
) -> Certificate:
    """Count the zeros of Δ_1 … Δ_max_order inside |s| = radius, and enclose each Rouché margin.

    Without a radius here or in the configuration, the contour is the isolation radius. That is sought up
    to `isolate_up_to` or the given radius, whichever is larger. `cross_check` adds the double-precision
    counts. What cannot be proved within `timeout` seconds is None, and `reason` says why.

    Any of the next three makes the result a `SetCertificate`, for every member of a set. They combine.
    `within` lets each source lie anywhere within this distance of its place; "auto" finds the largest
    distance that can be proved, and the nearest failure. `strength_within` lets each strength change by this
    share. `ranges` lets one or two fields, named as in `sweep`, take every value between two ends, as in
    `{"q2": (0.5, 2)}` or `["q2=0.5:2"]`. `range` is another name for it. If the whole set is not proved,
    `proved_parts` and `failing_parts` map the ranges.
    """
    if range is not None and ranges is not None:
        raise InputError("range and ranges are one option. Give one of them.")
    ranges = ranges if range is None else range
    base, largest = as_configuration(configuration, radius, max_order), valid_radius(isolate_up_to)
    if within is None and strength_within is None and (ranges is None or _is_empty(ranges)):
        with job(timeout):
            result = decide(base, largest)
            return attempt(lambda: _cross_checked(result), result) if cross_check else result
    from verifier.jobs.set_options import request
    from verifier.sets.strategy import decide_set

    asked = request(base, within, strength_within, ranges)
    if radius is not None and "radius" in asked.region.ranges:
        raise InputError("range: radius is given as a value too. Drop one.")
    with job(timeout):
        return decide_set(asked, largest)


def _cross_checked(result: Certificate) -> Certificate:
    """The result, with the double-precision count of each order that has one. They decide nothing."""
    if result.radius is None:
        return result
    from verifier.approx.count import sampled_counts

    counts = sampled_counts(result.sources, float(result.radius), len(result.orders))
    sampled = {m: int(count) for m, count in enumerate(counts, 1) if count is not None}
    orders = (replace(order, double_precision=sampled.get(order.m)) for order in result.orders)
    return replace(result, orders=tuple(orders))


def _is_empty(ranges: Ranges) -> bool:
    return isinstance(ranges, Mapping | list | tuple) and not ranges
