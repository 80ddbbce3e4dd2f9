import pickle

import pytest
from reference import mp
from support import EXAMPLES, run
from sympy import Abs, I, O, Rational, Symbol, cos, exp, factor, log, pi, sin, sqrt, symbols, sympify, tan
from sympy.polys.rings import PolyElement

import verifier

a, b, t, q1, q2, q3, x1, y1, x2, y2 = symbols("a b t q1 q2 q3 x1 y1 x2 y2")
VALUES = dict(
    zip(
        (a, b, t, q1, q2, q3, x1, y1, x2, y2),
        (Rational(k, 23) for k in (7, 11, 50, 20, -9, 31, 5, -8, -13, 3)),
        strict=True,
    )
)
MIRROR = [(a, 0, 1), (-a, 0, 1)]


def numeric(result):
    rows = [{key: str(value.subs(VALUES).evalf(110)) for key, value in row.items()} for row in result.sources]
    return verifier.Configuration(rows).sources


def value(expression):
    return mp.mpc(*(str(part) for part in expression.xreplace(VALUES).evalf(60).as_real_imag()))


def test_two_mirror_sources_give_the_known_formula_factored():
    result = verifier.series(MIRROR, 3)
    assert result.vanishing_order == 1
    assert result.coefficient == factor(16 * a**6 * (1 - a**2) / (15 * (2 * pi) ** 3))
    assert result.expression == result.coefficient * result.s + O(result.s**2)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "m", "order"),
    [
        ([(0.35, 0.1, q1), (-0.3, 0.45, q2), (-0.2, -0.55, q3)], 5, 2),
        ([(x1, y1, q1), (x2, y2, q2)], 4, 2),
        ([(x1, y1, q1), (x1, -y1, -q1)], 1, "infinite"),
        ([(x1, y1, q1), (0.1, 0.3, -q1)], 1, 1),
        ([(a * cos(t), a * sin(t), 1), {"rho": b, "phi_deg": 72, "q": q1}], 3, 1),
        ([(a * exp(I * t), 1), (0.25j, q1), {"rho": 0.5, "phi": 1, "q": 1}], 3, 0),
        ([(a, 0, 1), (-a / 2, sqrt(3) * a / 2, 1), (-a / 2, -sqrt(3) * a / 2, 1)], 5, "infinite"),
        ([(a, sqrt(b**2 - a**2), 1), (b, 0, -1)], 2, 0),
        ([(a, 0, tan(t)), (0, sqrt(2) / 3, log(1 + b) - exp(a))], 3, 1),
        ([(a, 0, 1 / (1 + b)), (0, 0, b / (1 + b)), (0, 0.5 * a, -1)], 1, 1),
    ],
)
def test_formulas_agree_with_the_bessel_functions(rows, m, order, sampled):
    result = verifier.series(rows, m)
    assert result.vanishing_order == order
    if order == "infinite":
        assert result.expression == 0
        assert abs(sampled(numeric(result), m, 0)) < 1e-100
    else:
        assert abs(value(result.coefficient) / sampled(numeric(result), m, order) - 1) < 1e-14


def test_later_terms_are_right_too(sampled):
    result = verifier.series([(a, 0, 85), (-a / 2, b, q1)], 3, terms=3)
    s = mp.mpf(10) ** -20
    total = sum(value(c) * s**k for k, c in enumerate(result.coefficients))
    assert abs(total / sampled(numeric(result), 3, 1) - 1) < 1e-55
    assert result.expression.getO() == O(result.s**4)


def test_a_wrong_factorisation_is_never_used(monkeypatch):
    right = verifier.series(MIRROR, 3).coefficient
    monkeypatch.setattr(PolyElement, "factor_list", lambda p: (1, [(p + 1, 1)]))
    result = verifier.series(MIRROR, 3)
    assert (result.coefficient - right).expand() == 0
    assert "exact, but" in str(result)


def test_the_variable_keeps_clear_of_a_symbol_named_s():
    result = verifier.series([(Symbol("s"), 0, 1)], 2)
    assert result.expression.removeO().free_symbols == {Symbol("s"), Symbol("s_0")}


@pytest.mark.parametrize(
    ("rows", "m", "words"),
    [
        ([(a, 0, 1), (a, 0, 2)], 2, "coincide"),
        ([(sqrt(2) / 4, sqrt(2) / 4, 1), {"rho": "1/2", "phi_deg": 45, "q": 1}], 2, "coincide"),
        ([(Abs(a), 0, 1)], 2, "not supported"),
        ([(sqrt(-1 - a**2), 0, 1)], 2, "not real"),
        ([(cos(1), sin(1), 1)], 2, "not inside"),
        ([(cos(t), sin(t), 1)], 2, "on the rim"),
        ([(a, 0, sin(t) ** 2 + cos(t) ** 2 - 1)], 2, "strength is zero"),
        ([(0.5, 0, (a + 1) ** 2 - a**2 - 2 * a - 1)], 2, "source 1: .*strength is zero"),
        ([(I * a, 0, 1)], 2, "not real"),
        ([(0.1, 0, 1), (a, 1, 1)], 2, "source 2: .*not inside"),
        ([(sqrt(2), 0, q1)], 2, "not inside"),
        ([(a, 0, 0)], 2, "strength is zero"),
        ([(a, 0, 1)], 0, "order"),
        ([((a + b + t) ** 500, 0, 1)], 2, "too large"),
        ([(a, 0, 1)], 256, "too large"),
    ],
)
def test_refusals_name_their_cause(rows, m, words):
    with pytest.raises(verifier.InputError, match=words):
        verifier.series(rows, m)


def test_a_zero_that_sympy_cannot_show_is_undecided_and_never_a_leading_coefficient():
    result = verifier.series([(a, 0, tan(t) * cos(t)), (b, 0, -sin(t))], 1)
    assert (result.vanishing_order, result.exit_code) == (None, 3)
    assert "seems to be zero" in result.reason


def test_the_time_limit_gives_an_undecided_result():
    result = verifier.series(MIRROR, 3, timeout=1e-9)
    assert (result.exit_code, result.coefficient, result.expression) == (3, None, None)
    assert "time limit" in str(result)


def test_the_command_frees_a_field_and_shows_where_lifting_fails():
    arguments = ("series", EXAMPLES / "lifting-fails.toml", "--order", 3, "--symbol", "q2")
    document = run(*arguments, "--json").json
    assert q2 + 128 in sympify(document["coefficient"]).args
    assert run(*arguments[:4], "--json").json["vanishing_order"] == document["vanishing_order"] + 1 == 2
    assert r"(q_{2} + 128)" in run(*arguments, "--latex").out
    assert run(*arguments[:5], "rho1").code == 2


def test_a_name_of_a_symbol_is_never_a_command():
    latex = verifier.series([(Symbol(r"\input{x}"), 0, Symbol(r"\alpha"))], 1).to_latex()
    assert r"\input" not in latex
    assert r"\alpha" in latex
