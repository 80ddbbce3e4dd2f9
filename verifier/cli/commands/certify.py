"""`verifier certify`."""

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import (
    ConfigArgument,
    JsonOption,
    LatexOption,
    MaxOrderOption,
    PlotOption,
    RadiusOption,
    TimeoutOption,
    finish,
    progress,
)
from verifier.plots.saving import check_plot_path, save


def certify(
    config: ConfigArgument,
    radius: RadiusOption = None,
    max_order: MaxOrderOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Prove or refute the count pattern on a contour.

    Counts the zeros of each Hankel determinant inside |s| = R, and encloses its least modulus there.
    Without a radius, it uses 0.1 if that isolates s = 0, and otherwise finds one that does.
    """
    configuration = verifier.load(config)
    if plot is not None:
        check_plot_path(plot, config)
    with progress("Certifying"):
        result = verifier.certify(configuration, radius=radius, max_order=max_order, timeout=timeout)
        if plot is not None:
            from verifier.plots.certify import draw

            save(draw(result, timeout), plot)
    finish(result, as_json, as_latex)
