import pytest

from verifier.reports.latex import as_latex
from verifier.reports.layout import Bullets, Report, Table, as_html, as_text


@pytest.mark.parametrize("render", [as_text, as_html, as_latex])
def test_control_characters_are_shown_and_never_sent(render):
    name = "a\x00\x1b[2J\r\u202e\ud800b"
    shown = render(Report("proved", name, [name, Table([name], [[name]]), Bullets(name, [name])]))
    assert shown.replace("\n", "").isprintable()
    assert shown.replace(r"\allowbreak{}", "").count("x1b") >= 6
