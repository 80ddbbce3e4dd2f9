"""Every symbolic check passes as written and fails once any of its formulas is altered."""

import inspect
import pkgutil
import re
import subprocess
import sys
import tomllib
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import mpmath
import pytest
from sympy import QQ, Matrix, Rational, besseli, besselj, besselk, exp, hyper, ring, sqrt, symbols

import proofs_checks
from proofs_checks import CHECKS, _bessel, _hankel, _ratio, _transform, dipole, lifting_fails, stray_zero

ROOT = Path(__file__).parent.parent
BY_NAME = {check.name: check for check in CHECKS}


def wrapped(change):
    """Alter a formula by change(its value, its arguments...)."""
    return lambda formula: lambda *arguments: change(formula(*arguments), *arguments)


def replaced(value):
    return lambda _: value


def with_negative_terms(series):
    """Add u_1 − u_2 − u_1 u_2, whose value is zero, so that only a test of signs can notice it."""
    u1, u2 = series.ring.gens[1:3]
    return series + u1 - u2 - u1 * u2


# (check, parameter, a map from the true formula to a false one)
MUTATIONS = [
    ("fourier-bessel-flux", "flux", wrapped(lambda flux, *_: -flux)),
    ("fourier-bessel-flux", "flux", lambda flux: lambda n, k, rho: flux(n + 1, k, rho)),
    ("hypergeometric-form", "ratio", wrapped(lambda ratio, n, s, rho: ratio * rho)),
    (
        "hypergeometric-form",
        "ratio",
        replaced(lambda n, s, rho: rho**n * hyper([], [n + 1], s * rho / 4) / hyper([], [n + 1], s / 4)),
    ),
    ("bessel-ratio-expansion", "expansion", lambda true: 1 + (true - 1) * ((_ratio.n + 1) / (_ratio.n + 2))),
    ("rayleigh-sums", "recurrence", wrapped(lambda sigma, earlier: sigma * (2 if len(earlier) == 7 else 1))),
    ("rayleigh-sums", "term", wrapped(lambda term, k, sigma: term * k)),
    ("rayleigh-sums", "term", wrapped(lambda term, k, sigma: term + 1)),
    ("moment-sequences", "expansion", wrapped(lambda series: series + series.ring.gens[0] ** 6)),
    ("moment-sequences", "expansion", wrapped(with_negative_terms)),
    ("vandermonde-factorisation", "entry", lambda entry: lambda source, row: entry(source, row + 1)),
    (
        "vandermonde-factorisation",
        "minor",
        wrapped(lambda minor, sources: minor * (-1) ** (len(sources) // 4)),
    ),
    ("leading-coefficient", "coefficient", wrapped(lambda value, sources, k: value * k)),
    ("leading-coefficient", "coefficient", lambda true: lambda sources, k: true(sources[:3], k)),
    ("one-source", "coefficient", wrapped(lambda value, source, k: value * source.node ** (k // 6))),
    ("definite-case", "form", lambda form: lambda sources, v: form(sources, v + 1)),
    ("definite-case", "exponent", replaced(lambda m: m - 1)),
    ("extreme-coefficient", "power", wrapped(lambda degree, count, k: degree - 1)),
    ("extreme-coefficient", "entry", lambda entry: lambda chosen, count, n: entry(chosen, len(chosen), n)),
    ("genericity", "witness", wrapped(lambda table, count: [("0", "0", "1"), *table[1:]])),
    ("genericity", "witness", wrapped(lambda table, count: dipole.CENTRED if count == 2 else table)),
    ("last-regular-order", "estimator", replaced(lambda regular: regular.index(False))),
    ("dipole", "tables", replaced([(("0.5", "0", "1"), ("0", "0", "-0.999"))])),
    ("dipole", "orders", replaced((0, 0, 1, 2, 3))),
    ("centre", "node", replaced(Rational(1, 10**9))),
    ("triangle", "strengths", replaced((1, 1, 2))),
    ("triangle", "zero_orders", replaced((2, 4, 8))),
    ("lifting-fails", "ratio", replaced("-127/85")),
    ("lifting-fails", "orders", replaced((0, 0, 1, 2, 3))),
    ("equal-pair", "quintic", lambda quintic: [2 * c for c in quintic]),
    ("equal-pair", "cosine", replaced(("-0.09908", "0"))),
    ("stray-zero", "radius", replaced("9/100")),
    ("stray-zero", "counts", replaced({stray_zero.CLOSE_PAIR: (0, 0)})),
    ("noise-bound", "bound", replaced(lambda r, delta, time: r * delta * sqrt(time) * exp(r * time / 2))),
    ("noise-bound", "bound", wrapped(lambda bound, r, delta, time: bound * sqrt(time))),
    ("noise-bound", "bound", wrapped(lambda bound, *_: -bound)),
    (
        "determinant-perturbation",
        "term",
        lambda term: lambda _, error, exact, i: term(exact, error, exact, i),
    ),
    ("determinant-perturbation", "bound", wrapped(lambda bound, m, *_: bound / m**2)),
    ("determinant-perturbation", "bound", wrapped(lambda bound, m, norm, eta: bound * norm)),
    ("truncated-transform", "error", lambda error: error.subs(_transform.steady, 0)),
    ("tail-repair", "tail", replaced(lambda flux: 0)),
    ("tail-repair", "tail", replaced(lambda flux: flux.subs(_transform.t, _transform.duration))),
    ("tail-repair", "error", lambda error: error * _transform.s / _transform.rate),
    (
        "aliasing",
        "weight",
        lambda weight: lambda offset, sensors, phase: weight(offset, sensors, Rational(1)),
    ),
    (
        "aliasing",
        "numerator",
        wrapped(lambda value, *_: value.compose(value.ring.gens[2], value.ring.gens[1])),
    ),
    ("eigenfunction-expansion", "coefficient", wrapped(lambda value, n, j, rho: value / j)),
    (
        "eigenfunction-expansion",
        "coefficient",
        wrapped(lambda value, n, j, rho: value * besselj(n + 1, j) / besselj(n - 1, j)),
    ),
]


@pytest.mark.parametrize("name", BY_NAME)
def test_check_passes(name):
    assert BY_NAME[name].run() is True


@pytest.mark.parametrize(("name", "parameter", "alter"), MUTATIONS)
def test_check_fails_when_its_formula_is_altered(name, parameter, alter):
    run = BY_NAME[name].run
    formula = inspect.signature(run).parameters[parameter].default
    assert run(**{parameter: alter(formula)}) is False


@pytest.mark.parametrize("name", BY_NAME)
def test_every_formula_of_every_check_has_a_mutation(name):
    parameters = set(inspect.signature(BY_NAME[name].run).parameters)
    assert parameters
    assert parameters == {parameter for check, parameter, _ in MUTATIONS if check == name}


def test_every_statement_module_is_listed_once_under_its_own_name():
    names = [m.name for m in pkgutil.iter_modules(proofs_checks.__path__) if not m.name.startswith("_")]
    found = {
        name.replace("_", "-"): import_module(f"proofs_checks.{name}") for name in names if name != "check"
    }
    assert {name: module.CHECK for name, module in found.items()} == BY_NAME
    assert len(CHECKS) == len(BY_NAME)


def test_findings_link_to_every_check():
    linked = re.findall(
        r"\.\./proofs_checks/(\w+)\.py", (ROOT / "docs/proofs/findings.md").read_text("utf-8")
    )
    assert {name.replace("_", "-") for name in linked} == set(BY_NAME)


def test_checks_do_not_import_the_verifier():
    script = "import sys, proofs_checks; print('verifier' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "False"


@pytest.mark.parametrize(
    ("example", "table"),
    [
        ("dipole", dipole.OFF_CENTRE),
        ("lifting-fails", lifting_fails.SOURCES),
        ("stray-zero", stray_zero.SPREAD),
        ("close-pair", stray_zero.CLOSE_PAIR),
    ],
)
def test_instances_are_the_shipped_examples(example, table):
    shipped = tomllib.loads((ROOT / f"examples/{example}.toml").read_text("utf-8"), parse_float=Fraction)
    assert [[Fraction(source[key]) for key in "xyq"] for source in shipped["source"]] == [
        list(map(Fraction, row)) for row in table
    ]


@pytest.mark.parametrize("kind", [besselj, besseli, besselk])
@pytest.mark.parametrize("shift", [-2, -1, 1, 2, 3])
def test_reducing_the_order_keeps_the_value(kind, shift):
    z = symbols("z")
    function = kind(_bessel.n + shift, z)
    quotient = (_bessel.reduce_orders(function) / function).subs({_bessel.n: 3, z: Rational(7, 5)})
    assert abs(quotient.evalf(30) - 1) < 1e-25


def test_determinant_agrees_with_sympy():
    polynomials, *x = ring("x:16", QQ)
    rows = [x[i : i + 4] for i in range(0, 16, 4)]
    assert _hankel.determinant(rows).as_expr() == Matrix(4, 4, polynomials.symbols).det().expand()


def test_series_agrees_with_the_bessel_formula_of_the_paper():
    with mpmath.workdps(50):
        s = mpmath.mpc(-0.03125, 0.0625)
        points = [(mpmath.mpc(x, y), mpmath.mpf(q)) for x, y, q in dipole.OFF_CENTRE]

        def moment(n):
            k = mpmath.sqrt(s)
            return sum(
                q * mpmath.besseli(n, k * abs(p)) / mpmath.besseli(n, k) * (abs(p) / p) ** n
                for p, q in points
            )

        expected = mpmath.det(mpmath.matrix(_hankel.hankel(moment, 3)))
        series = _hankel.delta(_hankel.exact_sources(dipole.OFF_CENTRE), 3, 16).as_expr()
        value = series.subs("s", Rational(-1, 32) + sqrt(-1) / 16).evalf(50)
        assert abs(mpmath.mpc(*value.as_real_imag()) / expected - 1) < 1e-20


def test_zero_count_is_undecided_when_the_series_is_too_short():
    assert stray_zero.zero_count(stray_zero.SPREAD, 5, "1/10", length=8) is None


def test_stray_zero_lies_outside_a_slightly_smaller_circle():
    assert stray_zero.zero_count(stray_zero.SPREAD, 5, "9/100") == 0
