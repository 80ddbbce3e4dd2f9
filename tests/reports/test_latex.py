import dataclasses
import random
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, EXAMPLES, run

import verifier
from verifier.reports.latex import as_latex
from verifier.reports.latex.prose import prose
from verifier.reports.layout import Bullets, Report, Table

HOSTILE = "\\{}$&#^_%~[]()*-=+<>|'\"`!?.,:; \n\x00\x1b0123456789eaxΔρ²₁°′√é中"
NUMBER = r"(-?[\d.]+)(?: \\times 10\^\{(-?\d+)\})?"


def intervals(latex):
    latex = latex.replace(r"\allowbreak", "")
    for match in re.findall(rf"\[\{{?{NUMBER}\}}?,\\ \{{?{NUMBER}\}}?\]", latex):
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


@given(st.text(st.characters(max_codepoint=0x2FF)) | st.text(HOSTILE))
def test_text_stays_text(words):
    line = prose(words + r" \input{x}&%")
    assert line.isascii()
    assert line.isprintable()
    assert line.endswith(r"\textbackslash{}input\{x\}\&\%")
    bare = re.sub(r"\\[^a-zA-Z]", "", line)
    assert not re.search(r"[&%#]|\^\^", bare)
    assert bare.count("$") % 2 == 0
    assert bare.count("{") == bare.count("}")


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


@pytest.mark.parametrize(
    ("words", "latex"),
    [
        ("so τ_m ≥ m − N.", r"so $\tau_{m} \geq m - N$."),
        ("Δ_{N+k}(s) is O(s²), a limit", r"$\Delta_{N+k}(s)$ is $O(s^{2})$, a limit"),
        ("−I_n(√s)", r"$-I_{n}(\sqrt{s})$"),
        ("N = 1 2", r"$N = 1\allowbreak\ 2$"),
        ("raise --timeout for out_1.csv", r"raise -{}-timeout for out\_1.csv"),
        ("Rouché\x07", r"Rouch\'{e}\textbackslash{}x07"),
    ],
)
def test_formulas_in_prose_are_set_as_mathematics_and_words_are_not(words, latex):
    assert prose(words) == latex


def test_the_statement_has_its_hypotheses_then_the_table_then_the_version_that_proved_it():
    result = verifier.certify(EXAMPLES / "dipole.toml", radius="0.05", max_order=4)
    latex = dataclasses.replace(result, versions={"heat-source-verifier": "0.1.0"}).to_latex()
    body = latex.partition("\n")[2].replace(r"\allowbreak\ ", " ")
    wanted = [
        "(-0.2, 0.3, -1)",
        "|s| = 0.05",
        r"m \leq 4",
        "Refuted:",
        "{tabular}",
        "heat-source-verifier 0.1.0",
    ]
    places = [body.index(words) for words in wanted]
    assert places == sorted(places)


def test_no_block_and_no_row_is_lost_when_a_long_table_is_cut():
    rows = [(f"row{k}", "word " * 30) for k in range(100)]
    latex = as_latex(
        Report("proved", "", ["caveat", Table(("head", "b"), rows), Bullets("Notes", ["remark"])])
    )
    assert re.findall(r"caveat|row\d+|Notes|remark", latex) == ["caveat", *dict(rows), "Notes", "remark"]
    assert latex.count("head") == latex.count(r"\begin{tabular}") > 5


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_hostile_text_compiles_with_no_package_and_fits_the_page(tmp_path):
    draw = random.Random(0)
    texts = ["".join(draw.choices(HOSTILE, k=draw.choice([2, 5, 9, 40]))) for _ in range(600)]
    texts += [r"\end{document}", "^^5cend", "x²^3_1_2", "9" * 400, "W" * 90, "中" * 30, "[1]", "*"]
    wide = verifier.Interval(Fraction(-1, 3 * 10**100), Fraction(1, 7))
    blocks = [
        *texts,
        Bullets(texts[0], texts),
        Table(("a", "b"), list(zip(texts[::2], texts[1::2], strict=True))),
        Table(["column"] * 9, [[wide] * 9] * 30),
    ]
    latex = as_latex(Report("proved", texts[1], blocks))
    (tmp_path / "a.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{latex}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "a.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=100, encoding="latin-1").stdout
    assert re.findall(r"(?m)^(?:! |Overfull).*", log) == []
    assert int(re.search(r"\((\d+) pages", log)[1]) > 20


@pytest.mark.parametrize(
    ("path", "wanted"),
    [
        ("certificates/format-1/dipole.json", ["(-0.2, 0.3, -1)", "|s| = 0.1", r"m \leq 5"]),
        ("audits/unversioned/dipole.json", ["(-0.2, 0.3, -1)", r"m \leq 5"]),
        ("certificates/format-2/three-strength-range.json", ["$N = 3$", "take any value from"]),
        ("certificates/format-2/pair-refuted.json", ["$N = 2$", "by a distance of at most"]),
    ],
)
def test_a_check_states_the_input_of_its_document(path, wanted):
    result = verifier.check(DATA / path, timeout=0.01)
    hypotheses = result.to_latex().partition("Hypotheses.")[2].partition(r"\textbf")[0]
    for words in wanted:
        assert words in hypotheses.replace(r"\allowbreak\ ", " ")
    assert "unit disk" not in dataclasses.replace(result, given=None).to_latex()  # as in an old pickle
