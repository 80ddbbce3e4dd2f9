"""`recover --positive` from a file to its report and picture."""

from fractions import Fraction

import pytest
from support import DATA, EXAMPLES, run

THREE = [(-0.3, 0.45, 0.8), (-0.2, -0.55, 1.2), (0.35, 0.1, 1)]
BOUNDS = ("--noise", "3e-5", "--max-rho", "0.7", "--max-total-strength", 5, "--positive", "--timeout", 900)


def holds(disc, x, y, q):
    near = abs(complex(Fraction(disc["x"]), Fraction(disc["y"])) - complex(x, y)) <= Fraction(disc["radius"])
    return near and Fraction(disc["q"]["lower"]) <= q <= Fraction(disc["q"]["upper"])


@pytest.mark.parametrize(
    "arguments",
    [
        (
            DATA / "experiments/uneven-8.csv",
            "--sigma",
            "0.00048",
            "--min-strength",
            "0.5",
            "--min-separation",
            "0.25",
        ),
        (EXAMPLES / "three.csv", "--min-strength", "0.3", "--min-separation", "0.2"),
    ],
    ids=["uneven", "ring"],
)
def test_three_sources_of_a_finite_element_solve_are_counted_exactly(arguments):
    outcome = run("recover", *arguments, *BOUNDS, "--json")
    assert (outcome.code, outcome.json["exactly"], outcome.json["strength_outside"]) == (0, 3, "0")
    for discs in (outcome.json["regions"], outcome.json["sources"]):
        assert all(holds(disc, *source) for disc, source in zip(discs, THREE, strict=True))


def test_a_large_plate_makes_the_round_trip_in_its_own_units(tmp_path):
    (heater := tmp_path / "heater.csv").write_text("x,y,q\n1.5,-2,300\n")
    physics = ("--disk-radius", 8, "--diffusivity", "0.5", "--start", 60, "--heat-flux", "--sigma", "0.002")
    flux, layout = tmp_path / "flux.csv", ("--angles", "10,75,130,200,260,310", "--duration", 120)
    assert run("simulate", heater, *layout, *physics, "--output", flux).code == 0
    bounds = ("--max-rho", 4, "--max-total-strength", 1000, "--positive", "--timeout", 900)
    found = run(
        "recover", flux, *physics, *bounds, "--min-strength", 50, "--min-separation", 2, "--json"
    ).json
    assert found["exactly"] == 1
    assert holds(found["regions"][0], 1.5, -2, 300)
    assert holds(found["sources"][0], 1.5, -2, 300)
    wrong_sign = run("recover", flux, *(word for word in physics if word != "--heat-flux"), *bounds)
    assert wrong_sign.code == 1
    assert "--heat-flux" in wrong_sign.out
