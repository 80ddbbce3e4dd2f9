"""Tables and rows of NumPy, SymPy and pandas are read by name, or refused."""

from collections import namedtuple
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from flint import fmpq, fmpq_mat

from verifier import Configuration, InputError, Source

COLUMNS = {"q": [1, -2], "phi": [0.3, 0.4], "rho": [0.1, 0.5]}
FRAME = pd.DataFrame(COLUMNS, index=[7, 3])
RECORDS = FRAME.to_records(index=False)
NAMED = {
    "columns": COLUMNS,
    "frame": FRAME,
    "float32": FRAME.astype("float32"),
    "nullable": FRAME.convert_dtypes(),
    "other columns": FRAME.assign(name=["a", "b"], z=0, strength=9),
    "capitals": FRAME.rename(columns={"q": " Q", "phi": "Phi (rad)"}),
    "series": dict(FRAME.items()),
    "to_dict": FRAME.to_dict(),
    "on its side": FRAME.reset_index(drop=True).T,
    "dict of rows": FRAME.reset_index(drop=True).to_dict("index"),
    "row labels like keys": FRAME.set_axis(["x", "q"]),
    "dicts": FRAME.to_dict("records"),
    "itertuples": list(FRAME.itertuples()),
    "itertuples, no index": list(FRAME.itertuples(index=False)),
    "iterrows": list(FRAME.iterrows()),
    "rows": [row for _, row in FRAME.astype("float32").iterrows()],
    "structured": np.array(RECORDS),
    "records": list(FRAME.to_records()),
    "unmasked": np.ma.array(np.array(RECORDS)),
}
PLAIN = [(0.5, 0, 1), (-0.25, 0.125, 2)]
UNNAMED = {
    "array": np.array(PLAIN),
    "frame": pd.DataFrame(PLAIN),
    "iterrows": list(pd.DataFrame(PLAIN).iterrows()),
    "series of rows": pd.Series(PLAIN, index=["a", "b"]),
    "records": np.array(PLAIN, "f4,f4,i4"),
    "sympy": sympy.Matrix(PLAIN),
    "mpmath": mpmath.matrix(PLAIN),
    "flint": fmpq_mat([[fmpq(1, 2), 0, 1], [fmpq(-1, 4), fmpq(1, 8), 2]]),
    "pairs": [(0.5, 1), (-0.25 + 0.125j, 2)],
    "array of pairs": np.array([(0.5, 1), (-0.25 + 0.125j, 2)]),
    "items": {0.5: 1, -0.25 + 0.125j: 2}.items(),
    "points": [((0.5, 0), 1), ("-1/4+0.125i", 2)],
    "sympy pairs": [(sympy.S.Half, 1), ((sympy.I - 2) / 8, 2)],
    "complex column": pd.DataFrame({"strength": [1, 2], "z": [0.5, -0.25 + 0.125j]}),
}


@pytest.mark.parametrize("form", NAMED)
def test_names_decide_and_not_places(form):
    assert Configuration(NAMED[form]).sources == (
        Source(rho=0.1, phi=0.3, q=1),
        Source(rho=0.5, phi=0.4, q=-2),
    )


@pytest.mark.parametrize("form", UNNAMED)
def test_rows_without_names_are_x_y_q_or_pairs(form):
    assert Configuration(UNNAMED[form]).sources == (Source(0.5, 0, 1), Source(-0.25, 0.125, 2))


def test_multiples_of_pi_are_exact():
    angles = [2 * sympy.pi * k / 7 for k in range(7)]
    columns = Configuration({"rho": 0.5, "phi": angles, "q": 1})
    pairs = Configuration([(sympy.exp(sympy.I * angle) / 2, 1) for angle in angles])
    positions = [Source(rho=0.5, phi_deg=Fraction(360 * k, 7), q=1).position for k in range(7)]
    assert [source.position for source in columns.sources] == positions
    assert [source.position for source in pairs.sources] == positions
    opposite = Configuration([(-sympy.exp(sympy.I * angles[1]) / 2, 1)])
    assert opposite.sources[0].position == positions[1].rotated(Fraction(1, 2))


Polar = namedtuple("Polar", "r theta q")
MASK = [[False, True, False], [False] * 3]
REFUSED = {
    "unknown names": ([Polar(0.1, 0.2, 1)], "do not give one position"),
    "lost names": (FRAME.add_suffix(" [1]").itertuples(index=False), "do not give one position"),
    "named point": ([(namedtuple("Point", "rho phi")(0.1, 0.2), 1)], "not a source"),
    "shuffled numbers": (pd.DataFrame(PLAIN)[[1, 0, 2]], "do not give one position"),
    "numbered rows": (dict(enumerate([*PLAIN, (0, 0, 3)])), "do not give one position"),
    "columns as rows": (pd.DataFrame([*PLAIN, (0, 0, 3)], columns=[*"xyq"]).items(), "heads a column"),
    "two positions": (FRAME.assign(x=0, y=0), "do not give one position"),
    "one name twice": (pd.concat([FRAME, FRAME.q], axis=1), "both give q"),
    "setting": (FRAME.assign(radius=1), "is a setting"),
    "unaligned": ({**dict(FRAME.items()), "q": FRAME.q[::-1]}, "label their rows differently"),
    "ragged": ({**COLUMNS, "q": [1]}, "differ in length"),
    "one source": ({"x": 0, "y": 0, "q": 1}, "not a list"),
    "gap": (FRAME.assign(q=[1, None]), "source 2: q: .* not a finite number"),
    "masked": (np.ma.array(PLAIN, mask=MASK), "source 1: y: the value is masked"),
    "masked record": (
        np.ma.array(np.array(RECORDS), mask=list(map(tuple, MASK))),
        "phi: the value is masked",
    ),
    "set row": ([{0.1, 0.2, 0.3}], "no order"),
    "set column": ({**COLUMNS, "q": {1, 2}}, "no order"),
    "set": ([{0.1, 0.2, 1}], "no order"),
    "bytes": ([b"\0\0\1"], "not a source"),
    "flat": (np.array(PLAIN[0]), "not a source"),
    "no dimensions": (np.array(0.5), "not a list"),
    "no q": (np.array(PLAIN)[:, :2], "not a source"),
    "complex q": ([(0.5j, 1j)], "not real"),
    "irrational angle": ([{"rho": 0.5, "phi": sympy.pi + 1, "q": 1}], "not a rational number"),
    "degrees of pi": ([{"rho": 0.5, "phi_deg": sympy.pi, "q": 1}], "not a rational number"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_what_could_be_misread_is_refused(form):
    given, message = REFUSED[form]
    with pytest.raises(InputError, match=message):
        Configuration(given)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_set_or_a_numpy_matrix_of_sources():
    rows = [(0.1, 0.2, 1), (0.2, 0.1, 2)]
    for given in (set(rows), np.matrix(rows)):
        assert set(Configuration(given).sources) == set(Configuration(rows).sources)
