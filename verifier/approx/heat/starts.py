"""Starting points for a fit: where a further source would help, and when the sources seem to switch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.flux import Plate, Reals, response, rim_values, unit_roots
from verifier.approx.heat.regression import SHARED, Change, Fit, slopes
from verifier.approx.heat.sample import Sample

# A further source is tried on these circles, at so many places on each.
_CIRCLES = ((0.0, 1), (0.2, 6), (0.4, 12), (0.55, 16), (0.7, 22), (0.82, 28))
_APART, _SPLIT = 0.35, 0.03


def with_further_source(fit: Fit, count: int = 2) -> Iterator[Fit]:
    """The fit with one more source, at each of the `count` places where that lowers the cost most."""
    sample, constants = fit.sample, fit.constants()
    times = np.concatenate([sample.times - constants.start, sample.times - constants.stop]) * constants.rate
    weights = sample.weights * constants.gain * float(sample.rig.reading_scale)
    places, columns = [], []
    for rho, number in _CIRCLES:
        places.append(rho * unit_roots(number))
        angles = (constants.angles - math.tau * np.arange(number)[:, None] / number).ravel()
        values = response(np.array([rho + 0j]), np.ones(1), times, angles, constants.plate, 10).sources[0, 0]
        on, off = values.reshape(2, len(sample.times), number, -1)
        columns.append(((on - off).swapaxes(0, 1) * weights).reshape(number, -1))
    points, (strengths, gains) = np.concatenate(places), _best_multiples(fit, np.concatenate(columns))
    for _ in range(count):
        best = gains.argmax()
        gains[np.abs(points - points[best]) < _APART] = -1
        yield replace(
            fit, sources=np.vstack([fit.sources, [points[best].real, points[best].imag, strengths[best]]])
        )


def with_split_source(fit: Fit) -> Iterator[Fit]:
    """The fit with one source parted in two, where the misfit looks most like the field of a close pair.

    A pair at z ± d differs from one source by a quadrupole, which is linear in d².
    """
    if not len(fit.sources):
        return
    turns = _SPLIT * np.exp(1j * math.pi * np.arange(4) / 4)
    places = (fit.sources[:, :1] + 1j * fit.sources[:, 1:2]) * (1 - _SPLIT)
    points = (places + np.concatenate([turns, -turns])).ravel()
    units = np.column_stack([points.real, points.imag, np.ones(len(points))])
    single = (
        slopes(units, fit.constants(), fit.sample.times, 12).common[2 : units.size : 3] * fit.sample.weights
    )
    pairs = single.reshape(len(places), 2, 4, -1).sum(axis=1)
    strengths, gains = _best_multiples(fit, (pairs[:, :2] - pairs[:, 2:]).reshape(2 * len(places), -1))
    index = gains.reshape(-1, 2).sum(axis=1).argmax()
    x, y, q = fit.sources[index]
    step = _SPLIT * np.sqrt(4 * complex(*strengths.reshape(-1, 2)[index]) / (q or 1))
    step *= min(1, 0.3 / (abs(step) or 1))
    pair = [[x + sign * step.real, y + sign * step.imag, q / 2] for sign in (1, -1)]
    yield replace(fit, sources=np.vstack([np.delete(fit.sources, index, axis=0), pair]))


def with_one_less(fit: Fit) -> Iterator[Fit]:
    """The fit without its weakest source, and with its two closest sources merged."""
    sources, places, sizes = fit.sources, fit.positions, np.abs(fit.sources[:, 2]) + 1e-300
    yield replace(fit, sources=np.delete(sources, sizes.argmin(), axis=0))
    gaps = np.abs(places[:, None] - places) + np.diag(np.full(len(places), np.inf))
    pair = list(divmod(int(gaps.argmin()), len(places)))
    merged = [*np.average(sources[pair, :2], axis=0, weights=sizes[pair]), sources[pair, 2].sum()]
    yield replace(fit, sources=np.vstack([np.delete(sources, pair, axis=0), merged]))


def with_stop(fit: Fit) -> Iterator[Fit]:
    """The fit with its sources switched off, if they stay on and that would remove most of the misfit."""
    times, constants = fit.sample.times, fit.constants()
    stops = times[:-1][times[:-1] > constants.start]
    if constants.stop < math.inf or not len(stops):
        return
    stops, rises = stops[:: 1 + len(stops) // 60], (fit.slopes.readings - constants.offset).T
    delayed = times - stops[:, None] + constants.start
    patterns = (
        np.stack([np.interp(delayed, times, rise, left=0) for rise in rises], axis=2) * fit.sample.weights
    )
    gains = _best_multiples(fit, patterns.reshape(len(stops), -1))[1]
    if gains.max() > fit.cost / 2:
        values = fit.values.copy()
        values[SHARED.index("stop")] = stops[gains.argmax()]
        yield replace(fit, values=values)


def _best_multiples(fit: Fit, patterns: Reals) -> tuple[Reals, Reals]:
    """How much of each weighted pattern is in the misfit, with the sources free to move; and its gain."""
    weights, common = fit.sample.weights, fit.slopes.common
    rows = np.concatenate(
        [common[fit.free[fit.free < len(common)]] * weights, patterns.reshape(-1, *weights.shape)]
    )
    if Change("offset") in fit.changes:
        units = weights / (np.linalg.norm(weights, axis=0) + 1e-300)
        rows -= units * np.sum(rows * units, axis=1, keepdims=True)
    known, patterns = np.split(rows.reshape(len(rows), -1), [-len(patterns)])
    basis = np.linalg.qr(known[known.any(axis=1)].T)[0]
    rest = patterns - patterns @ basis @ basis.T
    products = rest @ fit.residual.ravel()
    multiples = products / ((rest**2).sum(axis=1) + 1e-5 * (patterns**2).sum(axis=1) + 1e-300)
    return multiples, multiples * products


class Timing(NamedTuple):
    """The shared constants of a curve in time, and the share of the variance that it leaves, weighted."""

    diffusivity: float
    start: float
    stop: float
    rest: float


def best_timings(sample: Sample) -> Iterator[Timing]:
    """The curve of one source that all sensors follow best, each with a factor and an offset of its own.

    The first is for the stated diffusivity. The others are for some that suit the length of the record.
    """
    times, rig = sample.times, sample.rig
    area, span = float(rig.disk_radius) ** 2, times[-1] - times[0] or 1.0
    moments = times[np.linspace(0, len(times) - 1, 25).astype(np.intp)]
    stated = (
        float(rig.start.midpoint),
        times[-1] if rig.stop is None else min(float(rig.stop.midpoint), times[-1]),
    )
    starts, stops = np.array([stated, *((a, b) for a in (stated[0], *moments) for b in moments if a < b)]).T
    # With an offset, a fall after a stop looks just like a rise after a start. The start is likelier.
    handicaps = np.where(stops == times[-1], 1.0, np.where(starts < times[0], 10, 2))
    handicaps[0] = 0.25  # This pair is the rig as stated.
    grid = np.append(0, np.geomspace(1e-3, 1e4, 120))
    curve = rim_values(np.array([0.55 + 0j]), np.ones(1), grid, 8, Plate(rig.rim == "insulated")).mean(axis=1)
    data = _centred(_filled(sample))
    for rate in (float(rig.diffusivity.midpoint) / area, *(np.array([0.1, 0.3, 1, 3, 10]) / span)):
        on, off = (np.interp((times[:, None] - moment) * rate, grid, curve) for moment in (starts, stops))
        shapes = _centred(on - off)
        gains = ((data.T @ shapes) ** 2).sum(axis=0) / ((shapes**2).sum(axis=0) + 1e-20)
        rests = handicaps * (1 - gains / (np.sum(data**2) + 1e-300))
        best = rests.argmin()
        yield Timing(rate * area, starts[best], stops[best], float(rests.min()))


def _filled(sample: Sample) -> Reals:
    """The readings over the largest, for the sensors that have any, with gaps filled along a line."""
    present, times = sample.counts > 0, sample.times
    pairs = zip(sample.readings.T / sample.size, present.T, strict=True)
    return np.column_stack(
        [np.interp(times, times[rows], values[rows]) for values, rows in pairs if rows.any()]
    )


def _centred(columns: Reals) -> Reals:
    return np.asarray(columns - columns.mean(axis=0))
