import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, run

import verifier
from verifier.reports.latex import as_latex
from verifier.reports.layout import Report, Table

NUMBER = r"(-?[\d.]+)(?: \\times 10\^\{(-?\d+)\})?"


def intervals(latex):
    for match in re.findall(rf"\[{NUMBER},\\ {NUMBER}\]", latex):
        yield verifier.Interval(*(Fraction(f"{match[k]}e{match[k + 1] or 0}") for k in (0, 2)))


def table(cell):
    return as_latex(Report("proved", "", [Table(["head"], [[cell]])]))


@given(st.fractions(), st.fractions(0, 1), st.integers(-400, 400))
def test_an_interval_is_rounded_outward_and_no_further(lower, width, exponent):
    scale = Fraction(10) ** exponent
    exact = verifier.Interval(lower * scale, (lower + width) * scale)
    (shown,) = intervals(table(exact))
    assert 0 <= exact.lower - shown.lower <= abs(exact.lower) / 10**5
    assert 0 <= shown.upper - exact.upper <= abs(exact.upper) / 10**5


def test_the_tables_of_certify_and_audit_hold_their_enclosures():
    five = verifier.load(EXAMPLES / "five.toml")
    certificate, audit = verifier.certify(five), verifier.audit(five, max_order=6)
    parts = [part for o in audit.orders for part in (o.coefficient.re, o.coefficient.im, o.share)]
    for result, exact in ((certificate, [order.margin for order in certificate.orders]), (audit, parts)):
        for shown, value in zip(intervals(result.to_latex()), exact, strict=True):
            assert value.lower in shown
            assert value.upper in shown


@given(st.text())
def test_text_stays_text(words):
    row = table(words + r"\input{x}&%").splitlines()[5]
    assert row.isascii()
    assert row.endswith(r"\textbackslash{}input\{x\}\&\% \\")
    assert not re.search(r"(?<!\\)[&%#]", row)


@pytest.mark.parametrize("command", ["certify", "audit", "moments", "stability"])
def test_a_command_prints_latex_and_keeps_its_exit_code(command):
    plain, outcome = (run(command, EXAMPLES / "dipole.toml", *flag) for flag in ([], ["--latex"]))
    assert outcome.code == plain.code
    assert outcome.out.isascii()
    assert "(U+" not in outcome.out
    assert outcome.out.count(r"\begin{tabular}") == outcome.out.count(r"\end{tabular}") > 0


def test_json_and_latex_exclude_each_other():
    outcome = run("certify", EXAMPLES / "five.toml", "--json", "--latex")
    assert (outcome.code, outcome.out) == (2, "")


def test_an_estimate_and_its_error_are_set_as_mathematics():
    latex = as_latex(Report("proved", "", [Table(("x",), [("-0.3 ± 5e-07",)])]))
    assert r"$-0.3 \pm 5 \times 10^{-7}$" in latex
