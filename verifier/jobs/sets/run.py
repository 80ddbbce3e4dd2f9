"""The public `certify`, for one configuration or a set. The code for sets is loaded only when asked for."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import Number
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import InputError
from verifier.counts.certificate import Certificate
from verifier.jobs import certify as point
from verifier.jobs.inputs import ConfigurationLike, as_configuration

Ranges: TypeAlias = Mapping[str, str | Interval | Iterable[Number]] | Iterable[str] | str


def certify(
    configuration: ConfigurationLike,
    *,
    radius: Number | None = None,
    max_order: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    isolate_up_to: Number = point.PAPER_RADIUS,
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
    `{"q2": (0.5, 2)}` or `["q2=0.5:2"]`. `range` is another name for it.
    """
    if range is not None and ranges is not None:
        raise InputError("range and ranges are one option. Give one of them.")
    ranges = ranges if range is None else range
    if within is None and strength_within is None and (ranges is None or _is_empty(ranges)):
        return point.certify(
            configuration,
            radius=radius,
            max_order=max_order,
            timeout=timeout,
            isolate_up_to=isolate_up_to,
            cross_check=cross_check,
        )
    from verifier.jobs.sets.options import request
    from verifier.sets.inquiry import certify_set

    asked = request(as_configuration(configuration, radius, max_order), within, strength_within, ranges)
    if radius is not None and "radius" in asked.region.ranges:
        raise InputError("range: radius is given as a value too. Drop one.")
    return certify_set(asked, isolate_up_to, timeout)


def _is_empty(ranges: Ranges) -> bool:
    return isinstance(ranges, Mapping | list | tuple) and not ranges
