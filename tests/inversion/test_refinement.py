"""The refinement never loses true sources, even under the worst noise or rig, and its discs are sharp."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import UNEVEN, drawn, empty_model, reduction_of, rig_of, with_sources, worst_noise

from verifier import Flux, Interval
from verifier.arithmetic.balls import precision
from verifier.arithmetic.taylor_models import Polynomials, exponents
from verifier.inversion.claims import AtLeast
from verifier.inversion.search import final_discs, linearisation, refinement
from verifier.inversion.search.final_discs import FinalDiscs
from verifier.inversion.search.linearisation import linearised
from verifier.inversion.search.local_events import LocalEvents
from verifier.inversion.search.paving import Paving
from verifier.inversion.search.refinement import Refined, contracted, refine
from verifier.inversion.search.routes import Refinement
from verifier.inversion.search.source_boxes import DIRECTIONS, SourceBoxes
from verifier.measurement import events

POSITIONS, STRENGTHS = np.array([0.5 + 0.15j, -0.4 + 0.65j]), np.array([0.4, -0.3])
TIMES = np.geomspace(0.05, 1.5, 10)


@pytest.fixture(autouse=True)
def _working_precision():
    with precision(128):
        yield


def along(points):
    return np.c_[points.real, points.imag] @ DIRECTIONS.T


def near(positions, strengths, reach, spread=0.1):
    x, y = positions.real, positions.imag
    boxes = np.c_[x - reach, x + reach, y - reach, y + reach]
    return SourceBoxes.within(boxes, strengths - spread, strengths + spread)


def rounded(boxed, radius):
    return boxed.cut(along(boxed.centres) - radius, boxed.strengths)


def holds(boxed, positions, strengths):
    """The largest share of a radius that a source uses, if each is in its polygon and its interval."""
    assert (along(positions) >= boxed.supports).all()
    assert ((boxed.strengths.low <= strengths) & (strengths <= boxed.strengths.high)).all()
    return (np.abs(boxed.centres - positions) / boxed.radii).max()


def estimators(model, positions, strengths):
    """Dual vectors for the parameters q, x, y, q, …"""
    slopes = model.approx_slopes(positions)
    slopes[:, 1:] *= strengths[:, None, None]
    return np.linalg.pinv(slopes.reshape(-1, len(model.data))).T


def chebyshev(places, degree):
    angles = np.arccos(np.clip(places, -1, 1))
    return np.transpose([np.cos(a * angles[:, 0]) * np.cos(b * angles[:, 1]) for a, b in exponents(degree)])


def in_disc(random, count):
    """Points of the unit disc, most of them near its edge, as (ξ, η)."""
    points = random.random(count) ** 0.1 * np.exp(2j * np.pi * random.random(count))
    return np.c_[points.real, points.imag]


@cache
def uncertain_model():
    flux = Flux(TIMES, np.zeros((len(TIMES), 8)), angles=UNEVEN)
    rig = rig_of(diffusivity=(1, "0.02"), start=(0, "0.003"))
    return reduction_of(flux, rig, sigma="1e-5", angle_error="0.3").record()


def test_a_disc_holds_the_corners_of_its_polygon_and_is_nearly_the_least():
    corners = np.array([0.3, 0.1j, -0.1j])
    square = near(np.array([0j]), np.array([0.5]), 0.4)
    boxed = square.cut(along(corners).min(axis=0)[None], square.strengths)
    assert np.abs(corners - boxed.centres).max() <= boxed.radii[0] < 1.02 / 6
    assert rounded(square, 0.1).radii[0] >= 0.1 / np.cos(np.pi / len(DIRECTIONS))


@pytest.mark.parametrize("end", [1.2, np.inf, np.nan])
def test_a_box_that_says_nothing_stays_the_whole_disc(end):
    model = with_sources(empty_model(), [0.3], [0.5])
    boxed = SourceBoxes.within(np.array([[-end, end, -end, end]]), np.array([-end]), np.array([end]))
    left = refine(model, Refined(boxed, model.constants)).boxed
    assert holds(left, np.array([0.3]), 0.5) <= 1
    assert not left.enclosures(model)


def test_a_taylor_remainder_is_attained_at_the_given_distance():
    coefficients = np.zeros((1, 1, 6, 1), dtype=complex)
    coefficients[0, 0, 5, 0] = 1
    power, box = Polynomials(coefficients, np.zeros((1, 6))), np.array([[0.3, 0.7, -0.2, 0.2]])
    for degree in (2, 4):
        terms, remainder = power.taylor_models(box, degree, np.array([0.1]))
        gap = abs(chebyshev(np.array([[0.5, 0]]), degree)[0] @ terms[0, 0, :, 0] - 0.6**5)
        assert 0.7 < gap / remainder[0, 0] <= 1


@given(seed=st.integers(0, 10**6), side=st.sampled_from([4, 32]))
def test_a_paving_bounds_a_polynomial_over_its_polygon(seed, side):
    random = np.random.default_rng(seed)
    boxed = rounded(near(np.array([0.2j]), np.array([0.5]), 0.1), 0.08)
    boxed = replace(boxed, boxes=np.array([[-0.1, 0.1, 0.1, 0.3]]))
    paving, places = Paving(boxed.boxes[0], boxed.supports[0], side), 0.8 * in_disc(random, 3000)
    terms = random.normal(size=(10, 6)) * (random.random((10, 6)) < 0.5)
    values, (low, high) = chebyshev(places, 3) @ terms, paving.ranges(terms)
    assert ((low <= values) & (values <= high)).all()
    assert ((paving.outline @ DIRECTIONS.T).max(axis=0) >= (places @ DIRECTIONS.T).max(axis=0)).all()
    assert paving.tiles[tuple(((places + 1) * side // 2).astype(int).T)].all()
    if side == 32:
        assert (high - low).sum() < 1.3 * np.ptp(values, axis=0).sum()


def test_a_paving_allows_for_a_peak_between_its_nodes():
    boxed = near(np.array([0j]), np.array([0.5]), 0.1)
    paving, terms = Paving(boxed.boxes[0], boxed.supports[0], 4), np.array([[0, 1.0, 0, -1, 0, 0]]).T
    assert 1.125 <= paving.ranges(terms)[1][0] < 1.126
    assert paving.ranges(-terms)[0][0] <= -1.125
    assert paving.narrowed(terms, np.array([1.12]), 0.5, 1) is not None
    assert paving.narrowed(terms, np.array([1.13]), 0.5, 1) is None


@given(seed=st.integers(0, 10**6))
def test_a_paving_keeps_the_places_and_sizes_that_fit_and_little_else(seed):
    random = np.random.default_rng(seed)
    boxed = near(np.array([0.2j]), np.array([0.5]), 0.1)
    terms = random.normal(size=(6, 5)) * np.array([[1, 1, 1, 0.2, 0.2, 0.2]]).T
    places, sizes = random.uniform(-1, 1, (20000, 2)), random.uniform(0.3, 0.9, 20000)
    values = sizes[:, None] * (chebyshev(places, 2) @ terms)
    need = np.median(values, axis=0) - 0.25
    fits = (values >= need).all(axis=1)
    supports, low, high = Paving(boxed.boxes[0], boxed.supports[0], 64).narrowed(terms, need, 0.3, 0.9)
    gaps = ((0.1 * places[fits] + [0, 0.2]) @ DIRECTIONS.T).min(axis=0) - supports
    assert gaps.min() >= 0
    assert gaps.mean() < 0.015
    assert low <= sizes[fits].min() < low + 0.1
    assert high - 0.1 < sizes[fits].max() <= high


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"_MOST_SLOPES": 0}, {"_NEGLIGIBLE": 1e9, "_MOST_SLOPES": 1}, {"_DEGREES": [(1, 1)] * 9}]
)
def test_a_linearisation_holds_at_the_corners_of_sources_and_rigs(settings, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setattr(linearisation, name, value)
    model, random = uncertain_model(), np.random.default_rng(0)
    model = replace(model, errors=replace(model.errors, quantile=0, bounded=0 * model.errors.bounded))
    boxed = rounded(near(POSITIONS, STRENGTHS, 0.03, 0.05), 0.03)
    start = Interval(Fraction(1, 1000), Fraction(3, 1000))
    system = linearised(replace(model, data=0 * model.data), boxed, model.constants.within("start", start))
    records = []
    for _ in range(200):
        points = POSITIONS + 0.03 * np.exp(2j * np.pi * random.random(2))
        shared, turns = [random.choice([-1, 1]), random.choice([1 / 3, 1])], random.choice([-1, 1], 8)
        values = [np.prod(np.power(shared, m.shared)) * turns[m.sensor] ** m.turn for m in model.monomials]
        strengths = STRENGTHS + random.choice([-0.05, 0.05], 2)
        records.append(strengths @ (model.approx(points) + values @ model.approx_nuisance(points)))
    records = np.array(records)
    first = np.vstack([*(source.kernel[:3] for source in system.sources), system.shared[:10]])
    axes = np.linalg.svd(records - records.mean(axis=0))[2][:12]
    # The last dual vectors see nothing of first order, so they test the other terms.
    blind = np.linalg.svd(
        records + system.residual - (records + system.residual) @ np.linalg.pinv(first) @ first
    )
    duals = np.vstack([axes, -axes, blind[2][:6], -blind[2][:6]])
    allowed = duals @ system.residual - system.least(duals, np.zeros((len(duals), 0)))
    usage = ((records + system.residual) @ duals.T).max(axis=0) / allowed
    assert usage.max() <= 1
    if not settings:
        assert usage.max() > 0.85
        assert usage[-12:].max() > 0.5


def test_the_remainder_covers_what_the_nuisance_terms_leave(monkeypatch):
    monkeypatch.setattr(linearisation, "_DEGREES", [(8, 1)] * 9)
    model, centre = uncertain_model(), POSITIONS[:1]
    system = linearised(model, near(centre, np.array([0.5]), 0.03, 0), model.constants)
    left, middle, right = model.approx_nuisance(centre + np.array([-1, 0, 1]) * (0.03 + 0.03j))
    attained = 0.5 * np.linalg.norm((left + right) / 2 - middle, axis=1).sum()
    assert 0.02 < attained / system.remainder <= 1


def test_a_record_is_not_used_beyond_its_constants():
    model = empty_model()
    wider = model.constants._replace(start=Interval(Fraction(0), Fraction(1)))
    with pytest.raises(ValueError, match="does not hold"):
        linearised(model, near(POSITIONS, STRENGTHS, 0.01), wider)


@pytest.mark.parametrize(("row", "sign"), [(0, 1), (1, 1), (2, -1), (3, -1), (4, 1), (5, 1)])
def test_the_worst_noise_takes_a_source_to_the_edge_of_its_box(row, sign):
    model = empty_model()
    noise = worst_noise(model, sign * estimators(model, POSITIONS, STRENGTHS)[row])
    start = Refined(near(POSITIONS + 0.01, STRENGTHS, 0.03), model.constants)
    boxed = refine(with_sources(model, POSITIONS, STRENGTHS, noise), start).boxed
    assert holds(boxed, POSITIONS, STRENGTHS) <= 1
    ends = np.c_[boxed.strengths.low[0], boxed.strengths.high[0], boxed.boxes].reshape(6, 2)[row]
    true = np.c_[STRENGTHS, POSITIONS.real, POSITIONS.imag].ravel()[row]
    assert np.abs(ends - true).min() < 0.1 * np.ptp(ends)


@pytest.mark.parametrize("turn", np.arange(6) * 1.1)
@pytest.mark.parametrize(("sigma", "reach", "least"), [("1e-5", 0.02, 0.95), ("1e-3", 0.15, 0.8)])
def test_a_disc_holds_its_source_in_every_direction_and_under_large_noise(turn, sigma, reach, least):
    model, position = empty_model("even", sigma=sigma), np.array([0.01j])
    strength = np.array([0.2 if turn < 3 else -0.2])
    noise = worst_noise(model, [0, np.cos(turn), np.sin(turn)] @ model.approx_slopes(position)[0])
    start = Refined(near(position, strength, reach), model.constants)
    assert (
        least
        < holds(refine(with_sources(model, position, strength, noise), start).boxed, position, strength)
        <= 1
    )


@pytest.mark.parametrize("strength", [0.3, 0.5])
def test_a_position_allows_for_every_strength_in_its_interval(strength, monkeypatch):
    monkeypatch.setattr(refinement._Step, "_ends", lambda *_: (-1, 1))
    monkeypatch.setattr(refinement, "_SHARP", np.inf)
    model, position = empty_model(sigma="1e-9"), np.array([0.3008 + 0j])
    start = Refined(near(np.array([0.3 + 0j]), np.array([0.4]), 0.001, 0.1001), model.constants)
    boxed = contracted(with_sources(model, position, [strength]), start).boxed
    assert holds(boxed, position, strength) <= 1
    assert np.abs(boxed.boxes[0, :2] - position.real).min() < 2e-5


def test_boxes_that_miss_the_sources_are_excluded():
    model = with_sources(empty_model(), POSITIONS, STRENGTHS)
    assert refine(model, Refined(near(POSITIONS + 0.05, STRENGTHS, 0.02), model.constants)) is None


@pytest.mark.parametrize("turn", [0, 2, 4])
def test_noise_that_the_local_events_allow_takes_a_source_near_the_edge(turn):
    model, boxed = empty_model(), near(POSITIONS, STRENGTHS, 0.015, 0.02)
    found = LocalEvents(model).within(boxed)
    own, errors = found[1], model.errors
    assert own.quantile < own.wider.quantile < own.wider.wider.quantile < errors.quantile
    pushed = [np.cos(turn), np.sin(turn)] @ (own.rows.mid * errors.deviations)
    noise = errors.mixing.mid @ (errors.deviations * pushed) * 0.999 * own.quantile / np.linalg.norm(pushed)
    noisy, known = with_sources(model, POSITIONS, STRENGTHS, noise), Refined(boxed, model.constants)
    plain = refine(noisy, known).boxed
    for _ in range(3):
        known = contracted(noisy, known, found)
    assert holds(known.boxed, POSITIONS, STRENGTHS) <= 1
    assert (along(POSITIONS) - known.boxed.supports)[1].min() < 0.25 * known.boxed.radii[1]
    assert (known.boxed.radii < 0.85 * plain.radii).all()


def test_the_risks_of_all_local_events_add_up_to_no_more_than_their_share(monkeypatch):
    """The quantiles are replaced by the risks, which must fall with the distance from the anchor."""
    model, point = empty_model(), np.array([0.18 + 0.31j, -0.5 - 0.5j])
    monkeypatch.setattr(type(model.local[0]), "quantile", lambda self, dimension, share: share)

    def risk(boxed):
        found = LocalEvents(model).within(boxed)
        return sum(event.quantile + event.wider.quantile for event in found) + found[0].wider.wider.quantile

    on_grid = risk(near(np.array([0.125 + 0.375j, -0.5 - 0.5j]), STRENGTHS, 1e-9))
    assert on_grid == events.LOCAL * Fraction(55, 100)
    between = risk(near(point, STRENGTHS, 1e-9))
    assert between < 0.7 * on_grid
    assert risk(near(point, STRENGTHS, 0.02)) < between
    assert LocalEvents(model).within(near(point, STRENGTHS, 0.3)) is None


def corner_record(seed, rig, sigma, angle_error=0):
    random = np.random.default_rng(seed)
    true = drawn(rig, random, angle_error=angle_error)
    readings = true.readings(0.7 * POSITIONS, STRENGTHS, TIMES) + sigma * random.normal(size=(len(TIMES), 8))
    return true, Flux(TIMES, readings, angles=UNEVEN)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_the_final_discs_hold_the_sources_and_the_constants_of_a_rig_at_a_corner(seed, monkeypatch):
    for name, value in {"_MOST_CUTS": 4, "_EXCESS": 0, "_PROMISE": 0}.items():
        monkeypatch.setattr(final_discs, name, value)
    rig = rig_of(diffusivity=(1, "0.03"), start=(0, "0.001"), gain=(1, "0.002"))
    true, flux = corner_record(seed, rig, 2e-4)
    reduction = reduction_of(flux, rig, sigma="2e-4")
    final = FinalDiscs(reduction, None, Refined(near(POSITIONS + 0.01, STRENGTHS, 0.06), reduction.constants))
    before = final.union().boxed.radii
    final.branch()
    boxed, constants, _ = final.union()
    assert holds(boxed, POSITIONS, STRENGTHS) <= 1
    assert Fraction(true.diffusivity) in constants.rate
    assert Fraction(true.start) in constants.start
    assert constants.rate.width < reduction.constants.rate.width / 2
    assert boxed.radii.max() < before.max()
    assert (boxed.radii < 1.4 * final.usual[:, 1]).all()


@pytest.mark.parametrize("cut", range(6))
def test_the_halves_of_a_piece_cover_it(cut):
    constants = uncertain_model().constants
    piece = Refined(near(POSITIONS, STRENGTHS, 0.05), constants)
    halves = final_discs._halves(piece, cut)
    random = np.random.default_rng(cut)
    for _ in range(50):
        points = POSITIONS + random.uniform(-0.05, 0.05, (2, 2)) @ [1, 1j]
        rate, start = Fraction(random.uniform(0.98, 1.02)), Fraction(random.uniform(-0.003, 0.003))
        assert any(
            (along(points) >= half.boxed.supports).all()
            and rate in half.constants.rate
            and start in half.constants.start
            for half in halves
        )


@pytest.mark.slow
def test_a_misfit_does_not_shrink_the_reported_discs():
    flux = Flux(np.geomspace(0.03, 2, 12), np.zeros((12, 8)), angles=UNEVEN)
    reduction, model = reduction_of(flux, sigma="1e-4"), empty_model()
    duals = estimators(model, POSITIONS, STRENGTHS)
    misfit = worst_noise(model, np.linalg.svd(duals)[2][6])

    def last_claim(share):
        route = Refinement(reduction, with_sources(model, POSITIONS, STRENGTHS, share * misfit), 2)
        return [*route.contract(near(POSITIONS, STRENGTHS, 0.03)), *route.finish()][-1], route

    (fitting, _), (strained, left) = last_claim(0), last_claim(0.99)
    usual, reported = (np.array([float(s.radius) for s in claim.sources]) for claim in (fitting, strained))
    assert float(model.length) * left.known.boxed.radii.max() < 0.8 * usual.max()
    assert (reported > 0.9 * usual).all()
    assert last_claim(1.3)[0] == AtLeast(3)
