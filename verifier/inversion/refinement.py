"""From one box for each source to small discs, by the same weights that exclude boxes."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes, Reals, down, grown, norm, up
from verifier.arithmetic.boxes import frames, meets_disc, trimmed
from verifier.arithmetic.taylor_models import Patches
from verifier.base.budget import checkpoint
from verifier.inversion.narrowing import Strengths, cushioned, needs, projected, tested, tops
from verifier.inversion.prony import SourceEnclosure
from verifier.inversion.proposals import CHOICES, Ridge, proposed
from verifier.measurement.reduced_record import Model

_ROUNDS = 30
_KEPT = 15
_SIDES = 16
# Every vector v has e·v ≥ _COSINE·|v| for one of these e. Rows 0, 4, 8 and 12 are exactly the axes.
_DIRECTIONS = np.round([(np.cos(a), np.sin(a)) for a in np.arange(_SIDES) * 2 * np.pi / _SIDES], 12)
_COSINE = 0.98
# A result is sharp once the terms beyond the first order are below this share of the noise.
_SHARP = 0.1


class Places(NamedTuple):
    """Source j is in `boxes[j]`, and within `radii[j]` of `centres[j]`. `strengths` has one tuple."""

    boxes: Reals
    strengths: Strengths
    centres: Complexes
    radii: Reals
    sharp: bool = False

    @classmethod
    def within(cls, boxes: Reals, low: Reals, high: Reals) -> "Places":
        boxes = trimmed(boxes)
        centres, reach = frames(boxes)
        return cls(boxes, Strengths(np.fmax(low, -1)[None], np.fmin(high, 1)[None]), centres, norm(reach))

    @classmethod
    def around(cls, x: Balls, y: Balls, strengths: Balls) -> "Places":
        boxes = np.stack([x.lower, x.upper, y.lower, y.upper], axis=1)
        return cls.within(boxes, strengths.lower, strengths.upper)

    def enclosures(self, model: Model) -> tuple[SourceEnclosure, ...]:
        """The sources from left to right; or none, unless the discs are disjoint and no strength may be 0."""
        parts = zip(self.centres, self.radii, self.strengths.low[0], self.strengths.high[0], strict=True)
        found = [model.enclosure(z.real, z.imag, radius, low, high) for z, radius, low, high in parts]
        if any(0 in source.q for source in found) or any(a.meets(b) for a, b in combinations(found, 2)):
            return ()
        return tuple(sorted(found, key=lambda source: (source.x, source.y)))


def refine(model: Model, places: Places) -> Places | None:
    """Smaller places for the same sources. None proves that no sources in these places give the data."""
    for _ in range(_ROUNDS):
        smaller = _step(model.given(places.boxes, places.strengths.largest[0]), places)
        if smaller is None or not (_sizes(smaller) < 0.97 * _sizes(places)).any():
            return smaller
        places = smaller
    return places


def excludes(model: Model, places: Places, weights: Reals) -> bool:
    """Whether one of the rows of `weights` proves that no sources in these places give the data."""
    model = model.given(places.boxes, places.strengths.largest[0])
    weights = proposed(lambda: weights, 1, len(weights), len(model.data))
    return bool(tested(weights, _patches(model, places), _needs(model, weights), places.strengths)[1][0])


def _sizes(places: Places) -> Reals:
    return np.concatenate([places.radii, (places.strengths.high - places.strengths.low)[0]])


def _patches(model: Model, places: Places) -> Patches:
    terms, slack = cushioned(model.patches(places.boxes), _KEPT)
    return Patches(terms[None], slack[None])


def _needs(model: Model, weights: Reals) -> Reals:
    checkpoint()
    return needs(weights, model.data, model.allowance(weights[0]))


def _step(model: Model, places: Places) -> Places | None:
    patches, strengths, count = _patches(model, places), places.strengths, len(places.boxes)
    centres, reach = frames(places.boxes)
    signs = np.where(strengths.low[0] > 0, 1.0, -1.0)
    aims = np.zeros((count, 2 + _SIDES, 3))
    aims[:, :2, 0], aims[:, 2:, 1:] = (1, -1), signs[:, None, None] * _DIRECTIONS * reach[:, None]

    def ridge() -> Ridge:
        return Ridge(model.data, patches, places.strengths, model.noise.radius)

    first = proposed(lambda: ridge().excluding(), 1, 1 + 2 * count, len(model.data))
    weights = proposed(lambda: ridge().bounding(aims), count, 2 + _SIDES, CHOICES, len(model.data))
    for rows in (first, *weights[:, :2].reshape(count, 1, -1, len(model.data))):
        strengths, excluded = tested(rows, patches, _needs(model, rows), strengths)
        if excluded[0]:
            return None
    boxes, middles, radii = places.boxes.copy(), places.centres.copy(), places.radii.copy()
    for j in np.flatnonzero(places.strengths.least[0] > 0).tolist():
        least = _supports(model, patches, strengths, j, weights[j, 2:], signs[j] * reach[j])
        origin = np.array([centres[j].real, centres[j].imag])
        boxes[j, ::2] = np.fmax(boxes[j, ::2], down(origin + least[[0, 4]]))
        boxes[j, 1::2] = np.fmin(boxes[j, 1::2], up(origin - least[[8, 12]]))
        middle, radius = _disc(origin, least)
        if radius < radii[j]:
            middles[j], radii[j] = middle, radius
    if not meets_disc(boxes).all() or (radii < 0).any():
        return None
    curved = strengths.largest * (norm(patches.terms[:, :, 3:]).sum(axis=2) + patches.slack)
    plain = Places.within(boxes, strengths.low[0], strengths.high[0])
    smaller = radii < plain.radii
    middles, radii = np.where(smaller, middles, plain.centres), np.where(smaller, radii, plain.radii)
    return Places(plain.boxes, strengths, middles, radii, bool(curved.sum() < _SHARP * model.noise.radius))


def _supports(
    model: Model, patches: Patches, strengths: Strengths, source: int, weights: Reals, reach: Reals
) -> Reals:
    """Lower bounds on e·δ for each direction e, where δ leads from the centre of its box to this source.

    Its strength q must have the sign of `reach`, which is otherwise the half-widths of the box. Split the
    linear terms of c·A into ±κ·e·δ and a rest. Then |q|·κ·e·δ must make up what all other terms cannot.
    """
    rows = weights.reshape(1, -1, len(model.data))
    values, directions = projected(rows, patches), _DIRECTIONS.repeat(CHOICES, axis=0)
    aim, linear = Balls.exact(directions) * reach, values[0, source, 1:3].T
    gain = np.maximum(2.0**-200, (aim.mid * linear).sum(axis=1) / (aim.mid**2).sum(axis=1))
    values[0, source, 1:3] = (linear - aim * gain[:, None]).size.T
    spreads = grown(np.abs(values[:, :, 1:]).sum(axis=2) + patches.slack[..., None])
    others = Balls.exact(np.maximum(*tops(values[:, :, 0], spreads, strengths))[0]).sum(axis=0)
    need = (_needs(model, rows)[0] - others).lower
    size = np.where(need > 0, strengths.largest[0, source], strengths.least[0, source])
    least = down(down(need / size) / gain)
    return np.asarray(np.where(np.isfinite(least), least, -np.inf).reshape(_SIDES, CHOICES).max(axis=1))


def _disc(origin: Reals, least: Reals) -> tuple[complex, float]:
    """A disc that holds every origin + δ with e·δ ≥ `least`. A negative radius proves that there is none."""
    middle = origin + 2 * least @ _DIRECTIONS / _SIDES
    farthest = (_DIRECTIONS @ (Balls.exact(middle) - origin) - least).upper.max()
    return complex(*middle), float(up(farthest / _COSINE))
