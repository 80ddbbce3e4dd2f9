"""Options, errors, the command, the stored format and the pictures."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from support import DATA, EXAMPLES, run

import verifier
from sets.members import example
from verifier import Interval

PAIR, FILE = example("pair"), EXAMPLES / "pair.toml"


@pytest.mark.parametrize(
    "given",
    [
        {"q2": (0.5, 2)},
        {"Q_2": "1/2:2"},
        {"q2": np.array([0.5, 2])},
        {"q2": Interval(Fraction(1, 2), Fraction(2))},
        ["q2 = 0.5 : 2"],
        "q2=0.5:2",
    ],
)
def test_a_range_may_be_written_in_many_ways(given):
    result = verifier.certify([("0.5", 0, 1), ("-0.5", 0, 1)], max_order=3, ranges=given)
    assert result.ranges == {"q2": Interval(Fraction(1, 2), Fraction(2))}
    assert isinstance(result, verifier.Certificate)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "-0.1"}, "negative"),
        ({"within": "near"}, "not a finite number"),
        ({"within": "0.64"}, "lets source 1 leave the unit disk. All stay inside up to 0.63"),
        ({"within": 3}, "leave the unit disk"),
        ({"within": "0.1", "range": "x2=0:0.9"}, "lets source 2 leave"),
        ({"strength_within": 1}, "reach zero"),
        ({"strength_within": "-0.1"}, "negative"),
        ({"range": "q2=-1:1"}, "q2 reaches zero"),
        ({"range": "q2=0:1"}, "q2 reaches zero"),
        ({"range": "x1=0:1"}, "x1 = 1 is not valid.*unit disk"),
        ({"range": "separation=-0.1:0.2"}, "not negative"),
        ({"range": "separation=0.1:2"}, "unit disk"),
        ({"range": "radius=0:1"}, "not positive"),
        ({"range": "radius=1:6"}, "first pole"),
        ({"range": "radius=1:2", "radius": 1}, "Drop one"),
        ({"range": "max_order=3:5"}, "--max-order"),
        ({"range": "q3=1:2"}, "^range: q3 needs source 3"),
        ({"range": "q2=2:1"}, "lower end first"),
        ({"range": "q2=1:2:5"}, "two ends"),
        ({"range": {"q2": 1}}, "two ends"),
        ({"range": "q2"}, "FIELD=LOW:HIGH"),
        ({"range": 5}, "FIELD=LOW:HIGH"),
        ({"range": ["q2=1:2", "q_2=1:3"]}, "twice"),
        ({"range": ["q1=1:2", "q2=1:2", "x1=0:0.1"]}, "too many"),
        ({"range": ["separation=0.1:0.2", "x2=0:0.1"]}, "both place"),
        ({"range": "q1=1:2", "ranges": "q2=1:2"}, "one option"),
    ],
)
def test_a_bad_set_is_refused(options, message):
    with pytest.raises(verifier.InputError, match=message):
        verifier.certify(PAIR, **options)


@pytest.mark.slow
def test_one_configuration_stays_in_format_1_and_loads_no_code_for_sets():
    assert verifier.certify(PAIR, ranges=[]).to_dict()["format"] == 1
    code = f"import sys, verifier; verifier.certify({str(FILE)!r}); print('verifier.sets' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (["--range", "q1=1:2", "--range", "y2=0.1:0.11", "--strength-within", "0.01"], 0, ["±1%", "(0,0,1)"]),
        (["--range", "q2=-1.2:-0.9", "--radius", "1e-6"], 1, ["REFUTED", "Proved parts", "Δ_1 has 1 zero"]),
        (["--within", "0.02"], 3, ["UNDECIDED", "Proved parts", "No failure was found"]),
    ],
)
def test_the_command_reports_and_draws(tmp_path, options, code, words):
    outcome = run("certify", FILE, "--max-order", 3, *options, "--plot", tmp_path / "set.svg")
    assert outcome.code == code
    assert all(word in " ".join(outcome.out.split()) for word in words)
    assert (tmp_path / "set.svg").stat().st_size > 10_000


@pytest.mark.slow
def test_the_picture_of_auto_has_the_proved_disc_and_the_failure():
    result = verifier.certify(PAIR, max_order=3, within="auto")
    moves = result.plot().axes[1]
    assert [disc.radius for disc in moves.patches] == [float(result.fails_within), float(result.within)]
    farthest = max(np.hypot(*moves.collections[0].get_offsets().T))
    assert farthest == pytest.approx(float(result.fails_within), rel=1e-4)
    assert "tabular" in result.to_latex()
    assert "The configuration that fails" in str(result)


@pytest.mark.parametrize("name", ["five-within", "polar-combined", "radius-range"])
def test_a_stored_certificate_is_made_again_with_the_same_fields(name):
    stored = json.loads((DATA / "certificates" / "format-2" / f"{name}.json").read_text())
    ranges = {field: (span["lower"], span["upper"]) for field, span in stored["ranges"].items()}
    configuration = verifier.Configuration(stored["sources"], stored["radius"], stored["max_order"])
    again = verifier.certify(
        configuration, within=stored["within"], strength_within=stored["strength_within"], ranges=ranges
    ).to_dict()
    assert again.keys() >= stored.keys()
    assert again["format"] == (3 if ranges else 2)
    same = ["verdict", "sources", "radius", "within", "strength_within", "ranges", "estimate"]
    assert [again[key] for key in same] == [stored[key] for key in same]
