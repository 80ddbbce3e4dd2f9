from fractions import Fraction

import pytest

import verifier
from verifier.reports.latex import as_latex
from verifier.reports.layout import Bullets, Report, Table, as_html, as_text


@pytest.mark.parametrize("render", [as_text, as_html, as_latex])
def test_control_characters_are_shown_and_never_sent(render):
    name = "a\x00\x1b[2J\r\u202e\ud800b"
    shown = render(Report("proved", name, [name, Table([name], [[name]]), Bullets(name, [name])]))
    assert shown.replace("\n", "").isprintable()
    assert shown.replace(r"\allowbreak{}", "").count("x1b") >= 6


def test_moments_are_said_to_lie_at_the_exact_point():
    result = verifier.moments([(0.5, 0, 1)], (Fraction(1, 3), Fraction(-1, 7)), 1, 40)
    assert "s = 1/3 - (1/7)i lies in" in str(result)
