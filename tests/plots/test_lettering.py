import io
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support import EXAMPLES

import verifier
from verifier.plots.canvas import canvas

pytestmark = pytest.mark.slow


def drawn_texts(figure):
    """Each text that is really drawn, with its box."""
    agg, found = FigureCanvasAgg(figure), {}
    renderer = agg.get_renderer()
    draw = matplotlib.text.Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            found[text] = text.get_window_extent(renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matplotlib.text.Text, "draw", record)
        figure.draw(renderer)
    return found


def collisions(figure):
    boxes = drawn_texts(figure)
    page = figure.bbox.padded(1)
    outside = [t.get_text() for t, box in boxes.items() if not all(page.contains(*p) for p in box.corners())]
    pairs = combinations(boxes, 2)
    return outside + [(a.get_text(), b.get_text()) for a, b in pairs if boxes[a].overlaps(boxes[b])]


def test_crowded_ticks_titles_and_labels_are_parted():
    figure = canvas(6, 3.5)
    for axes in figure.subplots(1, 2):
        axes.set_title("A title that is much longer than its axes are wide")
        axes.set_xticks(range(40), [f"sensor {k}" for k in range(40)])
        axes.set_yticks(range(40))
        for k in range(4):
            axes.annotate(f"label {k}", (20, 20), xytext=(5, 4), textcoords="offset points")
    assert collisions(figure) == []
    words = [text.get_text() for text in drawn_texts(figure)]
    assert sum(word.startswith("label") for word in words) == 8
    assert 8 <= sum(word.startswith("sensor") for word in words) < 80


def test_no_text_collides_in_the_plot_of_a_symmetric_configuration():
    assert collisions(verifier.certify(EXAMPLES / "triangle.toml").plot()) == []


@pytest.mark.parametrize("fonts", ["path", "none"])
def test_a_name_stays_text_wherever_it_stands(fonts):
    name, figure, stream = "a\x00\x1b--$\\frac$<b", canvas(6, 3), io.BytesIO()
    axes = figure.subplots()
    axes.bar([name, "$^$"], [1, 2], label=name)
    axes.set(title=name, ylabel=name, yscale="log")
    figure.legend()
    with matplotlib.rc_context({"svg.fonttype": fonts}):
        figure.savefig(stream, format="svg")
    ElementTree.fromstring(stream.getvalue())
    assert stream.getvalue().count(rb"a\x00\x1b") == 4
