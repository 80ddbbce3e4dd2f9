"""The search never loses true sources, even under the worst noise, and its enclosures are sharp."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import empty_model, with_sources, worst_noise

from verifier.arithmetic.boxes import frames, scattered
from verifier.inversion.search.branch_and_bound import search
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.contractor import Strengths, narrowed
from verifier.inversion.search.refinement import _disc, excludes, refine
from verifier.inversion.search.source_boxes import SourceBoxes

POSITIONS, STRENGTHS = np.array([0.5 + 0.15j, -0.4 + 0.65j]), np.array([0.4, -0.3])


def holds(places, positions, strengths):
    """The largest share of a radius that a source uses, if each is in its box and its interval."""
    order = np.abs(places.centres[:, None] - positions).argmin(axis=1)
    x, y, q, boxes = positions.real[order], positions.imag[order], strengths[order], places.boxes.T
    assert ((boxes[0] <= x) & (x <= boxes[1]) & (boxes[2] <= y) & (y <= boxes[3])).all()
    assert ((places.strengths.low <= q) & (q <= places.strengths.high)).all()
    return (np.abs(places.centres - positions[order]) / places.radii).max()


def near(positions, strengths, reach):
    x, y = positions.real, positions.imag
    return SourceBoxes.within(
        np.c_[x - reach, x + reach, y - reach, y + reach], strengths - 0.1, strengths + 0.1
    )


def pushing(model, positions, strengths, row):
    """The noise that most moves one of the parameters q, x, y, q, …"""
    slopes = model.approx_slopes(positions)
    slopes[:, 1:] *= strengths[:, None, None]
    return worst_noise(model, np.linalg.pinv(slopes.reshape(-1, len(model.data)))[:, row])


@pytest.mark.parametrize("sigma", ["1e-4", "1e-9"])
def test_each_cell_holds_the_kernel_and_large_ones_do_so_closely(sigma):
    model, random = empty_model(sigma=sigma), np.random.default_rng(0)
    cells, level, points = Cells(model), np.array([0]), scattered(4000)
    values, shares = model.approx(points)[:, : len(cells.data)], []
    for _ in range(9):
        assert cells.cut(level)
        level = random.permutation(np.r_[cells.children[level], cells.children[level] + 1])[:4]
        for cell in level:
            (x0, x1, y0, y1), terms = cells.boxes[cell], cells.terms[cell]
            inside = values[
                (x0 <= points.real) & (points.real <= x1) & (y0 <= points.imag) & (points.imag <= y1)
            ]
            axes = np.linalg.svd(terms[1:])[2]
            weights = np.r_[axes, (inside - terms[0]) @ axes[14:].T @ axes[14:]]
            allowed = np.abs(weights @ terms[1:].T).sum(axis=1) + cells.remainder[cell] * np.linalg.norm(
                weights, axis=1
            )
            shares.append((np.abs((inside - terms[0]) @ weights.T) / allowed).max(initial=0))
    assert 0.9 < max(shares) <= 1
    assert min(shares[:10]) > 0.6


@given(seed=st.integers(0, 10**6))
def test_narrowing_keeps_exactly_the_hull_of_the_strengths_that_fit(seed):
    random = np.random.default_rng(seed)
    centres, spreads, need = (
        random.normal(size=(50, 2, 1)),
        random.random((50, 2, 1)),
        random.normal(size=(50, 1)) / 3,
    )
    low, high = np.sort(random.uniform(-0.5, 0.5, (2, 50, 2)), axis=0)
    after, excluded = narrowed(centres, spreads, need, Strengths(low, high))
    q = np.linspace(low, high, 401, axis=2)
    terms = q * centres + np.abs(q) * spreads
    fits = terms + terms.max(axis=2, keepdims=True)[:, ::-1] >= need[:, None]
    assert (excluded == ~fits.any(axis=(1, 2))).all()
    for gap in (np.where(fits, q, 9).min(axis=2) - after.low, after.high - np.where(fits, q, -9).max(axis=2)):
        assert ((gap >= 0) & (gap < 0.003))[~excluded].all()


@pytest.mark.parametrize(("row", "sign"), [(0, 1), (1, 1), (2, -1), (3, -1), (4, 1), (5, 1)])
def test_the_worst_noise_takes_a_source_to_the_edge_of_its_place(row, sign):
    model = empty_model()
    noisy = with_sources(model, POSITIONS, STRENGTHS, sign * pushing(model, POSITIONS, STRENGTHS, row))
    places = refine(noisy, near(POSITIONS + 0.01, STRENGTHS, 0.03))
    assert holds(places, POSITIONS, STRENGTHS) <= 1
    low, high = places.strengths
    ends = np.c_[low[0], high[0], places.boxes].reshape(6, 2)[row]
    true = np.c_[STRENGTHS, POSITIONS.real, POSITIONS.imag].ravel()[row]
    assert np.abs(ends - true).min() < 0.1 * np.ptp(ends)


@pytest.mark.parametrize("turn", np.arange(8) * np.pi / 16)
def test_a_disc_holds_its_source_in_every_direction_and_under_large_noise(turn):
    for sigma, reach, least in (("1e-5", 0.02, 0.95), ("1e-3", 0.15, 0.5)):
        model, position, strength = empty_model("even", sigma=sigma), np.array([0.01j]), np.array([0.2])
        slopes = model.approx_slopes(position)[0]
        noise = worst_noise(model, np.cos(turn) * slopes[1] + np.sin(turn) * slopes[2])
        places = refine(with_sources(model, position, strength, noise), near(position, strength, reach))
        assert least < holds(places, position, strength) <= 1


@pytest.mark.parametrize(
    ("positions", "strengths"),
    [
        (POSITIONS, STRENGTHS),
        ([0, 1j], [0.5, 0.5]),  # on the edges of cells and of the disc, with all the strength
        ([0.3, 0.45], [0.5, -0.5]),
        ([-0.6 - 0.1j, 0.2j, 0.7 - 0.5j], [0.3, 0.05, 0.3]),
    ],
)
def test_the_search_excludes_fewer_sources_and_encloses_the_true_ones(positions, strengths):
    positions, strengths, model = (
        np.array(positions, dtype=complex),
        np.array(strengths),
        empty_model(sigma="1e-5"),
    )
    cells = Cells(with_sources(model, positions, strengths, pushing(model, positions, strengths, 1)))
    assert list(search(cells, len(positions) - 1, 1e5))[-1] is None
    places = list(search(cells, len(positions), 1e5))[-1]
    assert holds(places, positions, strengths) <= 1
    assert places.radii.max() < 0.02
    assert len(places.enclosures(model)) == len(positions)


def test_a_disc_holds_the_corners_of_its_polygon():
    centre, radius = _disc(np.zeros(2), -np.ones(16))
    assert abs(centre) + 1 / np.cos(np.pi / 16) <= radius < 1.03


def test_a_spare_source_gets_no_enclosure_and_a_sink_is_not_positive():
    model = with_sources(empty_model(), [0.3], [-0.5])
    assert all(places and not places.enclosures(model) for places in search(Cells(model), 2, 3000))
    assert list(search(Cells(model), 1, 3000, positive=True))[-1] is None
    assert not SourceBoxes.within(np.array([[0, 0.1, 0, 0.1]]), np.array([-0.1]), np.array([1.0])).enclosures(
        model
    )
    assert not near(np.array([0, 0.1j]), np.array([0.3, 0.3]), 0.1).enclosures(model)


def test_a_mirror_image_that_the_sensors_cannot_tell_apart_is_kept():
    model = with_sources(empty_model("0,180", 2, sigma="1e-3"), [0.3 + 0.5j], [0.5])
    places = list(search(Cells(model), 1, 3000))[-1]
    assert all(holds(places, np.array([0.3 + y]), np.array([0.5])) <= 1 for y in (0.5j, -0.5j))
    assert frames(places.boxes)[1][0, 0] < 0.2


@pytest.mark.parametrize("nonsense", [0.0, np.nan, np.inf, 1e200, 1.0])
def test_weights_of_any_kind_exclude_nothing_true(nonsense):
    model = with_sources(empty_model(), POSITIONS, STRENGTHS)
    with np.errstate(all="ignore"):
        assert not excludes(model, near(POSITIONS, STRENGTHS, 0.01), np.full((1, len(model.data)), nonsense))
    assert excludes(model, near(POSITIONS, STRENGTHS / 10, 0.01), model.data[None])
