"""Each result draws what it found."""

import pytest
from matplotlib.figure import Figure
from reference import delta, mp
from support import EXAMPLES, run

import verifier
from verifier.jobs.curves import zeros

ONE = verifier.Configuration([(0.5, 0, 1)])


def example(name):
    return verifier.load(EXAMPLES / f"{name}.toml")


def test_the_stray_zero_is_drawn_between_the_isolation_radius_and_the_contour():
    result = verifier.certify(example("stray-zero"))
    (near,) = [axes for axes in result.plot().axes if axes.get_title() == "Near the contour"]
    (marks,) = [marks for marks in near.collections if marks.get_label().endswith("m = 5")]
    zero = min((complex(*point) for point in marks.get_offsets()), key=abs)
    assert [patch.radius for patch in near.patches] == [float(result.isolation_radius), 0.1]
    assert result.isolation_radius < abs(zero) < 0.1 < near.get_xlim()[1] < 0.2


def test_the_drawn_zeros_are_zeros():
    result = verifier.certify(example("stray-zero"))
    found = [(m, mp.mpc(z)) for m, points in zeros(result, [4, 5, 6]).items() for z in points]
    assert len(found) == 4
    for m, z in found:
        assert abs(delta(result.sources, m, z)) < abs(delta(result.sources, m, z * 1.001)) / 100


@pytest.mark.parametrize(
    "job",
    [
        lambda: verifier.certify(ONE, timeout=1e-9),
        lambda: verifier.certify(
            verifier.Configuration([(0.5, 0, "1e900"), (0.5, "1e-200", "1e900")], max_order=3)
        ),
        lambda: verifier.audit(example("triangle"), vary=1),
        lambda: verifier.audit(ONE, timeout=1e-9, vary=1),
        lambda: verifier.stability(ONE, sensors=2, radius=1, duration=1, noise=1),
        lambda: verifier.stability(example("centre")),
        lambda: verifier.moments(example("triangle")),
        lambda: verifier.prony(["-0.2", "-0.1"], 1, error="0.001"),
        lambda: verifier.check(verifier.certify(ONE)),
        lambda: verifier.proofs(timeout=1e-9),
    ],
)
def test_awkward_results_have_a_picture_that_a_notebook_shows(job):
    figure = job().plot()
    assert isinstance(figure, Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(("command", "code"), [("audit", 1), ("stability", 0)])
def test_audit_and_stability_save_a_plot(command, code, tmp_path):
    assert run(command, EXAMPLES / "dipole.toml", "--plot", tmp_path / "plot.svg").code == code
    assert (tmp_path / "plot.svg").read_bytes().startswith(b"<?xml")
