"""The search never loses true sources, even under the worst noise, and its enclosures are sharp."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import UNEVEN, empty_model, model_of, rig_of, with_sources, worst_noise
from scipy.optimize import linprog

from verifier import Flux
from verifier.arithmetic.boxes import frames, scattered
from verifier.arithmetic.taylor_models import TaylorModels
from verifier.base.progress import listening
from verifier.inversion.search import branch_and_bound
from verifier.inversion.search.branch_and_bound import Search
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.contractor import Strengths, contract, greatest_sum, narrowed, truncated
from verifier.inversion.search.source_boxes import SourceBoxes

POSITIONS, STRENGTHS = np.array([0.5 + 0.15j, -0.4 + 0.65j]), np.array([0.4, -0.3])


def holds(hull, positions, strengths):
    """The largest share of a radius that a source uses, if each is in its box and its interval."""
    order = np.abs(hull.centres[:, None] - positions).argmin(axis=1)
    x, y, q, boxes = positions.real[order], positions.imag[order], strengths[order], hull.boxes.T
    assert ((boxes[0] <= x) & (x <= boxes[1]) & (boxes[2] <= y) & (y <= boxes[3])).all()
    assert ((hull.strengths.low <= q) & (q <= hull.strengths.high)).all()
    return (np.abs(hull.centres - positions[order]) / hull.radii).max()


def search(cells, count, work, positive=False, reach=0):
    """The hulls of a search, until one has no radius above `reach`."""
    for hull in Search(cells, count, work, positive).hulls():
        yield hull
        if hull is not None and hull.radii.max() < reach:
            return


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


@pytest.mark.slow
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
            duals = np.r_[axes, (inside - terms[0]) @ axes[len(terms) - 1 :].T @ axes[len(terms) - 1 :]]
            allowed = np.abs(duals @ terms[1:].T).sum(axis=1) + cells.remainder[cell] * np.linalg.norm(
                duals, axis=1
            )
            shares.append((np.abs((inside - terms[0]) @ duals.T) / allowed).max(initial=0))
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


@given(seed=st.integers(0, 10**6))
def test_the_greatest_sum_is_that_of_a_linear_program(seed):
    random = np.random.default_rng(seed)
    centres, spreads = random.normal(size=4), random.random(4)
    near_end, far_end = random.uniform(0, 0.2, 4) * (random.random(4) < 0.7), random.uniform(0.3, 0.9, 4)
    signs, either = random.choice([-1, 1], 4), near_end == 0
    low, high = np.sort([signs * np.where(either, -far_end, near_end), signs * far_end], axis=0)
    slopes = np.where(either, np.abs(centres), signs * centres) + spreads
    best = -linprog(-slopes, np.ones((1, 4)), [1], bounds=np.c_[near_end, far_end]).fun
    bound = greatest_sum(centres[None], spreads[None], Strengths(low[None], high[None]))[0]
    assert best <= bound < best + 1e-9


@pytest.mark.slow
def test_a_cell_holds_the_kernel_of_every_rig_within_the_tolerances():
    flux = Flux(np.geomspace(0.03, 2, 12), np.zeros((12, 8)), angles=UNEVEN)
    model, point = model_of(flux, rig_of(diffusivity=(1, "0.01")), sigma="1e-3"), np.array([0.5 + 0.2j])
    cells = Cells(model, near(point, np.zeros(1), 1e-4).boxes)
    moves = model.approx_nuisance(point)[0, :, : len(cells.data)]
    dual = moves[0] / np.linalg.norm(moves[0])
    allowed = np.abs(cells.terms[0, 1:] @ dual).sum() + cells.remainder[0]
    assert 0.5 * allowed < np.abs(moves @ dual).sum() <= allowed


@pytest.mark.slow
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
    hull = list(search(cells, len(positions), 1e5, reach=0.02))[-1]
    assert holds(hull, positions, strengths) <= 1
    assert hull.radii.max() < 0.02
    assert len(hull.enclosures(model)) == len(positions)


def test_a_spare_source_gets_no_enclosure_and_a_sink_is_not_positive():
    model = with_sources(empty_model(), [0.3], [-0.5])
    assert all(hull and not hull.enclosures(model) for hull in search(Cells(model), 2, 3000))
    assert list(search(Cells(model), 1, 3000, positive=True))[-1] is None


def test_a_mirror_image_that_the_sensors_cannot_tell_apart_is_kept():
    model = with_sources(empty_model("0,180", 2, sigma="1e-3"), [0.3 + 0.5j], [0.5])
    hull = list(search(Cells(model), 1, 3000))[-1]
    assert all(holds(hull, np.array([0.3 + y]), np.array([0.5])) <= 1 for y in (0.5j, -0.5j))
    assert frames(hull.boxes)[1][0, 0] < 0.3


@pytest.mark.parametrize("scale", [0.0, np.nan, np.inf, 1e200, 30.0])
def test_dual_vectors_of_any_length_exclude_nothing_true(scale, monkeypatch):
    def scaled(*arguments, honest=branch_and_bound.reweighted):
        duals, hints = honest(*arguments)
        return scale * duals, hints

    monkeypatch.setattr(branch_and_bound, "reweighted", scaled)
    model, true = empty_model(), (POSITIONS[:1], STRENGTHS[:1])
    with np.errstate(all="ignore"):
        hulls = list(search(Cells(with_sources(model, *true, pushing(model, *true, 0))), 1, 300))
    assert hulls
    assert all(holds(hull, *true) <= 1 for hull in hulls)


def test_a_search_from_roots_keeps_each_source_in_its_root_and_reports_its_progress():
    start, shares = near(POSITIONS + 0.05, STRENGTHS, 0.15), []
    cells = Cells(with_sources(empty_model(), POSITIONS, STRENGTHS), start.boxes)
    with listening(lambda stage, share: shares.append(share)):
        hull = list(Search(cells, 2, 1500, False, start.strengths).hulls())[-1]
    assert holds(hull, POSITIONS, STRENGTHS) <= 1
    assert hull.radii.max() < 0.05
    assert shares == sorted(shares)
    assert shares[0] == 0 < shares[-1] < 1


def test_a_search_that_runs_out_of_work_excludes_nothing_and_says_so():
    stopped = Search(Cells(with_sources(empty_model(), POSITIONS, STRENGTHS)), 2, 20, False)
    assert all(hull is not None for hull in stopped.hulls())
    assert stopped.cut_short


def test_errors_that_are_only_bounded_may_all_take_their_worst_sign():
    flux = Flux(np.geomspace(0.03, 2, 12), np.zeros((12, 8)), angles=UNEVEN)
    model, true = model_of(flux, noise="1e-3"), (POSITIONS[:1], STRENGTHS[:1])
    columns = model.errors.generators.mid
    noise = 0.999 * columns @ np.sign(np.linalg.pinv(model.approx_slopes(true[0])[0])[:, 0] @ columns)
    hull = list(search(Cells(with_sources(model, *true, noise)), 1, 2000))[-1]
    assert holds(hull, *true) <= 1
    assert STRENGTHS[0] - hull.strengths.low < 0.3 * (hull.strengths.high - hull.strengths.low)


def test_truncation_moves_what_it_drops_into_the_remainder():
    """The kernel is 1 ± 0.5 ± 0.25, so a reading of 0.7 needs a strength of at least 0.4."""
    models = truncated(TaylorModels(np.array([[[[1.0], [0.5], [0.25]]]]), np.zeros((1, 1))), 2)
    start = Strengths(np.zeros((1, 1)), np.ones((1, 1)))
    left, excluded = contract(np.ones((1, 1, 1)), models, np.array([[0.7]]), start)
    assert not excluded[0]
    assert 0.4 - 1e-6 < left.low[0, 0] <= 0.4


def test_two_sources_in_one_cell_are_kept():
    cells = Cells(empty_model())
    first = Search(cells, 2, 0, False)._first
    halved = branch_and_bound._split(cells, first)
    both = branch_and_bound._split(cells, halved._replace(blocking=np.array([[0.0, 1.0]] * 2)))
    assert both.cells.tolist() == [[1, 1], [1, 2], [2, 2]]


def test_a_tuple_that_is_not_worth_cutting_stays_in_the_hull(monkeypatch):
    """Every part is excluded here but the left half of the disc, which is declared to be small enough."""
    cells = Cells(empty_model())
    monkeypatch.setattr(branch_and_bound, "_unsettled", lambda _, tuples: tuples.cells != 1)
    monkeypatch.setattr(branch_and_bound, "_contracted", lambda _, part: part.taken(part.cells[:, 0] < 3))
    assert list(search(cells, 1, 100))[-1].boxes[0, :2].tolist() == [-1, 0]
