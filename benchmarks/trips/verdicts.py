"""Recover one trip, and hold every statement of the report against the truth."""

import time
from fractions import Fraction
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from trips.draws import LAYOUTS, Trip
from trips.rigs import CONDUCTIVITY, FAULTS
from verifier.approx.heat.flux import Complexes
from verifier.base.words import plural
from verifier.jobs.recover.run import Recovery, recover

Source = tuple[Fraction, Fraction, Fraction]
_DENIALS = ("cannot explain", "would match")


def outcome(trip: Trip, seconds: float) -> dict:
    """One row of results. Lengths are in Cramér–Rao errors of the worst-placed source."""
    result, used = timed(trip.flux, trip.options, seconds)
    count, sources = len(trip.scene.positions), true_sources(trip)
    row = {
        "family": trip.family,
        "level": trip.level,
        "even": trip.flux.even,
        "sources": count,
        "seconds": round(used, 2),
        "reason": result.reason,
        "false": false_statements(result, sources),
        "count right": result.at_least == count,
        "enclosed": len(result.sources) == count,
        "hidden": 0 < len(result.sources) < count,
        "exact": result.exactly == count,
        "regions": bool(result.regions),
        "paper right": result.contour_estimate == count,
        "diagnosed": result.diagnosis is not None,
        "blamed": result.suspect is not None,
    }
    if isinstance(trip.options.get("sigma"), float | Fraction) and trip.family in LAYOUTS:
        row |= _lengths(trip, result, float(result.rig.disk_radius))
    return row


def diagnosis_outcome(trip: Trip, seconds: float) -> dict:
    """One row for a trip whose options may be false. Any options that the diagnosis names are then tried."""
    result, used = timed(trip.flux, trip.options, seconds)
    found, sources, faults = result.diagnosis, true_sources(trip), set(FAULTS.get(trip.family, ()))
    row = {
        "family": trip.family,
        "seconds": round(used, 2),
        "reason": result.reason,
        "misled": bool(false_statements(result, sources)),
        "too many": (result.at_least or 0) > len(sources),
        "proved": result.proved,
        "diagnosed": found is not None,
        "diagnosis": found and str(found),
        "blamed": result.suspect is not None,
        "correlated": any("correlation" in words for words in result.advice),
        "named": bool(found and faults and faults <= set(found.parameters) and found.sources == len(sources)),
    }
    allowed = faults | ({"offset"} if "rim" in faults else set())  # Temperatures include the ambient one.
    row["only"] = row["named"] and set(found.parameters) <= allowed
    row["unwarned"] = row["misled"] and not (found or row["correlated"])
    if result.fit is not None and len(result.fit.positions) == len(sources):
        places = np.array(result.fit.positions) / float(result.rig.disk_radius)
        row["shift"] = round(100 * _distance(places, trip.scene.positions), 3)
    if found is not None:
        known = {"conductivity": CONDUCTIVITY} if "rim" in found.options else {}
        second, _ = timed(trip.flux, trip.options | found.options | known, seconds)
        row["followed"] = len(second.sources) == len(sources) and not false_statements(second, sources)
        row["second reason"] = second.reason
    return {"followed": False, **row}


def timed(flux: object, options: dict, seconds: float) -> tuple[Recovery, float]:
    """The time limit counts processor time, so that other work on the machine does not change the result."""
    start = time.process_time()
    with patch("verifier.base.budget.time", SimpleNamespace(monotonic=time.process_time)):
        return recover(flux, **options, timeout=seconds), time.process_time() - start


def true_sources(trip: Trip) -> list[Source]:
    size = Fraction(str(trip.options.get("disk_radius", 1)))
    return [
        (Fraction(str(p.real)) * size, Fraction(str(p.imag)) * size, Fraction(str(q)))
        for p, q in zip(trip.scene.positions, trip.scene.strengths, strict=True)
    ]


def false_statements(result: Recovery, sources: list[Source]) -> list[str]:
    """Enclosures that rest on there being no more sources are no claim when there are more."""
    count, found = len(sources), result.sources
    inside = [[s for s in sources if _within(s, region)] for region in result.regions]
    stray = sum(s[2] for s in sources if not any(s in members for members in inside))
    enclosed = all(any(disc.contains(*source) for disc in found) for source in sources)
    occupied = all(any(disc.contains(*source) for source in sources) for disc in found)
    totals = [sum(q for *_, q in members) for members in inside]
    faults = {
        "refuted": result.verdict == "refuted",
        "count denied": result.reason.removeprefix("on the rig as stated, ").startswith(
            tuple(f"{plural(count, 'source')} {words}" for words in _DENIALS)
        ),
        "count too high": max(result.at_least or 0, len(found)) > count,
        "enclosure missed": len(found) == count and not (enclosed and occupied),
        "exact count wrong": result.exactly not in (None, count),
        "region wrong": any(total not in r.q for total, r in zip(totals, result.regions, strict=True)),
        "more outside": result.strength_outside is not None and stray > result.strength_outside,
    }
    return [name for name, holds in faults.items() if holds]


def _within(source: Source, region) -> bool:
    return (source[0] - region.x) ** 2 + (source[1] - region.y) ** 2 <= region.radius**2


def _lengths(trip: Trip, result: Recovery, size: float) -> dict:
    truth, lengths = trip.scene.positions, {}
    slopes = trip.scene.slopes()[~np.isnan(trip.flux.readings).ravel()]
    variances = (np.linalg.pinv(slopes) ** 2).sum(axis=1).reshape(-1, 3)
    limit = float(trip.options["sigma"]) * size * np.sqrt(variances[:, :2].sum(axis=1).max())
    if len(result.sources) == len(truth):
        lengths["radius"] = float(max(source.radius for source in result.sources)) / size
    if result.fit is not None and len(result.fit.positions) == len(truth):
        lengths["fit error"] = _distance(np.array(result.fit.positions) / size, truth)
    if trip.flux.even:
        lengths["paper error"] = _distance(_prony(trip.flux.readings[-1], len(truth)), truth)
    return {name: round(float(length / limit), 2) for name, length in lengths.items()}


def _prony(last_row: np.ndarray, count: int) -> Complexes:
    """The paper's positions: Prony's method on the first 2N modes of the last row, given the true N."""
    moments = np.fft.fft(last_row)[: 2 * count]
    hankel = moments[np.add.outer(np.arange(count), np.arange(count))]
    return np.roots([1, *np.linalg.solve(hankel, -moments[count:])[::-1]]).conj()


def _distance(found: Complexes, truth: Complexes) -> float:
    return float(np.abs(found[:, None] - truth).min(axis=0).max())
