"""From one box for each source to small discs, by the same duals that exclude boxes."""

import numpy as np

from verifier.arithmetic.arrays import Balls, Reals, down, inflate, norm, up
from verifier.arithmetic.boxes import frames, meets_disc
from verifier.arithmetic.taylor_models import TaylorModels
from verifier.base.budget import checkpoint
from verifier.inversion.proposals.duals import CHOICES, Ridge, proposed
from verifier.inversion.search.contractor import Strengths, contract, needs, projected, tops, truncated
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.reduced_record import ReducedRecord

_ROUNDS = 30
_KEPT = 15
_SIDES = 16
# Every vector v has e·v ≥ _COSINE·|v| for one of these e. Rows 0, 4, 8 and 12 are exactly the axes.
_DIRECTIONS = np.round([(np.cos(a), np.sin(a)) for a in np.arange(_SIDES) * 2 * np.pi / _SIDES], 12)
_COSINE = 0.98
# A result is sharp once the terms beyond the first order are below this share of the noise.
_SHARP = 0.1


def refine(model: ReducedRecord, boxed: SourceBoxes) -> SourceBoxes | None:
    """Smaller boxed for the same sources. None proves that no sources in these boxed give the data."""
    for _ in range(_ROUNDS):
        smaller = _step(model.given(boxed.boxes, boxed.strengths.largest[0]), boxed)
        if smaller is None or not (_sizes(smaller) < 0.97 * _sizes(boxed)).any():
            return smaller
        boxed = smaller
    return boxed


def excludes(model: ReducedRecord, boxed: SourceBoxes, duals: Reals) -> bool:
    """Whether one of the rows of `duals` proves that no sources in these boxed give the data."""
    model = model.given(boxed.boxes, boxed.strengths.largest[0])
    duals = proposed(lambda: duals, 1, len(duals), len(model.data))
    return bool(contract(duals, _taylor_models(model, boxed), _needs(model, duals), boxed.strengths)[1][0])


def _sizes(boxed: SourceBoxes) -> Reals:
    return np.concatenate([boxed.radii, (boxed.strengths.high - boxed.strengths.low)[0]])


def _taylor_models(model: ReducedRecord, boxed: SourceBoxes) -> TaylorModels:
    terms, remainder = truncated(model.taylor_models(boxed.boxes), _KEPT)
    return TaylorModels(terms[None], remainder[None])


def _needs(model: ReducedRecord, duals: Reals) -> Reals:
    checkpoint()
    return needs(duals, model.data, model.noise_bound(duals[0]))


def _step(model: ReducedRecord, boxed: SourceBoxes) -> SourceBoxes | None:
    taylor_models, strengths, count = _taylor_models(model, boxed), boxed.strengths, len(boxed.boxes)
    centres, reach = frames(boxed.boxes)
    signs = np.where(strengths.low[0] > 0, 1.0, -1.0)
    aims = np.zeros((count, 2 + _SIDES, 3))
    aims[:, :2, 0], aims[:, 2:, 1:] = (1, -1), signs[:, None, None] * _DIRECTIONS * reach[:, None]

    def ridge() -> Ridge:
        return Ridge(model.data, taylor_models, boxed.strengths, model.noise.radius)

    first = proposed(lambda: ridge().excluding(), 1, 1 + 2 * count, len(model.data))
    duals = proposed(lambda: ridge().bounding(aims), count, 2 + _SIDES, CHOICES, len(model.data))
    for rows in (first, *duals[:, :2].reshape(count, 1, -1, len(model.data))):
        strengths, excluded = contract(rows, taylor_models, _needs(model, rows), strengths)
        if excluded[0]:
            return None
    boxes, middles, radii = boxed.boxes.copy(), boxed.centres.copy(), boxed.radii.copy()
    for j in np.flatnonzero(boxed.strengths.least[0] > 0).tolist():
        least = _supports(model, taylor_models, strengths, j, duals[j, 2:], signs[j] * reach[j])
        origin = np.array([centres[j].real, centres[j].imag])
        boxes[j, ::2] = np.fmax(boxes[j, ::2], down(origin + least[[0, 4]]))
        boxes[j, 1::2] = np.fmin(boxes[j, 1::2], up(origin - least[[8, 12]]))
        middle, radius = _disc(origin, least)
        if radius < radii[j]:
            middles[j], radii[j] = middle, radius
    if not meets_disc(boxes).all() or (radii < 0).any():
        return None
    curved = strengths.largest * (norm(taylor_models.terms[:, :, 3:]).sum(axis=2) + taylor_models.remainder)
    plain = SourceBoxes.within(boxes, strengths.low[0], strengths.high[0])
    smaller = radii < plain.radii
    middles, radii = np.where(smaller, middles, plain.centres), np.where(smaller, radii, plain.radii)
    return SourceBoxes(
        plain.boxes, strengths, middles, radii, bool(curved.sum() < _SHARP * model.noise.radius)
    )


def _supports(
    model: ReducedRecord,
    taylor_models: TaylorModels,
    strengths: Strengths,
    source: int,
    duals: Reals,
    reach: Reals,
) -> Reals:
    """Lower bounds on e·δ for each direction e, where δ leads from the centre of its box to this source.

    Its strength q must have the sign of `reach`, which is otherwise the half-widths of the box. Split the
    linear terms of c·A into ±κ·e·δ and a rest. Then |q|·κ·e·δ must make up what all other terms cannot.
    """
    rows = duals.reshape(1, -1, len(model.data))
    values, directions = projected(rows, taylor_models), _DIRECTIONS.repeat(CHOICES, axis=0)
    aim, linear = Balls.exact(directions) * reach, values[0, source, 1:3].T
    gain = np.maximum(2.0**-200, (aim.mid * linear).sum(axis=1) / (aim.mid**2).sum(axis=1))
    values[0, source, 1:3] = (linear - aim * gain[:, None]).size.T
    spreads = inflate(np.abs(values[:, :, 1:]).sum(axis=2) + taylor_models.remainder[..., None])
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
